"""The parts that a model file can name, and what each of them declares."""

from __future__ import annotations

import inspect
from collections.abc import Iterator
from fnmatch import fnmatchcase
from functools import cache
from typing import Any, NamedTuple

from tellegen import components, systems
from tellegen.errors import InputError, suggestion
from tellegen.model import Component, Lookup, Option, Port, Quantity, Reference, System

_BASES = ("AgeingLaw", "CoolantPart", "Friction", "Lossy", "StorageStrategy", "TwoPin")


@cache
def part_types() -> dict[str, type[Component]]:
    """The library's parts by name. The bases for writing parts are left out."""
    offered = {name: getattr(components, name) for name in components.__all__} | {
        "BatteryPack": systems.BatteryPack
    }
    kinds = {name: kind for name, kind in sorted(offered.items()) if isinstance(kind, type)}
    return {name: kind for name, kind in kinds.items() if issubclass(kind, Component) and name not in _BASES}


def keywords(kind: type) -> dict[str, inspect.Parameter]:
    """The arguments that a class's constructors name, beside those that it declares."""
    return _keywords(kind)  # mypy does not see that a class can be a key of the cache


@cache
def _keywords(kind: type) -> dict[str, inspect.Parameter]:
    found: dict[str, inspect.Parameter] = {}
    for base in reversed(kind.__mro__[:-1]):
        if "__init__" in vars(base) and base is not Component:
            for argument in list(inspect.signature(vars(base)["__init__"]).parameters.values())[1:]:
                if argument.kind in (argument.KEYWORD_ONLY, argument.POSITIONAL_OR_KEYWORD):
                    found[argument.name] = argument
    found.pop("initial", None)
    return found


def route_of(system: System) -> Component | None:
    """The part that makes a system a vehicle, which can drive a cycle."""
    route = system.parts.get("cycle")
    return route if route is not None and {"speed", "grade"} <= route._declared.keys() else None


class Member(NamedTuple):
    """A parameter, option or variable: the part that has it, and its name there."""

    part: Component
    name: str
    declared: Quantity | Option


def _own(part: Component) -> Iterator[tuple[str, Member]]:
    for name, declared in part._declared.items():
        if isinstance(declared, Port):
            yield from _of_port(name, getattr(part, name))
        elif isinstance(declared, Quantity | Option) and not name.startswith("_"):
            yield name, Member(part, name, declared)


def _of_port(name: str, port: Port) -> Iterator[tuple[str, Member]]:
    for field, variable in port.fields.items():
        yield f"{name}.{field}", Member(port.part, f"{port.name}.{field}", variable)


def members(system: System) -> dict[str, Member]:
    """Everything in a system that has a value, by each of its dotted names."""
    found: dict[str, Member] = {}
    for prefix, part in system._walk():
        found.update((prefix + name, member) for name, member in _own(part))
        for name, offered in part._exposed.items() if isinstance(part, System) else ():
            if isinstance(offered, Port):
                found.update(_of_port(prefix + name, offered))
            elif isinstance(offered, Reference) and isinstance(offered.owner, Component):
                found[prefix + name] = Member(offered.owner, offered.name, declaration_of(offered))
    return found


def recordable(system: System) -> dict[str, Member]:
    """Those of its members that are one number at each time."""
    found = members(system).items()
    return {name: member for name, member in found if not isinstance(member.declared, Option | Lookup)}


def declaration_of(reference: Reference) -> Any:
    """The declaration behind a parameter or variable, of a part or of a port."""
    name, _, field = reference.name.partition(".")
    declared = reference.owner._declared[name]
    return declared.fields[field] if field else declared


def matching(pattern: str, names: dict[str, Any], kind: str) -> list[str]:
    """The name itself, or the names that match it if it has a `*`."""
    if pattern in names:
        return [pattern]
    literal = pattern.replace("[", "[[]")
    if found := [name for name in names if fnmatchcase(name, literal)] if "*" in pattern else []:
        return found
    # The name is often right but for the part in front of it.
    longer = [name for name in names if name.endswith(f".{pattern}")]
    advice = (
        f"Did you mean '{longer[0]}'?" if len(longer) == 1 else suggestion(pattern[:200], longer or names)
    )
    raise InputError(f"there is no {kind} '{pattern[:200]}'. {advice}")
