"""YAML as plain data that remembers its lines.

Only PyYAML's parser is used. Its loaders keep the last of two equal keys, read `1e-3` as text, `no` as false
and `1:30` as 90, and expand aliases without limit.
"""

from __future__ import annotations

import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import yaml

from tellegen.errors import InputError, ModelError, suggestion
from tellegen.files._source import FilePath, reading
from tellegen.files._text import decoded

BYTES = 20_000_000
VALUES = 2_000_000
NESTING = 64

_NUMBER = re.compile(r"[-+]?(?:[0-9]+(\.[0-9]*)?|(\.[0-9]+))([eE][-+]?[0-9]+)?")
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]")
_SPACES = re.compile("[\u00a0\u2007\u2009\u202f]")
_BARE = re.compile(r"[\w(+-][\w .+*/^()<>=%°-]*(?<! )")
_MERGE = "<<"
_WIDTH = 110
BACKSLASH_ADVICE = (
    "Between double quotes a backslash starts an escape. Put a path in single quotes, as in 'data\\log.csv', "
    "or write it with forward slashes"
)
_TOO_DEEP = f"it nests more than {NESTING} levels deep, which is the limit."


class Map(dict[str, Any]):
    """A mapping, with the line on which it starts and the line of each key."""

    __slots__ = ("line", "lines")

    def __init__(self, line: int = 1) -> None:
        self.line = line
        self.lines: dict[str, int] = {}


class Items(list[Any]):
    """A list, with the line on which it starts and the line of each item."""

    __slots__ = ("line", "lines")

    def __init__(self, line: int = 1) -> None:
        self.line = line
        self.lines: list[int] = []


class LineError(InputError):
    """An error that names its line already."""

    def __init__(self, line: int, message: object) -> None:
        super().__init__(f"line {line}: {message}")


def line_of(container: Any, key: Any = None) -> int:
    """The line of an entry, or of the container if it has no such entry."""
    try:
        return int(container.lines[key])
    except (LookupError, TypeError):
        return int(container.line)


@contextmanager
def at(container: Any, key: Any = None) -> Iterator[None]:
    """Give an entry's line to any error in the block that has none yet."""
    try:
        yield
    except LineError:
        raise
    except (InputError, ModelError) as error:
        raise LineError(line_of(container, key), error) from None


def check_keys(mapping: Map, allowed: Iterable[str], required: Iterable[str] = ()) -> None:
    """Refuse a mapping that has an unknown key or lacks a required one."""
    known = list(dict.fromkeys([*allowed, *required]))
    for key in mapping:
        if key not in known:
            raise LineError(mapping.lines[key], f"there is no key '{key}' here. {suggestion(key, known)}")
    for key in required:
        if mapping.get(key) is None:
            raise LineError(line_of(mapping, key), f"'{key}' is missing. Add it, with its value.")


def scalar(text: str) -> Any:
    """What text without quotes stands for: a number, true, false, nothing, or itself."""
    if len(text) < 400 and (match := _NUMBER.fullmatch(text)):
        number = float(text) if match.lastindex else int(text)
        return number if abs(number) < 1.7e308 else text
    return _WORDS.get(text.lower(), text)


@dataclass(slots=True)
class _Open:
    """A mapping or list whose end is still to come."""

    value: Any
    anchor: str | None
    count_before: int
    height: int = 1
    key: str | None = None
    # The last scalar, and the lines on which digits were parted by a comma alone and by one with a space.
    last: Any = None
    tight: int = 0
    spaced: int = 0


