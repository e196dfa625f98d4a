"""Running designs of a battery's cooling, and finding the least that holds."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from tellegen.solver import Result
from tellegen.studies._cooling.variables import DesignVariable
from tellegen.studies._core import thermal
from tellegen.studies._core.job import Job
from tellegen.studies._core.runner import Failure, attempt
from tellegen.studies._core.settle import TEMPERATURE_TOLERANCE, settle
from tellegen.studies._core.thermal import ZERO_CELSIUS
from tellegen.studies._core.wear import wears

# The least design is found to 0.5 %, which is finer than any h or flow is known.
_RESOLUTION = 1.005
TRACE_POINTS = 601


class Evaluator:
    """Runs one design, which gives each design variable a value, until its temperatures settle."""

    def __init__(
        self, job: Job, variables: dict[str, DesignVariable], limit: float, spread: float | None
    ) -> None:
        self.job, self.variables, self.limit, self.spread = job, variables, limit, spread
        self.cells = job.need_storage("cool").cell_temperatures
        self.pumps = [f"{pump.prefix}electric_power" for pump in thermal.in_heat_path(job, "pump")]
        self.derating = thermal.derating_temperature(job)
        job.add_laws()
        # As numbers, those that follow other parameters can be changed without compiling again.
        for variable in variables.values():
            job.view.set(variable.targets)
        self.model = job.compile()
        self.wear = wears(job.laws, self.model).get("battery")
        self.warm = job.temperatures(self.model)
        start = self.model.start(method="native", record=[])
        self.start = {name: start[name] for name in self.warm}

    def parameters(self, design: Mapping[str, float]) -> dict[str, float]:
        return {target: value for name, value in design.items() for target in self.variables[name].targets}

    def run(self, design: Mapping[str, float], initial: Mapping[str, float], points: int = 2) -> Result:
        return self.job.run(
            self.model,
            self.parameters(design),
            initial,
            record=[*self.warm, *self.cells, *(self.wear.states if self.wear else ()), *self.job.odometer],
            summaries=[*self.cells, *self.pumps],
            points=TRACE_POINTS if len(self.cells) > 1 else points,
        )

    def soaked(self, design: Mapping[str, float]) -> dict[str, float]:
        """The system's start temperatures, moved by as much as the coolant's."""
        shift = design["coolant"] - self.variables["coolant"].own if "coolant" in design else 0.0
        return {name: value + shift for name, value in self.start.items()}

    def peak(self, result: Result) -> float:
        return max(result.summary(name).maximum for name in self.cells)

    def __call__(self, design: Mapping[str, float]) -> dict[str, Any]:
        tolerances = dict.fromkeys(self.warm, TEMPERATURE_TOLERANCE)
        first, last, start, settled = settle(partial(self.run, design), self.soaked(design), tolerances)
        row: dict[str, Any] = {"first_peak_c": self.peak(first) - ZERO_CELSIUS, "feasible": False}
        if not settled:
            return row | {"error": "The temperature does not settle."}
        row |= {"peak_c": self.peak(last) - ZERO_CELSIUS, "start": start}
        row["feasible"] = max(self.peak(first), self.peak(last)) <= self.limit
        if self.derating is not None and self.peak(last) > self.derating:
            row["error"] = f"Above {self.derating - ZERO_CELSIUS:g} °C the manager derates it."
        if len(self.cells) > 1:
            row["spread_k"] = float(np.ptp([last[name] for name in self.cells], axis=0).max())
            row["feasible"] &= self.spread is None or row["spread_k"] <= self.spread
        if self.pumps:
            row["pump_wh"] = sum(last.summary(name).integral for name in self.pumps) / 3600
        if self.wear and (repeats := self.wear.life(self.model, last, self.parameters(design))) is not None:
            row["life_hours"] = repeats * last.t[-1] / 3600
            row |= self.wear.figures_at(self.model, last, repeats, self.parameters(design))
            if distance := self.job.distance(last):
                row["life_km"] = repeats * distance / 1000
        return row


def row_of(design: Mapping[str, float], outcome: Any) -> dict[str, Any]:
    found = {"feasible": False, "error": outcome.reason} if isinstance(outcome, Failure) else outcome
    shown = {name: value for name, value in design.items() if name != "coolant"}
    if "coolant" in design:
        shown["coolant_c"] = round(design["coolant"] - ZERO_CELSIUS, 9)
    return {**shown, "error": "", **found, "design": dict(design)}


def least_on(evaluator: Evaluator, variable: str, line: list[dict[str, Any]]) -> dict[str, Any] | None:
    """On a line of rising cooling, the first design that holds, found between the values that were tried."""
    index = next((index for index, row in enumerate(line) if row["feasible"]), None)
    if not index:
        return None if index is None else line[0]
    low, best = line[index - 1][variable], line[index]
    for _ in range(30):
        if best[variable] <= low * _RESOLUTION:
            break
        # The answer is printed with four digits, and must hold as it is printed.
        middle = float(f"{math.sqrt(low * best[variable]) or best[variable] / 2:.4g}")
        design = best["design"] | {variable: middle}
        row = row_of(design, attempt(evaluator, design))
        low, best = (low, row) if row["feasible"] else (middle, best)
    return best
