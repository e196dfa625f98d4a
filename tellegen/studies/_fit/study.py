"""Fitting any parameters of a compiled model to measurements."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from scipy.optimize import least_squares

from tellegen.errors import InputError, SimulationError, listing, suggestion
from tellegen.model import Parameter, System, Variable, View, positive
from tellegen.solver import Model
from tellegen.studies._core.points import named
from tellegen.studies._core.runner import progress_bar
from tellegen.studies._fit.cell_log import Array
from tellegen.studies._fit.comparison import Comparison, plot_comparisons
from tellegen.studies._fit.experiment import Experiment
from tellegen.studies._fit.problem import STEP, Problem
from tellegen.studies._fit.uncertainty import correlation_length, covariance
from tellegen.studies._fit.unknowns import Unknowns

_MOST_STEPS = 200
# In the search's coordinates, which move by about 1: a value this near a bound rests on it.
_AT_BOUND = 1e-4
# A standard error above this share of a value leaves zero within two of them.
_UNCERTAIN = 0.5
# Errors as shares of the measurement's spread: beyond the first a fit is poor, beyond the second it explains
# less than half of the variance. A measurement that hardly moves is held to a share of its size instead.
_POOR, _USELESS, _OF_STEADY = 0.3, 0.7, 1e-4
# A correlation below this is no accident: model and measurement move against each other.
_OPPOSED = -0.7
_SIGN = "Check the sign of the current or other inputs"


class Fit:
    """The outcome of `fit`. Print it for a table.

    Attributes
    ----------
    values, standard_errors : dict
        For each unknown, in its declared unit. A table has an array of standard errors.
    correlation : numpy.ndarray
        Of the fitted numbers, in the order of `values`.
    parameters, initial : dict
        The fitted values, with those that `fit` was told to hold, as `simulate` takes them.
    comparisons : list of Comparison
        One for each measured variable of each experiment.
    unidentified : list of str
        The unknowns that the data do not determine.
    notes : list of str
        Why not, and any other doubt about the fit.
    """

    def __init__(self, problem: Problem, point: Array, notes: list[str]) -> None:
        """`fit` supplies the `problem`, and the `point` that solves it."""
        self._problem, self._point, self.notes = problem, point, notes
        unknowns = problem.unknowns
        self.values = unknowns.values(point)
        self.parameters, self.initial = problem.split(point)
        self.comparisons = problem.compare(point, problem.experiments)
        jacobian = problem.jacobian(point)
        noise = jacobian - problem.jacobian(point, 2 * STEP)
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
            if min(place - problem.lower[index], problem.upper[index] - place) < _AT_BOUND:
                bound = min(number.lower, number.upper, key=lambda end: abs(end - value))
                self.notes.append(
                    f"{number.label} ended at its bound of {round(bound, 50):g}, "
                    "so the bound sets it and not the data."
                )
            # Zero is a value like any other for what may have either sign.
            elif error > _UNCERTAIN * max(abs(value), number.scale if number.lower < 0 else 0):
                self.notes.append(
                    f"The data cannot identify {number.label}: "
                    f"{value:.3g} has a standard error of {error:.2g}."
                )
            else:
                continue
            self.unidentified.append(number.label)

    def compare(self, experiment: Experiment) -> list[Comparison]:
        """Simulate another experiment with the fitted values.

        Parameters
        ----------
        experiment : Experiment
            Such as one that was left out of the fit.

        Returns
        -------
        list of Comparison
            One for each measured variable.

        Raises
        ------
        InputError
            If the experiment names something that the model lacks.
        SimulationError
            If the run fails, or stops before the experiment ends.
        """
        return self._problem.compare(self._point, _experiments(experiment))

    def plot(self, path: str | os.PathLike[str] | None = None) -> Any:
        """Plot each measurement, the model and their difference.

        Parameters
        ----------
        path : str or path, optional
            A .png, .svg or .pdf file to save it to.

        Returns
        -------
        matplotlib.figure.Figure

        Raises
        ------
        InputError
            If the file cannot be written.
        """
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
    parameters: Mapping[str, Any] | None = None,
    initial: Mapping[str, Any] | None = None,
    method: str = "native",
    rtol: float = 1e-8,
    progress: bool = True,
) -> Fit:
    """Find the values at which the model follows the experiments best, by least squares.

    Parameters
    ----------
    model : Model or System
        What is fitted. It is left as it is.
    unknowns : list of str, or mapping
        Parameters, tables, and variables whose start value is sought. A mapping gives each its bounds,
        `(lowest, highest)` in its declared unit or with units, and None for an open end.
    experiments : Experiment or list of Experiment
        The measurements.
    start : mapping, optional
        First guesses, in place of the model's values. The search is local.
    noise : mapping, optional
        A standard deviation for each measured variable, in its unit, to weigh them against each other.
        Without it, each counts by its own spread.
    parameters, initial : mapping, optional
        Values held in every experiment, as for `Model.simulate`. An experiment's own take precedence.
    method : str
        The integrator, as for `Model.simulate`.
    rtol : float
        Its relative tolerance, which is tight since the search differentiates the runs.
    progress : bool
        Whether a long search counts its steps on a terminal.

    Returns
    -------
    Fit
        Each of its `notes` is also given as a warning.

    Raises
    ------
    InputError
        If a name or value is wrong, there are too few measurements, the model cannot run from the first guess,
        or it moves against the measurement.

    Examples
    --------
    >>> cooling = Experiment(time, {"body.temperature": readings})
    >>> fit(rig, {"film.h": (1, 500)}, cooling).values["film.h"]
    """
    if isinstance(model, System):
        model = model.compile()
    if not isinstance(model, Model):
        raise InputError(f"fit takes a System or a compiled model first, not a {type(model).__name__}.")
    listed = _experiments(experiments)
    options: dict[str, Any] = {"method": method, "rtol": rtol}
    fixed = named(parameters, "parameters"), named(initial, "initial")
    model.check(parameters=fixed[0], initial=fixed[1])

    def first_value(name: str) -> float:
        run = model.simulate(
            1e-9, t_eval=[0], parameters=fixed[0] | listed[0].parameters, initial=fixed[1] | listed[0].initial,
            record=[name], **options,
        )  # fmt: skip
        return float(run[name][0])

    problem = Problem(model, Unknowns(model, unknowns, start, first_value), listed, fixed, options)
    _check_effects(problem)
    point = np.zeros(problem.lower.size)
    try:
        before = problem.compare(point, listed)
    except SimulationError as error:
        raise InputError(
            f"The model cannot run the experiments from the first guess. {error} {_SIGN}, "
            "or give a better guess with start=."
        ) from None
    problem.scales = _scales(before, noise)
    with progress_bar(_MOST_STEPS, progress, unit="step") as bar:

        def residual(shifted: Array) -> Array:
            bar.update()
            return problem.residual(shifted - 1)

        # scipy sizes its first step by the start's distance from 0, so the start is put at 1.
        found = least_squares(
            residual,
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


def _check_effects(problem: Problem) -> None:
    view = View(problem.model)
    for values, kind in zip(problem.fixed, (Parameter, Variable), strict=True):
        for name in values:
            if problem.unknowns.members.issuperset(view.members(name, kind).values()):
                raise InputError(f"{name} is both fitted and held. Give a first guess with start=.")
            if all(name in each.parameters or name in each.initial for each in problem.experiments):
                raise InputError(f"{name} is held, but every experiment sets it. Give it in one place.")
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
    return any(
        a.size > 2 and np.ptp(a) and np.ptp(b) and np.corrcoef(a, b)[0, 1] < _OPPOSED for a, b in pairs
    )


def _judge(before: list[Comparison], after: list[Comparison], notes: list[str]) -> None:
    for first, last in zip(before, after, strict=True):
        errors, spread = last.simulated - last.measured, float(last.measured.std())
        if last.rms <= max(_POOR * spread, _OF_STEADY * np.abs(last.measured).max()):
            continue
        if _opposed(last) or _opposed(first) and last.rms > _USELESS * spread:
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