class _Builder:
    def __init__(self) -> None:
        self.root = _Open(Items(), None, 0)
        self._open = [self.root]
        self._anchors: dict[str, tuple[Any, int, int]] = {}
        self._count = 0

    def take(self, event: Any) -> None:
        line = event.start_mark.line + 1
        if getattr(event, "tag", None):
            raise LineError(line, "tags such as !!python are not read. Write a plain value.")
        if isinstance(event, yaml.ScalarEvent):
            self._scalar(event, line)
        elif isinstance(event, yaml.CollectionStartEvent):
            self._check_size(1, 1, line)
            kind = Map if isinstance(event, yaml.MappingStartEvent) else Items
            self._open.append(_Open(kind(line), event.anchor, self._count - 1))
        elif isinstance(event, yaml.CollectionEndEvent):
            done = self._open.pop()
            if isinstance(done.value, Map) and _MERGE in done.value:
                _merge(done.value)
            if done.anchor:
                self._anchors[done.anchor] = done.value, self._count - done.count_before, done.height
            self._place(done.value, done.height, done.value.line)
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise LineError(line, f"no &{event.anchor} ends before this alias. Put text in quotes.")
            value, size, height = self._anchors[event.anchor]
            self._check_size(size, height, line)
            self._place(value, height, line)

    def _check_size(self, size: int, height: int, line: int) -> None:
        self._count += size
        if self._count > VALUES:
            raise LineError(
                line,
                f"it has more than {VALUES:,} values, with aliases written out, which is the limit. "
                "Keep long data in a file of its own.",
            )
        if len(self._open) - 1 + height > NESTING:
            raise LineError(line, _TOO_DEEP)

    def _scalar(self, event: Any, line: int) -> None:
        parent = self._open[-1]
        is_key = isinstance(parent.value, Map) and parent.key is None
        value = event.value if event.style or is_key else scalar(event.value)
        # A long text counts for more, or aliases of it would multiply the work unseen.
        size = 1 + len(event.value) // 32
        self._check_size(size, 0, line)
        _check_comma(parent, event, line)
        if event.anchor:
            self._anchors[event.anchor] = value, size, 0
        self._place(value, 0, line)

    def _place(self, value: Any, height: int, line: int) -> None:
        parent = self._open[-1]
        parent.height = max(parent.height, height + 1)
        container = parent.value
        if isinstance(container, Items):
            container.append(value)
            container.lines.append(line)
        elif parent.key is not None:
            container[parent.key], parent.key = value, None
        elif not isinstance(value, str) or len(value) > 200:
            raise LineError(line, "a key must be a name of at most 200 characters.")
        elif value in container:
            first = container.lines[value]
            raise LineError(line, f"'{value}' is given twice, first on line {first}. Keep one of them.")
        else:
            parent.key, container.lines[value] = value, line


def _check_comma(parent: _Open, event: Any, line: int) -> None:
    """In brackets a decimal comma parts one number into two, which nothing later could notice."""
    last, parent.last = parent.last, None if event.style else event
    if last is None or event.style or last.end_mark.line != event.start_mark.line:
        return
    gap = event.start_mark.column - last.end_mark.column
    if gap == 1 and last.value[-1:].isdigit() and event.value[:1].isdigit():
        parent.tight = line if "." not in last.value + event.value else parent.tight
    elif gap > 1:
        parent.spaced = line
    if parent.tight == line == parent.spaced:
        raise LineError(
            line, "a comma between digits may be a decimal mark. Write 0.5 with a point, or a space after it."
        )


def _merge(mapping: Map) -> None:
    merged, line = mapping.pop(_MERGE), mapping.lines.pop(_MERGE)
    for source in merged if isinstance(merged, Items) else [merged]:
        if not isinstance(source, Map):
            raise LineError(line, "<< takes a mapping, such as *cell, or a list of them.")
        for key, value in source.items():
            if key not in mapping:
                mapping[key], mapping.lines[key] = value, source.lines[key]


