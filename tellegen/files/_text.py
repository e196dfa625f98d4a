"""Text files as rows of cells, whatever their encoding and separator."""

from __future__ import annotations

import codecs
import csv
import re

from tellegen.errors import InputError
from tellegen.files import _limits
from tellegen.files._sheet import Sheet
from tellegen.files._values import is_value, is_word, spread

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Other code pages show themselves by their word for time; the Russian one lacks its first letter's case.
_TIME_IN = {"gbk": "时间", "cp932": "時間", "cp1251": "ремя"}
_FIELD = re.compile(r'"([^"]*)"|(\S+)')
_MODELICA = re.compile(r"\s*(?:double|float)\s+(\w+)\s*\(\s*(\d{1,9})\s*,\s*(\d{1,9})\s*\)(.*)")
_WRAPPED = re.compile(r'"((?:[^"]|"")*+)"[;,\t]*')


def decoded(data: bytes) -> str:
    """The text of a file, in whichever encoding it is."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    head = data[:4000]
    for encoding, zeros, others in (
        ("utf-16-le", head[1::2], head[::2]),
        ("utf-16-be", head[::2], head[1::2]),
    ):
        if zeros.count(0) > 0.6 * len(zeros) and others.count(0) < 0.1 * len(others):
            return data.decode(encoding, errors="replace")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        # Digits and separators are the same in every code page, so a wrong one can only garble a name.
        pages = (page for page, word in _TIME_IN.items() if word.encode(page) in head)
        return data.removeprefix(codecs.BOM_UTF8).decode(next(pages, "cp1252"), errors="replace")


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [quoted or bare for quoted, bare in _FIELD.findall(line)] if '"' in line else line.split()
    if '"' in line and line.count('"') % 2 == 0:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        return [cell.strip() for cell in cells]
    return [cell.strip() for cell in line.split(separator)]


def _separator(lines: list[str]) -> str:
    """The separator under which most lines hold several values and fewest cells hold scraps of them."""
    sample = [line[:2000] for line in spread([line for line in lines if line.strip()], 100)]

    def score(separator: str) -> tuple[int, int]:
        full = scraps = 0
        for line in sample:
            cells = _split(line, separator)
            if sum(map(is_value, cells)) > 1:
                full += 1
                scraps += sum(is_word(cell) and any(map(str.isdigit, cell)) for cell in cells)
        return full, scraps

    scores = {separator: score(separator) for separator in "\t;|, "}
    most = max(full for full, _ in scores.values())
    alone = sum(is_value(line.strip()) and "," not in line for line in sample)
    commas = all(line.count(",") < 2 and "." not in line for line in sample[1:])
    if most == 0 or alone > most or (commas and alone > 0.2 * most and scores[","][0] == most):
        return next((mark for mark in "\t;" if any(mark in line for line in sample)), "\t" if alone else ",")
    near = [separator for separator, (full, _) in scores.items() if full >= 0.7 * most and full]
    # Commas and spaces also occur inside cells; the other separators hardly do.
    return near[0] if near[0] in "\t;|" else min(near, key=lambda mark: scores[mark][1] - scores[mark][0])


def _modelica(lines: list[str]) -> list[Sheet]:
    """The tables of a Modelica text file, whose numbers may run across lines in any way."""
    tables: list[tuple[re.Match[str], str, list[str], list[int]]] = []
    comments: list[str] = []
    count = 0
    for number, line in enumerate(lines[1:], 2):
        content, _, comment = line.partition("#")
        if match := _MODELICA.fullmatch(content):
            tables.append((match, "\n".join([*comments[-20:], comment, match[1]]), [], []))
            _limits.check(len(tables), _limits.TABLES, "tables")
            comments, content = [], match[4]
        elif not content.strip():
            if tables and not tables[-1][2]:
                match, notes, cells, places = tables[-1]
                tables[-1] = match, f"{comment}\n{notes}"[-5000:], cells, places
            else:
                comments.append(comment)
        if tables:
            found = content.replace(",", " ").replace(";", " ").split()
            tables[-1][2].extend(found)
            tables[-1][3].extend([number] * len(found))
            count += len(found)
            _limits.check(count, _limits.CELLS, "cells")
    sheets = []
    for match, notes, cells, places in tables:
        height, width = int(match[2]), int(match[3])
        if len(cells) != height * width or not cells:
            raise InputError(
                f"table '{match[1]}' is declared as {height} by {width} but has {len(cells)} numbers. "
                "Correct its size or its rows."
            )
        rows = [cells[start : start + width] for start in range(0, len(cells), width)]
        sheets.append(Sheet(match[1], rows, places[::width], notes=notes, decimal="."))
    return sheets


def _rejoin_quoted(lines: list[str], separator: str) -> None:
    """Put back together the header cells in which a spreadsheet's user broke the line."""
    for first in range(min(len(lines), 200)):
        if len(lines[first]) < 2000 and lines[first].count('"') % 2:
            for last in range(first + 1, min(first + 50, len(lines))):
                if len(lines[last]) > 2000 or sum(map(is_value, _split(lines[last], separator))) > 1:
                    break
                if sum(line.count('"') for line in lines[first : last + 1]) % 2 == 0:
                    joined = " ".join(lines[first : last + 1])[: _limits.LINE_LENGTH]
                    lines[first : last + 1] = [joined] + [""] * (last - first)
                    break


