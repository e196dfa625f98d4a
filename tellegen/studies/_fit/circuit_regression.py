"""An equivalent circuit from logs, by separable least squares.

For given time constants, the voltage is linear in the open-circuit voltage and in the resistances at the
knots of their tables. Those need no first guess, and only the time constants are searched for.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag, cholesky, lapack, solve_triangular
from scipy.optimize import isotonic_regression, least_squares, lsq_linear

from tellegen.studies._fit.cell_log import Array, Log

# Close at the ends, where a cell's voltage bends most.
SOC_GRID = np.unique(
    np.round([*np.linspace(0, 1, 101), *np.linspace(0, 0.02, 11), *np.linspace(0.98, 1, 11)], 6)
)
# What is faster than this counts as series resistance: it would make a vehicle stiff, and few logs show it.
SHORTEST_TIME_CONSTANT = 1.0
# As a C-rate: above the edges of a slow discharge, and below the pulses of any test.
LEAST_STEP = 1 / 8
# A second of rest counts this much against one under load, or the rests of a pulse test would decide its fit.
_REST_WEIGHT = 0.01
# In s: how the weight of a load fades after it, and the time constant of what is too fast to be fitted.
_AFTER_LOAD, _SETTLING = 30.0, 0.3
# As a C-rate: with this much of a step still to settle, a row counts half.
_UNSETTLED = 0.05
# In s. No row stands for more of a pause in the logging.
_LONGEST_WEIGHT = 300.0
# The weight of a difference between neighbouring knots, against 1 for all the rows together.
_SMOOTHING = 1e-4
# scipy's differences are relative to the value, so the logarithms are kept away from zero.
_OFFSET = 3.0


def soc_knots(soc: Array, spacing: float) -> Array:
    return np.linspace(soc.min(), soc.max(), round(float(np.ptp(soc)) / spacing) + 1)


def hats(soc: Array, knots: Array) -> Array:
    """The share of each knot in a linear table at each `soc`."""
    return np.column_stack([np.interp(soc, knots, unit) for unit in np.eye(knots.size)])


def lag(steps: Array, signals: Array, time_constant: Array | float) -> Array:
    """A signal, or each column, held over the step before its row, through a lag that starts at zero."""
    kept = np.exp(-steps / time_constant)
    bands = np.stack([np.ones(kept.size), np.append(-kept[1:], 0)])
    driven = signals.reshape(kept.size, -1) * (1 - kept)[:, None]
    return lapack.dtbtrs(bands, driven, uplo="L", diag="U")[0].reshape(signals.shape)


def row_weights(log: Log, capacity: float) -> Array:
    """The seconds that each row stands for, times a weight that follows from the current and not the rows."""
    steps, rate = log.steps, log.current / capacity
    size = np.abs(rate)
    fading = lag(steps, size, _AFTER_LOAD)
    mean_fading = size - np.diff(fading, prepend=0) * _AFTER_LOAD / np.maximum(steps, 1e-9)
    loaded = np.minimum(np.maximum(size, mean_fading) / LEAST_STEP, 1)
    seconds = np.minimum(steps, _LONGEST_WEIGHT) * (_REST_WEIGHT + loaded)
    # The trapezoid rule, except across a step of current, where the row before says nothing of what follows.
    passed_back = np.where(np.abs(np.diff(rate, prepend=np.inf)) < _UNSETTLED, seconds / 2, 0)
    passed_back[1:] *= log.measured[:-1]
    seconds += np.append(passed_back[1:], 0) - passed_back
    unsettled = rate - rate[0] - lag(steps, rate - rate[0], _SETTLING)
    return seconds * log.measured / (1 + (unsettled / _UNSETTLED) ** 2)


def rising(voltage: Array) -> Array:
    """The nearest curve on the grid that rises throughout, so that a voltage tells one state of charge."""
    least = 1e-3 * np.ptp(voltage) * SOC_GRID
    return isotonic_regression(voltage - least).x + least


@dataclass(frozen=True)
class Circuit:
    """`resistances` has a row for the series resistance and one for each pair, and a column for each knot."""

    time_constants: Array
    resistances: Array
    shift: Array
    rms: float
    residual: Array


class Regression:
    """Voltage = `ocv` + a shift over `ocv_knots` - the drops over resistances that vary over `knots`."""

    def __init__(
        self,
        logs: Sequence[Log],
        socs: Sequence[Array],
        capacity: float,
        ocv: Array,
        ocv_knots: Array,
        knots: Array,
    ) -> None:
        self._logs, self._knots, self._ocv_knots = logs, knots, ocv_knots
        self._loads = [hats(soc, knots) * log.current[:, None] for log, soc in zip(logs, socs, strict=True)]
        weight = np.concatenate([row_weights(log, capacity) for log in logs])
        self._root = np.sqrt(weight / weight.sum())
        soc = np.concatenate(socs)
        measured = np.concatenate([log.voltage for log in logs])
        self._target = (measured - np.interp(soc, SOC_GRID, ocv)) * self._root
        shifts = hats(soc, ocv_knots) if ocv_knots.size else np.empty((soc.size, 0))
        self._fixed = np.hstack([shifts, -np.vstack(self._loads)]) * self._root[:, None]
        self._current = float(np.linalg.norm(np.concatenate([log.current for log in logs]) * self._root))

    def _columns(self, time_constants: Array) -> Array:
        pairs = [
            np.vstack(
                [lag(log.steps, load, value) for log, load in zip(self._logs, self._loads, strict=True)]
            )
            * -self._root[:, None]
            for value in time_constants
        ]
        return np.hstack([self._fixed, *pairs])

    def _roughness(self, pairs: int) -> Array:
        """Rows that ask neighbouring knots to agree. They decide only where the data do not."""
        shift = np.diff(np.eye(self._ocv_knots.size), axis=0) * np.sqrt(_SMOOTHING)
        resistance = np.diff(np.eye(self._knots.size), axis=0) * np.sqrt(_SMOOTHING) * self._current
        return block_diag(shift, *[resistance] * (pairs + 1))

    def solve(self, time_constants: Array) -> Circuit:
        columns, roughness = self._columns(time_constants), self._roughness(len(time_constants))
        normal = columns.T @ columns + roughness.T @ roughness
        scale = 1 / np.sqrt(np.maximum(np.diag(normal), 1e-300))
        factor = cholesky(normal * scale * scale[:, None] + 1e-10 * np.eye(scale.size))
        target = solve_triangular(factor, scale * (self._target @ columns), trans="T")
        shifts = self._ocv_knots.size
        lowest = np.where(np.arange(scale.size) < shifts, -np.inf, 0)
        values = scale * lsq_linear(factor, target, (lowest, np.inf), method="bvls", tol=1e-13).x
        errors = columns @ values - self._target
        return Circuit(
            np.asarray(time_constants),
            values[shifts:].reshape(-1, self._knots.size),
            values[:shifts],
            float(np.linalg.norm(errors)),
            np.append(errors, roughness @ values),
        )

    def search(self, pairs: int, shortest: float, longest: float) -> Circuit:
        """The best circuit with time constants in a range."""
        if not pairs:
            return self.solve(np.empty(0))
        ends = np.log([shortest, max(longest, 2 * shortest)]) + _OFFSET
        size = max(float(np.linalg.norm(self._target)), 1e-12)
        found = least_squares(
            lambda logarithms: self.solve(np.exp(logarithms - _OFFSET)).residual / size,
            np.linspace(ends[0], ends[1], 2 * pairs + 1)[1::2],
            bounds=ends,
            diff_step=1e-4,
            ftol=1e-4,
            xtol=1e-3,
            gtol=1e-12,
            max_nfev=25,
        )
        return self.solve(np.exp(np.sort(found.x) - _OFFSET))
