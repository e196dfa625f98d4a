"""A cell's heat capacity and its conductance to the chamber, from the temperatures in its tests."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from tellegen.studies._fit.cell_log import Array, Log
from tellegen.studies._fit.circuit_regression import lag

# In s: the ranges of the cell's time constant, and of the delay from its inside to the sensor on its surface.
_COOLING, _SENSOR = (20.0, 2e4), (0.1, 100.0)
# In K. A smaller rise is lost in the resolution of a sensor and the swing of a chamber.
_LEAST_RISE = 0.5
# The share of the temperature's variance that the cell's loss must explain.
_EXPLAINED = 0.5
# In s. No row stands for more of a pause in the logging.
_LONGEST_WEIGHT = 60.0


class ThermalNode(NamedTuple):
    """In J/K and W/K."""

    heat_capacity: float
    conductance: float


def fit_node(logs: Sequence[Log], losses: Sequence[Array]) -> ThermalNode | None:
    """The node that the losses warm, or None if the logs do not show it. Each log has its own chamber."""
    pairs = [(log, loss) for log, loss in zip(logs, losses, strict=True) if log.temperature is not None]
    if not pairs:
        return None

    def solve(logarithms: Array) -> tuple[float, Array, Array, float]:
        cooling, sensor = np.exp(logarithms)
        columns, peak = [], 0.0
        for log, loss in pairs:
            assert log.temperature is not None
            root = np.sqrt(np.minimum(log.steps, _LONGEST_WEIGHT) * log.measured)[:, None]
            heating = lag(log.steps, lag(log.steps, loss, cooling), sensor)
            air = 0 if log.ambient is None else lag(log.steps, log.ambient - log.ambient[0], cooling)
            own = np.column_stack([heating, log.temperature - air]) * root
            # The chamber's level, and what is left of a start away from it.
            basis = np.linalg.qr(np.column_stack([np.ones(root.size), np.exp(-log.time / cooling)]) * root)[0]
            columns.append(own - basis @ (basis.T @ own))
            peak = max(peak, float(heating.max()))
        heat, rise = np.vstack(columns).T
        resistance = float(heat @ rise / max(heat @ heat, np.finfo(float).tiny))
        return resistance, resistance * heat - rise, rise, resistance * peak

    bounds = np.log([_COOLING, _SENSOR]).T
    found = least_squares(
        lambda logarithms: solve(logarithms)[1], bounds.mean(axis=0), bounds=bounds, ftol=1e-5
    )
    resistance, errors, rise, peak = solve(found.x)
    if peak < _LEAST_RISE or errors @ errors >= (1 - _EXPLAINED) * (rise @ rise) or found.active_mask[0]:
        return None
    return ThermalNode(float(np.exp(found.x[0])) / resistance, 1 / resistance)
