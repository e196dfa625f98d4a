"""Fitting any parameters of a compiled model to measurements."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from scipy.optimize import least_squares

from tellegen.errors import InputError, SimulationError, listing, suggestion
from tellegen.model import System, positive
from tellegen.solver import Model
from tellegen.studies._fit.cell_log import Array
from tellegen.studies._fit.comparison import Comparison, plot_comparisons
from tellegen.studies._fit.experiment import Experiment
from tellegen.studies._fit.uncertainty import correlation_length, covariance
from tellegen.studies._fit.unknowns import Unknowns

# Far above the solver's error, and small enough for central differences to be good to six digits.
_STEP = 1e-3
_MOST_STEPS = 200
_SIGN = "Check the sign of the current or other inputs"


class _Problem:
    def __init__(
        self, model: Model, unknowns: Unknowns, experiments: list[Experiment], options: dict[str, Any]
    ) -> None:
        self.model, self.unknowns, self.experiments, self.options = model, unknowns, experiments, options
        self.lower = np.array([number.coordinate(number.lower) for number in unknowns.numbers])
        self.upper = np.array([number.coordinate(number.upper) for number in unknowns.numbers])
        self.scales: dict[str, float] = {}
        self.rows = sum(each.time.size * len(each._measured) for each in experiments)

    def split(self, point: Array) -> tuple[dict[str, Any], dict[str, Any]]:
        values, states = self.unknowns.values(point), self.unknowns.states
        return {n: v for n, v in values.items() if n not in states}, {n: values[n] for n in states}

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

    def jacobian(self, point: Array, step: float = _STEP) -> Array:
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


class Fit:
    """The outcome of `fit`. Print it for a table.

    `values` and `standard_errors` are by name, in declared units, and `correlation` is in their order.
    `parameters` and `initial` hold the values as `simulate` takes them. The data do not determine those in
    `unidentified`, and `notes` say why.
    """

    def __init__(self, problem: _Problem, point: Array, notes: list[str]) -> None:
        self._problem, self._point, self.notes = problem, point, notes
        unknowns = problem.unknowns
        self.values = unknowns.values(point)
        self.parameters, self.initial = problem.split(point)
        self.comparisons = problem.compare(point, problem.experiments)
        jacobian = problem.jacobian(point)
        noise = jacobian - problem.jacobian(point, 2 * _STEP)
        spread, groups = covariance(jacobian, noise, problem.series(self.comparisons))
        deviations = np.sqrt(np.maximum(np.diag(spread), 0))
        self.correlation = spread / np.maximum(np.outer(deviations, deviations), 1e-300)
        np.fill_diagonal(self.correlation, 1)
        self._errors = deviations * [
            each.slope(place) for each, place in zip(unknowns.numbers, point, strict=True)
        ]
        self._errors[[index for group in groups for index in group]] = np.inf
        self.standard_errors = unknowns.shaped(self._errors)
        self.unidentified: list[str] = []
        self._note_loose(groups)
        self._note_uncertain()

    def _note_loose(self, groups: list[list[int]]) -> None:
        numbers = self._problem.unknowns.numbers
        if idle := [numbers[group[0]].label for group in groups if len(group) == 1]:
            self.notes.append(
                f"The data cannot identify {listing(idle)}: the measured variables do not depend on "
                f"{'it' if len(idle) == 1 else 'them'} here. Fit less, or measure more."
            )
        for group in groups:
            labels = [numbers[index].label for index in group]
            self.unidentified += labels
            if len(group) > 1:
                self.notes.append(
                    f"The data cannot identify {listing(labels)} apart: "
                    "a change in one is made up by the rest. "
                    "Hold one of them, or add an experiment that separates them."
                )

    def _note_uncertain(self) -> None:
        problem = self._problem
        for index, number in enumerate(problem.unknowns.numbers):
            place, error = self._point[index], self._errors[index]
            value = number.value(place)
            if number.label in self.unidentified:
                continue
            if min(place - problem.lower[index], problem.upper[index] - place) < 1e-4:
                bound = min(number.lower, number.upper, key=lambda end: abs(end - value))
                self.notes.append(
                    f"{number.label} ended at its bound of {round(bound, 50):g}, "
                    "so the bound sets it and not the data."
                )
            # Zero is a value like any other for what may have either sign.
            elif error > 0.5 * max(abs(value), number.scale if number.lower < 0 else 0):
                self.notes.append(
                    f"The data cannot identify {number.label}: "
                    f"{value:.3g} has a standard error of {error:.2g}."
                )
            else:
                continue
            self.unidentified.append(number.label)

    def compare(self, experiment: Experiment) -> list[Comparison]:
        """Simulate another experiment with the fitted values: one comparison for each measured variable."""
        return self._problem.compare(self._point, _experiments(experiment))

    def plot(self, path: str | os.PathLike[str] | None = None) -> Any:
        """A matplotlib figure of measurement, model and error, saved to `path` if one is given."""
        return plot_comparisons(self.comparisons, [each.name for each in self.comparisons], path)

    def __repr__(self) -> str:
        numbers = self._problem.unknowns.numbers
        width = max(len(number.label) for number in numbers)
        lines = [
            f"{number.label:{width}}  {number.value(place):.6g} +/- {error:.2g}"
            + ("" if number.unit == "1" else f" {number.unit}")
            + ("  (not identified)" if number.label in self.unidentified else "")
            for number, place, error in zip(numbers, self._point, self._errors, strict=True)
        ]
        lines += [
            f"{each.variable} in {each.name}: {each.rms:.3g} {each.unit} RMS" for each in self.comparisons
        ]
        return "\n".join([*lines, *self.notes])


def fit(
    model: Model | System,
    unknowns: Iterable[str] | Mapping[str, Any],
    experiments: Experiment | Iterable[Experiment],
    *,
    start: Mapping[str, Any] | None = None,
    noise: Mapping[str, Any] | None = None,
    method: str = "native",
    rtol: float = 1e-8,
) -> Fit:
    """Find the values at which the model follows the experiments best, by least squares.

    `unknowns` names parameters, tables and variables whose start value is sought, or maps them to bounds
    `(lowest, highest)`. The search begins at the model's values, or those in `start`. `noise` weighs the
    measured variables against each other; without it, each counts by its own spread. Each of the result's
    `notes` is also given as a warning.
    """
    if isinstance(model, System):
        model = model.compile()
    if not isinstance(model, Model):
        raise InputError(f"fit takes a System or a compiled model first, not a {type(model).__name__}.")
    listed = _experiments(experiments)
    options: dict[str, Any] = {"method": method, "rtol": rtol}
    first = listed[0]

    def first_value(name: str) -> float:
        run = model.simulate(
            1e-9, t_eval=[0], parameters=first.parameters, initial=first.initial, record=[name], **options
        )
        return float(run[name][0])

    problem = _Problem(model, Unknowns(model, unknowns, start, first_value), listed, options)
    _check_counts(problem)
    point = np.zeros(problem.lower.size)
    try:
        before = problem.compare(point, listed)
    except SimulationError as error:
        raise InputError(
            f"The model cannot run the experiments from the first guess. {error} {_SIGN}, "
            "or give a better guess with start=."
        ) from None
    problem.scales = _scales(before, noise)
    # scipy sizes its first step by the start's distance from 0, so the start is put at 1.
    found = least_squares(
        lambda shifted: problem.residual(shifted - 1),
        point + 1,
        lambda shifted: problem.jacobian(shifted - 1),
        bounds=(problem.lower + 1, problem.upper + 1),
        ftol=1e-9,
        xtol=1e-9,
        gtol=1e-12,
        max_nfev=_MOST_STEPS,
    )
    notes = (
        []
        if found.status
        else [f"The search had not settled after {_MOST_STEPS} steps. Fit again from here."]
    )
    fitted = Fit(problem, found.x - 1, notes)
    _judge(before, fitted.comparisons, notes)
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return fitted


def _experiments(given: Any) -> list[Experiment]:
    listed = list(given) if isinstance(given, Iterable) else [given]
    if not listed or not all(isinstance(each, Experiment) for each in listed):
        raise InputError(
            "Give the measurements as Experiment(time, {'cell.voltage': values}), or a list of such."
        )
    return listed


def _check_counts(problem: _Problem) -> None:
    for name in problem.unknowns.places:
        if all(name in each.parameters or name in each.initial for each in problem.experiments):
            raise InputError(
                f"{name} is to be fitted, but every experiment sets it. Leave it out of one or the other."
            )
    if problem.rows <= problem.lower.size:
        raise InputError(
            f"{problem.rows} measured values cannot identify {problem.lower.size} unknowns. Fit less, "
            "or measure more."
        )


def _scales(comparisons: list[Comparison], noise: Mapping[str, Any] | None) -> dict[str, float]:
    units = {each.variable: each.unit for each in comparisons}
    if noise is not None:
        if not isinstance(noise, Mapping) or set(noise) != set(units):
            strange = [name for name in noise if name not in units] if isinstance(noise, Mapping) else []
            advice = f" {suggestion(strange[0], units)}" if strange else ""
            raise InputError(f"noise must give a standard deviation for each of {listing(units)}.{advice}")
        # A deviation in degrees Celsius is a difference.
        spelled = {
            name: value.replace("degC", "K") if isinstance(value, str) else value
            for name, value in noise.items()
        }
        return {name: positive(spelled[name], unit, f"The noise of {name}") for name, unit in units.items()}
    pooled = {
        name: np.concatenate([each.measured for each in comparisons if each.variable == name])
        for name in units
    }
    return {
        name: float(values.std() if np.ptp(values) else abs(values[0]) or 1)
        for name, values in pooled.items()
    }


def _opposed(each: Comparison) -> bool:
    """Whether the model goes down where the measurement goes up, overall or from row to row."""
    pairs = [(each.simulated, each.measured), (np.diff(each.simulated), np.diff(each.measured))]
    return any(a.size > 2 and np.ptp(a) and np.ptp(b) and np.corrcoef(a, b)[0, 1] < -0.7 for a, b in pairs)


def _judge(before: list[Comparison], after: list[Comparison], notes: list[str]) -> None:
    for first, last in zip(before, after, strict=True):
        errors, spread = last.simulated - last.measured, float(last.measured.std())
        if last.rms <= max(0.3 * spread, 1e-4 * np.abs(last.measured).max()):
            continue
        if _opposed(last) or _opposed(first) and last.rms > 0.7 * spread:
            raise InputError(
                f"In '{last.name}', the measured {last.variable} moves the opposite way to the model's, "
                f"so an input may have the other sign. {_SIGN}."
            )
        # Noise alone is no fault of the model, and shows in the standard errors.
        if correlation_length(errors) > 3 or errors.size < 30:
            notes.append(
                f"The model follows {last.variable} in '{last.name}' poorly: "
                f"{last.rms:.3g} {last.unit} RMS remain "
                f"of a spread of {spread:.3g}. Do not rely on the values. {_SIGN}, "
                "the units and the first guess."
            )
