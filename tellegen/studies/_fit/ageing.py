"""An ageing law from the check-ups of a cell's storage and cycle tests."""

from __future__ import annotations

import os
from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any

import numpy as np
from scipy.optimize import lsq_linear

from tellegen.components.battery._ageing_file import STRESSES, Calibration, Ranges
from tellegen.components.battery._ageing_form import WIDTHS, nonstop
from tellegen.components.battery.circuit import CHEMISTRIES
from tellegen.errors import InputError, listing
from tellegen.files._checkups import AgeingTest, read_checkups
from tellegen.files._options import Choice, check_choice
from tellegen.files._source import FilePath
from tellegen.studies._fit.ageing_fit import AgeingFit, Outcome
from tellegen.studies._fit.ageing_regression import (
    FORM,
    PRIORS,
    RECOVERABLE_PRIORS,
    UNINFORMED,
    Duties,
    Estimate,
    estimate,
)

# A knee: the last quarter loses this much faster than the rest and the loss is large, or the cell collapses.
_KNEE_FACTOR, _KNEE_LOSS, _COLLAPSED = 1.5, 0.1, 0.6
# Of a test with a knee, the check-ups before it are fitted, down to this capacity.
_BEFORE_KNEE = 0.8
# A shallow test without rest that regains this much capacity shows a recoverable loss.
_REGAINED = 0.015
# No test here measures plating. docs/ageing.md gives the reasons for these values.
_PLATING = {"plating_c_rate": 2.0, "plating_energy": 40e3, "plating_share": 0.003, "plating_error": 3.0}
# Resistance growth for each unit of loss, and the standard deviations of that and of a test's resistance.
_RESISTANCE_PRIOR, _RESISTANCE_SPREAD, _RESISTANCE_SCATTER = 1.5, 1.0, 0.1
# The error that nine in ten held-out conditions stay within, of those that lost more than a check-up's noise.
_COVERAGE, _CLEAR_LOSS, _FEWEST_CONDITIONS = 0.9, 0.03, 5
_LEAST_ERROR, _UNKNOWN_ERROR, _LEAST_EXTRAPOLATION_ERROR = 0.1, 0.5, 0.6
# With more conditions than this they are left out in as many groups, to bound the time.
_MOST_FOLDS = 60


def fit_ageing(
    files: FilePath | Sequence[FilePath],
    *,
    chemistry: str | None = None,
    column: Choice = None,
    unit: Choice = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
) -> AgeingFit:
    """Calibrate `CellAgeing` on tables of check-ups, and find its error by leaving out each condition in turn.

    Parameters
    ----------
    files : path or list of paths
        Text files or workbooks with a row for each check-up: the condition's name, temperature, mean state of
        charge, depth of discharge, C-rates, days, equivalent full cycles, capacity and, if known, resistance.
    chemistry : str, optional
        Such as "lfp" or "nmc". With it, the law warns when it is attached to another.
    column, unit : str or mapping, optional
        Which column holds a quantity and its unit, where the header leaves that open, as in {"time": "age"}.
    sheet : str or int, optional
        Which sheet of a workbook.
    decimal : {".", ","}, optional
        The decimal mark, where the numbers leave it open.

    Returns
    -------
    AgeingFit

    Raises
    ------
    InputError
        If a file cannot be read, or no test in them can be fitted.

    Examples
    --------
    >>> fit = studies.fit_ageing(["storage.csv", "cycling.csv"], chemistry="nmc")
    >>> fit.save("cell-ageing.json")
    >>> law = components.CellAgeing(cell="cell-ageing.json")
    """
    check_choice("chemistry", chemistry, CHEMISTRIES)
    paths: list[Any] = list(files) if isinstance(files, list | tuple) else [files]
    notes: list[str] = []
    options: dict[str, Any] = {"column": column, "unit": unit, "sheet": sheet, "decimal": decimal}
    tables = [read_checkups(path, notes, **options) for path in paths]
    if len({os.path.realpath(path) for path in paths}) < len(paths):
        raise InputError("A file of check-ups is given twice. Give each once.")
    return fit_tests([test for table in tables for test in table], chemistry, notes)


