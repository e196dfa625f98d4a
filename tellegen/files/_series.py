"""The time of each row, and the rows of a record in order."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tellegen.errors import InputError, listing
from tellegen.files._clock import clock_seconds, has_date, is_date_only, packed_seconds
from tellegen.files._frame import Array, Column, Frame
from tellegen.files._sheet import NotHereError
from tellegen.files._units import spelled
from tellegen.files._values import shown
from tellegen.model import to_number

_TIME = re.compile(
    r".*(?:time|zeit|timestamp)|t|temps|tiempo|tempo|tijd|tid|czas|aika|zaman|elapsed|epoch|secs?|seconds|время|.*时间|時間"
)
_PARTIAL = re.compile(
    r"(?:step|phase_?left|delta|relax|rest|remaining|stop|idle)(?:time)?|timestep|dt|interval|schritt.*"
)
_WHOLE = {"test", "testtime", "total", "prog", "program", "elapsed", "cumulative"}
_UNIT_NOTE = re.compile(r"(?:time|zeit)\W*(?:units?|einheit|in)\W+(\w+)", re.IGNORECASE)


class Timeline(NamedTuple):
    """Seconds for each row of a frame, and the column that gave them, unless a fixed step did."""

    seconds: Array
    column: Column | None


def time_columns(frame: Frame) -> list[Column]:
    """The columns that may be the time."""
    if "time" in frame.options.columns:
        chosen = frame.options.columns["time"]
        return [] if chosen is None else [frame.named(chosen)]
    named, others = [], []
    for column in frame.columns:
        timed = any(unit.base == "s" for unit in column.units)
        if not (column.is_numeric or column.is_clock) or _is_other_than_time(column):
            continue
        if column.is_clock or (any(map(_TIME.fullmatch, column.words)) and (timed or not column.units)):
            named.append(column)
        elif timed and len(column.units) == 1 and column.units[0].text not in {"d", "us", "ns"}:
            others.append(column)
    # Beside another time, a capital T with no unit is a temperature.
    named = [
        column for column in named if column.is_clock or not re.fullmatch(r"T\d*", column.title)
    ] or named
    if any(column.is_numeric for column in named):
        return named
    if named or others:
        return named + [column for column in others if not named or column.units[0].text == "s"]
    filled = [column for column in frame.columns if column.is_numeric]
    if len(filled) < 2 or any(frame.layout.titles):
        return []
    # With no header, the first column may only number the rows.
    return filled[:2] if len(filled) > 2 and (np.diff(filled[1].numbers) > 0).all() else filled[:1]


def _is_other_than_time(column: Column) -> bool:
    """Whether a column that may pass for the time holds a length of time, or a distance."""
    if any(map(_PARTIAL.fullmatch, column.words)):
        return True
    if column.title.strip("<>") == "s":
        return any(other.title.strip("<>") == "v" for other in column.frame.columns)
    lengths = column.is_numeric and column.words in ({"duration"}, {"dauer"}, {"durée"})
    return lengths and column.numbers[0] != 0


def _seconds(frame: Frame, column: Column, longest_step: float) -> Array:
    if column.is_clock:
        calendars = [other for other in frame.columns if other is not column and is_date_only(other)]
        # Only a time of day belongs to a date: time since the start of a test does not.
        apart = len(calendars) == 1 and not has_date(column) and column.words.isdisjoint(_WHOLE)
        return clock_seconds(column, calendars[0] if apart else None)
    known = ~np.isnan(column.numbers)
    numbers = column.numbers[known]
    if (
        not (column.units or frame.options.units.get("time"))
        and (packed := packed_seconds(numbers)) is not None
    ):
        seconds = column.numbers.copy()
        seconds[known] = packed
        return seconds
    step = float(np.median(np.abs(np.diff(numbers)))) if numbers.size > 1 else 1.0
    largest = np.abs(numbers).max(initial=0)
    noted = [
        unit.text
        for word in _UNIT_NOTE.findall(frame.layout.notes)
        for unit in spelled(word)
        if unit.base == "s"
    ]
    # Time is in seconds unless it is shaped like milliseconds or a spreadsheet's days, or a note says otherwise.
    doubtful = (
        largest > 1e11
        or (numbers.size > 50 and step >= longest_step)
        or 0 < step < 1e-3
        or set(noted) - {"s"}
    )
    likely = "d" if step < 1e-3 else "ns" if largest > 1e17 else "ms" if step > 1 else "s"
    likely = noted[0] if noted else likely
    examples = [likely, *(unit for unit in ("s", "ms", "min", "h", "d") if unit != likely)]
    return frame.read(column, "time", "s", examples, None if doubtful else "s")


def _runs_one_way(seconds: Array) -> bool:
    steps = np.diff(seconds[~np.isnan(seconds)])
    return bool(steps.any() and ((steps >= 0).all() or (steps <= 0).all()))


def timeline(frame: Frame, step: float | str | None, longest_step: float = 100.0) -> Timeline:
    """The time of each row. Elapsed time is preferred to time stamps, which are coarser and can be reset."""
    candidates = time_columns(frame)
    if step is not None:
        seconds = to_number(step, "s", "step")
        if seconds <= 0:
            raise InputError(f"the step must be above 0 s, not {seconds:g} s.")
        if any(column.title for column in candidates):
            raise InputError(
                f"it has its own time in {candidates[0]}, so leave out the step, or that column "
                'with column={"time": None} (--column time=).'
            )
        return Timeline(seconds * np.arange(len(frame.layout.rows), dtype=float), None)
    if not candidates:
        first_column = frame.columns[0]
        example = "NAME" if first_column.units and "time" not in first_column.words else first_column.key
        raise NotHereError(
            "no column is called time. "
            f"Choose one with {frame.options.column_hint('time', example)}, "
            "or give the seconds between rows with step=1 (--step 1)."
        )
    if all(
        any(word in column.words for column in candidates if column.is_numeric) for word in ("start", "end")
    ):
        raise InputError(
            "its rows are stretches with a start and an end. Give a row for each moment, or choose one "
            f"column with {frame.options.column_hint('time', candidates[0].key)}."
        )
    candidates = [column for column in candidates if not is_date_only(column)] or candidates
    stamps = [column for column in candidates if has_date(column)]
    first: Timeline | None = None
    for group in ([column for column in candidates if column not in stamps], stamps):
        read = _readable(frame, group, longest_step)
        first = first or next(iter(read), None)
        if usable := [line for line in read if _runs_one_way(line.seconds)]:
            line = _agreed(frame, usable)
            _check_against_stamps(frame, line, stamps)
            return line
    assert first is not None
    return first  # `in_order` names the row at which it goes wrong


def _readable(frame: Frame, columns: list[Column], longest_step: float) -> list[Timeline]:
    """Their times. One in no clear unit, such as a count since 1970, gives way to one that states seconds."""
    lines, faults = [], []
    for column in columns:
        try:
            lines.append(Timeline(_seconds(frame, column, longest_step), column))
        except InputError as error:
            if column.units or column.is_clock:
                raise
            faults.append(error)
    stated = (line for line in lines if line.column and (line.column.units or "seconds" in line.column.words))
    if faults and not any(_runs_one_way(line.seconds) for line in stated):
        raise faults[0]
    return lines


def _span(seconds: Array) -> float:
    return float(np.nanmax(seconds) - np.nanmin(seconds))


def _agreed(frame: Frame, lines: list[Timeline]) -> Timeline:
    lines = [line for line in lines if line.column and line.column.words & _WHOLE] or lines
    finest = max(lines, key=lambda line: np.unique(line.seconds).size)
    if all(_span(line.seconds - finest.seconds) <= 1 + 1e-3 * _span(finest.seconds) for line in lines):
        return finest
    keys = [line.column.key for line in lines if line.column]
    raise InputError(
        f"several columns may hold the time, and they differ: {listing(map(shown, keys))}. "
        f"Choose one with {frame.options.column_hint('time', keys[0])}."
    )


def _check_against_stamps(frame: Frame, line: Timeline, stamps: list[Column]) -> None:
    """Refuse to take a bare number for seconds when the time stamps beside it show another unit."""
    column = line.column
    if not stamps or column is None or column.is_clock or column.units or frame.options.units.get("time"):
        return
    try:
        ratio = _span(clock_seconds(stamps[0], None)) / _span(line.seconds)
    except InputError:
        return
    if not 0.2 < ratio < 5 and ratio > 0:
        raise InputError(
            f"{column} states no unit, and as seconds it disagrees with {stamps[0]}. Give its unit with "
            f"{frame.options.unit_hint('time', 'min')}, "
            f"or use {frame.options.column_hint('time', stamps[0].key)}."
        )


def in_order(
    frame: Frame, line: Timeline, read: Sequence[tuple[Column, Array]]
) -> tuple[NDArray[np.intp], Array]:
    """The rows to use, oldest first and without exact repeats, and their times, which never fall."""
    rows = frame.whole_rows([(line.column, line.seconds), *read] if line.column else read)
    for column, values in [(line.column or read[0][0], line.seconds), *read]:
        if (huge := np.abs(values[rows]) > 1e30).any():  # instruments log 9.9e37 for an overload
            raise column.fault(rows[huge.argmax()], "That is too large. Correct it or delete the row.")
    if (np.diff(line.seconds[rows]) <= 0).all():
        rows = rows[::-1]
    time = line.seconds[rows]
    steps = np.diff(time)
    if line.column and (steps < 0).any():
        raise line.column.fault(
            rows[(steps < 0).argmax() + 1],
            "That is earlier than the row before. Sort the rows, keep one record in a file, or choose "
            f"another column with {frame.options.column_hint('time', 'NAME')}.",
        )
    if not steps.any():
        raise InputError(
            f"the time in {line.column} never changes. "
            f"Choose another column with {frame.options.column_hint('time', 'NAME')}."
        )
    if line.column and rows.size > 10 and np.mean(steps == 0) > (0.4 if line.column.is_clock else 0.7):
        _check_one_record(line.column, time, [values[rows] for _, values in read])
        return rows, _between_ticks(line.column, time)
    fresh = np.logical_or.reduce([steps > 0, *(np.diff(values[rows]) != 0 for _, values in read)])
    kept = np.concatenate([[True], fresh])
    return rows[kept], time[kept]


def _check_one_record(column: Column, time: Array, series: list[Array]) -> None:
    """Refuse rows that follow the row of one tick before, and not their neighbour: they take turns."""
    count = int(np.median(np.unique(time, return_counts=True)[1]))
    for values in series if count > 1 else ():
        if np.abs(np.diff(values)).mean() > 3 * np.abs(values[count:] - values[:-count]).mean():
            raise InputError(
                f"each time in {column} has {count} rows, which seem to be of different vehicles or cells. "
                "Keep one record in a file."
            )


def _between_ticks(column: Column, time: Array) -> Array:
    """Even times for the rows of a logger that is faster than its clock."""
    ticks, counts = np.unique(time, return_counts=True)
    tick = float(np.median(np.diff(ticks)))
    if tick > 1.5:
        doubt = f"{column} moves only every {tick:g} s"
        if ticks.size < 3:
            raise InputError(
                f"{doubt}. Save it with its seconds, or give the seconds between rows with step=1 and "
                'column={"time": None} (--step 1 --column time=).'
            )
        column.frame.doubts.append(f"{doubt}, so the rows between are taken to be evenly spaced.")
    even = shared_out(time, tick)
    if ticks.size > 2:
        # The log starts and ends between ticks, so those rows follow the pace of the others.
        first, last = (
            min(tick / np.median(counts[1:-1]), tick / count) * np.arange(count) for count in counts[[0, -1]]
        )
        pace = first[1] if first.size > 1 else tick / np.median(counts[1:-1])
        even[: first.size] = min(ticks[0] + tick, ticks[1]) - pace - first[::-1]
        even[-last.size :] = ticks[-1] + last
    return even


def shared_out(time: Array, room: float) -> Array:
    """Times that rise strictly: rows that share one are spread over at most `room` seconds after it."""
    values, starts, counts = np.unique(time, return_index=True, return_counts=True)
    widths = np.minimum(np.diff(values, append=np.inf), room) / counts
    return time + (np.arange(time.size) - np.repeat(starts, counts)) * np.repeat(widths, counts)


def others(frame: Frame, line: Timeline, target: str | None = None) -> list[Column]:
    """The columns of numbers beside the time, less those in a unit of another kind than `target`."""
    times = time_columns(frame) if line.column else []
    return [
        column
        for column in frame.columns
        if column.is_numeric
        and column not in times
        and (not target or not column.units or any(unit.to(target) for unit in column.units))
        and not column.is_counter
    ]
