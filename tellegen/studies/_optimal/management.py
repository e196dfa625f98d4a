"""The best energy management of a hybrid on a cycle, with fuel and battery wear priced (De Pascali et al. 2020)."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np

from tellegen import cycles, systems
from tellegen.components import LinearSpeedSource
from tellegen.errors import InputError, ModelError, SimulationError
from tellegen.model import Parameter, System
from tellegen.solver import Model, Result
from tellegen.studies._core import parts as _parts
from tellegen.studies._core.study import Study
from tellegen.studies._optimal.control import Values, compiled, optimal_control
from tellegen.studies._optimal.plant import free_input, has, without
from tellegen.studies._optimal.problem import NotConverged
from tellegen.studies._optimal.report import Point, Run, Terms, management_study
from tellegen.studies._optimal.request import mapping
from tellegen.studies._optimal.smooth import load_casadi

# In kg/m^3, for an engine that states none: petrol.
_DENSITY = 745.0
# In euros for a litre of fuel, as in the paper, and for a kilogram of hydrogen, which is assumed.
_PRICES = {"fuel_rate": 1.6, "hydrogen_rate": 10.0}
# A heat capacity, in J/K, that no battery warms.
_ISOTHERMAL = 1e15


def _number(name: str, value: Any, unit: str = "1", **bounds: Any) -> float:
    declared = Parameter(unit, name, **bounds)
    try:
        return declared.number(value)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _listed(name: str, values: Any, unit: str = "1", **bounds: Any) -> list[float]:
    given = list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    if not given:
        raise InputError(f"{name} must hold at least one value.")
    return list(dict.fromkeys(_number(name, value, unit, **bounds) for value in given))


@contextmanager
def _speed_imposed(system: Any) -> Iterator[Any]:
    """The vehicle run backward. Were a driver in the loop, the optimiser would save fuel by falling behind."""
    if isinstance(system, str):
        yield systems.build(system, backward=True)
    elif isinstance(system, System) and _parts.has(system, "body.port") and _parts.has(system, "cycle.speed"):
        with _parts.restoring(system):
            if not any(isinstance(part, LinearSpeedSource) for part in system.parts.values()):
                track = system.add("imposed_speed", LinearSpeedSource(speed=system["cycle.speed"]))
                system.connect(system["body.port"], track.port)
            yield system
    else:
        yield system


class _Vehicle:
    """A hybrid on a cycle, at one battery temperature."""

    def __init__(
        self, model: Model, cycle: Any, temperature: float | None, parameters: Any, initial: Any
    ) -> None:
        self.model, self.stop, self.temperature = model, cycle.duration, temperature
        self.parameters = {**parameters, "cycle.speed": cycle.speed_profile()}
        self.parameters["cycle.grade"], self.initial = cycle.grade_profile(), dict(initial)
        if temperature is not None:
            self.parameters |= {"core.capacity": _ISOTHERMAL, "coolant.temperature": temperature}
            self.initial["core.temperature"] = temperature
        self._last: Any = None
        self.fuel = next(name for name in _PRICES if has(model, name))
        self.own = self._simulate(self.parameters)
        if has(model, "speed") and np.abs(self.own["speed"] - cycle.speed_profile()(self.own.t)).max() > 1e-6:
            raise InputError(
                "This vehicle has a driver, so its speed is not imposed. Build it with backward=True."
            )
        self.density = self._value("engine.fuel_density", _DENSITY) if self.fuel == "fuel_rate" else 1000.0
        self.soc = float(self.own["soc"][0])
        declared = free_input(model, "split")
        self.range: Any = declared.at_least, declared.at_most
        if has(model, "coordinator.electric_lowest"):
            # The coordinator clips the split, so any range that is wide enough will do.
            ends = [self.own[f"coordinator.{name}"] for name in ("electric_lowest", "electric_highest")]
            widest = 1.5 * float(np.abs(ends).max()) or 1.0
            self.range = -widest, widest
        elif None in self.range:
            raise InputError("The input 'split' has no range. Declare it with at_least and at_most.")

    def _simulate(self, parameters: Any) -> Result:
        return self.model.simulate(
            self.stop, method="native", parameters=parameters, initial=self.initial,
            summaries=[self.fuel], progress=False,
        )  # fmt: skip

    def _value(self, name: str, default: float = np.nan) -> float:
        return float(self.own[name][0]) if name in self.own else default

    def run(self, result: Result) -> Run:
        litres = 1000 * result.summary(self.fuel).integral / self.density
        if "battery_damage" not in result:
            return Run(result, litres, None)
        return Run(result, litres, float(result["battery_damage"][-1] - result["battery_damage"][0]))

    def constraints(self) -> dict[str, tuple[float, float]]:
        """The battery manager's limits, and beyond them as far as the vehicle's own strategy goes."""
        if not has(self.model, "manager.soc_band"):
            return {}

        def limit(name: str) -> float:
            return self._value(f"manager.{name}")

        limits = {
            "soc": (limit("min_soc") + limit("soc_band"), limit("max_soc") - limit("soc_band")),
            "battery_voltage": (limit("min_voltage"), limit("max_voltage")),
            "battery_current": (-limit("max_charge_current"), limit("max_discharge_current")),
        }
        return {
            name: (min(low, float(self.own[name].min())), max(high, float(self.own[name].max())))
            for name, (low, high) in limits.items()
            if name in self.own
        }

    def unassisted(self) -> Run:
        """The run with the one constant split that sustains the charge. If none does, it has no figure for fuel."""
        from scipy.optimize import brentq

        others, runs = without(self.model, self.parameters, ["split"]), dict[float, tuple[float, Run]]()
        near = 1e-3 * np.ptp(self.own["soc"])

        def gain(split: float) -> float:
            if split not in runs:
                result = self._simulate(others | {"split": split})
                runs[split] = float(result["soc"][-1]) - self.soc, self.run(result)
            return runs[split][0] * (abs(runs[split][0]) > near)

        # The gain is flat wherever the battery fills or empties, so the root is bracketed first, from zero outwards.
        start = float(np.clip(0, *self.range))
        end = self.range[1] if gain(start) > 0 else self.range[0]
        for share in (0.01, 0.04, 0.16, 0.5, 1):
            if gain(start) * gain(split := start + share * (end - start)) <= 0:
                brentq(gain, start, split, xtol=1e-5 * abs(end - start), disp=False)
                break
        gained, nearest = min(runs.values(), key=lambda run: abs(run[0]))
        beyond = [run for run in runs.values() if run[0] * gained < 0]
        if abs(gained) <= near or not beyond:
            return nearest if abs(gained) <= near else nearest._replace(fuel=None)
        # One more start of the engine makes the gain jump over zero.
        other, run = min(beyond, key=lambda run: abs(run[0]))
        return nearest._replace(fuel=(nearest.fuel * other - run.fuel * gained) / (other - gained))

    def optimum(self, alpha: float, least_soc: float, terms: Terms, restarts: int, reference: Run) -> Run:
        fuel_price, wear_price = alpha * terms.fuel_price, (1 - alpha) * terms.battery_price

        def cost(run: Run) -> float:
            return fuel_price * run.fuel + wear_price * (run.damage or 0.0)

        def search(guess: Any = None) -> Run:
            parameters = without(self.model, self.parameters, guess) | guess if guess else self.parameters
            best = optimal_control(
                self.model, self.stop, free={"split": self.range},
                running_cost={self.fuel: fuel_price * 1000 / self.density},
                final_cost={"battery_damage": wear_price} if wear_price else None,
                constraints=self.constraints(), final_constraints={"soc": (least_soc, None)},
                step=terms.step, restarts=restarts, parameters=parameters, initial=self.initial,
            )  # fmt: skip
            self._last = best.inputs
            return self.run(best.result)

        try:
            best = search()
        except NotConverged as failure:
            if not self._last:
                raise
            # The optimum for the last alpha is a nearer start than the strategy's run.
            try:
                best = search(self._last)
            except (ModelError, SimulationError):
                raise failure from None
        if reference.result is not self.own and reference.fuel and cost(reference) < cost(best):
            # The strategy's starts and stops of the source are to blame, so take those of the constant split.
            constant = {"split": float(reference.result["split"][0])}
            with suppress(ModelError, SimulationError):
                best = min(best, search(constant), key=cost)
        return best


def optimal_management(
    system: str | System | Model,
    cycle: Any = "wltc",
    *,
    alphas: Any = 1.0,
    temperatures: Any = None,
    fuel_price: float | None = None,
    battery_price: float = 900.0,
    soc_tolerance: float = 0.0,
    gap: bool = True,
    step: Any = 1.0,
    restarts: int = 0,
    parameters: Values = None,
    initial: Values = None,
) -> Study:
    """The course of a hybrid's `split` that costs least on a cycle, for each of `alphas` and `temperatures`.

    The cost is alpha times the fuel's, at `fuel_price` a litre or a kilogram of hydrogen, plus 1 - alpha times
    the share of `battery_price` that is worn away. The battery is held at each of `temperatures`, or else warms
    as modelled, and ends no more than `soc_tolerance` below its start. With `gap`, one more solve measures the
    vehicle's own strategy against the optimum.
    """
    load_casadi()
    route = cycles.load(cycle)
    weights = sorted(_listed("alphas", alphas, above=0, at_most=1), reverse=True)
    held = [None] if temperatures is None else _listed("temperatures", temperatures, "K")
    with _speed_imposed(system) as backward:
        model = compiled(backward)
    label = system if isinstance(system, str) else "the vehicle"
    _check_names(model, label, weights[-1] < 1, temperatures is not None)
    given = (
        mapping(parameters, "parameters", "{'body.mass': 1800}"),
        mapping(initial, "initial", "{'soc': 0.5}"),
    )
    vehicles = [_Vehicle(model, route, temperature, *given) for temperature in held]
    first = vehicles[0]
    terms = Terms(
        label=label, cycle=route, hydrogen=first.fuel == "hydrogen_rate",
        fuel_price=_number("fuel_price", _PRICES[first.fuel] if fuel_price is None else fuel_price, above=0),
        battery_price=_number("battery_price", battery_price, above=0),
        soc_tolerance=_number("soc_tolerance", soc_tolerance, at_least=0, below=1),
        step=_number("step", step, "s", above=0),
    )  # fmt: skip

    def solve(vehicle: _Vehicle, alpha: float, least_soc: float, reference: Run) -> Point:
        try:
            best = vehicle.optimum(alpha, least_soc, terms, restarts, reference)
        except NotConverged as error:
            return Point(alpha, vehicle.temperature, reference, None, str(error))
        return Point(alpha, vehicle.temperature, reference, best, None)

    points = []
    for vehicle in vehicles:
        unassisted = vehicle.unassisted()
        points += [solve(vehicle, alpha, vehicle.soc - terms.soc_tolerance, unassisted) for alpha in weights]
    matched = solve(first, 1.0, float(first.own["soc"][-1]), first.run(first.own)) if gap else None
    return management_study(terms, points, matched)


def _check_names(model: Model, label: str, prices_wear: bool, holds_temperature: bool) -> None:
    if not has(model, "split") or not has(model, "soc") or not any(has(model, name) for name in _PRICES):
        raise InputError(
            f"There is nothing to optimise in {label}. The study takes a hybrid, such as p1-car, that exposes "
            "the input 'split', 'soc', and 'fuel_rate' or 'hydrogen_rate'."
        )
    if not has(model, "cycle.speed"):
        raise InputError(
            "The system has no part named 'cycle', so it cannot drive one. Add a Route of that name."
        )
    if prices_wear and not has(model, "battery_damage"):
        raise InputError(
            f"An alpha below 1 prices wear, but {label} exposes no 'battery_damage'. Give it an ageing law."
        )
    if holds_temperature and not (has(model, "core.capacity") and has(model, "coolant.temperature")):
        raise InputError(f"temperatures= needs the parts 'core' and 'coolant', which {label} lacks.")
