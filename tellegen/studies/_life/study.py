"""Years and kilometres to the end of life."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import pandas

from tellegen.errors import listing
from tellegen.model import Parameter
from tellegen.studies._core import wear as _wear
from tellegen.studies._core.duty import DAY, prepared
from tellegen.studies._core.levers import TOO_HOT, ZERO_CELSIUS
from tellegen.studies._core.points import as_list, number
from tellegen.studies._core.runner import progress_bar
from tellegen.studies._core.study import Plot, Study, rounded
from tellegen.studies._life.day import Days
from tellegen.studies._life.skipping import YEAR, Life, Moment

_HEADINGS = {
    "years": "Years",
    "km": "Distance (km)",
    "battery_damage": "Share of the battery's life used",
    "fuel_cell_damage": "Share of the fuel cell's life used",
    "peak_c": "Battery's peak temperature (°C)",
}


def lifetime(
    system: Any,
    duty: Any,
    *,
    trips: int = 2,
    laps: int | None = None,
    seasons: Sequence[Any] | None = None,
    charge_to: Any = None,
    charge_rate: float = 0.3,
    ageing: Sequence[Any] = (),
    feedback: bool = True,
    years: float = 1000,
    skip: bool = True,
    parameters: Mapping[str, Any] | None = None,
    initial: Mapping[str, Any] | None = None,
    method: str = "native",
    rtol: float = 1e-6,
    progress: bool = True,
) -> Study:
    """How long battery and fuel cell last, with `trips` a day of `laps` of the duty, parked in between.

    `seasons` are the coolant's temperatures over equal parts of a year. A system with no fuel is charged back
    to its start, or any to `charge_to`, at `charge_rate` in C; False never charges. `ageing` adds laws to the
    system's own, and `feedback` makes all of them act on what they watch. The study gives up after `years`.
    Without `skip`, it runs every day.
    """
    horizon = YEAR * number(Parameter("year", above=0, at_most=10_000), years, "years")
    extra = [] if ageing is None or ageing == () or ageing == [] else as_list(ageing, "ageing")
    with prepared(system, duty, parameters, initial, method, rtol) as job:
        _wear.add_laws(job.system, job.notes, extra)
        if feedback:
            _wear.feed_back(job.system, job.notes)
        climate = None if seasons is None else as_list(seasons, "seasons")
        days = Days(job, trips, laps, climate, charge_to, charge_rate)
        laws = _wear.law_names(job.system)
        resting = _ages_at_rest(days)
    with progress_bar(1.0, progress, bar_format="{percentage:3.0f}%|{bar}| of a life") as bar:
        life = Life(days, horizon, lambda share: bar.update(min(share, 1) - bar.n))
        life.skip() if skip else life.plain()
    table, doubts = _table(life), job.doubts(days.model)
    if "peak_c" in table and (hottest := table["peak_c"].max()) > TOO_HOT:
        doubts.append(f"The battery reaches {hottest:.0f} °C, where its law of ageing means little.")
    plots = [Plot("Share of the life that is used", partial(_damage_plot, table))]
    if "peak_c" in table and table["peak_c"].count() > 1:
        caption = "Peak temperature of the battery" + (" in the hottest season" if skip else "")
        plots.append(Plot(caption, partial(_temperature_plot, table)))
    return Study(
        title=f"Life of {job.title}",
        answer=" ".join([_answer(life, resting), *doubts]),
        figures=_figures(life),
        table=table,
        assumptions=_assumptions(life, laws, feedback, skip),
        plots=plots,
        headings=_HEADINGS,
    )


def _ages_at_rest(days: Days) -> bool:
    """Whether parking wears the battery. With no battery there is nothing to warn of."""
    if days.parked is None or "battery" not in days.wears:
        return True
    names = [name for name in days.wears["battery"].states if name in days.kept]
    # On the second day, when no charge moves between cells or to a supercapacitor any more.
    rest = days.parked.simulate(2 * DAY, t_eval=[DAY, 2 * DAY], record=names, **days.job.options)
    return any(rest[name][-1] - rest[name][0] > 1e-9 for name in names)


def _table(life: Life) -> Any:
    history = pandas.DataFrame(life.history)
    table = pandas.DataFrame({"years": history["day"] / YEAR})
    if history["metres"].any():
        table["km"] = history["metres"] / 1000
    for store in life.days.wears:
        table[f"{store}_damage"] = history[store]
    if life.days.cells:
        table["peak_c"] = history["peak"].astype(float) - ZERO_CELSIUS
    return table


def _first_end(life: Life) -> Moment | None:
    ends = [*life.ends.values(), *([life.now] if life.breakdown else [])]
    return min(ends, key=lambda moment: moment.day, default=None)


def _figures(life: Life) -> dict[str, Any]:
    def span(prefix: str, moment: Moment | None) -> dict[str, float | None]:
        return {
            f"{prefix}life_years": None if moment is None else float(moment.day / YEAR),
            f"{prefix}life_km": float(moment.totals[-1] / 1000) if moment and life.now.totals[-1] else None,
        }

    end = _first_end(life)
    cause = next((store for store, moment in life.ends.items() if moment is end), "duty" if end else None)
    figures: dict[str, Any] = {**span("", end), "limited_by": cause}
    for store in life.days.wears:
        figures |= span(f"{store}_", life.ends.get(store)) | {
            f"{store}_damage": float(life.history[-1][store])
        }
    return figures | {"days_run": life.days_run}


def _after(moment: Moment) -> str:
    time = f"{rounded(moment.day / YEAR)} years" if moment.day >= YEAR else f"{rounded(moment.day)} days"
    return time + (f" and {rounded(moment.totals[-1] / 1000)} km" if moment.totals[-1] else "")


def _answer(life: Life, resting: bool) -> str:
    sentences = [
        f"The {store.replace('_', ' ')} reaches its end of life after {_after(moment)}."
        for store, moment in life.ends.items()
    ]
    if life.breakdown:
        sentences.append(
            f"After {_after(life.now)} the day's duty can no longer be finished. {life.breakdown}"
        )
    for store in life.alive:
        when = "By then" if life.breakdown else f"After {_after(life.now)}"
        share = rounded(100 * life.history[-1][store])
        sentences.append(f"{when} the {store.replace('_', ' ')} has used {share} % of its life.")
    if not resting:
        sentences.append(
            "No law here ages the battery while it rests, so its life is an upper bound; CalendarAgeing "
            "is one that does."
        )
    return " ".join(sentences)


def _assumptions(life: Life, laws: list[str], feedback: bool, skip: bool) -> list[str]:
    days, course = life.days, life.days.job.course
    laps = f" ({days.laps} laps)" if days.laps > 1 else ""
    lines = [
        *days.job.notes,
        f"Every day has {days.trips} × {rounded(course.stop / 60)} min{laps} of {course.label}. For the "
        f"other {rounded(days.parked_seconds / 3600)} h the system is off, and the battery's cooling "
        "stays as it is. Controllers start afresh on each trip.",
    ]
    if days.target is not None:
        when = "each night" if course.cycle else "after each trip"
        lines.append(f"The battery is brought to {100 * days.target:.3g} % {when}, at {days.rate:g} C.")
    elif days.battery:
        lines.append("The battery is never charged from outside.")
    if days.sinks:
        temperatures = ", ".join(f"{season - ZERO_CELSIUS:.4g}" for season in days.seasons)
        lines.append(f"Over equal parts of each year, {listing(days.sinks, 3)} is {temperatures} °C.")
    elif days.battery:
        lines.append("There are no seasons, since no one fixed temperature cools the battery.")
    acts = "and acts on what it watches" if feedback else "with no feedback but what the system has"
    lines.append(f"Ageing follows {listing(laws) or 'the system’s own law'}, {acts}.")
    if len(days.wears) > 1:
        lines.append("The store that wears out first stays in that state while the other lives on.")
    how = "; the wear of the others is interpolated" if skip else ""
    return [*lines, f"{life.days_run:,} days were simulated{how}."]


def _damage_plot(table: Any, axes: Any) -> None:
    for name in ("battery", "fuel_cell"):
        if f"{name}_damage" in table:
            alive = table[table[f"{name}_damage"].shift(fill_value=0) < 1 - 1e-6]
            axes.plot(alive["years"], 100 * alive[f"{name}_damage"], ".-", label=name.replace("_", " "))
    axes.axhline(100, color="black", linestyle="--", linewidth=1, label="end of life")
    axes.set(xlabel="Years", ylabel="Life used (%)")


def _temperature_plot(table: Any, axes: Any) -> None:
    axes.plot(table["years"], table["peak_c"], ".-")
    axes.ticklabel_format(useOffset=False)
    axes.set(xlabel="Years", ylabel="Temperature (°C)")
