"""Standard errors of a least-squares fit, and what its data leave open."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from tellegen.studies._fit.cell_log import Array


def correlation_length(residual: Array) -> float:
    """How many neighbouring residuals count as one: the sum of their autocorrelation while it is clear."""
    if not residual.any():
        return 1.0
    power = np.abs(np.fft.rfft(residual, 2 * residual.size)) ** 2
    lagged = np.fft.irfft(power)[1 : residual.size] / (residual @ residual)
    clear = np.logical_and.accumulate(lagged > 2 / np.sqrt(residual.size))
    return float(1 + 2 * lagged[clear].sum())


def covariance(jacobian: Array, noise: Array, residuals: Sequence[Array]) -> tuple[Array, list[list[int]]]:
    """The covariance of the coordinates, and the groups of them that can move without changing the fit.

    `noise` is the size of the Jacobian's own error, and `residuals` its rows, series by series.
    """
    lengths = np.linalg.norm(jacobian, axis=0)
    felt = lengths > 3 * np.linalg.norm(noise, axis=0)
    groups = [[int(column)] for column in np.flatnonzero(~felt)]
    columns, found = np.flatnonzero(felt), np.zeros((lengths.size, lengths.size))
    if not columns.size:
        return found, groups
    left, values, directions = np.linalg.svd(jacobian[:, felt] / lengths[felt], full_matrices=False)
    blur = np.linalg.norm(noise[:, felt] / lengths[felt] @ directions.T, axis=0)
    seen = values > np.maximum(3 * blur, 1e-7)
    if (loose := np.linalg.norm(directions[~seen], axis=0) > 0.01).any():
        groups.append(columns[loose].tolist())
    rows = jacobian.shape[0]
    variances = np.concatenate(
        [np.full(each.size, np.mean(each**2) * correlation_length(each)) for each in residuals]
    ) * (rows / (rows - seen.sum()))
    inverse = (directions[seen].T / values[seen]) @ left[:, seen].T / lengths[felt][:, None]
    found[np.ix_(columns, columns)] = (inverse * variances) @ inverse.T
    return found, groups
