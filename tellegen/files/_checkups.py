"""The check-ups of ageing tests: a row for each, with its test's conditions."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from tellegen.errors import InputError, listing
from tellegen.files._frame import Array, Column, Frame
from tellegen.files._layout import text_of
from tellegen.files._options import Choice, Options
from tellegen.files._sheet import NotHereError, Sheet
from tellegen.files._source import FilePath, read_from
from tellegen.files._units import words_of
from tellegen.files._values import shown

# For each quantity, patterns over the lower-case words of a title, from the surest to the least sure.
_RATE = r"(?!.*\b(peak|max|maximum)\b)(?=.*\b(c|rate|crate)\b)"
_LOSS = r"\b(loss|fade|lost|verlust|kapazitätsverlust)\b"
_CAPACITY = r"\b(capacity|cap|q|soh|retention|health|kapazität|kapazitaet)\b"
_RELATIVE = r"fraction|\brel|soh|health|retention|norm|%"
_TITLES = {
    "resistance": [r"\b(resistance|dcir|dcr|ir|widerstand|innenwiderstand)\b", r"^r\b"],
    "capacity": [rf"^(?!.*\b(nominal|rated|initial|throughput)\b).*({_CAPACITY}|{_LOSS})"],
    "depth": [r"\b(dod|depth|doc|entladetiefe|swing)\b|\bdelta soc\b"],
    "soc": [r"\b(soc|ladezustand)\b|state of charge"],
    "discharge_rate": [rf"^{_RATE}.*\b(discharge|discharging|dis|dch|dchg)\b", r"entladerate"],
    "charge_rate": [rf"^{_RATE}.*\b(charge|charging|ch|cha|chg)\b", r"laderate"],
    "rate": [r"\bc ?rate\b|^rate\b"],
    "temperature": [r"\b(temperature|temp|temperatur)\b", r"^t (°?[cf]|k|deg ?[cf])$"],
    "efc": [r"\b(efcs?|fecs?|fce|vollzyklen)\b|\b(equivalent|full)\b.*\bcycles?\b"],
    "cycles": [r"\b(cycles?|zyklen|zyklus)\b"],
    "estimated_time": [r"\b(days?|time)\b.*\bestimated\b"],
    "time": [r"\b(days?|weeks?|months?|years?|hours?|time|age|duration|tage|zeit)\b", r"^t\b"],
    "condition": [r"\b(condition|bedingung)\b", r"\b(test|group|case|protocol|name|versuch)\b"],
    "cell": [r"\b(cell|sample|specimen|zelle|serial|id)\b"],
}
_LABELS = ("condition", "cell")
_PROFILE = re.compile(r"profile|drive|driving|wlt[pc]|nedc|udds|us06|artemis", re.IGNORECASE)
_DAYS = {"month": 30.4375, "tage": 1.0, "day": 1.0, "week": 7.0, "year": 365.25, "hour": 1 / 24}
# What each stress can be, with the temperature in K.
_BOUNDS = {
    "temperature": (213.15, 373.15, "lie between -60 and 100 °C"),
    "soc": (0, 1, "lie between 0 and 1, or 0 and 100 %"),
    "depth": (0, 1, "lie between 0 and 1, or 0 and 100 %"),
    "charge_rate": (0, 200, "be a C-rate, from 0 to 200"),
    "discharge_rate": (0, 200, "be a C-rate, from 0 to 200"),
    "time": (0, 4e4, "lie between 0 and 100 years"),
    "efc": (0, 1e7, "not be negative"),
    "cycles": (0, 1e9, "not be negative"),
}
_STRESSES = ("temperature", "soc", "depth", "charge_rate", "discharge_rate")
# Within one test a measured stress may scatter by this much: in K, as a share, and in C.
_SCATTER = {"temperature": 10.0, "soc": 0.1, "depth": 0.1, "charge_rate": 0.5, "discharge_rate": 0.5}
# A column of shares with a larger value is in per cent. No cell gains more than this factor of capacity.
_MOST_SHARE = 1.2
# A first check-up counts as that of the new cell within this share of the test.
_START = 0.02


@dataclass(frozen=True, eq=False)
class AgeingTest:
    """One cell under one condition. The arrays leave out the check-up of the new cell."""

    condition: str
    temperature: float
    soc: float
    depth: float
    charge_rate: float
    discharge_rate: float
    days: Array
    cycles: Array
    # Over those of the new cell. The resistance is NaN where it was not measured.
    capacity: Array
    resistance: Array
    # Its stresses only summarise a load profile.
    is_profile: bool = False

    @property
    def mean_rate(self) -> float:
        """The mean C-rate, pauses included."""
        return float(2 * self.cycles[-1] / (24 * self.days[-1]))

    def first(self, count: int) -> AgeingTest:
        arrays: dict[str, Any] = {
            name: getattr(self, name)[:count] for name in ("days", "cycles", "capacity", "resistance")
        }
        return replace(self, **arrays)


def read_checkups(
    path: FilePath,
    notes: list[str],
    *,
    column: Choice = None,
    unit: Choice = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
) -> list[AgeingTest]:
    """The tests in a file. What had to be assumed is added to `notes`."""
    roles = ("capacity", *(role for role in _TITLES if role not in ("capacity", "estimated_time")))
    options = Options.of(roles, column, unit, decimal, None)

    def read(found: Sheet) -> tuple[list[AgeingTest], dict[str, list[str]]]:
        table = _Checkups(Frame(found, options))
        return table.tests(), table.assumed

    tests, assumed = read_from(path, sheet, read)
    notes += [
        f"In '{Path(path).name}', {what}: {listing(dict.fromkeys(names), 4)}."
        for what, names in assumed.items()
    ]
    return tests


def _words(column: Column) -> str:
    return " ".join(words_of(column.title)).lower()


def _columns(frame: Frame) -> dict[str, Column]:
    chosen = frame.options.columns
    found = {role: frame.named(name) for role, name in chosen.items() if name is not None}
    free = [column for column in frame.columns if column not in found.values()]
    for role, patterns in _TITLES.items():
        usable = [column for column in free if role in _LABELS or column.is_numeric or not column.sample]
        matches: list[Column] = next(
            filter(None, ([one for one in usable if re.search(each, _words(one))] for each in patterns)), []
        )
        free = [column for column in free if column not in matches]
        matches = [column for column in matches if column.sample]
        if role in chosen or not matches:
            continue
        # Capacity and resistance often stand both as measured and as a share, and any of them will do.
        if role in ("capacity", "resistance"):
            matches = [one for one in matches if re.search(_RELATIVE, _words(one))][:1] or matches
        if len(matches) > 1 and role not in (*_LABELS, "time"):
            raise InputError(
                f"several columns may hold the {role}: {listing(shown(one.key) for one in matches)}. "
                f"Choose one with {frame.options.column_hint(role, matches[0].key)}."
            )
        found[role] = matches[0]
    for needed in (["capacity"], ["temperature"], ["time", "estimated_time", "efc", "cycles"]):
        if not any(role in found for role in needed):
            raise NotHereError(
                f"it is not clear which column holds the {needed[0]}. A table of check-ups has columns such as "
                "condition, temperature_c, soc_mean, dod, c_charge, c_discharge, days, efc and "
                f"capacity_fraction. Choose one with {frame.options.column_hint(needed[0], 'NAME')}."
            )
    return found


class _Checkups:
    def __init__(self, frame: Frame) -> None:
        self.frame, self.columns = frame, _columns(frame)
        self.assumed: dict[str, list[str]] = {}
        for role in frame.options.units:
            if role not in self.columns or role in (*_LABELS, "efc", "cycles") or role.endswith("rate"):
                raise InputError(f"a unit for the {role} would change nothing. Leave it out.")
        for way in ("charge_rate", "discharge_rate") if "rate" in self.columns else ():
            self.columns.setdefault(way, self.columns["rate"])
        self.values = {role: self._numbers(role) for role in _TITLES if role not in _LABELS}
        self.values["time"] = np.where(
            np.isnan(self.values["time"]), self.values["estimated_time"], self.values["time"]
        )

    def _numbers(self, role: str) -> Array:
        if (column := self.columns.get(role)) is None:
            return np.full(len(self.frame.layout.rows), np.nan)
        stated = role in self.frame.options.units
        if role == "temperature":
            plain = "K" if np.nanmin(column.numbers) > 200 else "degC"
            values = self.frame.read(column, role, "K", ["degC", "K"], plain)
        elif role.endswith("time"):
            named = [days for word, days in _DAYS.items() if re.search(rf"\b{word}s?\b", _words(column))]
            if len(named) == 1 and not stated:
                values = column.numbers * named[0]
            else:
                values = self.frame.read(column, role, "s", ["d", "h"]) / 86400
        elif role.endswith("rate"):
            values = np.abs(column.numbers)
        elif role in ("soc", "depth"):
            plain = "%" if np.nanmax(column.numbers) > _MOST_SHARE else "1"
            values = self.frame.read(column, role, "1", ["%", "1"], plain)
        elif role in ("capacity", "resistance"):
            values = self._remaining(role, column)
        else:
            values = column.numbers
        lowest, highest, rule = _BOUNDS.get(role, (1e-12, np.inf, "be above zero"))
        if (wrong := (values < lowest) | (values > highest)).any() and role != "estimated_time":
            raise column.fault(int(wrong.argmax()), f"The {role.replace('_', ' ')} must {rule}.")
        return values

    def _remaining(self, role: str, column: Column) -> Array:
        """Capacity or resistance in any scale, also where the column holds the change."""
        change = re.search(_LOSS if role == "capacity" else "growth|increase|rise", _words(column))
        is_share = any(unit.to("1") for unit in column.units) or role in self.frame.options.units
        if not change and not is_share:
            in_percent = re.search(_RELATIVE, _words(column)) and np.nanmedian(column.numbers) > 10
            return column.numbers / 100 if in_percent else column.numbers
        plain = "%" if role == "capacity" and np.nanmax(column.numbers) > 1 else None
        share = self.frame.read(column, role, "1", ["%", "1"], plain)
        return 1 + (-share if role == "capacity" else share) if change else share

    def _label(self, role: str, row: int) -> str:
        return text_of(self.columns[role].cells[row]) if role in self.columns else ""

    def tests(self) -> list[AgeingTest]:
        groups: dict[tuple[str, str, str], list[int]] = {}
        names = ("", "")
        for row in np.flatnonzero(~np.isnan(self.values["capacity"])).tolist():
            # A name that stands only in a test's first row, as merged cells leave it, holds until the next.
            condition, cell = (self._label(role, row) for role in _LABELS)
            names = (condition, cell) if condition else (names[0], cell or names[1])
            described = "" if any(names) else self._described([row])
            groups.setdefault((*names, described), []).append(row)
        return [self._test(key[0] or self._described(rows), rows) for key, rows in groups.items()]

    def _stresses(self, rows: list[int]) -> dict[str, float]:
        found = {}
        for role in _STRESSES:
            values = self.values[role][rows]
            known = values[~np.isnan(values)]
            found[role] = float(np.median(known)) if known.size else np.nan
            if (off := np.abs(values - found[role]) > _SCATTER[role]).any():
                raise self.columns[role].fault(
                    rows[int(off.argmax())],
                    "Other rows of its test differ. Give each condition its own name.",
                )
        return found

    def _described(self, rows: list[int]) -> str:
        stress = self._stresses(rows)
        texts = [f"{stress['temperature'] - 273.15:.0f} °C", f"SOC {stress['soc']:.3g}"]
        if stress["depth"] != 0:
            texts += [f"depth {stress['depth']:.3g}", f"{stress['charge_rate']:.3g} C charge"]
            texts.append(f"{stress['discharge_rate']:.3g} C discharge")
        return ", ".join(text for text in texts if "nan" not in text)

    def _assume(self, name: str, what: str, value: Any) -> Any:
        self.assumed.setdefault(what, []).append(name)
        return value

    def _complete(self, role: str, rows: list[int]) -> Array | None:
        """A test's values, or None if it has none."""
        values = self.values[role][rows]
        if (missing := np.isnan(values)).all() or (missing.any() and not np.nansum(values)):
            return None
        if missing.any():
            column = self.columns.get(role) or self.columns["estimated_time"]
            raise column.fault(rows[int(missing.argmax())], "Fill it in, or delete the row.")
        return values

    def _test(self, name: str, rows: list[int]) -> AgeingTest:
        stress, place = (
            self._stresses(rows),
            f"the test {shown(name)} from row {self.frame.layout.places[rows[0]]}",
        )
        days, cycles, count = (self._complete(role, rows) for role in ("time", "efc", "cycles"))
        counted = count if cycles is None else cycles
        is_cycled = stress["depth"] > 0 or (counted is not None and counted.any() and stress["depth"] != 0)
        for role in ("temperature",) if is_cycled else ("temperature", "soc"):
            if np.isnan(stress[role]):
                raise InputError(f"{place} has no {role}. Give it in a column of that name.")
        if not is_cycled:
            stress |= {"depth": 0.0, "charge_rate": 0.0, "discharge_rate": 0.0}
            cycles = np.zeros(len(rows))
        elif counted is None or not counted.any():
            raise InputError(f"{place} has a depth, but no cycles. Give them in a column efc.")
        else:
            if np.isnan(stress["depth"]):
                stress["depth"] = self._assume(name, "cycles of unknown depth are taken as full", 1.0)
            if np.isnan(stress["soc"]):
                stress["soc"] = self._assume(name, "an unknown mean state of charge is taken as 0.5", 0.5)
            cycles = counted * stress["depth"] if cycles is None else cycles
            days = self._pace(name, stress, days, cycles)
            if abs(stress["soc"] - 0.5) + stress["depth"] / 2 > 0.5 + _SCATTER["soc"]:
                raise InputError(
                    f"{place} cannot cycle by {stress['depth']:g} around a state of charge of {stress['soc']:g}. "
                    "Give the middle of its window."
                )
            stress["soc"] = float(np.clip(stress["soc"], stress["depth"] / 2, 1 - stress["depth"] / 2))
        if days is None or not days.any():
            raise InputError(f"{place} has no check-up with a time after its start. Give its days.")
        order = np.lexsort((cycles, days))
        days, cycles = days[order], cycles[order]
        if (falls := np.diff(cycles) < 0).any():
            raise (self.columns.get("efc") or self.columns["cycles"]).fault(
                rows[order[int(falls.argmax()) + 1]],
                "Cycles cannot fall with time. Correct it, or tell the cells apart in a column cell.",
            )
        capacity, resistance = (
            self._relative(role, self.values[role][rows][order], days, place)
            for role in ("capacity", "resistance")
        )
        if (wrong := (capacity > _MOST_SHARE) | (capacity < 1 - 1 / _MOST_SHARE)).any():
            raise self.columns["capacity"].fault(
                rows[order[int(wrong.argmax())]], "That is far from its test's first capacity. Correct it."
            )
        later = days > 0
        arrays = (values[later] for values in (days, cycles, capacity, resistance))
        return AgeingTest(name, *stress.values(), *arrays, is_cycled and bool(_PROFILE.search(name)))  # type: ignore[arg-type, call-arg]

    def _pace(self, name: str, stress: dict[str, float], days: Array | None, cycles: Array) -> Array | None:
        """Fill in the rates from the days, or the days from the rates, as for a test without pauses."""
        known = [stress[way] for way in _STRESSES[3:] if stress[way] > 0]
        if len(known) < 2:
            if days is not None and days.any():
                rate = 2 * cycles.max() / (24 * days.max())
            elif not known:
                return None
            else:
                rate = known[0]
            for way in _STRESSES[3:]:
                if not stress[way] > 0:
                    stress[way] = self._assume(name, "an unknown C-rate is taken as the test's mean", rate)
        if days is None:
            hours = cycles * (1 / stress["charge_rate"] + 1 / stress["discharge_rate"])
            days = self._assume(name, "unknown days are taken from cycles without pauses", hours / 24)
        return days

    def _relative(self, role: str, values: Array, days: Array, place: str) -> Array:
        """Over the new cell's value."""
        new = values[(days == days[0]) & ~np.isnan(values)]
        if days[0] <= _START * days[-1] and new.size and (days[0] == 0 or not self._is_share(role)):
            return values / new.mean()
        if self._is_share(role) or np.isnan(values).all():
            return values
        if role == "resistance":
            return np.full(values.size, np.nan)
        raise InputError(f"{place} lacks the capacity of the new cell. Add a row at day 0.")

    def _is_share(self, role: str) -> bool:
        column = self.columns.get(role)
        if column is None or not np.nanmedian(self.values[role]) < 10:
            return False
        return any(unit.to("1") for unit in column.units) or bool(
            re.search(f"{_RELATIVE}|{_LOSS}", _words(column))
        )
