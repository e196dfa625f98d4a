"""Plotting variables over time."""

from __future__ import annotations

import os
from typing import Any

from tellegen._figures import new_figure, save_figure
from tellegen._text import as_label
from tellegen.errors import InputError, listing
from tellegen.solver.results.traces import Traces

_MOST_UNASKED = 40
_MOST_IN_LEGEND = 12


def plot(result: Traces, names: list[str], path: str | os.PathLike[str] | None) -> Any:
    if not names and not 0 < len(result.names) <= _MOST_UNASKED:
        raise InputError(
            f"Name the variables to plot, from {listing(result.names) or 'a run that records some'}."
        )
    panels: dict[str, list[str]] = {}
    for name in names or result.names:
        panels.setdefault(result.unit(name), []).append(name)
    figure = new_figure(9, 0.8 + 2 * len(panels), on_screen=path is None)
    column = figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
    for axes, (unit, members) in zip(column, panels.items(), strict=True):
        for name in members:
            axes.plot(result.t, result[name], label=as_label(name), linewidth=1.2)
        axes.set_ylabel("" if unit == "1" else as_label(unit))
        axes.grid(alpha=0.3)
        if len(members) <= _MOST_IN_LEGEND:
            axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small")
    column[-1].set_xlabel("time (s)")
    return save_figure(figure, path)
