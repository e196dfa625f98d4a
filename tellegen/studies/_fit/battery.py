"""A `Battery` from a slow discharge and pulse or drive tests."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tellegen.errors import InputError, listing
from tellegen.files import CellTest
from tellegen.model import Table
from tellegen.solver import Settings
from tellegen.studies._core.runner import progress_bar
from tellegen.studies._fit.battery_fit import BatteryFit
from tellegen.studies._fit.cell_log import Array, Bench, Log, Source, log_of
from tellegen.studies._fit.circuit_regression import (
    SHORTEST_TIME_CONSTANT,
    SOC_GRID,
    Circuit,
    Regression,
    rising,
)
from tellegen.studies._fit.comparison import Comparison
from tellegen.studies._fit.open_circuit import best_start, slow_discharge, voltage_span, within_cell

_MOST_PAIRS = 5
_LONGEST_TIME_CONSTANT = 1000.0
# As a C-rate: above the edges of a slow discharge, and below the pulses of any test.
_LEAST_STEP = 1 / 8
# Tests of one cell differ in the charge that they get out of it, but not by more than this.
_CAPACITY_SPREAD = 1.1
# Errors of voltage, as shares of the cell's own: 26 and 110 mV at 3.7 V.
_POOR, _WRONG = 0.007, 0.03
# Shares of the full cell's voltage: a rested cell this near it is full (13 mV at 4.2 V), and one this far above
# it was fuller than the slow discharge began.
_FULL, _OVERFULL = 0.003, 0.02
# What a first voltage may be off, as a share of it, and the most state of charge that this may leave open.
_VOLTAGE_DOUBT, _SOC_DOUBT = 0.002, 0.05
# A further pair must cut the error by this share and by these volts, or it is fitting the noise.
_PAIR_GAIN, _PAIR_VOLTS = 0.01, 2e-5
_SAME_CELL = "Check that the files are of one cell, and the units of current and time."


def fit_battery(
    ocv: Source,
    tests: Source | Iterable[Source],
    *,
    validate: Source | Iterable[Source] = (),
    pairs: int = 3,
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
        Pulse or drive tests that start at rest.
    validate : the same, or a list of them
        Logs that are only simulated.
    pairs : int
        The most RC pairs, from 0 to 5.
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
    fitted = fit_logs(ocv, tests, validate, pairs, [], Settings(method, rtol), progress)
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
) -> BatteryFit:
    from tellegen.components import Battery

    if isinstance(pairs, bool) or not isinstance(pairs, int | np.integer) or not 0 <= pairs <= _MOST_PAIRS:
        raise InputError(f"pairs must be a whole number from 0 to {_MOST_PAIRS}, not {pairs!r}.")
    slow, logs, held_out = log_of(ocv, notes), _logs(tests, notes), _logs(validate, notes)
    if not logs:
        raise InputError("A fit needs at least one pulse or drive test.")
    capacity, curve = slow_discharge(slow, notes)
    capacity = _capacity_for(logs, capacity, slow.name, notes)
    steps = _Steps(logs, capacity)
    _note_top(logs, curve, steps.resistance, slow.name, notes)
    starts = [_test_start(log, capacity, curve, steps.resistance) for log in logs]
    socs = [start - log.drawn / capacity for start, log in zip(starts, logs, strict=True)]
    with progress_bar(3, progress, unit="stage") as bar:
        values = {"capacity": capacity, **_circuit(logs, socs, curve, steps, pairs, slow.name, notes)}
        bar.update()
        bench = Bench(Battery(**values), settings or Settings("native"))
        fitted = [_compare(bench, log, start) for log, start in zip(logs, starts, strict=True)]
        bar.update()
        checked = [_validate(bench, log, values, notes) for log in held_out]
        bar.update()
    _judge(fitted, checked, float(curve.mean()), notes)
    _note_temperatures([*logs, *held_out], notes)
    return BatteryFit(values, slow.name, fitted, checked, list(dict.fromkeys(notes)))


def _logs(sources: Any, notes: list[str]) -> list[Log]:
    single = isinstance(sources, str | os.PathLike | CellTest) or not isinstance(sources, Iterable)
    return [log_of(source, notes) for source in ([sources] if single else sources) if source is not None]


def _check_span(log: Log, capacity: float) -> float:
    span = float(np.ptp(log.drawn))
    if span > _CAPACITY_SPREAD * capacity:
        raise InputError(
            f"'{log.name}' moves {span:.3g} Ah, but the slow discharge gave only {capacity:.3g} Ah. "
            f"{_SAME_CELL}"
        )
    return span


def _capacity_for(logs: list[Log], capacity: float, source: str, notes: list[str]) -> float:
    span = max(_check_span(log, capacity) for log in logs)
    if span > 1.001 * capacity:
        notes.append(
            f"The tests move {span:.4g} Ah, more than the {capacity:.4g} Ah of '{source}', "
            "so theirs is taken as the capacity."
        )
    return max(span, capacity)


def _step_rows(log: Log, least: float) -> NDArray[np.intp]:
    """The rows in which the current has just stepped. A fast log spreads a step over a few rows."""
    current = log.current
    earlier = current[np.maximum(np.arange(current.size) - 3, 0)]
    change = np.abs(np.diff(current, prepend=current[0]))
    ramping = (np.abs(current - earlier) > least) & (change > least / 4)
    return np.flatnonzero(((change > least) | ramping) & log.measured)


class _Steps:
    """The steps of current in the tests, which alone tell resistance from open-circuit voltage."""

    def __init__(self, logs: list[Log], capacity: float) -> None:
        self.rows = [_step_rows(log, _LEAST_STEP * capacity) for log in logs]
        names = listing(f"'{log.name}'" for log in logs)
        if not any(own.size for own in self.rows):
            raise InputError(
                f"{names} cannot identify the resistance: the current never steps by more than C/8 "
                f"({_LEAST_STEP * capacity:.3g} A). Give a pulse or drive test, "
                "and check the unit of its current."
            )

        def changes(quantity: str) -> Array:
            columns = [getattr(log, quantity) for log in logs]
            return np.concatenate([x[own] - x[own - 1] for x, own in zip(columns, self.rows, strict=True)])

        amperes, volts = changes("current"), changes("voltage")
        if (amperes > 0).all() or (amperes < 0).all():
            raise InputError(
                f"{names} cannot identify the resistances: the current never steps back, "
                "so a slow drop under load looks like open-circuit voltage. "
                "Give a test with rests, such as pulses or a drive."
            )
        self.resistance = float(-(amperes @ volts) / (amperes @ amperes))
        self.interval = float(np.median(changes("time")))
        scatter = np.sqrt(np.mean((volts + self.resistance * amperes) ** 2) / (amperes @ amperes))
        if not self.resistance > 3 * scatter:
            raise InputError(
                f"{names} cannot identify the resistance: the voltage does not clearly fall where the "
                "current steps up. Check the columns, the sign of the current, and that both share one clock."
            )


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
    loaded = abs(log.current[0]) > _LEAST_STEP * capacity
    if rested > (1 - _FULL) * curve[-1] and not (loaded and log.current[0] < 0):
        return float(within_cell(1.0, log.drawn / capacity))
    return best_start(log, capacity, curve, rested, loaded)


def _knots(soc: Array, spacing: float) -> Array:
    return np.linspace(soc.min(), soc.max(), round(float(np.ptp(soc)) / spacing) + 1)


def _circuit(
    logs: list[Log], socs: list[Array], curve: Array, steps: _Steps, pairs: int, source: str, notes: list[str]
) -> dict[str, Any]:
    stepped = np.concatenate([soc[rows] for soc, rows in zip(socs, steps.rows, strict=True)])
    knots, ocv_knots = _knots(stepped, 0.07), _knots(np.concatenate(socs), 0.05)
    duration = max(log.time[-1] for log in logs)
    _note_coverage(stepped, steps.interval, duration, notes)
    regression = Regression(logs, socs, curve, ocv_knots, knots)
    longest = min(_LONGEST_TIME_CONSTANT, duration / 2)
    circuit = _simplest(regression, pairs, max(SHORTEST_TIME_CONSTANT, steps.interval), longest, notes)
    offset = float(np.median(np.abs(circuit.shift)))
    if offset > _WRONG * curve.mean():
        raise InputError(
            f"At rest, the tests lie {1e3 * offset:.0f} mV from the voltage of '{source}', "
            f"which must run from full to empty. {_SAME_CELL}"
        )
    curve = rising(curve + np.interp(SOC_GRID, ocv_knots, circuit.shift))
    resistances = Regression(logs, socs, curve, np.empty(0), knots).solve(circuit.time_constants).resistances
    # A pair needs some resistance at every state of charge.
    least = 0.02 * resistances.mean(axis=1, keepdims=True) + 1e-4 * steps.resistance
    series, *parallel = np.maximum(resistances, least)
    # Capacitance is no straight line where resistance is, so it needs more points to keep their product.
    fine = np.linspace(knots[0], knots[-1], 5 * knots.size - 4)
    rc = [
        (_table(knots, row), _table(fine, time_constant / np.interp(fine, knots, row)))
        for row, time_constant in zip(parallel, circuit.time_constants, strict=True)
    ]
    return {"ocv": _table(SOC_GRID, curve), "resistance": _table(knots, series), "rc": rc}


def _table(soc: Array, values: Array) -> Table | float:
    rounded = [float(f"{value:.7g}") for value in values]
    return Table(soc.round(6), rounded, over="soc", outside="hold") if soc.size > 1 else rounded[0]


def _simplest(
    regression: Regression, pairs: int, shortest: float, longest: float, notes: list[str]
) -> Circuit:
    """Add pairs for as long as each has a time constant of its own and makes the fit better."""
    best = regression.search(0, shortest, longest)
    for count in range(1, pairs + 1):
        trial = regression.search(count, shortest, longest)
        distinct = (np.diff(np.log(trial.time_constants)) > np.log(2)).all()
        if not distinct or trial.rms > min((1 - _PAIR_GAIN) * best.rms, best.rms - _PAIR_VOLTS):
            notes.append(f"The tests cannot identify {pairs} RC pairs, so the battery has {count - 1}.")
            break
        best = trial
    if (best.time_constants > 0.98 * longest).any():
        notes.append(
            f"The tests cannot identify the slowest time constant, which is held at {longest:.0f} s. "
            "Long steady loads may show more drop than the battery does."
        )
    return best


def _note_coverage(stepped: Array, interval: float, duration: float, notes: list[str]) -> None:
    ordered = np.sort(stepped)
    low, high, gap = ordered[0], ordered[-1], int(np.diff(ordered).argmax())
    if low > 0.25 or high < 0.75:
        notes.append(
            f"The current steps only between states of charge of {low:.2f} and {high:.2f}, so the tests "
            "cannot identify the resistances outside that. The nearest values are used there."
        )
    if (pair := ordered[gap : gap + 2])[1] - pair[0] > 0.3:
        notes.append(
            f"The current never steps between states of charge of {pair[0]:.2f} and {pair[1]:.2f}, "
            "so the tests cannot tell resistance from open-circuit voltage there."
        )
    if interval > 5:
        notes.append(
            f"Steps of current are logged {interval:.0f} s late, so the tests cannot identify anything "
            "faster. It is counted as series resistance."
        )
    if duration < 600:
        notes.append(f"The tests last only {duration:.0f} s, so they cannot identify the slow polarisation.")


def _compare(bench: Bench, log: Log, start: float) -> Comparison:
    simulated, rows = bench.voltage(log, min(max(start, 0.0), 1.0)), log.measured
    return Comparison(log.name, "voltage", "V", log.time[rows], log.voltage[rows], simulated[rows])


def _validate(bench: Bench, log: Log, values: dict[str, Any], notes: list[str]) -> Comparison:
    capacity, curve, resistance = values["capacity"], values["ocv"].values, values["resistance"]
    if _check_span(log, capacity) > capacity:
        drawn = log.drawn
        log = log[: int(np.argmax(np.maximum.accumulate(drawn) - np.minimum.accumulate(drawn) > capacity))]
        notes.append(
            f"'{log.name}' moves more charge than the battery holds, "
            f"so only its first {log.time[-1]:.0f} s count."
        )
    start = float(np.interp(log.voltage[0], curve, SOC_GRID))
    ohms = resistance(start) if isinstance(resistance, Table) else resistance
    rested = float(log.voltage[0] + ohms * log.current[0])
    used = log.drawn / capacity
    start = float(within_cell(np.interp(rested, curve, SOC_GRID), used))
    low, high = voltage_span(curve, rested, _VOLTAGE_DOUBT * rested)
    # Under load, the pairs hold a voltage that is not known, unless the discharge has only just begun.
    loaded = abs(log.current[0]) > _LEAST_STEP * capacity and (log.current[0] < 0 or low < 0.97)
    if loaded or high - low > _SOC_DOUBT:
        tried = np.unique(within_cell(np.linspace(0, 1, 21), used))
        for _ in range(3):
            best = int(np.argmin([_compare(bench, log, each).rms for each in tried]))
            start = float(tried[best])
            tried = np.linspace(tried[max(best - 1, 0)], tried[min(best + 1, tried.size - 1)], 9)
        notes.append(
            f"The first voltage of '{log.name}' does not tell its state of charge, as the cell is "
            f"{'under load' if loaded else 'on a flat part of its curve'}. That is fitted: {start:.2f}."
        )
    return _compare(bench, log, start)


def _judge(fitted: list[Comparison], checked: list[Comparison], voltage: float, notes: list[str]) -> None:
    for test in fitted:
        if test.rms > _WRONG * voltage:
            raise InputError(
                f"No equivalent circuit fits '{test.name}': {1e3 * test.rms:.0f} mV RMS remain. {_SAME_CELL}"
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
        found = listing(f"'{name}' at {kelvin - 273.15:.0f} °C" for name, kelvin in means.items())
        notes.append(f"The fitted values do not depend on temperature, but the logs differ in it: {found}.")
