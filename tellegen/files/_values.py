"""What one cell of a table holds: a number, a time, a word, or nothing."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence

from tellegen.files._units import plain_letters, spelled

Cell = str | float
Row = Sequence[Cell]

_NUMBER = re.compile(r"([-+]?(?:\d(?:[\d.,]|[' ](?=\d{3}(?!\d)))*+|[.,]\d++)(?:[eEdD][-+]?\d++)?) ?(.{0,12})")
_PLAIN = re.compile(r"[-+]?\d++(?:[.,]\d++)?")
_TIME = re.compile(r"\d:\d\d|\d:\d:\d|^\d{1,4}([-/.])(?:\d\d?|[A-Za-z]{3})\1\d{2,4}$")
# A sentence or a label with a time in it, or a time that has run on into the cells after it.
_MORE_THAN_TIME = re.compile(r"[^\W\d]{10}|[^\W\d]:|:\d\d(?:\.\d+,\S|,(?!\d+(?:$|[ Z+-])| ))")
# Time stamps with no colons: ISO 8601's basic form, and the dotted clock of Finnish and Danish spreadsheets.
COLONLESS = re.compile(r"^(\d{8}T)(\d\d)(\d\d)(\d\d)|^(\d[-./\d]{5,9} )(\d\d?)\.(\d\d)\.(\d\d)")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+") for mark in ".,"}
_MISSING = {
    "",
    "nan",
    "na",
    "n/a",
    "n.a.",
    "null",
    "none",
    "nat",
    "-",
    "--",
    "---",
    "?",
    "#n/a",
    "#nv",
    "<na>",
}


def tidy(text: str) -> str:
    """Text with its typographic digits, spaces and minus signs made plain."""
    if not text.isascii():
        text = plain_letters(text).translate({0x2212: "-", 0x2013: "-", 0x2019: "'"})
        text = "".join(letter for letter in text if unicodedata.category(letter) != "Cf")
    return text.strip()


def split_number(text: str) -> tuple[str, str] | None:
    """The digits of a number and the unit typed beside it, if the text is one."""
    match = _NUMBER.fullmatch(tidy(text).removeprefix("'")) if len(text) < 80 else None
    if match is None or (match[2] and not spelled(match[2])):
        return None
    return match[1], match[2]


def is_missing(cell: Cell) -> bool:
    return cell.lower() in _MISSING if isinstance(cell, str) else math.isnan(cell)


def is_time(cell: Cell) -> bool:
    """Whether a cell looks like a clock time, a date or a time stamp."""
    return (
        isinstance(cell, str)
        and len(cell) < 60
        and bool(_TIME.search(cell) or COLONLESS.match(cell))
        and not _MORE_THAN_TIME.search(cell)
    )


def is_value(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return not math.isnan(cell)
    return bool(cell) and bool(_PLAIN.fullmatch(cell) or split_number(cell) or is_time(cell))


def is_word(cell: Cell) -> bool:
    return not is_missing(cell) and not is_value(cell)


def decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """The marks that these cells prove to be decimal: `1,5` and `1.000,5` do, but `1,000` does not."""
    marks = set()
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell) and (parts := split_number(cell)):
            digits = parts[0]
            last = "," if digits.rfind(",") > digits.rfind(".") else "."
            if digits.count(last) == 1 and not _GROUPED[last].fullmatch(digits):
                marks.add(last)
    return marks


def to_float(digits: str, decimal: str) -> float:
    """The number that digits stand for, or NaN if their marks are out of place."""
    whole, _, fraction = digits.replace("'", "").replace(" ", "").partition(decimal)
    group = "," if decimal == "." else "."
    if group in fraction or (group in whole and not _GROUPED[group].fullmatch(whole)):
        return math.nan
    whole = whole.replace(group, "")
    try:
        return float((f"{whole}.{fraction}" if fraction else whole).lower().replace("d", "e"))
    except ValueError:
        return math.nan


def spread(items: Sequence, most: int = 200) -> Sequence:
    """At most about `most` items, from all along a sequence."""
    return items[:: len(items) // most + 1]


def shown(cell: object) -> str:
    """A cell or a name as a message quotes it: short, and with no control characters."""
    text = f"{cell:g}" if isinstance(cell, float) else str(cell)
    return repr(text if len(text) <= 60 else text[:57] + "...")
