"""Capacity and open-circuit voltage from a slow discharge, and where on that curve a log starts."""

from __future__ import annotations

import numpy as np
from scipy.ndimage import median_filter

from tellegen.errors import InputError
from tellegen.studies._fit.cell_log import SAME_CELL, Array, Log
from tellegen.studies._fit.circuit_regression import SOC_GRID, Regression, lag, rising

_FINE_GRID = np.linspace(0, 1, 2001)
# Tests of one cell differ in the charge that they get out of it, but not by more than this.
_CAPACITY_SPREAD = 1.1
# Above this state of charge, a test begins after a charge, and below it after a discharge.
_JUST_CHARGED = 0.95


def slow_discharge(log: Log, notes: list[str]) -> tuple[float, Array]:
    """The capacity in Ah, and the voltage on `SOC_GRID`, from the deepest discharge in a log."""
    drawn = log.drawn
    last = int(np.argmax(drawn - np.minimum.accumulate(drawn)))
    first = last - int(np.argmin(drawn[last::-1]))
    capacity = float(drawn[last] - drawn[first])
    if capacity <= 0.5 * np.ptp(drawn) or last - first < 10:
        raise InputError(
            f"'{log.name}' holds no discharge of ten rows or more to take the open-circuit voltage from. "
            "Give a slow discharge from full to empty, such as one at C/20."
        )
    part = log[first : last + 1]
    soc = 1 - (part.drawn - part.drawn[0]) / capacity
    hours = part.time[-1] / 3600
    mean = capacity / hours
    # A sensor that is sized for the pulses is noisy at C/20, which is no change of load.
    level = median_filter(part.current, size=9, mode="nearest")
    steady = (
        (np.abs(level - mean) < 0.2 * mean) & (np.abs(part.current - mean) < 0.6 * mean) & (part.steps > 0)
    )
    if part.steps[steady].sum() > 0.95 * part.time[-1]:
        smooth = median_filter(part.voltage[steady], size=int(steady.sum()) // 500 | 1, mode="nearest")
        curve = np.interp(1 - SOC_GRID, np.maximum.accumulate(1 - soc[steady]), smooth)
    else:
        # Pulses and rests: the drop under load has to be fitted before it can be taken out.
        knots = SOC_GRID[::3]
        circuit = Regression([part], [soc], capacity, 0 * SOC_GRID, knots, np.ones(1)).search(2, 1, 1000)
        curve = np.interp(SOC_GRID, knots, circuit.shift)
        notes.append(
            f"'{log.name}' is no steady discharge, so its open-circuit voltage is fitted, and less certain."
        )
    if hours < 0.5 or curve[-1] - curve[0] < 0.03 * curve[-1]:
        raise InputError(
            f"'{log.name}' cannot identify the open-circuit voltage: "
            f"its discharge lasts {hours:.2g} h and runs "
            f"from {curve[-1]:.3f} to {curve[0]:.3f} V. Give a slow one from full to empty, such as at C/20."
        )
    if hours < 5:
        notes.append(
            f"The discharge in '{log.name}' lasts only {hours:.1f} h, so the capacity may be too low. "
            "One at C/20 is better."
        )
    if np.interp(0.05, SOC_GRID, curve) - curve[0] < 0.045 * np.ptp(curve):
        notes.append(
            f"The voltage in '{log.name}' does not fall away at its end, "
            "so the cell may not have been empty. "
            f"A state of charge of 0 stands for that point, {capacity:.3g} Ah below its start."
        )
    return capacity, rising(curve)


def check_span(log: Log, capacity: float) -> float:
    span = float(np.ptp(log.drawn))
    if span > _CAPACITY_SPREAD * capacity:
        raise InputError(
            f"'{log.name}' moves {span:.3g} Ah, but the slow discharge gave only {capacity:.3g} Ah. "
            f"{SAME_CELL}"
        )
    return span


def first_branch(soc: float) -> float:
    """The hysteresis state of a log that starts at `soc`."""
    return 1.0 if soc > _JUST_CHARGED else -1.0


def voltage_span(curve: Array, voltage: float, margin: float) -> tuple[float, float]:
    """The states of charge between which the curve is within `margin` of a voltage."""
    low, high = np.interp([voltage - margin, voltage + margin], curve, SOC_GRID)
    return float(low), float(high)


def best_start(log: Log, capacity: float, curve: Array, rested: float, loaded: bool) -> float:
    """The first state of charge at which the whole log follows the curve best, near the voltage `rested`."""
    rows = np.flatnonzero(log.measured)[:: max(log.time.size // 3000, 1)]
    load = log.current[:, None]
    drops = np.hstack([np.ones_like(load), load, *(lag(log.steps, load, value) for value in (10, 100))])
    basis = np.linalg.qr(drops[rows])[0]
    used = log.drawn / capacity
    low, high = voltage_span(curve, rested, (0.1 if loaded else 0.025) * rested)
    tried = np.unique(within_cell(np.clip(_FINE_GRID, low, high), used))

    def cost(start: float) -> float:
        error = log.voltage[rows] - np.interp(start - used[rows], SOC_GRID, curve)
        # The first voltage decides where the log is too short to show the curve's shape.
        first = (0.03 if loaded else 0.3) * (np.interp(start, SOC_GRID, curve) - rested)
        return float(np.mean((error - basis @ (error @ basis)) ** 2) + first**2)

    return float(min(tried, key=cost))


def within_cell(start: Array | float, used: Array) -> Array:
    """The nearest start from which a log that has `used` these shares never overfills or empties the cell."""
    return np.minimum(np.maximum(start, used.max()), 1 + used.min())
