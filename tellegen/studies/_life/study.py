"""Years and kilometres to the end of life."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import pandas

from tellegen.errors import listing
from tellegen.model import Parameter
from tellegen.studies._core.duty import DAY
from tellegen.studies._core.job import prepare
from tellegen.studies._core.laws import described, feed_back
from tellegen.studies._core.options import RunOptions
from tellegen.studies._core.points import as_list, number
from tellegen.studies._core.runner import progress_bar
from tellegen.studies._core.study import Plot, Study, rounded
from tellegen.studies._core.thermal import TOO_HOT, ZERO_CELSIUS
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
    heat_sink: Any = None,
    battery: Any = None,
    route: Any = None,
    parameters: Mapping[str, Any] | None = None,
    initial: Mapping[str, Any] | None = None,
    method: str = "native",
    rtol: float = 1e-6,
    progress: bool = True,
) -> Study:
    """Find how long the battery and the fuel cell last, with the same trips every day and parking between.

    Parameters
    ----------
    system : System, battery, BatteryPreset or str
        What to study. Text is the name of a shipped system.
    duty : Cycle, str, Profile or time
        A cycle, by name or file too; a log of the battery's current (A) or power (W), positive in discharge;
        or a time for which the system runs with its own load.
    trips : int
        Trips a day.
    laps : int, optional
        Repeats of the duty in a trip. By default a cycle makes about half an hour, and a log runs once.
    seasons : list of temperatures, optional
        Of the heat sinks, over equal parts of a year. By default their own, +10 K, their own and -10 K.
    charge_to : float or bool, optional
        The state of charge to restore. By default a system with no fuel goes back to its start, and True
        asks that of any. False never charges.
    charge_rate : float
        The charging current, in C.
    ageing : list of AgeingLaw
        Laws to add to the system's own.
    feedback : bool
        Whether the library's laws fade capacity, raise resistance and lower the fuel cell's voltage.
    years : float
        When to give up, and report the damage so far.
    skip : bool
        Whether to interpolate the wear of most days. False runs every day.
    heat_sink : str, Component or list, optional
        The heat sinks that the seasons set. By default, all that the battery's heat reaches.
    battery, route : str or Component, optional
        The battery to study, and the route that a cycle sets, where the system has several.
    parameters, initial : mapping, optional
        Values and start values by dotted name, as for `Model.simulate`. The system itself is left as it is.
    method : str
        The integrator: "native", "LSODA", "Radau" or "BDF".
    rtol : float
        Its relative tolerance.
    progress : bool
        Whether a long study shows a progress bar.

    Returns
    -------
    Study
        With the figures `life_years`, `life_km`, `limited_by` and `days_run`, and for the battery and the fuel
        cell such as `battery_life_years` and `battery_damage`. A life that does not end is None.

    Raises
    ------
    InputError
        If a value is wrong, nothing ages, or it is unclear which component is meant.
    SimulationError
        If the first day cannot be finished.

    Examples
    --------
    >>> study = tg.studies.lifetime("ev", "wltc", trips=4, seasons=["5 degC", "25 degC"])
    >>> study.figures["life_km"]
    """
    options = RunOptions(parameters, initial, method, rtol, progress)
    horizon = YEAR * number(Parameter("year", above=0, at_most=10_000), years, "years")
    extra = [] if ageing is None or ageing == () or ageing == [] else as_list(ageing, "ageing")
    job = prepare(system, duty, options, battery, route)
    job.add_laws(extra)
    if feedback:
        feed_back(job.view, job.laws, job.notes)
    climate = None if seasons is None else as_list(seasons, "seasons")
    days = Days(job, trips, laps, climate, heat_sink, charge_to, charge_rate)
    resting = _ages_at_rest(days)
    with progress_bar(1.0, progress, bar_format="{percentage:3.0f}%|{bar}| of a life") as bar:
        life = Life(days, horizon, lambda share: bar.update(min(share, 1) - bar.n))
        life.skip() if skip else life.plain()
    table, caveats = _table(life), job.caveats(days.model)
    if "peak_c" in table and (hottest := table["peak_c"].max()) > TOO_HOT:
        caveats.append(f"The battery reaches {hottest:.0f} °C, where its law of ageing means little.")
    plots = [Plot("Share of the life that is used", partial(_damage_plot, table))]
    if "peak_c" in table and table["peak_c"].count() > 1:
        caption = "Peak temperature of the battery" + (" in the hottest season" if skip else "")
        plots.append(Plot(caption, partial(_temperature_plot, table)))
    return Study(
        title=f"Life of {job.title}",
        answer=" ".join([_answer(life, resting), *caveats]),
        figures=_figures(life),
        table=table,
        assumptions=_assumptions(life, feedback, skip),
        plots=plots,
        headings=_HEADINGS,
    )


def _ages_at_rest(days: Days) -> bool:
    """Whether parking wears the battery. With no battery there is nothing to warn of."""
    if days.parked is None or "battery" not in days.wears:
        return True
    names = [name for name in days.wears["battery"].states if name in days.kept]
    # On the second day, when no charge moves between cells or to a supercapacitor any more.
    rest = days.parked.simulate(2 * DAY, t_eval=[DAY, 2 * DAY], record=names, **days.job.options.solver)
    return any(rest[name][-1] - rest[name][0] > 1e-9 for name in names)


def _table(life: Life) -> Any:
    history = pandas.DataFrame(life.history)
    table = pandas.DataFrame({"years": history["day"] / YEAR})
    if history["metres"].any():
        table["km"] = history["metres"] / 1000
    for subject in life.days.wears:
        table[f"{subject}_damage"] = history[subject]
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
    cause = next((subject for subject, moment in life.ends.items() if moment is end), "duty" if end else None)
    figures: dict[str, Any] = {**span("", end), "limited_by": cause}
    for subject in life.days.wears:
        figures |= span(f"{subject}_", life.ends.get(subject)) | {
            f"{subject}_damage": float(life.history[-1][subject])
        }
    return figures | {"days_run": life.days_run}


def _after(moment: Moment) -> str:
    time = f"{rounded(moment.day / YEAR)} years" if moment.day >= YEAR else f"{rounded(moment.day)} days"
    return time + (f" and {rounded(moment.totals[-1] / 1000)} km" if moment.totals[-1] else "")


def _answer(life: Life, resting: bool) -> str:
    sentences = [
        f"The {subject.replace('_', ' ')} reaches its end of life after {_after(moment)}."
        for subject, moment in life.ends.items()
    ]
    if life.breakdown:
        sentences.append(
            f"After {_after(life.now)} the day's duty can no longer be finished. {life.breakdown}"
        )
    for subject in life.alive:
        when = "By then" if life.breakdown else f"After {_after(life.now)}"
        share = rounded(100 * life.history[-1][subject])
        sentences.append(f"{when} the {subject.replace('_', ' ')} has used {share} % of its life.")
    if not resting:
        sentences.append(
            "No law here ages the battery while it rests, so its life is an upper bound; CalendarAgeing "
            "is one that does."
        )
    return " ".join(sentences)


def _assumptions(life: Life, feedback: bool, skip: bool) -> list[str]:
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
    lines.append(f"Ageing follows {described(days.job.laws)}, {acts}.")
    if len(days.wears) > 1:
        lines.append("Whichever wears out first stays in that state while the other lives on.")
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
