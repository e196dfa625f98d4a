"""What every command shares: its outcome, the flags for reading files, and where it may write."""

from __future__ import annotations

import json
import math
import os
import re
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from typing import Any, TextIO

from tellegen._atomic import LockedError, check_replaceable
from tellegen.errors import InputError

FilePath = str | os.PathLike[str]
_FILE_OPTIONS = ("unit", "column", "step", "sheet", "decimal", "gaps", "discharge")
# Names from users' files must not steer the terminal.
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


@dataclass
class Outcome:
    """What a command found: `figures` for programs and `text` for people. A `failure` means exit 1."""

    figures: dict[str, Any]
    text: str
    failure: str | None = None


def add_command(
    commands: Any, name: str, purpose: str, handle: Callable[[Namespace], Outcome]
) -> ArgumentParser:
    """A command's parser, with `--json`."""
    parser: ArgumentParser = commands.add_parser(name, help=purpose, description=purpose)
    parser.add_argument("--json", action="store_true", help="print one JSON object and nothing else")
    parser.set_defaults(handle=handle, flags=lambda: list(parser._option_string_actions))
    return parser


def add_file_options(parser: ArgumentParser, *, cell_test: bool = False) -> None:
    """The flags that the readers' messages name."""
    main, other = ("current", "temperature=degC") if cell_test else ("speed", "grade=%%")
    add = parser.add_argument_group("reading a data file").add_argument
    add("--unit", action="append", help=f"unit of the {main} if the file states none, or as in {other}")
    add("--column", action="append", help=f"name or number of the {main}'s column, or as in time=2")
    add("--step", metavar="SECONDS", help="time between rows, for a file with no time")
    add("--sheet", help="which sheet, MAT variable or Modelica table")
    add("--decimal", metavar="MARK", help="the decimal mark: . or ,")
    add("--gaps", metavar="HOW", help="how to bridge gaps: interpolate" + ("" if cell_test else " or stop"))
    if cell_test:
        add("--discharge", metavar="SIGN", help="sign of the file's discharge current: positive or negative")


def file_options(arguments: Namespace) -> dict[str, Any]:
    """The file flags that were given, as keywords for a reader."""
    return {name: value for name in _FILE_OPTIONS if (value := getattr(arguments, name, None)) is not None}


def add_out(parser: ArgumentParser) -> None:
    parser.add_argument("--out", metavar="DIR", default="results", help="where to write (default: results)")


def check_output(path: FilePath, inputs: Iterable[FilePath] = (), flag: str = "--out") -> Path:
    """The path, unless it is an input or plainly cannot be written: best known before the work."""
    target, advice = Path(os.path.expanduser(path)), f"Choose another place with {flag}."
    check_replaceable(target, advice)
    for source in map(os.path.expanduser, inputs):
        if os.path.exists(target) and os.path.exists(source) and target.samefile(source):
            raise InputError(f"Writing '{target}' would overwrite an input. {advice}")
    folder = next((parent for parent in target.parents if os.path.lexists(parent)), target.parent)
    if not os.path.isdir(folder) or not os.access(folder, os.W_OK):
        reason = "is read-only" if os.path.isdir(folder) else "is not a folder"
        raise InputError(f"Cannot write '{target}': '{folder}' {reason}. {advice}")
    return target


def output_paths(folder: FilePath, names: Iterable[str], inputs: Iterable[FilePath] = ()) -> list[Path]:
    """Checked paths for files in a folder."""
    sources = list(inputs)
    return [check_output(Path(folder, name), sources) for name in names]


class Outputs:
    """Writes a command's files. One that cannot be written costs neither the others nor the answer."""

    def __init__(self) -> None:
        self.files: list[Path] = []
        self._failures: list[str] = []

    def write(self, path: Path, writer: Callable[[Path], object]) -> Path | None:
        """Where the file went: to `path`, beside it if that is locked, or nowhere."""
        try:
            writer(path)
        except InputError as error:
            self._failures.append(str(error))
            if not isinstance(error, LockedError):
                return None
            path = error.beside
        self.files.append(path)
        return path

    def failure(self, other: str | None = None) -> str | None:
        """What the command has to report as failed, since a script must not take an old file for the new."""
        return "\n".join(filter(None, [other, *self._failures])) or None


def table(rows: Iterable[Sequence[str]]) -> str:
    """Rows of texts in aligned columns."""
    listed = list(rows)
    widths = [max(map(len, column)) for column in zip_longest(*listed, fillvalue="")]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in listed)


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value if value is None or isinstance(value, int | float | str) else str(value)


def as_json(figures: Mapping[str, Any]) -> str:
    """Strict JSON, in which a number that is not finite is null."""
    return json.dumps(_plain(figures), indent=2, allow_nan=False)


def show(text: str, stream: TextIO) -> None:
    """Print, even to a console that lacks a character or a pipe that its reader has closed."""
    encoding = stream.encoding or "utf-8"
    printable = _CONTROL.sub("?", text).encode(encoding, "backslashreplace").decode(encoding)
    try:
        print(printable, file=stream, flush=True)
    except OSError:
        # Python flushes once more as it exits, and would complain then.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
