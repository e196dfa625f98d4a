"""Drive cycles: shipped, generated, or read from files."""

from __future__ import annotations

import os

from tellegen.cycles import _reader, _standard
from tellegen.cycles._cycle import Cycle
from tellegen.cycles._rde import RdeCheck, RdeRule, check_rde, synthetic_rde
from tellegen.errors import InputError, suggestion
from tellegen.files._options import Choice, Options

__all__ = ["Cycle", "RdeCheck", "RdeRule", "check_rde", "load", "names", "synthetic_rde"]


def names() -> list[str]:
    """Return the names of the shipped cycles, which `load` takes."""
    return list(_standard.BUILDERS)


def load(
    name_or_path: str | os.PathLike[str] | Cycle,
    *,
    unit: Choice = None,
    column: Choice = None,
    step: float | str | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    gaps: str | None = None,
) -> Cycle:
    """Load a drive cycle by its name or from a file. The options are for files alone.

    Parameters
    ----------
    name_or_path : str, path or Cycle
        One of `names()`, in any letter case, or a file. A `Cycle` is returned as it is.
    unit : str or mapping, optional
        The speed's unit, if the file states none; or a mapping from any of "speed", "time" and "grade".
    column : str, int or mapping, optional
        The speed's column, by name or by number from 1; or a mapping as for `unit`.
    step : float or str, optional
        The time between rows in s, or as "100 ms", for a file with no time.
    sheet : str or int, optional
        Which sheet, MAT variable or Modelica table.
    decimal : {".", ","}, optional
        The decimal mark, where the numbers leave it open.
    gaps : {"interpolate", "stop"}, optional
        "interpolate" bridges empty cells and long pauses in the log. "stop" makes the vehicle stand in a pause.

    Returns
    -------
    Cycle

    Raises
    ------
    InputError
        If there is no such cycle, or the file cannot be read or leaves something open. The message names
        the row or the option to give.

    Examples
    --------
    >>> cycles.load("wltc").phase("low").duration
    589.0
    """
    name = _standard.known_name(name_or_path) if isinstance(name_or_path, str) else None
    if name is None and not isinstance(name_or_path, Cycle):
        bare = isinstance(name_or_path, str) and not any(mark in name_or_path for mark in "./\\")
        if bare and not os.path.exists(name_or_path):
            wanted = str(name_or_path)[:200]
            raise InputError(f"There is no cycle or file '{wanted}'. {suggestion(wanted, names())}")
        options = Options.of(_reader.ROLES, column, unit, decimal, gaps)
        return _reader.read_cycle(name_or_path, options, step, sheet)
    cycle = name_or_path if isinstance(name_or_path, Cycle) else _standard.build(str(name))
    given = {"unit": unit, "column": column, "step": step, "sheet": sheet, "decimal": decimal, "gaps": gaps}
    for keyword, value in given.items():
        if value not in (None, [], (), {}):
            raise InputError(
                f"{keyword} (--{keyword}) is for files, and '{cycle.name}' is not one. Leave it out."
            )
    return cycle
