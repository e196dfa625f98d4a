"""A simulated variable beside its measurement."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tellegen._figures import new_figure, save_figure


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """A simulated variable beside its measurement.

    Attributes
    ----------
    name : str
        The experiment or log.
    variable, unit : str
        What was measured, and the unit of its values and errors.
    time : numpy.ndarray
        In s.
    measured, simulated : numpy.ndarray
        The values at each time.
    """

    name: str
    variable: str
    unit: str
    time: NDArray[np.float64]
    measured: NDArray[np.float64]
    simulated: NDArray[np.float64]

    @property
    def rms(self) -> float:
        """The root-mean-square error over the rows."""
        return pooled_rms([self])

    @property
    def largest(self) -> float:
        """The largest error, without its sign."""
        return float(np.abs(self.simulated - self.measured).max())

    def __repr__(self) -> str:
        return f"Comparison({self.variable} in {self.name!r}: {self.rms:.3g} {self.unit} RMS)"


def pooled_rms(comparisons: Sequence[Comparison]) -> float:
    return float(
        np.sqrt(np.mean(np.concatenate([each.simulated - each.measured for each in comparisons]) ** 2))
    )


def plot_comparisons(
    comparisons: Sequence[Comparison], titles: Sequence[str], path: str | os.PathLike[str] | None
) -> Any:
    figure = new_figure(11, 0.4 + 2.6 * len(comparisons), on_screen=path is None)
    rows = figure.subplots(len(comparisons), 2, squeeze=False, width_ratios=[3, 2])
    for (values, errors), each, title in zip(rows, comparisons, titles, strict=True):
        style = "o" if each.time.size < 60 else "-"
        values.plot(each.time, each.measured, style, color="0.55", linewidth=1.6, label="measured")
        values.plot(each.time, each.simulated, color="C0", linewidth=0.8, label="simulated")
        values.set_title(title, loc="left", parse_math=False)
        values.set_ylabel(f"{each.variable} ({each.unit})", parse_math=False)
        errors.plot(each.time, each.simulated - each.measured, style, color="C3", linewidth=0.6)
        errors.set_title(f"{each.rms:.3g} {each.unit} RMS", loc="left")
        errors.set_ylabel(f"simulated - measured ({each.unit})")
        for axes in (values, errors):
            axes.set_xlabel("time (s)")
            axes.locator_params(axis="x", nbins=5)
            axes.grid(alpha=0.3)
    rows[0, 0].legend(loc="upper right")
    return save_figure(figure, path)
