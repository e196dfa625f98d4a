"""Writing a system as a model file."""

from __future__ import annotations

import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import sympy

from tellegen import cycles
from tellegen._atomic import replacing
from tellegen.errors import InputError, listing
from tellegen.model import (
    BoundLookup,
    Component,
    Formula,
    Lookup,
    Option,
    Parameter,
    Profile,
    Quantity,
    Reference,
    System,
    Table,
)
from tellegen.modelfile._data import described
from tellegen.modelfile._expressions import Scope
from tellegen.modelfile._library import part_types, route_of
from tellegen.modelfile._outline import BOUNDS, FORMAT, KINDS, VERSION
from tellegen.modelfile._printing import as_text, quoted
from tellegen.modelfile._yaml import BYTES, as_yaml

# The names of the parts that lead from the whole system to one of them.
_Path = tuple[str, ...]


def save(system: System, path: str | os.PathLike[str]) -> None:
    """Write a system of library parts, with all of its data, as one model file that runs the same."""
    write(document_of(system), path)


def write(document: dict[str, Any], path: str | os.PathLike[str]) -> None:
    text = "\n".join(as_yaml({key: value}) for key, value in document.items())
    data = text.replace("\n\nversion:", "\nversion:", 1).encode()
    if len(data) > BYTES:
        raise InputError(
            f"Cannot write '{path}': a model file has at most {BYTES:,} bytes. Thin out the data."
        )
    with replacing(path) as stream:
        stream.write(data)


def document_of(system: System, name_cycle: bool = True) -> dict[str, Any]:
    if not isinstance(system, System):
        raise InputError(f"Only a System can be saved as a model file, not a {type(system).__name__}.")
    writer = _Writer(system)
    body = writer.body(system, ())
    subsystems = {"subsystems": writer.subsystems} if writer.subsystems else {}
    run = {}
    if name_cycle and (name := _named_cycle(system)):
        run = {"run": {"cycle": name}}
        body["parts"]["cycle"].pop("speed")
        body["parts"]["cycle"].pop("grade", None)
    return {"format": FORMAT, "version": VERSION, **run, **body, **subsystems}


def _named_cycle(system: System) -> str | None:
    """The shipped cycle that a vehicle follows, whose name says more than its thousands of numbers."""
    route = route_of(system)
    if route is None or not isinstance(speed := route._values.get("speed"), Profile):
        return None
    for name in cycles.names():
        cycle = cycles.load(name)
        if _is_same(speed, cycle.speed_profile()) and _is_same(
            route._values.get("grade"), cycle.grade_profile()
        ):
            return name
    return None


def _is_same(value: Any, profile: Profile) -> bool:
    if not isinstance(value, Profile):
        return isinstance(value, float) and bool((profile.values == value).all())
    arrays = (value.times, profile.times), (value.values, profile.values)
    return not value.hold and not value.repeat and all(np.array_equal(*pair) for pair in arrays)


def _is_listed(part: Component) -> bool:
    """Whether a part's type and values say all about it. A pack's do not, once its cells are changed."""
    return part_types().get(type(part).__name__) is type(part) and not isinstance(part, System)


def _walk(part: Component, path: _Path) -> Iterator[tuple[_Path, Component]]:
    yield path, part
    for name, inner in part._parts.items() if isinstance(part, System) else ():
        yield from _walk(inner, (*path, name))


def _shared_start(paths: list[_Path]) -> _Path:
    return tuple(os.path.commonprefix(paths))  # type: ignore[arg-type]


def _content(table: Table) -> tuple[Any, ...]:
    numbers = (array.tobytes() for array in (*table.axes, table.values))
    return (*numbers, table.over, table.unit, table.axis_units, table.outside)


def _with_unit(number: float, declared: Quantity) -> Any:
    if declared.unit == "1":
        return number
    celsius = round(number - 273.15, 6)
    if declared.is_temperature and celsius + 273.15 == number:
        return f"{celsius!r}".removesuffix(".0") + " degC"
    return f"{number!r}".removesuffix(".0") + f" {declared.unit}"


