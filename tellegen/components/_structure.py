"""Constructor arguments that decide which declarations a component has."""

from __future__ import annotations

from tellegen.errors import InputError
from tellegen.model import Component, View


def fixed_at_creation(component: Component, name: str) -> InputError:
    return InputError(
        f"{View(component).label}.{name} shapes the equations. Give it when you create the component."
    )
