"""Checks of what a ready-made system is built with."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from tellegen.errors import InputError, listing
from tellegen.model import Component

BATTERY_MEMBERS = ("p", "n", "heat", "soc", "voltage", "current", "temperature", "loss")


def require_flag(name: str, value: Any) -> None:
    if not isinstance(value, bool):
        raise InputError(f"{name}= takes True or False, not {value!r}.")


def require_part(role: str, part: Any, members: Sequence[str]) -> None:
    if not isinstance(part, Component):
        raise InputError(f"{role}= takes a part, not {part!r}.")
    if missing := [name for name in members if name not in part._attributes()]:
        raise InputError(f"{part._label} cannot be the {role}: it has no {listing(missing)}.")
