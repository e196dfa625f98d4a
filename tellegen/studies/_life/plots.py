"""The plots of a life."""

from __future__ import annotations

from functools import partial
from typing import Any

from tellegen.studies._core.laws import SUBJECTS
from tellegen.studies._core.study import Plot
from tellegen.studies._core.wear import CAUSES


def plots_of(table: Any, skip: bool) -> list[Plot]:
    plots, living = [], _living(table, "battery") if "battery_damage" in table else table
    if "capacity" in table:
        caption = "Capacity, and what is lost to each cause"
        plots.append(
            Plot(caption, partial(_by_cause, living, 100 * living["capacity"], "Capacity (% of new)"))
        )
    if "range_km" in table:
        caption = "Range on the cycle" + ", with its loss shared as that of capacity is" * (
            "capacity" in table
        )
        plots.append(Plot(caption, partial(_by_cause, living, living["range_km"], "Range (km)")))
    plots.append(Plot("Share of the life that is used", partial(_damage, table)))
    if "peak_c" in table and table["peak_c"].count() > 1:
        caption = "Peak temperature of the battery" + (" in the hottest season" if skip else "")
        plots.append(Plot(caption, partial(_temperature, table)))
    return plots


def _living(table: Any, subject: str) -> Any:
    return table[table[f"{subject}_damage"].shift(fill_value=0) < 1 - 1e-6]


def _by_cause(table: Any, left: Any, label: str, axes: Any) -> None:
    losses = {cause: table[f"{cause}_loss"] for cause in CAUSES if f"{cause}_loss" in table}
    total, new = sum(losses.values()), left.iloc[0]
    top = 0 * left + new
    for cause, loss in losses.items():
        bottom = top - (new - left) * (loss / total).fillna(0)
        axes.fill_between(table["years"], bottom, top, alpha=0.6, linewidth=0, label=cause)
        top = bottom
    axes.plot(table["years"], left, ".-", color="black")
    axes.set(xlabel="Years", ylabel=label)


def _damage(table: Any, axes: Any) -> None:
    for name in SUBJECTS:
        if f"{name}_damage" in table:
            alive = _living(table, name)
            axes.plot(alive["years"], 100 * alive[f"{name}_damage"], ".-", label=name.replace("_", " "))
    axes.axhline(100, color="black", linestyle="--", linewidth=1, label="end of life")
    axes.set(xlabel="Years", ylabel="Life used (%)")


def _temperature(table: Any, axes: Any) -> None:
    axes.plot(table["years"], table["peak_c"], ".-")
    axes.ticklabel_format(useOffset=False)
    axes.set(xlabel="Years", ylabel="Temperature (°C)")
