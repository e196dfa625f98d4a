"""Ageing by counting: the cycles in a recorded state of charge, summed against a Wöhler curve."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tellegen.errors import InputError
from tellegen.model import Table, conversion, split_array

# Swings below this are a solver's rounding, and would swamp the count.
_RIPPLE = 1e-9
# Counted charge may drift a little past full or empty; beyond this, the numbers are no fractions.
_DRIFT = 0.1


def _fractions(soc: Any) -> NDArray[np.float64]:
    values, unit = split_array(soc, "The state of charge")
    values = values * conversion(unit or "1", "1")[0]
    if values.ndim != 1 or not values.size:
        raise InputError('The state of charge must be a list of numbers, such as result["cell.soc"].')
    if values.min() < -_DRIFT or values.max() > 1 + _DRIFT:
        raise InputError(
            f"The state of charge runs from {values.min():g} to {values.max():g}, not within 0 to 1. "
            "If it is in percent, divide it by 100."
        )
    return values


def _turning_points(values: NDArray[np.float64]) -> list[float]:
    points = [float(values[0])]
    for value in values.tolist():
        if len(points) > 1 and (value - points[-1]) * (points[-1] - points[-2]) > 0:
            points[-1] = value
        elif abs(value - points[-1]) > _RIPPLE:
            points.append(value)
    return points


def rainflow(soc: Any, *, repeated: bool = False) -> NDArray[np.float64]:
    """The cycles in a state of charge, as rows of depth, mean and count. An unclosed swing counts a half.

    Parameters
    ----------
    soc : array_like
        The state of charge over time, from 0 to 1.
    repeated : bool
        Whether the record is one period of a duty that repeats, so that every swing closes.

    Returns
    -------
    numpy.ndarray
        A row for each cycle or half cycle: its depth, its mean, and 1 or 0.5.

    Raises
    ------
    InputError
        If `soc` is no list of numbers from 0 to 1.

    Examples
    --------
    >>> depths, means, counts = rainflow(result["cell.soc"]).T
    """
    values = _fractions(soc)
    if repeated:
        peak = int(values.argmax())
        values = np.concatenate([values[peak:], values[: peak + 1]])
    cycles = []
    open_points: list[float] = []
    for point in _turning_points(values):
        open_points.append(point)
        while len(open_points) > 2 and abs(point - open_points[-2]) >= abs(open_points[-2] - open_points[-3]):
            if len(open_points) == 3 and not repeated:
                cycles.append((open_points.pop(0), open_points[0], 0.5))
            else:
                cycles.append((open_points[-3], open_points[-2], 1.0))
                del open_points[-3:-1]
    cycles += [(first, second, 0.5) for first, second in pairwise(open_points)]
    rows = [(abs(first - second), (first + second) / 2, count) for first, second, count in cycles]
    return np.array(rows, dtype=float).reshape(-1, 3)


def _woehler(curve: Table, depths: NDArray[np.float64]) -> NDArray[np.float64]:
    if len(curve.axes) != 1:
        raise InputError("A Wöhler curve is a Table with one axis, the depth of the cycle.")
    known = curve.axes[0] * conversion(curve.axis_units[0] or "1", "1")[0]
    if known[0] <= 0 or known[-1] > 1 or curve.values.min() <= 0 or (np.diff(curve.values) > 0).any():
        raise InputError(
            "A Wöhler curve needs depths above 0 and up to 1 (not percent), and numbers of cycles "
            "that are above 0 and fall with depth."
        )
    logarithmic = Table(
        np.log(known), np.log(curve.values), outside="hold" if curve.outside == "hold" else "extrapolate"
    )
    return np.asarray(np.exp(logarithmic(np.log(depths))))


def rainflow_damage(
    soc: Any, *, cycles_to_failure: Table | Callable[[float], float], repeated: bool = False
) -> float:
    """The share of a life that the cycles in `soc` use, summed linearly.

    Parameters
    ----------
    soc, repeated
        As for `rainflow`.
    cycles_to_failure : Table or callable
        The Wöhler curve, over the depth of discharge from 0 to 1. A table is read on logarithmic axes, and its
        end pieces continue beyond its range unless it has `outside="hold"`.

    Returns
    -------
    float
        The damage, which is 1 at end of life.

    Raises
    ------
    InputError
        If `soc` is wrong, or the curve is not above zero, or as a table does not fall with depth.
    """
    if not callable(cycles_to_failure):
        raise InputError("cycles_to_failure must be a tg.Table or a function of the depth of a cycle.")
    depths, _, counts = rainflow(soc, repeated=repeated).T
    if not depths.size:
        return 0.0
    if isinstance(cycles_to_failure, Table):
        lives = _woehler(cycles_to_failure, depths)
    else:
        lives = np.array([cycles_to_failure(depth) for depth in depths.tolist()], dtype=float)
    if (wrong := np.flatnonzero(~(lives > 0))).size:
        raise InputError(
            f"cycles_to_failure gives {lives[wrong[0]]:g} at a depth of {depths[wrong[0]]:g}. "
            "It must be above 0."
        )
    return float(np.sum(counts / lives))
