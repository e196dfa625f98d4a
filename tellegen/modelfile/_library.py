"""The components that a model file can name, and what each of them declares."""

from __future__ import annotations

from contextlib import suppress
from fnmatch import fnmatchcase
from functools import cache
from typing import Any

from tellegen import components, systems
from tellegen.errors import InputError, listing, suggestion
from tellegen.model import Component, Description, Lookup, Member, Quantity, View, describe

_BASES = ("AgeingLaw", "CoolantPart", "Friction", "Lossy", "StorageStrategy", "TwoPin")


@cache
def part_types() -> dict[str, type[Component]]:
    """The library's components by name. The bases for writing components are left out."""
    offered = {name: getattr(components, name) for name in components.__all__} | {
        "BatteryPack": systems.BatteryPack
    }
    kinds = {name: kind for name, kind in sorted(offered.items()) if isinstance(kind, type)}
    return {name: kind for name, kind in kinds.items() if issubclass(kind, Component) and name not in _BASES}


@cache
def described_type(name: str) -> Description:
    return describe(part_types()[name])


def routes_of(view: View) -> list[View]:
    """The components that could follow a cycle. Among several, the one named 'cycle' does."""
    named = view.children.get("cycle")
    # A subsystem of that name need not declare the role, if it has a route's inputs.
    if named and named.roles is None and {"speed", "grade"} <= named.declarations.keys():
        return [named]
    found = view.find("route")
    if len(found) > 1:
        with suppress(InputError):
            return [view.choose("route", usual_name="cycle")]
    return found


def route_of(view: View) -> View | None:
    """The component that follows a cycle, if there is one."""
    routes = routes_of(view)
    if len(routes) > 1:
        raise InputError(
            f"Any of {listing((route.path for route in routes), 6)} could follow the cycle. "
            "Name the one that does 'cycle', or give the others 'role: []'."
        )
    return routes[0] if routes else None


def recordable(view: View) -> dict[str, Member]:
    """The members that are one number at each time."""
    found = view.members(kind=Quantity).items()
    return {name: member for name, member in found if not isinstance(member.declaration, Lookup)}


def matching(pattern: str, names: dict[str, Any], kind: str) -> list[str]:
    """The name itself, or the names that match it if it has a `*`."""
    if pattern in names:
        return [pattern]
    literal = pattern.replace("[", "[[]")
    if found := [name for name in names if fnmatchcase(name, literal)] if "*" in pattern else []:
        return found
    # The name is often right but for the prefix in front of it.
    longer = [name for name in names if name.endswith(f".{pattern}")]
    advice = (
        f"Did you mean '{longer[0]}'?" if len(longer) == 1 else suggestion(pattern[:200], longer or names)
    )
    raise InputError(f"there is no {kind} '{pattern[:200]}'. {advice}")
