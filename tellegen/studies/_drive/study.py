"""One vehicle over one cycle."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tellegen import cycles, systems
from tellegen.errors import InputError, listing
from tellegen.model import Parameter, System
from tellegen.solver import Model, Result, name_list
from tellegen.studies._core.points import named, number
from tellegen.studies._core.study import FilePath
from tellegen.studies._drive import plots as _drive_plots
from tellegen.studies._drive.figures import LABELS, SUMMARISED, changing_fades, figures_of, notes_of

_MOST_POINTS = 40_000
_EFFICIENCY = Parameter("1", above=0, at_most=1)


@dataclass(frozen=True, repr=False)
class Drive:
    """A finished drive: its `figures`, `notes` on where and why it left the cycle, and the whole `result`."""

    figures: dict[str, float]
    notes: list[str]
    result: Result
    cycle: cycles.Cycle
    _values: Mapping[str, Any] = field(default_factory=dict)

    def plot(self, path: FilePath | None = None) -> Any:
        """Speed, power split, charge, temperature and health over time, saved to `path` if one is given."""
        return _drive_plots.traces(self.result, self.cycle, path)

    def plot_maps(self, path: FilePath | None = None) -> Any:
        """The operating points of each engine and machine, on its map of efficiency."""
        return _drive_plots.maps(self.result, self._values, path)

    def plot_energy(self, path: FilePath | None = None) -> Any:
        """Where the energy came from and where it went."""
        return _drive_plots.energy_flow(self.result, path)

    def __repr__(self) -> str:
        rows = [(*LABELS[key], value) for key, value in self.figures.items()]
        lines = [f"{label:36}{value:{form}} {unit}".rstrip() for label, unit, form, value in rows]
        return "\n".join([*lines, *self.notes])


def vehicle_model(vehicle: Any) -> Model:
    """A compiled vehicle, from a shipped one's name, a system or a model."""
    if isinstance(vehicle, str):
        vehicle = systems.build(vehicle)
    if not isinstance(vehicle, System | Model):
        raise InputError(
            f"A vehicle is a System, a compiled Model or the name of a shipped one, not {vehicle!r}."
        )
    model = vehicle.compile() if isinstance(vehicle, System) else vehicle
    names = model._compiled.structure.flat.names
    if "cycle.speed" not in names or "cycle.grade" not in names:
        raise InputError("To drive a cycle, the system needs a part named 'cycle': add('cycle', Route()).")
    if missing := [name for name in ("speed", "distance") if name not in names]:
        raise InputError(f"The vehicle must expose {listing(missing)}, as in expose('speed', body.speed).")
    return model


def _start_speed_is_open(model: Model) -> bool:
    """Whether the speed is neither imposed by a `track` nor given a start by the system."""
    slots = model._compiled.structure.flat.names
    instance, name = model._compiled.names.owner(slots["speed"])
    return "track.force" not in slots and name not in instance.initial


def _values_in_run(model: Model, changes: Mapping[str, Any]) -> dict[str, Any]:
    """Every parameter in its declared unit, with this run's changes."""
    values, names = model.parameters, model._compiled.names
    for slot, value in names.given(changes, Parameter, "parameters"):
        instance, name = names.owner(slot)
        values[instance.prefix + name] = instance.part._accept(name, value, instance.label)
    return values