class _Writer:
    """Each value, and each connection, is written in the innermost system that can name all that it needs."""

    def __init__(self, root: System) -> None:
        self._paths = {id(part): path for path, part in _walk(root, ())}
        self._parts: dict[_Path, Any] = dict(_walk(root, ()))
        if len(self._paths) < len(self._parts):
            raise InputError("Cannot save a system that holds one part twice. Create a part for each place.")
        self.subsystems: dict[str, Any] = {}
        self._names: dict[str, str] = {}
        self._tables: dict[_Path, dict[Any, tuple[str, Table]]] = defaultdict(dict)
        # The cells of a pack share their tables, which are then written once.
        self._uses = Counter(
            (path[:-1], _content(value))
            for path, part in self._parts.items()
            for name in part._given
            if isinstance(value := part._values[name], Table)
        )
        self._entries: dict[_Path, dict[str, Any]] = defaultdict(dict)
        self._defaults: dict[_Path, dict[str, Any]] = defaultdict(dict)
        self._connections: dict[_Path, list[list[str]]] = defaultdict(list)
        self._gather(root, ())

    def _gather(self, part: Component, path: _Path) -> None:
        is_open = not path or not _is_listed(part)
        if is_open:
            _check_plain(part, path)
        for name, declared in part._declared.items():
            is_kept = name in part._given or is_open and part._values.get(name) is not None
            if is_kept and not (is_open and isinstance(declared, Option)):
                try:
                    self._place(part._values[name], declared, path, name, is_open)
                except InputError as error:
                    raise InputError(f"Cannot save {'.'.join((*path, name))}: {error}.") from None
        if part._initial:
            variables = dict(part._variables())
            starts = {name: _with_unit(value, variables[name]) for name, value in part._initial.items()}
            self._entries[path]["initial"] = starts
        if is_open and isinstance(part, System):
            for name, inner in part._parts.items():
                self._gather(inner, (*path, name))
            for ports in part._connections:
                scope = _shared_start([path, *(self._path(port.part) for port in ports)])
                ends = dict.fromkeys(self._name(port.part, port.name, scope) for port in ports)
                self._connections[scope] += [list(ends)] * (len(ends) > 1)

    def _path(self, part: Component) -> _Path:
        if id(part) not in self._paths:
            raise InputError(f"The part '{part._label}' is used, but is not in the system. Add it")
        return self._paths[id(part)]

    def _name(self, part: Component, name: str, scope: _Path) -> str:
        return ".".join((*self._path(part)[len(scope) :], name))

    def _place(self, value: Any, declared: Any, path: _Path, name: str, is_open: bool) -> None:
        owners = [value.part] if isinstance(value, BoundLookup) else []
        if isinstance(value, sympy.Basic):
            owners = [
                symbol.owner for symbol in value.atoms(Reference) if isinstance(symbol.owner, Component)
            ]
        # A subsystem's own parameter is given by its user, unless it follows from what is inside.
        is_inner = is_open and (
            not path or owners and all(self._path(o)[: len(path)] == path for o in owners)
        )
        scope = path if is_inner else _shared_start([path[:-1], *map(self._path, owners)])
        written = self._value(value, declared, scope)
        if is_inner:
            self._defaults[path][name] = written
        else:
            self._entries[path[: len(scope) + 1]][".".join((*path[len(scope) + 1 :], name))] = written

    def _value(self, value: Any, declared: Any, scope: _Path) -> Any:
        def name_of(symbol: Reference) -> str:
            if isinstance(symbol.owner, Table):
                return self._table(symbol.owner, scope)
            return self._name(symbol.owner, symbol.name, scope)

        if isinstance(declared, Option):
            return _plain(value)
        if isinstance(value, Formula):
            raise InputError("it is a Python function, which a model file cannot hold. Give it a Table")
        if isinstance(value, BoundLookup):
            return quoted(self._name(value.part, value.declaration.name, scope))
        if isinstance(value, sympy.Basic):
            return as_text(value, declared, name_of)
        if isinstance(value, Table) and self._uses[scope, _content(value)] > 1:
            return self._table(value, scope, f"{declared.name}_table")
        return described(value) if isinstance(value, Table | Profile) else _with_unit(value, declared)

    def _table(self, table: Table, scope: _Path, stem: str = "table") -> str:
        tables, key = self._tables[scope], _content(table)
        if key not in tables:
            name = f"{stem}{len(tables) + 1}"
            while name in Scope(self._parts[scope]):
                name += "_"
            tables[key] = name, table
        return tables[key][0]

    def body(self, system: System, path: _Path) -> dict[str, Any]:
        parts = {}
        for name, part in system._parts.items():
            inner = (*path, name)
            kind = type(part).__name__ if _is_listed(part) else self._subsystem(part, inner)
            parts[name] = {"type": kind, **self._entries[inner]}
        exposed = {}
        for name, member in system._exposed.items():
            owner = member.owner if isinstance(member, Reference) else member.part
            if self._path(owner)[: len(path)] != path:
                raise InputError(f"Cannot save {'.'.join((*path, name))}: it exposes what lies outside it.")
            exposed[name] = self._name(owner, member.name, path)
        sections = {
            "parameters": {
                name: _declared(declared, self._defaults[path].get(name))
                for name, declared in system._declared.items()
                if isinstance(declared, Parameter)
            },
            "tables": {name: described(table) for name, table in self._tables[path].values()},
            "parts": parts,
            "connections": self._connections[path],
            "expose": exposed,
        }
        return {key: value for key, value in sections.items() if value or key == "parts"}

    def _subsystem(self, system: Any, path: _Path) -> str:
        """The name of a subsystem's definition, which equal ones share."""
        body = self.body(system, path)
        key = as_yaml(body)
        if key not in self._names:
            own = type(system).__name__.lstrip("_")
            stem = re.sub(r"\W|_|\d+$", "", path[-1].title()) if own == "System" else own
            stem = f"{stem}System" if not stem or stem in part_types() else stem
            self._names[key] = stem if stem not in self.subsystems else f"{stem}_{len(self.subsystems) + 1}"
            self.subsystems[self._names[key]] = body
        return self._names[key]


