"""What each part of the library declares, as plain data for listings and the reference."""

from __future__ import annotations

import inspect
from contextlib import suppress
from typing import Any

import sympy

from tellegen.errors import TellegenError
from tellegen.model import (
    BoundLookup,
    Component,
    Discrete,
    Formula,
    Input,
    Lookup,
    Option,
    Parameter,
    Port,
    Quantity,
    Variable,
)
from tellegen.modelfile._library import keywords
from tellegen.modelfile._outline import BOUNDS

_KINDS = (
    (Port, "port"),
    (Input, "input"),
    (Lookup, "look-up"),
    (Parameter, "parameter"),
    (Option, "option"),
    (Discrete, "discrete"),
    (Variable, "variable"),
)
_ORDER = {"port": 0, "parameter": 1, "look-up": 1, "input": 2, "option": 3, "variable": 4, "discrete": 4}


def purpose(kind: Any) -> str:
    """The first paragraph of a docstring, on one line."""
    return " ".join((inspect.getdoc(kind) or "").partition("\n\n")[0].split())


def shown(value: Any) -> Any:
    """A value as a number, or as a few words."""
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, sympy.Basic | BoundLookup):
        return "follows other values"
    if isinstance(value, Formula) or inspect.isfunction(value):
        return "a formula"
    return None if value == () else repr(value)


def worded(value: Any) -> str:
    """What `shown` gives, as text."""
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)


def entry(name: str, declared: Any) -> dict[str, Any]:
    """One declaration."""
    kind = next(word for base, word in _KINDS if isinstance(declared, base))
    found = {"name": name, "kind": kind, "description": declared.description}
    if isinstance(declared, Port):
        return found | {"domain": declared.domain}
    if isinstance(declared, Quantity):
        found["unit"] = declared.unit
        found |= {word: bound for word in BOUNDS if (bound := getattr(declared, word)) is not None}
    if isinstance(declared, Lookup):
        found["over"] = dict(declared.over)
    if isinstance(declared, Option) and declared.choices:
        found["choices"] = list(declared.choices)
    if isinstance(declared, Parameter):
        found["required"] = declared.default is None
    return found | {"default": shown(declared.start if isinstance(declared, Variable) else declared.default)}


def entries(kind: type[Component]) -> list[dict[str, Any]]:
    """A part's ports, then what can be set, then its variables."""
    declared = dict(kind._class_declared)
    named = keywords(kind)
    if named and _can_do_without_values(kind):
        declared = _bare(kind)._declared
    found = [entry(name, member) for name, member in declared.items() if not name.startswith("_")]
    for row in found:
        # A constructor may fill in a value that the declaration leaves open.
        if (
            row.get("required")
            and row["name"] in named
            and named[row["name"]].default is not inspect.Parameter.empty
        ):
            row |= {"required": False, "default": shown(named[row["name"]].default)}
    for name, argument in named.items():
        if name not in declared:
            required = argument.default is argument.empty
            default = None if required else shown(argument.default)
            found.append(
                {"name": name, "kind": "option", "description": "", "required": required, "default": default}
            )
    return sorted(found, key=lambda row: _ORDER[row["kind"]])


def _can_do_without_values(kind: type[Component]) -> bool:
    return all(argument.default is not argument.empty for argument in keywords(kind).values())


def _bare(kind: type[Component]) -> Component:
    """A part as far as its constructor gets without values, which is past its own declarations."""
    part = kind.__new__(kind)
    with suppress(TellegenError):
        kind.__init__(part)
    return part


def detail(row: dict[str, Any]) -> str:
    """An entry's meaning, with its arguments, bounds and choices."""
    notes = [f"over {', '.join(row['over'])}"] if row.get("over") else []
    notes += [f"{word.replace('_', ' ')} {row[word]:g}" for word in BOUNDS if word in row]
    if "choices" in row:
        notes.append(" | ".join(worded(choice) or "none" for choice in row["choices"]))
    return f"{row['description']} ({'; '.join(notes)})" if notes else str(row["description"])


def cells(row: dict[str, Any]) -> list[str]:
    """An entry as its name, kind, unit, default and meaning."""
    unit = row.get("unit", row.get("domain", ""))
    default = "required" if row.get("required") else worded(row.get("default"))
    return [row["name"], row["kind"], "" if unit == "1" else unit, default, detail(row)]