def drive(
    vehicle: System | Model | str,
    cycle: Any = "wltc",
    *,
    method: str = "LSODA",
    rtol: float = 1e-6,
    parameters: Mapping[str, Any] | None = None,
    initial: Mapping[str, Any] | None = None,
    record: Sequence[str] | None = None,
    summaries: Sequence[str] = (),
    recharge_efficiency: float | None = None,
    progress: bool = True,
) -> Drive:
    """Drive a cycle, given as a `Cycle`, a name or a file.

    `record=()` keeps no trace but the speed, which is fastest. `recharge_efficiency` is the stored energy
    per fuel energy, by which fuel is corrected for the change in charge: unless given, 0.35 for an engine
    and 0.55 for a fuel cell.
    """
    route = cycle if isinstance(cycle, cycles.Cycle) else cycles.load(cycle)
    if recharge_efficiency is not None:
        recharge_efficiency = number(_EFFICIENCY, recharge_efficiency, "recharge_efficiency")
    model = vehicle_model(vehicle)
    changes, starts = named(parameters, "parameters"), named(initial, "initial")
    if clash := sorted({"cycle.speed", "cycle.grade"} & changes.keys()):
        raise InputError(
            f"The cycle sets {listing(clash)}. Give a Cycle that has the speed and grade you want."
        )
    changes |= {"cycle.speed": route.speed_profile(), "cycle.grade": route.grade_profile()}
    variables = model._compiled.structure.flat.names
    if route.speed[0] > 0 and _start_speed_is_open(model) and not {"speed", "body.speed"} & starts.keys():
        starts["speed"] = float(route.speed[0])

    # Quarter seconds fall between the decisions of the strategy and the gearbox, as well as on them.
    count = int(np.clip(np.ceil(4 * route.duration), 1, _MOST_POINTS))
    times = np.union1d(np.linspace(0, route.duration, count + 1), route.time)
    values = _values_in_run(model, changes)
    result = model.simulate(
        route.duration,
        t_eval=times,
        method=method,
        rtol=rtol,
        parameters=changes,
        initial=starts,
        record=None if record is None else ["speed", *name_list(record, "record")],
        summaries=[
            *(name for name in SUMMARISED if name in variables),
            *changing_fades(values),
            *name_list(summaries or (), "summaries"),
        ],
        energy=True,
        progress=progress,
    )
    figures = figures_of(result, route, variables, model.states, values, recharge_efficiency)
    return Drive(figures, notes_of(result, route, figures), result, route, values)


def charge_sustaining_factor(
    vehicle: System | Model | str,
    cycle: Any = "wltc",
    *,
    tolerance: float = 0.002,
    method: str = "native",
    parameters: Mapping[str, Any] | None = None,
    initial: Mapping[str, Any] | None = None,
) -> float:
    """The `strategy.s1` with which the cycle ends within `tolerance` of the charge it started with."""
    if not isinstance(tolerance, int | float) or not 0 < tolerance < 1:
        raise InputError(f"tolerance is a state of charge between 0 and 1, not {tolerance!r}.")
    model, changes = vehicle_model(vehicle), named(parameters, "parameters")
    if "strategy.s1" not in model.parameters or "soc" not in model.variables:
        raise InputError(
            "The vehicle has no equivalence factor 'strategy.s1'. Build it with strategy='ecms'."
        )
    route = cycle if isinstance(cycle, cycles.Cycle) else cycles.load(cycle)

    def gain(factor: float) -> float:
        given = changes | {"strategy.s1": factor}
        run = drive(model, route, method=method, parameters=given, initial=initial, record=(), progress=False)
        return run.figures["soc_end"] - run.figures["soc_start"]

    low, high = 0.1, 20.0
    gains = {factor: gain(factor) for factor in (low, high)}
    # Bisection, since the gain is flat at both ends and has small steps.
    while gains[low] < 0 < gains[high] and high > low * (1 + 1e-7):
        middle = float(np.sqrt(low * high))
        gains[middle] = gain(middle)
        if abs(gains[middle]) <= tolerance:
            return middle
        low, high = (middle, high) if gains[middle] < 0 else (low, middle)
    nearest = min(gains, key=lambda factor: abs(gains[factor]))
    if abs(gains[nearest]) <= tolerance:
        return nearest
    raise InputError(
        f"No factor from 0.1 to 20 sustains the charge on '{route.name}' within {tolerance:g}: at best, "
        f"{nearest:.4g} changes it by {gains[nearest]:+.4f}. "
        "Start from another charge, take a longer cycle, or widen the tolerance."
    )