def has_knee(test: AgeingTest) -> bool:
    loss = 1 - test.capacity
    earlier = np.interp(0.75 * test.days[-1], [0, *test.days], [0, *loss])
    steep = (loss[-1] - earlier) / 0.25 > _KNEE_FACTOR * earlier / 0.75
    return bool((steep and loss[-1] > _KNEE_LOSS) or test.capacity[-1] < _COLLAPSED)


def _before_knee(test: AgeingTest) -> AgeingTest:
    while test.days.size and (has_knee(test) or test.capacity[-1] < _BEFORE_KNEE):
        test = test.first(test.days.size - 1)
    return test


def _recovers(test: AgeingTest) -> bool:
    regained = (test.capacity - np.minimum.accumulate(test.capacity)).max()
    return bool(0 < test.depth < WIDTHS[-1] and nonstop(test.mean_rate) > 0.5 and regained > _REGAINED)


def _predicted(test: AgeingTest, found: Estimate) -> Any:
    return 1 - sum(Duties([test]).losses(found.values))


def fit_tests(tests: Sequence[AgeingTest], chemistry: str | None, notes: list[str]) -> AgeingFit:
    kinds = {
        test: "profile"
        if test.is_profile
        else "knee"
        if has_knee(test)
        else "cycle"
        if test.depth
        else "storage"
        for test in tests
    }
    used = {test: _before_knee(test) if kinds[test] == "knee" else test for test in tests}
    fitted = [part for test, part in used.items() if part.days.size and not test.is_profile]
    if not fitted:
        raise InputError(
            "There is no test to fit. Give storage or constant-current tests with check-ups before any knee: "
            "those whose name says 'profile' or 'drive', or names a drive cycle, are only predicted."
        )
    if all(test.capacity.min() >= 1 for test in fitted):
        raise InputError("No test has lost any capacity. Check which column holds it, or test for longer.")
    priors = PRIORS | (RECOVERABLE_PRIORS if any(map(_recovers, fitted)) else {})
    whole = estimate(fitted, priors)
    conditions = list(dict.fromkeys(test.condition for test in fitted))
    without: dict[str, Estimate] = {}
    for fold in range(min(len(conditions), _MOST_FOLDS) if len(conditions) > 1 else 0):
        left_out = conditions[fold::_MOST_FOLDS]
        rest = [test for test in fitted if test.condition not in left_out]
        without |= dict.fromkeys(left_out, estimate(rest, priors))
    outcomes = []
    for test in tests:
        blind = whole if test.is_profile else without.get(test.condition)
        outcomes.append(
            Outcome(test, kinds[test], _predicted(test, whole), blind and _predicted(test, blind))
        )

    resistance, errors = _resistance(fitted, whole), _errors(outcomes)
    unused = {name: centre for name, (centre, _) in RECOVERABLE_PRIORS.items()} | {"recoverable_level": 0.0}
    values = unused | whole.values | _plating(fitted) | resistance.values | errors.values
    assumed = (*whole.assumed, *_PLATING, *resistance.assumed, *errors.assumed)
    # Further digits are the optimiser's noise.
    rounded = {name: float(f"{value:.5g}") for name, value in sorted(values.items())}
    law = Calibration(chemistry, rounded, assumed, _ranges(fitted))
    return AgeingFit(law, outcomes, notes + _notes(outcomes, law))


