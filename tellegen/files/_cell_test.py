"""A cycler's log of a cell."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from tellegen.errors import InputError
from tellegen.files._frame import Array, Column, Frame
from tellegen.files._options import Choice, Options, check_choice, option
from tellegen.files._polarity import discharge_sign, lacks_sign, passed_charge
from tellegen.files._series import Timeline, in_order, shared_out, timeline
from tellegen.files._sheet import Sheet
from tellegen.files._source import FilePath, read_from
from tellegen.files._units import names
from tellegen.model import split_array

_ROLES = ("current", "voltage", "time", "temperature", "ambient", "discharged")
_CURRENT = names("current i curr ibat ibatt icell strom courant corrente corriente 电流")
_VOLTAGE = names(
    "voltage v u volt vbat vbatt vcell ubat ubatt ucell potential spannung tension tensione 电压"
)
_ASIDE = names("set setpoint control limit range max min aux nominal dv target ocv")
_TEMPERATURE = names("temperature temp temperatur temperatura 温度")
_AMBIENT = names("ambient amb chamber air environment env room oven umgebung")
_ON_CELL = names("surface cell can core skin battery aux")
_NOT_OF_CELL = names("rate rise delta dt change difference coolant circuit heatsink inlet outlet")
_MODE = names("mode state status md type command step zustand 工步类型 状态")
_DISCHARGING = re.compile(r"d|d_c.*|dch|ela|.*(?:discharg|dchg|dischg|entlad|放电).*")
_CHARGING = re.compile(r"c|c_c.*|cha|chrg|lad|laden|.*(?:charg|chg|充电).*")


@dataclass(frozen=True, eq=False, repr=False)
class CellTest:
    """The record of a test on one cell. What was not logged is None.

    Parameters
    ----------
    time : array
        In s, rising.
    current : array
        In A, positive in discharge.
    voltage : array
        At the terminals, in V.
    temperature, ambient : array, optional
        Of the cell and of its surroundings, in K.
    discharged : array, optional
        Ah drawn since the first row, by the cycler's own counter.
    name : str
        What messages and plots call it.

    Raises
    ------
    InputError
        If the arrays are not plain numbers of one length, at least two, or the time does not rise.
    """

    time: Array
    current: Array
    voltage: Array
    temperature: Array | None = None
    ambient: Array | None = None
    discharged: Array | None = None
    name: str = "cell test"

    def __post_init__(self) -> None:
        for field in ("time", "current", "voltage", "temperature", "ambient", "discharged"):
            given = getattr(self, field)
            if given is None and field not in _ROLES[:3]:
                continue
            values, unit = split_array(given, f"The {field} of '{self.name}'")
            object.__setattr__(self, field, values)
            if unit or values.ndim != 1 or values.size != self.time.size or values.size < 2:
                raise InputError(
                    f"The {field} of '{self.name}' must be plain numbers, one for each of two or more times."
                )
        if (np.diff(self.time) <= 0).any():
            raise InputError(f"The time of '{self.name}' must rise. Sort the samples and drop repeats.")

    def __repr__(self) -> str:
        return f"CellTest({self.name!r}: {self.time.size} samples over {self.time[-1] - self.time[0]:g} s)"


def read_cell_test(
    path: FilePath,
    *,
    discharge: str | None = None,
    column: Choice = None,
    unit: Choice = None,
    step: float | str | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    gaps: str | None = None,
) -> CellTest:
    """Read a cycler's log of a test on one cell.

    Parameters
    ----------
    path : str or path
        A text file, a workbook or a MAT file.
    discharge : {"positive", "negative"}, optional
        The sign of the file's current in discharge. Without it, the voltage's response must show that clearly.
    column : str, int or mapping, optional
        The current's column, by name or by number from 1; or a mapping to those from any of "current",
        "voltage", "time", "temperature", "ambient" and "discharged".
    unit : str or mapping, optional
        The current's unit, if the file states none; or a mapping as for `column`.
    step : float or str, optional
        The time between rows in s, or as "100 ms", for a file with no time.
    sheet : str or int, optional
        Which sheet, MAT variable or Modelica table.
    decimal : {".", ","}, optional
        The decimal mark, where the numbers leave it open.
    gaps : {"interpolate"}, optional
        Bridge empty cells, which are otherwise refused.

    Returns
    -------
    CellTest
        In s, A, V, K and Ah, with the first row at 0 s and discharge positive.

    Raises
    ------
    InputError
        If the file cannot be read, or leaves something open. The message names the row or the option to give.

    Examples
    --------
    >>> test = files.read_cell_test("hppc.csv", discharge="negative")
    """
    check_choice("discharge", discharge, ("positive", "negative"))
    options = Options.of(_ROLES, column, unit, decimal, gaps)

    def read(found: Sheet) -> CellTest:
        return _cell_test(Frame(found, options), discharge, step, Path(path).stem)

    return read_from(path, sheet, read)


def _cell_test(frame: Frame, discharge: str | None, step: float | str | None, name: str) -> CellTest:
    amps = frame.pick("current", "A", frame.matching("A", _CURRENT, _ASIDE) or frame.matching("A", _CURRENT))
    volts = frame.pick("voltage", "V", frame.matching("V", _VOLTAGE, _ASIDE) or frame.matching("V", _VOLTAGE))
    line = timeline(frame, step)
    current = frame.read(amps, "current", "A", ("A", "mA"))
    voltage = _voltage(frame, volts)
    rows, time = in_order(frame, line, [(amps, current), (volts, voltage)])
    # Cyclers log both sides of a step at one time; both rows are kept, a moment apart.
    time = shared_out(time - time[0], 1e-3)
    voltage = voltage[rows]
    current = _discharge_positive(frame, rows, time, current[rows], voltage, discharge)
    thermometers = list(
        filter(_is_thermometer, frame.matching("K", _TEMPERATURE, _ASIDE - {"aux"} | _NOT_OF_CELL))
    )
    outside = [column for column in thermometers if column.words & _AMBIENT]
    inside = [column for column in thermometers if column not in outside]
    temperature = _temperature(frame, "temperature", inside, rows, time)
    ambient = _temperature(frame, "ambient", outside, rows, time)
    return CellTest(
        time, current, voltage, temperature, ambient, _counter(frame, line, rows, time, current), name
    )


def _voltage(frame: Frame, column: Column) -> Array:
    known = np.abs(column.numbers[~np.isnan(column.numbers)])
    high = float(np.quantile(known, 0.9)) if known.size else 0.0
    if high and (wrong := np.abs(column.numbers) > 20 * high).any():
        raise column.fault(
            int(wrong.argmax()), "That is far from the other readings. Correct it or delete the row."
        )
    # No cell works below 100 mV, so small bare numbers are volts.
    voltage = frame.read(column, "voltage", "V", ("V", "mV"), None if (known > 100).any() else "V")
    if high and np.nanmax(np.abs(voltage)) < 0.02:
        raise InputError(
            f"{column} stays below 20 mV, which no cell does. Check its unit, and if its points group "
            f"thousands, give {option('decimal', ',')}."
        )
    beside = np.pad(np.abs(column.numbers), 1)
    lost = (column.numbers == 0) & (np.fmax(beside[:-2], beside[2:]) > 0.5 * high)
    if lost.any() and not frame.options.gaps:
        advice = f"Delete the row, or bridge such rows with {option('gaps', 'interpolate')}."
        raise column.fault(int(lost.argmax()), f"That looks like a lost reading. {advice}")
    return np.where(column.numbers == 0, np.nan, voltage) if lost.any() else voltage


def _is_thermometer(column: Column) -> bool:
    """A bare C or F also heads charge, C-rate and capacitance, so it needs a name that suits a temperature."""
    return bool(
        column.words & (_TEMPERATURE | _AMBIENT | _ON_CELL)
        or re.search(r"[°º˚℃]|deg|celsius|kelvin|(?<![a-z])t(?!ime|est|otal)", column.title, re.IGNORECASE)
    )


def _modes(frame: Frame, rows: NDArray[np.intp]) -> Array | None:
    """1 in the rows that a column of words marks as discharge, -1 in those marked as charge, else 0."""
    for column in frame.columns:
        if not column.is_numeric and column.words & _MODE:
            words = [str(column.cells[row])[:40].lower() for row in rows]
            signs = {
                word: 1 if _DISCHARGING.fullmatch(word) else -bool(_CHARGING.fullmatch(word))
                for word in set(words)
            }
            if {1, -1} <= set(signs.values()):
                return np.array([signs[word] for word in words], dtype=float)
    return None


def _discharge_positive(
    frame: Frame, rows: NDArray[np.intp], time: Array, current: Array, voltage: Array, discharge: str | None
) -> Array:
    if not current.any():
        return current
    modes = _modes(frame, rows) if (current >= 0).all() else None
    if modes is not None and current[modes > 0].any() and current[modes < 0].any():
        # The file holds magnitudes, and words for the direction.
        current, discharge = np.where(modes < 0, -current, current), "positive"
    unsigned = lacks_sign(time, current, voltage)
    shown = 0 if unsigned else discharge_sign(time, current, voltage)
    doubt = "the current has one sign but the voltage both rises and falls, so it may be a magnitude"
    if discharge is None and not shown:
        cause = doubt if unsigned else "the voltage does not show clearly which sign of current is discharge"
        raise InputError(
            f"{cause}. Say what sign discharge has in this file with {option('discharge', 'positive')} "
            f"or {option('discharge', 'negative')}."
        )
    sign = shown if discharge is None else 1 if discharge == "positive" else -1
    if unsigned:
        frame.doubts.append(f"{doubt}. Give charge and discharge opposite signs.")
    elif shown == -sign:
        frame.doubts.append(
            f"discharge is taken as {discharge}, but the voltage rises under that current. Check its sign."
        )
    return sign * current + 0.0


def _filled(values: Array, time: Array) -> Array | None:
    """A slow channel, with the rows in which it was not logged filled in."""
    known = ~np.isnan(values)
    return np.interp(time, time[known], values[known]) if known.any() else None


def _temperature(
    frame: Frame, role: str, candidates: list[Column], rows: NDArray[np.intp], time: Array
) -> Array | None:
    options = frame.options
    if options.columns.get(role) is None and (role in options.columns or not candidates):
        return None
    try:
        column = frame.pick(role, "K", candidates)
        if role not in options.columns and not np.nan_to_num(column.numbers).any():
            return None  # a channel with no sensor on it
        kelvin = frame.read(column, role, "K", ("degC", "K", "degF"))
        if (wrong := (kelvin < 150) | (kelvin > 1500)).any():
            raise column.fault(
                int(wrong.argmax()), "No cell has that temperature. Check the sensor and the unit."
            )
    except InputError as error:
        if role in options.columns or role in options.units:
            raise
        # Most uses of a log need no temperature, so a doubt about it does not stop them.
        frame.doubts.append(f"the {role} is left out: {error}")
        return None
    return _filled(kelvin[rows], time)


def _counter(
    frame: Frame, line: Timeline, rows: NDArray[np.intp], time: Array, current: Array
) -> Array | None:
    """The cycler's count of net charge drawn, if it has one that follows the current and never restarts."""
    options = frame.options
    if "discharged" in options.columns:
        if options.columns["discharged"] is None:
            return None
        column = frame.named(options.columns["discharged"])
        count = _filled(frame.read(column, "discharged", "Ah", ("Ah", "mAh"))[rows], time)
        if count is None:
            raise InputError(f"{column} is empty. Choose another, or leave the option out.")
        return (count - count[0]) * (-1 if np.diff(count) @ current[1:] < 0 else 1)
    counts = []
    for column in frame.matching("Ah", ())[:8]:
        try:
            count = _filled(frame.read(column, "discharged", "Ah", ("Ah",))[rows], time)
        except InputError:
            continue  # the current gives the charge as well
        counts += [] if count is None else [count]
    # Some cyclers count charge and discharge apart.
    trials = [*counts, *(-count for count in counts), *(a - b for a in counts for b in counts if a is not b)]
    passed, steps = passed_charge(time, current), np.diff(time)
    # A counter runs on where logging paused, which is why it is worth having.
    paused = steps > 20 * np.median(steps)

    def mismatch(count: Array) -> float:
        compared = ~paused | (np.abs(count[1:]) < 0.2 * np.abs(count[:-1]))
        error = np.abs(((np.diff(count) - passed) * compared).cumsum()).max()
        return float(error / max(np.ptp((passed * compared).cumsum()), 1e-12))

    best = min(trials, key=mismatch, default=None)
    if best is None or not passed.any():
        return None
    if mismatch(best) < 0.05:
        return best - best[0]
    if line.column and line.column.is_numeric and not (line.column.units or options.units.get("time")):
        for unit, seconds in (("min", 60), ("h", 3600), ("ms", 1e-3)):
            if any(mismatch(trial / seconds) < 0.05 for trial in trials):
                raise InputError(
                    f"{line.column} states no unit, and as seconds it disagrees with the count of charge. "
                    f"Give its unit with {options.unit_hint('time', unit)}."
                )
    return None
