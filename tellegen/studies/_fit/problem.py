"""The least-squares problem of a fit: its residuals and their slopes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from tellegen.errors import InputError, SimulationError
from tellegen.solver import Model
from tellegen.studies._fit.cell_log import Array
from tellegen.studies._fit.comparison import Comparison
from tellegen.studies._fit.experiment import Experiment
from tellegen.studies._fit.unknowns import Unknowns

# Far above the solver's error, and small enough for central differences to be good to six digits.
STEP = 1e-3


class Problem:
    def __init__(
        self,
        model: Model,
        unknowns: Unknowns,
        experiments: list[Experiment],
        fixed: tuple[dict[str, Any], dict[str, Any]],
        options: dict[str, Any],
    ) -> None:
        self.fixed = fixed
        self.model, self.unknowns, self.experiments, self.options = model, unknowns, experiments, options
        self.lower = np.array([number.coordinate(number.lower) for number in unknowns.numbers])
        self.upper = np.array([number.coordinate(number.upper) for number in unknowns.numbers])
        self.scales: dict[str, float] = {}
        self.rows = sum(each.time.size * len(each._measured) for each in experiments)

    def split(self, point: Array) -> tuple[dict[str, Any], dict[str, Any]]:
        values, states = self.unknowns.values(point), self.unknowns.states
        parameters = {name: value for name, value in values.items() if name not in states}
        return self.fixed[0] | parameters, self.fixed[1] | {name: values[name] for name in states}

    def compare(self, point: Array, experiments: Sequence[Experiment]) -> list[Comparison]:
        parameters, initial = self.split(point)
        return [
            found
            for each in experiments
            for found in each._compare(self.model, parameters, initial, self.options)
        ]

    def series(self, comparisons: list[Comparison]) -> list[Array]:
        return [(each.simulated - each.measured) / self.scales[each.variable] for each in comparisons]

    def residual(self, point: Array) -> Array:
        try:
            return np.concatenate(self.series(self.compare(point, self.experiments)))
        except (SimulationError, InputError):
            # The search shortens its step where the model cannot run.
            return np.full(self.rows, np.inf)

    def jacobian(self, point: Array, step: float = STEP) -> Array:
        columns = []
        for index, number in enumerate(self.unknowns.numbers):
            # A value that ends far from its first guess needs a step of its own size.
            size = abs(number.value(point[index])) / number.slope(point[index])
            width = step * max(size, 1e-2)
            sides: list[tuple[float, Array]] = []
            for offset in (width, -width, 0):
                moved = point.copy()
                moved[index] = np.clip(point[index] + offset, self.lower[index], self.upper[index])
                if len(sides) < 2 and np.isfinite(residual := self.residual(moved)).all():
                    sides.append((moved[index], residual))
            (high, above), (low, below) = sides[0], sides[-1]
            columns.append((above - below) / ((high - low) or 1))
        return np.column_stack(columns)
