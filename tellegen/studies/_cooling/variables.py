"""The design variables of a battery's cooling: what each sets, and which values to try."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from statistics import fmean
from typing import Any

from tellegen.errors import InputError
from tellegen.model import Parameter, View
from tellegen.studies._core import thermal
from tellegen.studies._core.job import Job
from tellegen.studies._core.points import as_list, number

# From still air to a liquid, in W/(m^2 K).
_USUAL_H = (5.0, 10.0, 20.0, 50.0, 100.0, 200.0, 500.0)
_FLOW_FACTORS = (1 / 16, 1 / 8, 1 / 4, 1 / 2, 1.0, 2.0, 4.0)
_USUAL_SPEEDS = (0.1, 0.2, 0.4, 0.7, 1.0)
_DECLARED = {
    "h": Parameter("W/(m^2 K)", "Heat transfer coefficient", at_least=0),
    "area": Parameter("m^2", "Cooled area", at_least=0),
    "coolant": Parameter("K", "Temperature of the coolant"),
    "pump_speed": Parameter("1", "Share of full speed", at_least=0, at_most=2),
    "flow": Parameter("kg/s", "Flow of coolant", at_least=0),
}


@dataclass
class DesignVariable:
    # The parameters that it sets, with the system's own values.
    targets: dict[str, float]
    values: list[float]

    @property
    def own(self) -> float:
        """The system's own value, or the mean where its parameters differ."""
        return fmean(set(self.targets.values()))


def _sharing(job: Job, role: str, given: Any, names: list[str], varied: bool) -> list[View]:
    """The components in a role that a design gives one value. The report says if they differ now."""
    views = thermal.in_heat_path(job, role, given)
    if given is not None:
        return views
    views = [view for view in views if view.members(names[0], Parameter)]
    views = thermal.narrowed(views, role, names)
    if varied and thermal.differ(views, names):
        job.notes.append(f"{thermal.question(views, role, names)} Until then, all share one.")
    return views


def _targets(job: Job, given: Mapping[str, Any], chosen: Mapping[str, Any]) -> dict[str, dict[str, float]]:
    flows = thermal.fixed_values(_sharing(job, "pump", chosen["pump"], ["mass_flow"], True), "mass_flow")
    speeds = thermal.fixed_values(thermal.in_heat_path(job, "pump", chosen["pump"]), "speed")
    if chosen["pump"] is not None and not (flows or speeds):
        raise InputError(
            "pump= names nothing with a fixed mass_flow or speed. Give it one, or leave pump out."
        )
    varies_h = given["h"] is not None or not (flows or speeds)
    compared = ["h"] * varies_h + ["area"] * (given["area"] is not None)
    films = _sharing(job, "convection", chosen["convection"], compared or ["h"], bool(compared))
    return {
        "coolant": thermal.sink_temperatures(job, chosen["heat_sink"], needed=given["coolant"] is not None),
        "area": thermal.fixed_values(films, "area"),
        "h": thermal.fixed_values(films, "h"),
        "pump_speed": speeds,
        "flow": flows,
    }


def design_variables(
    job: Job, given: Mapping[str, Any], chosen: Mapping[str, Any]
) -> dict[str, DesignVariable]:
    """From the values that are `given` and the components that are `chosen`. The last is the one to search."""
    targets = _targets(job, given, chosen)
    searched = next((name for name in ("flow", "pump_speed", "h") if targets[name]), None)
    if searched is None:
        raise InputError(
            "The battery has no cooling to design. Connect its heat port to a HeatCapacity, and that through "
            "a Convection with a fixed h to a TemperatureSource; or give it a coolant loop."
        )
    variables = {}
    for name, found in targets.items():
        if given[name] is not None and not found:
            raise InputError(f"The battery's cooling has no {name} with a fixed value. Leave {name} out.")
        own = sorted(set(found.values()))
        if given[name] is not None:
            values = [number(_DECLARED[name], value, name) for value in as_list(given[name], name)]
        elif name == searched == "flow":
            if own[-1] <= 0:
                raise InputError("The system's coolant does not flow. Give the flows to try, in flow=.")
            values = [own[-1] * factor for factor in _FLOW_FACTORS]
        elif name == searched:
            values = [*own, *(_USUAL_H if name == "h" else _USUAL_SPEEDS)]
        elif name == "coolant" and found:
            values = [fmean(own) - step for step in (10, 5, 0)]
        elif len(own) == 1:
            values = own
        else:
            continue
        variables[name] = DesignVariable(found, sorted(set(values)))
    return variables
