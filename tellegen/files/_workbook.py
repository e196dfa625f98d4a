"""The sheets of an xlsx workbook."""

from __future__ import annotations

import datetime
import io
import re
import zipfile
from typing import Any

from tellegen._warnings import caught
from tellegen.errors import InputError
from tellegen.files import _limits
from tellegen.files._sheet import Sheet
from tellegen.files._text import sheet_of_lines
from tellegen.files._values import Cell

_LITERAL = re.compile(r'"[^"]*"|\\.')


def _check_archive(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        _limits.check(len(members), 10 * _limits.TABLES, "parts")
        if not any(member.filename.endswith("workbook.xml") for member in members):
            raise InputError(
                "it is an archive, but not an xlsx workbook. Unpack it, or save it as xlsx or CSV."
            )
        # zipfile stops at the size that a member declares, so the declared sizes bound the work.
        unpacked = sum(member.file_size for member in members)
        _limits.check(
            unpacked, min(_limits.UNPACKED_BYTES, 10_000_000 + 100 * len(data)), "bytes once unpacked"
        )
        for member in members:
            if member.compress_type not in {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
                raise InputError("it is packed in a way that no spreadsheet uses. Save it again as xlsx.")
            with archive.open(member) as stream:
                tail = b""
                while block := stream.read(1 << 20):
                    tail = tail[-16:] + block.replace(b"\0", b"")
                    if b"<!ENTITY" in tail:
                        raise InputError("it defines XML entities, which no spreadsheet does. Save it again.")


def _cell(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        # A cell that shows 5 % holds 0.05, whatever its header says.
        style = cell.number_format or ""
        return f"{100 * value:.15e}%" if "%" in style and "%" in _LITERAL.sub("", style) else float(value)
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return str(value).strip()


def _sheets(data: bytes) -> list[Sheet]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    _limits.check(len(book.worksheets), _limits.TABLES, "sheets")
    sheets: list[Sheet] = []
    count = lines = 0
    for page in book.worksheets:
        page.reset_dimensions()  # programs other than Excel often state a wrong size
        rows, places = [], []
        for number, cells in enumerate(page.iter_rows(), 1):
            count, lines = count + len(cells), lines + 1
            _limits.check(count, _limits.CELLS, "cells")
            _limits.check(lines, _limits.ROWS, "rows")
            row = [_cell(cell) for cell in cells]
            while row and row[-1] == "":
                row.pop()
            if row:
                _limits.check(len(row), _limits.COLUMNS, "columns")
                rows.append(row)
                places.append(number)
        last = sheets[-1] if sheets else None
        if last and _continues(last, page.title, rows):
            last.rows, last.places = [*last.rows, *rows[1:]], [*last.places, *places[1:]]
            continue
        sheet = Sheet("", rows, places)
        if rows and all(len(row) == 1 and isinstance(row[0], str) for row in rows):
            # A CSV that was opened with the wrong separator has each of its lines in one cell.
            sheet = sheet_of_lines(
                [str(row[0])[: _limits.LINE_LENGTH].replace("\n", " ").replace("\r", " ") for row in rows]
            )
            sheet.places = [places[line - 1] for line in sheet.places]
            count += sum(map(len, sheet.rows))
            _limits.check(count, _limits.CELLS, "cells")
        sheet.name, sheet.hidden = page.title, page.sheet_state != "visible"
        sheets.append(sheet)
    return sheets


def _continues(last: Sheet, title: str, rows: list[list[Cell]]) -> bool:
    """Whether a cycler has carried a long record over to this sheet."""
    numbered = re.fullmatch(rf"{re.escape(last.name)}_+\d+", title)
    return bool(numbered) and title.startswith(("Channel", "Detail")) and rows[:1] == last.rows[:1]


def read_workbook(data: bytes) -> list[Sheet]:
    """Every sheet, with the stored results of its formulas."""
    try:
        _check_archive(data)
        with caught():  # openpyxl warns of styles and extensions that hold no data
            return _sheets(data)
    except (InputError, ImportError):
        raise
    except (
        Exception
    ):  # a damaged workbook fails in zipfile, zlib, the XML parser or openpyxl, each in its own way
        raise InputError("the workbook is damaged or cut short. Save it again, as xlsx or CSV.") from None