def _check_plain(part: Component, path: _Path) -> None:
    kind, label = type(part), f"'{'.'.join(path)}'" if path else "the system"
    has_equations = (
        kind.equations is not Component.equations or kind.shared_equations is not Component.shared_equations
    )
    if not isinstance(part, System) or has_equations:
        raise InputError(
            f"Cannot save {label}: a {kind.__name__} has equations of its own, and a model file holds "
            "library parts alone. Build it of those, or keep the system in Python."
        )
    if others := [name for name, kind in part._declared.items() if not isinstance(kind, Parameter | Option)]:
        raise InputError(f"Cannot save {label}: it declares {listing(others)}. Use a Signal for each.")


def _declared(declared: Parameter, value: Any) -> dict[str, Any]:
    kind = next(name for name, kind in reversed(KINDS.items()) if isinstance(declared, kind))
    entry = {
        "kind": None if kind == "parameter" else kind,
        "unit": declared.unit,
        "value": value,
        "description": declared.description or None,
        "over": dict(declared.over) if isinstance(declared, Lookup) else None,
        "integer": declared.integer or None,
        **{word: getattr(declared, word) for word in BOUNDS},
    }
    return {key: item for key, item in entry.items() if item is not None}


def _plain(value: Any) -> Any:
    """An option's value as data."""
    if isinstance(value, Table | Profile):
        return described(value)
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if value is None or isinstance(value, str | int | float) or hasattr(value, "tolist"):
        return value
    raise InputError(f"a model file cannot hold a {type(value).__name__}")
