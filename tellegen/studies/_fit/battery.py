"""A `Battery` from a slow discharge and pulse or drive tests."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from scipy.constants import zero_Celsius

from tellegen.errors import InputError, listing
from tellegen.files import CellTest
from tellegen.solver import Settings
from tellegen.studies._core.runner import progress_bar
from tellegen.studies._fit.battery_fit import BatteryFit, Prediction
from tellegen.studies._fit.cell_log import SAME_CELL, Array, Log, Source, log_of
from tellegen.studies._fit.circuit_choice import SAME_TEMPERATURE, WRONG, best_circuit
from tellegen.studies._fit.circuit_regression import LEAST_STEP, SOC_GRID
from tellegen.studies._fit.comparison import Comparison
from tellegen.studies._fit.current_steps import Steps, note_coverage
from tellegen.studies._fit.nonlinear_circuit import Test
from tellegen.studies._fit.open_circuit import (
    best_start,
    check_span,
    first_branch,
    slow_discharge,
    within_cell,
)
from tellegen.studies._fit.replay import Bench, compared, depends_on_temperature, validation_start
from tellegen.studies._fit.thermal_node import fit_node

_MOST_PAIRS = 5
# An error of voltage, as a share of the cell's own: 26 mV at 3.7 V.
_POOR = 0.007
# Shares of the full cell's voltage: a rested cell this near it is full (13 mV at 4.2 V), and one this far above
# it was fuller than the slow discharge began.
_FULL, _OVERFULL = 0.003, 0.02


def fit_battery(
    ocv: Source,
    tests: Source | Iterable[Source],
    *,
    validate: Source | Iterable[Source] = (),
    pairs: int = 3,
    chemistry: str | None = None,
    method: str = "native",
    rtol: float = 1e-6,
    progress: bool = True,
) -> BatteryFit:
    """Fit a `Battery` to a cell's tests. The logs give every value, so there is no `parameters` or `initial`.

    Parameters
    ----------
    ocv : CellTest, str or path
        A slow discharge from full to empty, or its file.
    tests : the same, or a list of them
        Pulse or drive tests that start at rest. If their logged temperatures differ by more than 5 K,
        the battery depends on temperature.
    validate : the same, or a list of them
        Logs that are only simulated.
    pairs : int
        The most RC pairs, from 0 to 5.
    chemistry : str, optional
        The battery's `chemistry`, such as "nmc". It is recorded, and does not change the fit.
    method, rtol : str, float
        As for `Model.simulate`, in the runs that give the errors. The values come from a regression.
    progress : bool
        Whether a long fit shows a bar on a terminal.

    Returns
    -------
    BatteryFit
        Each of its `notes` is also given as a warning.

    Raises
    ------
    InputError
        If a log cannot be read, the tests cannot identify a resistance, or no circuit fits them.

    Examples
    --------
    >>> fit_battery("c20.csv", "hppc.csv", validate="us06.csv").save("cell.json")
    """
    fitted = fit_logs(ocv, tests, validate, pairs, [], Settings(method, rtol), progress, chemistry)
    for note in fitted.notes:
        warnings.warn(note, stacklevel=2)
    return fitted


def fit_logs(
    ocv: Source,
    tests: Any,
    validate: Any,
    pairs: int,
    notes: list[str],
    settings: Settings | None = None,
    progress: bool = True,
    chemistry: str | None = None,
) -> BatteryFit:
    from tellegen.components import Battery

    if isinstance(pairs, bool) or not isinstance(pairs, int | np.integer) or not 0 <= pairs <= _MOST_PAIRS:
        raise InputError(f"pairs must be a whole number from 0 to {_MOST_PAIRS}, not {pairs!r}.")
    named = {} if chemistry is None else {"chemistry": chemistry}
    # A wrong name is refused here, and not after the fit.
    Battery(capacity=1, ocv=1, resistance=1, **named)
    slow, logs, held_out = log_of(ocv, notes), _logs(tests, notes), _logs(validate, notes)
    if not logs:
        raise InputError("A fit needs at least one pulse or drive test.")
    capacity, curve = slow_discharge(slow, notes)
    capacity = _capacity_for(logs, capacity, slow.name, notes)
    steps = Steps(logs, capacity)
    _note_top(logs, curve, steps.resistance, slow.name, notes)
    starts = [_test_start(log, capacity, curve, steps.resistance) for log in logs]
    placed = [
        Test(log, start - log.drawn / capacity, log.kelvin, first_branch(start))
        for log, start in zip(logs, starts, strict=True)
    ]
    duration = max(log.time[-1] for log in logs)
    note_coverage(steps.socs([test.soc for test in placed]), steps.interval, duration, notes)
    settings = settings or Settings("native")
    with progress_bar(3, progress, unit="stage") as bar:
        values = {
            **named,
            "capacity": capacity,
            **best_circuit(placed, curve, steps, pairs, slow.name, notes),
        }
        bar.update()
        bench = Bench(values, settings)
        runs = [bench.run(log, start) for log, start in zip(logs, starts, strict=True)]
        fitted = [compared(log, run) for log, run in zip(logs, runs, strict=True)]
        node = fit_node(logs, [run["cell.loss"] for run in runs])
        bar.update()
        begun = [validation_start(bench, log, notes) for log in held_out]
        checked = [compared(log, bench.run(log, start)) for log, start in begun]
        predictions = []
        if node and (sensed := [(log, start) for log, start in begun if log.temperature is not None]):
            warming = Bench(values, settings, node)
            for log, start in sensed:
                run = warming.run(log, start)
                predictions.append(Prediction(compared(log, run, "temperature"), compared(log, run)))
        bar.update()
    _judge(fitted, checked, float(curve.mean()), notes)
    covered = _range(placed)
    if depends_on_temperature(values):
        _note_range(covered, [*logs, *held_out], notes)
    else:
        _note_temperatures([*logs, *held_out], notes)
    if node is None and any(log.temperature is not None for log in logs):
        notes.append(
            "The tests cannot identify the heat capacity: their temperature does not clearly follow the cell's "
            "loss. Give a test that warms it by a kelvin or more, and lets it cool."
        )
    notes = list(dict.fromkeys(notes))
    return BatteryFit(values, slow.name, fitted, checked, notes, covered, node, predictions)


def _logs(sources: Any, notes: list[str]) -> list[Log]:
    single = isinstance(sources, str | os.PathLike | CellTest) or not isinstance(sources, Iterable)
    return [log_of(source, notes) for source in ([sources] if single else sources) if source is not None]


def _capacity_for(logs: list[Log], capacity: float, source: str, notes: list[str]) -> float:
    span = max(check_span(log, capacity) for log in logs)
    if span > 1.001 * capacity:
        notes.append(
            f"The tests move {span:.4g} Ah, more than the {capacity:.4g} Ah of '{source}', "
            "so theirs is taken as the capacity."
        )
    return max(span, capacity)


def _note_top(logs: list[Log], curve: Array, resistance: float, source: str, notes: list[str]) -> None:
    highest = max(float(log.voltage[0] + resistance * log.current[0]) for log in logs)
    # Iron phosphate rests well above its curve when just charged, but only where the curve itself is steep.
    is_steep = curve[-1] - np.interp(0.99, SOC_GRID, curve) > _OVERFULL * curve[-1]
    if highest > (1 + _OVERFULL) * curve[-1] and not is_steep:
        notes.append(
            f"A test starts at {highest:.3f} V, but the discharge in '{source}' at only {curve[-1]:.3f} V, "
            "so that cell was not full. Give a slow discharge from full to empty."
        )


def _test_start(log: Log, capacity: float, curve: Array, resistance: float) -> float:
    rested = float(log.voltage[0] + resistance * log.current[0])
    loaded = abs(log.current[0]) > LEAST_STEP * capacity
    if rested > (1 - _FULL) * curve[-1] and not (loaded and log.current[0] < 0):
        return float(within_cell(1.0, log.drawn / capacity))
    return best_start(log, capacity, curve, rested, loaded)


def _judge(fitted: list[Comparison], checked: list[Comparison], voltage: float, notes: list[str]) -> None:
    for test in fitted:
        if test.rms > WRONG * voltage:
            raise InputError(
                f"No equivalent circuit fits '{test.name}': {1e3 * test.rms:.0f} mV RMS remain. {SAME_CELL}"
            )
    for test in [*fitted, *checked]:
        if test.rms > _POOR * voltage:
            notes.append(
                f"The battery follows '{test.name}' poorly ({1e3 * test.rms:.0f} mV RMS). "
                "Look at the plot before you rely on it."
            )


def _note_temperatures(logs: Sequence[Log], notes: list[str]) -> None:
    means = {log.name: float(log.temperature.mean()) for log in logs if log.temperature is not None}
    if means and max(means.values()) - min(means.values()) > 10:
        found = listing(f"'{name}' at {kelvin - zero_Celsius:.0f} °C" for name, kelvin in means.items())
        notes.append(f"The fitted values do not depend on temperature, but the logs differ in it: {found}.")


def _range(tests: Sequence[Test]) -> dict[str, list[float]]:
    """The lowest and highest of each condition in the tests."""
    columns = {
        "soc": [test.soc for test in tests],
        "current_a": [test.log.current[test.log.measured] for test in tests],
        "temperature_c": [test.temperature - zero_Celsius for test in tests if test.log.has_temperature],
    }
    return {
        name: [round(float(end(np.concatenate(own))), 3) + 0.0 for end in (np.min, np.max)]
        for name, own in columns.items()
        if own
    }


def _note_range(covered: dict[str, list[float]], logs: Sequence[Log], notes: list[str]) -> None:
    (coldest, warmest), (least, most) = covered["temperature_c"], covered["current_a"]
    charge = f"{-least:.3g} A of charge" if least < 0 else "no charge, which is taken to mirror discharge"
    notes.append(
        f"The battery is fitted from {coldest:.0f} to {warmest:.0f} °C, at states of charge from "
        f"{covered['soc'][0]:.2f} to {covered['soc'][1]:.2f}, with up to {most:.3g} A of discharge and {charge}. "
        "Beyond that it follows the laws of Arrhenius and of Butler and Volmer, unchecked."
    )
    for log in logs:
        celsius = float(log.kelvin.mean()) - zero_Celsius
        if not log.has_temperature:
            notes.append(f"'{log.name}' has no temperature, so it is taken to be at {celsius:.0f} °C.")
        elif not coldest - SAME_TEMPERATURE < celsius < warmest + SAME_TEMPERATURE:
            notes.append(
                f"'{log.name}' is at {celsius:.0f} °C, outside the temperatures of the fitted tests."
            )