def _notes(outcomes: Sequence[Outcome], law: Calibration) -> list[str]:
    notes = []
    for kind, text in (
        (
            "knee",
            "The law has no knee, so these tests are fitted only up to theirs, and left out of the mean",
        ),
        ("profile", "These tests of a load profile are not fitted, and only predicted as plain cycles"),
    ):
        if names := dict.fromkeys(one.test.condition for one in outcomes if one.kind == kind):
            notes.append(f"{text}: {listing(names, 6)}.")
    for kind, tests in (("calendar", "storage"), ("cycle", "cycle")):
        if kind not in law.ranges:
            notes.append(f"There is no {tests} test, so all {kind} loss counts as extrapolated.")
    if "loss_error" in law.assumed:
        notes.append("Too few conditions have lost enough to measure the law's error, so that is assumed.")
    return notes


def _plating(tests: Sequence[AgeingTest]) -> dict[str, float]:
    """The assumed limit, raised until no test plates: their whole loss is in the other terms already."""
    unit = SimpleNamespace(**_PLATING | {"plating_c_rate": 1.0})
    needed = (
        test.charge_rate / FORM.plating_limit(unit, test.temperature, test.soc + test.depth / 2)
        for test in tests
    )
    return _PLATING | {"plating_c_rate": max(_PLATING["plating_c_rate"], *needed)}


def _resistance(tests: Sequence[AgeingTest], found: Estimate) -> Estimate:
    """Resistance growth as a weighted sum of the two losses."""
    rows, targets = [np.eye(2) / _RESISTANCE_SPREAD], [np.full(2, _RESISTANCE_PRIOR / _RESISTANCE_SPREAD)]
    for test in tests:
        if (known := ~np.isnan(test.resistance)).any():
            weight = 1 / (_RESISTANCE_SCATTER * np.sqrt(known.sum()))
            rows.append(np.transpose(Duties([test]).losses(found.values)[:2])[known] * weight)
            targets.append((test.resistance[known] - 1) * weight)
    matrix, names = np.vstack(rows), ("calendar_resistance", "cycle_resistance")
    slopes = lsq_linear(matrix, np.concatenate(targets), (0, np.inf)).x
    left = np.sqrt(np.diag(np.linalg.inv(matrix.T @ matrix))) / _RESISTANCE_SPREAD
    return Estimate(
        dict(zip(names, map(float, slopes), strict=True)),
        [name for name, share in zip(names, left, strict=True) if share > UNINFORMED],
    )


def _errors(outcomes: Sequence[Outcome]) -> Estimate:
    """The relative error of the loss at the end of the held-out tests."""
    ratios: dict[str, list[float]] = {}
    for one in outcomes:
        if one.counts and one.held_out is not None and (loss := 1 - one.test.capacity[-1]) > _CLEAR_LOSS:
            ratios.setdefault(one.test.condition, []).append(abs(np.log((1 - one.held_out[-1]) / loss)))
    error, assumed = _UNKNOWN_ERROR, ["loss_error", "extrapolation_error"]
    if len(ratios) >= _FEWEST_CONDITIONS:
        measured = np.expm1(np.quantile([np.mean(each) for each in ratios.values()], _COVERAGE))
        error, assumed = max(float(measured), _LEAST_ERROR), assumed[1:]
    return Estimate(
        {"loss_error": error, "extrapolation_error": max(2 * error, _LEAST_EXTRAPOLATION_ERROR)}, assumed
    )


def _ranges(tests: Sequence[AgeingTest]) -> Ranges:
    ranges = {}
    for kind, is_cycled in (("calendar", False), ("cycle", True)):
        if some := [test for test in tests if (test.depth > 0) == is_cycled]:
            seen = {
                "temperature_k": [test.temperature for test in some],
                "soc": [test.soc + side * test.depth / 2 for test in some for side in (-1, 1)],
                "depth": [test.depth for test in some],
                "charge_c_rate": [test.charge_rate for test in some],
                "discharge_c_rate": [test.discharge_rate for test in some],
            }
            ranges[kind] = {
                name: (abs(round(min(seen[name]), 6)), round(max(seen[name]), 6)) for name in STRESSES[kind]
            }
    return ranges
