"""Putting a vehicle's components into its system."""

from __future__ import annotations

from typing import Any

from tellegen.components import Signal
from tellegen.errors import InputError
from tellegen.model import Component, System, View, no_event


def install(car: System, name: str, component: Any, **defaults: Any) -> Any:
    """Add a component that is in no system yet, and `wire` it."""
    if not isinstance(component, Component):
        raise InputError(f"The vehicle's {name} must be a component, not {component!r}.")
    if View(component).name is not None:
        raise InputError(
            f"This {type(component).__name__} is part of a system already. Create one for each vehicle."
        )
    wire(component, **defaults)
    return car.add(name, component)


def wire(component: Component, **defaults: Any) -> None:
    """Set those of a component's values that its user has not."""
    view = View(component)
    view.set({name: value for name, value in defaults.items() if name not in view.given})


def signal(car: System, name: str, unit: str, value: Any) -> Any:
    """Name an expression, so that it is computed once and can be recorded."""
    return car.add(name, Signal(unit=unit, value=no_event(value))).value