def read_text(data: bytes) -> list[Sheet]:
    """The one table of a separated or aligned text, or the several of a Modelica file."""
    text = decoded(data).replace("\0", "").replace("\ufeff", "").rstrip("\x1a")
    head = text[:4000]
    if sum(letter < " " and letter not in "\t\r\n\f" for letter in head) > 0.02 * len(head):
        raise InputError("it is not text, an xlsx workbook or a MAT file. Export it as CSV.")
    if head.lstrip().lower().startswith(("<?xml", "<html", "<!doctype", '{"', "{\n", "{\r", "[{")):
        raise InputError("it is XML, HTML or JSON, not a table. Export it as CSV.")
    if head.startswith("version https://git-lfs"):
        raise InputError("it is only a Git LFS pointer. Fetch the data with `git lfs pull`.")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    _limits.check(text.count("\n"), 2 * _limits.ROWS, "lines")
    lines = text.split("\n")
    _limits.check(max(map(len, lines)), _limits.LINE_LENGTH, "characters in a line")
    if lines[0].startswith("#1") and (tables := _modelica(lines)):
        return tables
    return [sheet_of_lines(_unwrapped(lines))]


def _unwrapped(lines: list[str]) -> list[str]:
    """The lines without the quotes around each, which a spreadsheet set to another separator adds."""
    sample = spread([line for line in lines if line], 100)
    if 2 * sum(bool(_WRAPPED.fullmatch(line)) for line in sample) <= len(sample):
        return lines
    return [match[1].replace('""', '"') if (match := _WRAPPED.fullmatch(line)) else line for line in lines]


def sheet_of_lines(lines: list[str]) -> Sheet:
    """Lines of text, split into cells."""
    if declared := re.fullmatch(r'"?sep=([^"])"?\W*', lines[0], re.IGNORECASE):
        separator, lines[0] = declared[1], ""
    else:
        separator = _separator(lines)
    if separator != " ":
        _limits.check(sum(line.count(separator) for line in lines), _limits.CELLS, "cells")
    _rejoin_quoted(lines, separator)
    rows: list[list[str]] = []
    places = []
    count = 0
    for number, line in enumerate(lines, 1):
        if line.startswith("```") or (("---" in line or "===" in line) and not line.strip("-=|:+ ")):
            continue
        if line.startswith(("# ", "//", "% ")) and rows and any(map(is_value, rows[-1][:1])):
            continue  # a comment among the data; one above the data may be the header
        cells = _split(line, separator)
        if any(cells):
            if separator == " " and not any(map(is_value, cells[:2])):
                cells = [
                    line.strip()
                ]  # which spaces separate the names is settled once the columns are known
            rows.append(cells)
            places.append(number)
            count += len(cells)
            if count > _limits.CELLS:
                _limits.check(count, _limits.CELLS, "cells")
    return Sheet("", rows, places, separator=separator)