def _syntax_error(error: yaml.MarkedYAMLError, text: str) -> LineError:
    lines = text.rstrip("\n").split("\n")
    line = min(error.problem_mark.line + 1 if error.problem_mark else 1, len(lines))
    opened = min(error.context_mark.line + 1, line) if error.context_mark else line
    context = error.context or ""
    # The parser looks ahead, and has a limit of its own.
    if "nesting" in str(error.problem):
        return LineError(line, _TOO_DEEP)
    if re.search("escape|hexa?decimal", str(error.problem)):
        return LineError(line, f"this is not valid YAML ({error.problem}). {BACKSLASH_ADVICE}.")
    if "simple key" in context or "quoted" in context:
        line = opened
    if "\t" in lines[line - 1][: len(lines[line - 1]) - len(lines[line - 1].lstrip())]:
        advice = "Indent with spaces, not tabs"
    elif lines[line - 1].startswith("```"):
        advice = "Delete the lines of ``` round the text"
    elif "quoted" in context and '\\"' in lines[line - 1]:
        advice = BACKSLASH_ADVICE
    elif "next token" in context and "%" in lines[line - 1]:
        advice = 'Put quotes round a lone %, as in unit: "%"'
    elif "flow" in context:
        advice = f"Close the bracket of line {opened}, and put quotes round text that holds , : [ or {{"
    elif "alias" in context:
        advice = "Put quotes round text that starts with *"
    else:
        advice = "Check the indentation and the quotes, and that a space follows each colon"
    return LineError(line, f"this is not valid YAML ({error.problem}). {advice}.")


def parse_yaml(text: str) -> Any:
    """The one document in a text."""
    # Text that was pasted from a web page or a word processor has spaces that only look like spaces.
    text = _SPACES.sub(" ", text.removeprefix("\ufeff").removesuffix("\x1a"))
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if found := _UNPRINTABLE.search(text) or re.search("[\ud800-\udfff]", text):
        line = text.count("\n", 0, found.start()) + 1
        raise LineError(line, f"it holds the character {found[0]!a}. Save it as plain text.")
    builder = _Builder()
    try:
        for event in yaml.parse(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader)):
            builder.take(event)
            if len(builder.root.value) > 1 and builder.root.value[-1] is not None:
                raise LineError(builder.root.value.lines[-1], "a second document starts here. Keep one.")
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error, text) from None
    except (yaml.YAMLError, UnicodeError, OverflowError) as error:
        raise InputError(f"it is not valid YAML ({error}). Save it as plain text.") from None
    return builder.root.value[0] if builder.root.value else None


@contextmanager
def reading_yaml(path: FilePath) -> Iterator[Map]:
    """The mapping in a file. Any InputError raised in the block is given the file's name."""
    with reading(path, BYTES) as data:
        document = parse_yaml(decoded(data))
        if not isinstance(document, Map):
            raise InputError("it is no YAML file of 'key: value' lines. Check that it is the right file.")
        yield document


def _flow(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_flow(key)}: {_flow(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_flow, value)) + "]"
    if isinstance(value, str):
        # Other YAML readers take yes, no, on and off for truth values.
        special = scalar(value) != value or value.lower() in {"yes", "no", "on", "off", "-"}
        if _BARE.fullmatch(value) and not special and not value.startswith(("- ", "---")):
            return value
        quoted = json.dumps(value, ensure_ascii=False)
        return "".join(mark if mark.isprintable() else f"\\U{ord(mark):08x}" for mark in quoted)
    if isinstance(value, float) and not math.isfinite(value):
        raise InputError(f"Cannot write {value}: only finite numbers can be read back.")
    return json.dumps(value).removesuffix(".0") if value else json.dumps(value).replace("0.0", "0")


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value


def _lines(head: str, value: Any, indent: str) -> Iterator[str]:
    inner = indent + "  "
    members = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    nested = any(isinstance(member, dict | list) for member in members)
    if not members or not nested and len(f"{indent}{head} {_flow(value)}") <= _WIDTH:
        yield f"{indent}{head} {_flow(value)}"
    elif isinstance(value, dict):
        yield f"{indent}{head}"
        for key, item in value.items():
            yield from _lines(f"{_flow(key)}:", item, inner)
    elif nested:
        yield f"{indent}{head}"
        for item in value:
            yield from _lines("-", item, inner)
    else:
        line = f"{indent}{head} ["
        for item in map(_flow, value):
            if len(line) + len(item) >= _WIDTH and not line.endswith("["):
                yield line.rstrip()
                line = inner + " "
            line += f"{item}, "
        yield line.removesuffix(", ") + "]"


def as_yaml(data: Mapping[str, Any]) -> str:
    """Mappings, lists, arrays, texts and numbers as YAML that reads back the same."""
    entries = _plain(data).items()
    return "".join(f"{line}\n" for key, value in entries for line in _lines(f"{_flow(key)}:", value, ""))
