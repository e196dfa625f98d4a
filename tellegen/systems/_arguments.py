"""Checking and copying the components that a ready-made system is built with."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

from tellegen.errors import InputError, listing
from tellegen.model import ROLES, Component, View

BATTERY_MEMBERS = ROLES["battery"].members


def require_flag(name: str, value: Any) -> None:
    if not isinstance(value, bool):
        raise InputError(f"{name}= takes True or False, not {value!r}.")


def require_type(name: str, value: Any, kind: type) -> None:
    if not isinstance(value, kind):
        raise InputError(f"{name}= takes a {kind.__name__}, not {value!r}.")


def require_members(argument: str, component: Any, members: Sequence[str]) -> None:
    if not isinstance(component, Component):
        raise InputError(f"{argument}= takes a part, not {component!r}.")
    view = View(component)
    if missing := [name for name in members if name not in view]:
        raise InputError(f"{view.label} cannot be the {argument}: it has no {listing(missing)}.")


def given_values(component: Component) -> dict[str, Any]:
    view = View(component)
    given = view.given
    return {name: value for name, value in view.values.items() if name in given}


def copy_of(template: Any, initial: Mapping[str, Any] | None = None, **wired: Any) -> Any:
    """A new component like `template`, with the values that its system sets. Far quicker than `View.copy`."""
    view, given = View(template), given_values(template)
    for name in wired:
        default = getattr(view.declarations.get(name), "default", None)
        if name in given and given[name] not in (default, wired[name]):
            warnings.warn(f"{view.label}.{name} is ignored: its system sets it. Leave it out.", stacklevel=2)
    return type(template)(initial=initial or view.initial, **{**given, **wired})
