"""Running and pricing designs of a hybrid storage on one duty."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from tellegen.components import DcDcConverter, PowerLoad
from tellegen.errors import InputError, suggestion
from tellegen.model import Parameter, Profile
from tellegen.solver import Model, Result
from tellegen.studies._core.duty import Course
from tellegen.studies._core.graph import has
from tellegen.studies._core.job import Job
from tellegen.studies._core.points import named, number
from tellegen.studies._core.settle import reach_of, settle
from tellegen.studies._core.thermal import ZERO_CELSIUS
from tellegen.studies._core.wear import wears
from tellegen.systems import hybrid_storage

# Assumed, in euros: a kWh of battery, of supercapacitor and of energy at the bus, and a kW of converter.
_PRICES = {"battery": 300.0, "supercapacitor": 10_000.0, "converter": 30.0, "energy": 0.30}
# Energy that an engine or a fuel cell made on board costs more.
_FUELLED_ENERGY = 0.60
SUPERCAPACITOR_WH_PER_KG, CONVERTER_KW_PER_KG, KWH_PER_TONNE_KM = 5.0, 2.0, 0.04
VEHICLE_STEP = 0.5
_TEMPERATURE_TOLERANCE = 0.05


class Design(NamedTuple):
    watt_hours: float
    # With a strategy: its time constant, and its converter's limit over the duty's peak current.
    time_constant: float | None = None
    share: float | None = None


def read_prices(given: Any, fuelled: bool) -> dict[str, float]:
    prices = _PRICES | ({"energy": _FUELLED_ENERGY} if fuelled else {})
    for name, value in named(given, "prices").items():
        if name not in prices:
            raise InputError(f"There is no price {name!r}. {suggestion(name, prices)}")
        prices[name] = number(Parameter("1", at_least=0), value, f"The price of {name}")
    return prices


def power_of(job: Job, model: Model, battery: str) -> tuple[Profile, float | None]:
    """The power that the duty takes from the battery alone, and the metres that it covers."""
    course, names = job.course, [f"{battery}.voltage", f"{battery}.current"]
    if course.log is not None and job.load and isinstance(job.load.component, PowerLoad):
        return course.log, None
    result = model.simulate(
        course.stop,
        parameters=course.parameters,
        initial=course.initial,
        record=names + job.odometer,
        **job.options.solver,
    )
    times, watts = result.t, result[names[0]] * result[names[1]]
    if course.cycle is None:
        # A Profile takes a jump as two rows at one time, but not more.
        kept = ~((np.diff(times, prepend=-1) == 0) & (np.diff(times, append=np.inf) == 0))
        return Profile(times[kept], watts[kept]), job.distance(result)
    edges = np.linspace(0, times[-1], int(np.ceil(times[-1] / VEHICLE_STEP)) + 1)
    energy = np.concatenate([[0], np.cumsum(np.diff(times) * (watts[1:] + watts[:-1]) / 2)])
    means = np.diff(np.interp(edges, times, energy)) / np.diff(edges)
    return Profile(edges, np.append(means, means[-1]), hold=True), job.distance(result)


class Bench:
    """The battery, with its cooling and ageing, alone or in one topology, under a power."""

    def __init__(self, job: Job, power: Profile, topology: str | None, bank: Any, nonstop: bool) -> None:
        def enclosed(battery: Any) -> Any:
            return hybrid_storage(str(topology), battery=battery, supercapacitor=bank)

        # Compiled at rest, so that a bank beside the battery starts at the voltage that they share at rest.
        load = PowerLoad(power=Profile([0, 1], [0, 0], power.hold))
        self.job = job.on_bench(load, Course("", float(power.times[-1])), enclosed if topology else None)
        self.demand = self.job.view.locate(load.power).path
        self.job.course.parameters[self.demand] = power
        storage = self.job.need_storage("pair with a supercapacitor")
        battery = self.name = storage.terminals.path
        self.topology, self.inner, self.model = topology, storage.battery.path, self.job.compile()
        self.cells = storage.cell_temperatures
        self.wear = wears(self.job.laws, self.model).get("battery")
        # The names inside the hybrid storage are those that `hybrid_storage` gives, and none of the user's.
        inside = storage.terminals.children.values() if topology else ()
        converters = [view for view in inside if isinstance(view.component, DcDcConverter)]
        self.converters = [view.path for view in converters]
        self.commanded = next((view.path for view in converters if view.values["control"] == "power"), None)
        self.warm = self.job.temperatures(self.model) if nonstop else []
        self.tolerances = dict.fromkeys(self.warm, _TEMPERATURE_TOLERANCE)
        if self.commanded:
            # Else the bank could flatter the battery by ending emptier than it began.
            self.tolerances[f"{battery}.supercapacitor.soc"] = 2e-3
            self.tolerances[f"{battery}.strategy.smoothed"] = 5e-3 * float(np.abs(power.values).max())
        start = self.model.start(method="native", record=[])
        self.peak_current = float(np.abs(power.values).max()) / start[f"{battery}.voltage"]
        if topology:
            bank_name = f"{battery}.supercapacitor"
            self._string_wh = start[f"{bank_name}.full_energy"] / start[f"{bank_name}.parallel"] / 3600
        if not has(storage.battery, "capacity"):
            raise InputError(f"'{battery}' has no capacity to price it by. Give it one, in Ah.")
        self.ampere_hours = start[f"{self.inner}.capacity"] * (
            start[f"{self.inner}.parallel"] if has(storage.battery, "parallel") else 1
        )
        self._start: dict[str, float] = {}
        self._reach: dict[str, float] = {}

    def _parameters(self, design: Design | None, efficiency: float) -> dict[str, float]:
        found = {f"{name}.efficiency": efficiency for name in self.converters}
        if design is not None:
            found[f"{self.name}.supercapacitor.parallel"] = design.watt_hours / self._string_wh
            if design.time_constant is not None and design.share is not None:
                found[f"{self.name}.strategy.time_constant"] = design.time_constant
                found[f"{self.commanded}.max_current"] = design.share * self.peak_current
        return found

    def settled(self, design: Design | None, efficiency: float, points: int = 2) -> Result | None:
        summaries = [f"{self.inner}.{name}" for name in ("current", "voltage", "loss")] + self.cells
        summaries += [f"{name}.{member}" for name in self.converters for member in ("output_power", "loss")]
        summaries += [f"{self.name}.supercapacitor.loss"] if self.topology else []
        record = [*self.tolerances, *(self.wear.states if self.wear else ()), f"{self.inner}.current"]
        parameters = self._parameters(design, efficiency)
        run = partial(self.job.run, self.model, parameters, record=record, summaries=summaries, points=points)
        found = settle(run, self._start, self.tolerances, self._reach)
        if found.settled:
            # Designs that are tried in turn are alike, and all have the same cooling.
            self._reach = self._reach or reach_of(found, self.warm)
            self._start = found.start
        return found.last if found.settled else None

    def measure(self, design: Design | None, efficiency: float) -> dict[str, Any]:
        """The figures of one repeat of the duty, once the repeats have settled."""
        result = self.settled(design, efficiency)
        if result is None:
            raise InputError("The battery's temperature does not settle. Give it more cooling.")
        summary, current = result.summary, result.summary(f"{self.inner}.current")
        powers = [summary(f"{name}.output_power") for name in self.converters]
        losses = {
            "battery_loss_wh": summary(f"{self.inner}.loss").integral / 3600,
            "supercapacitor_loss_wh": summary(f"{self.name}.supercapacitor.loss").integral / 3600
            if design
            else 0.0,
            "converter_loss_wh": sum(summary(f"{name}.loss").integral for name in self.converters) / 3600,
        }
        repeats = self.wear.life(self.model, result) if self.wear else None
        return {
            "supercapacitor_wh": design.watt_hours if design else 0.0,
            "time_constant_s": design.time_constant if design else None,
            "converter_kw": sum(max(power.maximum, -power.minimum) for power in powers) / 1000,
            "loss_wh": sum(losses.values()),
            **losses,
            "rms_current_a": current.rms,
            "peak_current_a": max(current.maximum, -current.minimum),
            "peak_c": max(summary(name).maximum for name in self.cells) - ZERO_CELSIUS,
            "life_hours": None if repeats is None else repeats * result.t[-1] / 3600,
            **(self.wear.figures_at(self.model, result, repeats) if self.wear else {}),
            "battery_kwh": self.ampere_hours * summary(f"{self.inner}.voltage").mean / 1000,
        }


class Accounts(NamedTuple):
    """Turns the figures of one repeat into the cost of a whole service."""

    prices: Mapping[str, float]
    service_hours: float
    duty_hours: float
    duty_km: float | None
    battery_kwh: float

    def energy_cost(self, watt_hours: float) -> float:
        """Of so much in each repeat."""
        return self.prices["energy"] * watt_hours / 1000 * self.service_hours / self.duty_hours

    def priced(self, row: dict[str, Any]) -> dict[str, Any]:
        life, prices = row["life_hours"], self.prices
        mass = row["supercapacitor_wh"] / SUPERCAPACITOR_WH_PER_KG + row["converter_kw"] / CONVERTER_KW_PER_KG
        batteries = 1.0 if life is None else max(1.0, self.service_hours / max(life, self.duty_hours))
        costs = {
            "battery_cost": prices["battery"] * self.battery_kwh * batteries,
            "hardware_cost": prices["supercapacitor"] * row["supercapacitor_wh"] / 1000
            + prices["converter"] * row["converter_kw"],
            "energy_cost": self.energy_cost(row["loss_wh"] + KWH_PER_TONNE_KM * mass * (self.duty_km or 0)),
        }
        distance = {"life_km": life and life / self.duty_hours * self.duty_km} if self.duty_km else {}
        return row | distance | {"added_mass_kg": mass, **costs, "lifetime_cost": sum(costs.values())}
