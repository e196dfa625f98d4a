"""The least cooling that holds a battery under a temperature."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas

from tellegen.errors import InputError, SimulationError, listing
from tellegen.model import Parameter
from tellegen.solver import Result
from tellegen.studies._core import levers as _levers
from tellegen.studies._core import parts as _parts
from tellegen.studies._core import wear as _wear
from tellegen.studies._core.duty import Job, prepared
from tellegen.studies._core.levers import ZERO_CELSIUS
from tellegen.studies._core.points import as_list, number
from tellegen.studies._core.runner import Failure, attempt, run_all
from tellegen.studies._core.settle import TEMPERATURE_TOLERANCE, settle, temperatures
from tellegen.studies._core.study import Plot, Study, records, rounded

# From still air to a liquid, in W/(m^2 K).
_USUAL_H = (5.0, 10.0, 20.0, 50.0, 100.0, 200.0, 500.0)
_FLOW_FACTORS = (1 / 16, 1 / 8, 1 / 4, 1 / 2, 1.0, 2.0, 4.0)
_USUAL_SPEEDS = (0.1, 0.2, 0.4, 0.7, 1.0)
_RESOLUTION = 1.005
_TRACE_POINTS = 601
_LEVERS = {
    "h": Parameter("W/(m^2 K)", "Heat transfer coefficient", at_least=0),
    "area": Parameter("m^2", "Cooled area", at_least=0),
    "coolant": Parameter("K", "Temperature of the coolant"),
    "pump_speed": Parameter("1", "Share of full speed", at_least=0, at_most=2),
    "flow": Parameter("kg/s", "Flow of coolant", at_least=0),
}
_HEADINGS = {
    "h": "h (W/(m² K))",
    "area": "Area (m²)",
    "coolant_c": "Coolant (°C)",
    "pump_speed": "Pump and fan speed",
    "flow": "Flow (kg/s)",
    "first_peak_c": "Peak in the first run (°C)",
    "peak_c": "Peak when settled (°C)",
    "spread_k": "Spread between cells (K)",
    "life_hours": "Life (h)",
    "life_km": "Life (km)",
    "pump_wh": "Pump and fan (Wh a run)",
    "feasible": "Holds",
    "error": "Remark",
}
_PHRASES = {
    "h": "h = {} W/(m² K)",
    "area": "{} m²",
    "pump_speed": "pumps and fans at {} of full speed",
    "flow": "a flow of {} kg/s",
    "coolant_c": "coolant at {} °C",
}


@dataclass
class _Lever:
    # The parameters that it sets, with the system's own values.
    targets: dict[str, float]
    values: list[float]

    @property
    def own(self) -> float:
        return next(iter(self.targets.values()))


def _find_levers(job: Job, given: Mapping[str, Any]) -> dict[str, _Lever]:
    system = job.system
    targets = {
        "coolant": _levers.sinks(system),
        "area": _levers.films(system, "area"),
        "h": _levers.films(system, "h"),
        "pump_speed": _levers.speeds(system),
        "flow": _levers.flows(system),
    }
    searched = next((name for name in ("flow", "pump_speed", "h") if targets[name]), None)
    if searched is None:
        raise InputError(
            "The battery has no cooling to design. Connect its heat port to a HeatCapacity, and that through "
            "a Convection with a fixed h to a TemperatureSource; or give it a coolant loop."
        )
    levers = {}
    for name, found in targets.items():
        if given[name] is not None and not found:
            raise InputError(f"The battery's cooling has no {name} with a fixed value. Leave {name} out.")
        own = next(iter(found.values()), 0.0)
        if given[name] is not None:
            values = [number(_LEVERS[name], value, name) for value in as_list(given[name], name)]
        elif name == searched:
            if name == "flow" and own <= 0:
                raise InputError("The system's coolant does not flow. Give the flows to try, in flow=.")
            usual = {
                "h": _USUAL_H,
                "pump_speed": _USUAL_SPEEDS,
                "flow": [own * each for each in _FLOW_FACTORS],
            }
            values = [own, *usual[name]]
        elif name == "coolant" and found:
            values = [own - 10, own - 5, own]
        elif len(set(found.values())) == 1:
            values = [own]
        else:
            continue
        levers[name] = _Lever(found, sorted(set(values)))
    return levers


class _Rig:
    """Runs one design, which gives each lever a value, until its temperatures settle."""

    def __init__(self, job: Job, levers: dict[str, _Lever], limit: float, spread: float | None) -> None:
        self.job, self.levers, self.limit, self.spread = job, levers, limit, spread
        self.cells = _levers.cell_temperatures(job.system, _parts.need_battery(job.system, "cool"))
        self.pumps = _levers.pump_powers(job.system)
        self.derating = _levers.derating_temperature(job.system)
        _wear.add_laws(job.system, job.notes)
        # As numbers, those that follow other parameters can be changed without compiling again.
        for lever in levers.values():
            _parts.assign(job.system, lever.targets, {})
        self.model = job.compile()
        self.wear = _wear.wears(job.system, self.model).get("battery")
        self.warm = temperatures(self.model)
        start = self.model.start(method="native", record=[])
        self.start = {name: start[name] for name in self.warm}

    def parameters(self, design: Mapping[str, float]) -> dict[str, float]:
        return {target: value for name, value in design.items() for target in self.levers[name].targets}

    def run(self, design: Mapping[str, float], initial: Mapping[str, float], points: int = 2) -> Result:
        return self.job.run(
            self.model,
            self.parameters(design),
            initial,
            record=[*self.warm, *self.cells, *(self.wear.states if self.wear else ()), *self.job.odometer],
            summaries=[*self.cells, *self.pumps],
            points=_TRACE_POINTS if len(self.cells) > 1 else points,
        )

    def soaked(self, design: Mapping[str, float]) -> dict[str, float]:
        shift = design["coolant"] - self.levers["coolant"].own if "coolant" in design else 0.0
        return {name: value + shift for name, value in self.start.items()}

    def peak(self, result: Result) -> float:
        return max(result.summary(name).maximum for name in self.cells)

    def __call__(self, design: Mapping[str, float]) -> dict[str, Any]:
        tolerances = dict.fromkeys(self.warm, TEMPERATURE_TOLERANCE)
        first, last, start, settled = settle(partial(self.run, design), self.soaked(design), tolerances)
        row: dict[str, Any] = {"first_peak_c": self.peak(first) - ZERO_CELSIUS, "feasible": False}
        if not settled:
            return row | {"error": "The temperature does not settle."}
        row |= {"peak_c": self.peak(last) - ZERO_CELSIUS, "start": start}
        row["feasible"] = max(self.peak(first), self.peak(last)) <= self.limit
        if self.derating is not None and self.peak(last) > self.derating:
            row["error"] = f"Above {self.derating - ZERO_CELSIUS:g} °C the manager derates it."
        if len(self.cells) > 1:
            row["spread_k"] = float(np.ptp([last[name] for name in self.cells], axis=0).max())
            row["feasible"] &= self.spread is None or row["spread_k"] <= self.spread
        if self.pumps:
            row["pump_wh"] = sum(last.summary(name).integral for name in self.pumps) / 3600
        if self.wear and (repeats := self.wear.life(self.model, last, self.parameters(design))) is not None:
            row["life_hours"] = repeats * last.t[-1] / 3600
            if distance := self.job.distance(last):
                row["life_km"] = repeats * distance / 1000
        return row


def _row(design: Mapping[str, float], outcome: Any) -> dict[str, Any]:
    found = {"feasible": False, "error": outcome.reason} if isinstance(outcome, Failure) else outcome
    shown = {name: value for name, value in design.items() if name != "coolant"}
    if "coolant" in design:
        shown["coolant_c"] = round(design["coolant"] - ZERO_CELSIUS, 9)
    return {**shown, "error": "", **found, "design": dict(design)}


def _least(rig: _Rig, lever: str, line: list[dict[str, Any]]) -> dict[str, Any] | None:
    """On a line of rising cooling, the first design that holds, found between the values that were tried."""
    index = next((index for index, row in enumerate(line) if row["feasible"]), None)
    if not index:
        return None if index is None else line[0]
    low, best = line[index - 1][lever], line[index]
    for _ in range(30):
        if best[lever] <= low * _RESOLUTION:
            break
        # The answer is printed with four digits, and must hold as it is printed.
        middle = float(f"{math.sqrt(low * best[lever]) or best[lever] / 2:.4g}")
        design = best["design"] | {lever: middle}
        row = _row(design, attempt(rig, design))
        low, best = (low, row) if row["feasible"] else (middle, best)
    return best


def cooling(
    system: Any,
    duty: Any,
    *,
    limit: Any = "45 degC",
    spread_limit: Any = None,
    h: Any = None,
    area: Any = None,
    coolant: Any = None,
    flow: Any = None,
    pump_speed: Any = None,
    parameters: Mapping[str, Any] | None = None,
    initial: Mapping[str, Any] | None = None,
    method: str = "native",
    rtol: float = 1e-6,
    progress: bool = True,
) -> Study:
    """The least cooling that holds the battery under `limit`, with the duty repeated until it settles.

    `h`, `area`, `coolant` (a temperature), `flow` and `pump_speed` each take the values to try. The least
    flow, or else pump speed, or else h, is then found between them. `spread_limit` bounds the difference
    between cells.
    """
    hottest = number(Parameter("K", "Temperature limit"), limit, "limit")
    widest = None
    if spread_limit is not None:
        widest = number(Parameter("K", "Spread between cells", above=0), spread_limit, "spread_limit")
    with prepared(system, duty, parameters, initial, method, rtol) as job:
        _parts.need_battery(job.system, "cool")
        levers = _find_levers(
            job, {"h": h, "area": area, "coolant": coolant, "flow": flow, "pump_speed": pump_speed}
        )
        rig = _Rig(job, levers, hottest, widest)
        laws = _wear.law_names(job.system)
    if widest is not None and len(rig.cells) == 1:
        raise InputError(
            "spread_limit needs a pack of separate cells, and this battery is lumped. Leave it out."
        )
    corners = itertools.product(*(lever.values for lever in levers.values()))
    designs = [dict(zip(levers, corner, strict=True)) for corner in corners]
    outcomes = run_all(rig, designs, progress=progress)
    if all(isinstance(outcome, Failure) for outcome in outcomes):
        raise SimulationError(f"No design could be run. With the most cooling: {outcomes[-1].reason}")
    rows = list(map(_row, designs, outcomes))
    searched = list(levers)[-1]
    count = len(levers[searched].values)
    lines = [rows[start : start + count] for start in range(0, len(rows), count)]
    least = [row for row in run_all(partial(_least, rig, searched), lines, progress=progress) if row]
    rows += [row for row in least if not any(row is other for other in rows)]
    rows.sort(key=lambda row: list(row["design"].values()))
    best = min(least, key=_effort, default=None)
    return _study(rig, searched, rows, least, best, laws)


def _effort(row: dict[str, Any]) -> tuple[float, ...]:
    """Chilling costs most, then pumping, then surface."""
    return -row.get("coolant_c", 0), row.get("pump_wh", 0), row.get("h", 1) * row.get("area", 1)


def _describe(row: dict[str, Any]) -> str:
    return listing(form.format(rounded(row[name], 4)) for name, form in _PHRASES.items() if name in row)


def _answer(rig: _Rig, searched: str, rows: list[dict[str, Any]], best: dict[str, Any] | None) -> str:
    goal = f"under {rig.limit - ZERO_CELSIUS:g} °C"
    goal += "" if rig.spread is None else f" and its cells within {rig.spread:g} K"
    settled = [row for row in rows if "peak_c" in row]
    coolest = min(settled, key=lambda row: row["peak_c"], default=None)
    if best is not None:
        lowest = best[searched] == rig.levers[searched].values[0]
        opening = f"The least cooling that holds the battery {goal} is"
        if lowest:
            opening = f"Even the least cooling that was tried holds the battery {goal}:"
        peak = max(best["peak_c"], best["first_peak_c"])
        answer = f"{opening} {_describe(best)}. It then peaks at {peak:.1f} °C. {best['error']}".rstrip()
    elif coolest:
        answer = (
            f"No cooling that was tried holds the battery {goal}. With the best, {_describe(coolest)}, "
            f"it peaks at {max(coolest['peak_c'], coolest['first_peak_c']):.1f} °C"
            + (f" with a spread of {coolest['spread_k']:.2f} K." if "spread_k" in coolest else ".")
        )
    else:
        answer = f"No cooling that was tried holds the battery {goal}: with none does its temperature settle."
    own = {name: lever.own for name, lever in rig.levers.items()}
    for row in settled:
        if row["design"] == own and row is not (best or coolest):
            answer += (
                f" As it is built, with {_describe(row)}, it settles at a peak of {row['peak_c']:.1f} °C."
            )
    return answer


def _study(
    rig: _Rig, searched: str, rows: list[dict[str, Any]], least: list[Any], best: Any, laws: list[str]
) -> Study:
    def tabled(chosen: list[dict[str, Any]]) -> Any:
        return pandas.DataFrame(
            chosen, columns=[name for name in _HEADINGS if any(name in row for row in rows)]
        )

    table, job = tabled(rows), rig.job
    plots = [
        Plot(
            "Peak temperature once the repeats have settled", partial(_curves, rig, table, searched, "peak_c")
        )
    ]
    shown = best or min((row for row in rows if "peak_c" in row), key=lambda row: row["peak_c"], default=None)
    answer = [_answer(rig, searched, rows, best)]
    if shown:
        answer += job.doubts(rig.model, rig.parameters(shown["design"]), shown["start"])
        traces = [
            rig.run(shown["design"], start, _TRACE_POINTS)
            for start in (rig.soaked(shown["design"]), shown["start"])
        ]
        plots.append(Plot(f"The hottest cell with {_describe(shown)}", partial(_traces, rig, traces)))
    for name, caption in (
        ("spread_k", "Greatest difference between cells"),
        ("life_km" if "life_km" in table else "life_hours", "Life at the settled rate of ageing"),
        ("pump_wh", "Energy for pumps and fans"),
    ):
        if name in table:
            plots.append(Plot(caption, partial(_curves, rig, table, searched, name)))
    assumptions = [
        *job.notes,
        "The duty repeats with no pause until the temperatures end as they began. Each repeat starts "
        "with the same charge; only temperatures carry over.",
        "The first run starts at the system's own temperatures, moved by as much as the coolant's.",
        f"The least cooling is the warmest coolant that will do, and for it the least {searched}, to 0.5 %.",
        f"A design sets {listing(listing(lever.targets, 3) for lever in rig.levers.values())}.",
    ]
    if rig.wear:
        assumptions.append(f"Life follows {listing(laws)}, at the rate of a new battery that never rests.")
    if not rig.pumps:
        assumptions.append(
            "The system has no pump or fan, so the energy that its cooling takes is not known."
        )
    figures = {
        "feasible": best is not None,
        "limit_c": round(rig.limit - ZERO_CELSIUS, 9),
        "best": records(tabled([best]))[0] if best else None,
        "least": records(tabled(least)),
        "designs": records(table),
    }
    return Study(
        title=f"Cooling of {job.title}",
        answer=" ".join(answer),
        figures=figures,
        table=table,
        assumptions=assumptions,
        plots=plots if shown else [],
        headings=_HEADINGS,
        highlight=[index for index, row in enumerate(rows) if row is best],
    )


def _curves(rig: _Rig, table: Any, across: str, name: str, axes: Any) -> None:
    others = [
        other for other in _PHRASES if other in table and other != across and table[other].nunique() > 1
    ]
    for values, line in table.groupby(others) if others else [((), table)]:
        axes.plot(line[across], line[name], ".-", label=_describe(dict(zip(others, values, strict=True))))
    limit = {"peak_c": rig.limit - ZERO_CELSIUS, "spread_k": rig.spread}.get(name)
    if limit is not None:
        axes.axhline(limit, color="black", linestyle="--", linewidth=1, label="limit")
    if table[across].max() > 10 * table[across].min() > 0:
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter("{x:g}")
    if table[name].max() > 1e4:
        axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.set(xlabel=_HEADINGS[across], ylabel=_HEADINGS[name])


def _traces(rig: _Rig, traces: list[Result], axes: Any) -> None:
    for result, label in zip(traces, ("first run", "settled"), strict=True):
        axes.plot(result.t, np.max([result[name] for name in rig.cells], axis=0) - ZERO_CELSIUS, label=label)
    axes.axhline(rig.limit - ZERO_CELSIUS, color="black", linestyle="--", linewidth=1, label="limit")
    axes.set(xlabel="Time (s)", ylabel="Temperature (°C)")
