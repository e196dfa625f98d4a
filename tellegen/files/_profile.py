"""A signal over time, from a file."""

from __future__ import annotations

from tellegen.files._frame import Frame
from tellegen.files._options import Choice, Options
from tellegen.files._series import in_order, others, timeline
from tellegen.files._sheet import Sheet
from tellegen.files._source import FilePath, read_from
from tellegen.files._units import canonical
from tellegen.model import Profile

_NAMES = {
    "W": {"power", "p", "load", "heat", "leistung"},
    "A": {"current", "i", "strom"},
    "V": {"voltage", "u", "spannung"},
    "K": {"temperature", "temp"},
    "N*m": {"torque"},
    "N": {"force"},
    "m/s": {"speed", "velocity"},
    "rad/s": {"speed"},
}


def read_profile(
    path: FilePath,
    unit: str,
    *,
    column: Choice = None,
    file_unit: Choice = None,
    hold: bool = False,
    step: float | str | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    gaps: str | None = None,
) -> Profile:
    """Read one column of a file as a signal over time.

    Parameters
    ----------
    path : str or path
        A text file, a workbook or a MAT file.
    unit : str
        The unit of the result, such as "W".
    column : str, int or mapping, optional
        The column's name, or its number from 1; or a mapping from "value" and "time" to those. By default it
        is the column whose unit converts to `unit`, or else the only one.
    file_unit : str or mapping, optional
        The column's unit, if the file states none; or a mapping as for `column`.
    hold : bool
        Keep each value until the next row, in place of a straight line to it.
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
    Profile
        In `unit`, with the first row at 0 s.

    Raises
    ------
    InputError
        If the file cannot be read, or leaves something open. The message names the row or the option to give.

    Examples
    --------
    >>> load = components.PowerLoad(power=files.read_profile("log.csv", "W", column="Pack power"))
    """
    options = Options.of(("value", "time"), column, file_unit, decimal, gaps)
    options.unit_keyword = "file_unit"
    wanted = canonical(str(unit))
    target = wanted.text

    def read(found: Sheet) -> Profile:
        frame = Frame(found, options)
        line = timeline(frame, step)
        possible = others(frame, line, target)
        named = frame.matching(target, _NAMES.get(wanted.base or "", ()))
        candidates = [
            column
            for column in possible
            if column in named or (column.unread_unit and column.unread_unit.to(target))
        ]
        chosen = frame.pick("value", target, candidates or possible)
        plain = target if target == "1" else None
        values = frame.read(chosen, "value", target, (target,), plain)
        rows, time = in_order(frame, line, [(chosen, values)])
        return Profile(time - time[0], values[rows], hold, unit=target)

    return read_from(path, sheet, read)
