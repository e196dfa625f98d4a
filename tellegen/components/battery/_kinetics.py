"""Charge transfer and solid diffusion, as a `Battery`, its filter and its fit share them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import sympy

from tellegen.errors import InputError
from tellegen.model import Lookup, View

AT_REST = {"soc": "1", "temperature": "K"}
# A sphere's two slowest modes: their rates in units of D/R², which are the squared roots of tan x = x.
# RC pairs stand for the faster ones.
DIFFUSION_POLES = (20.19, 59.68)
# What each mode adds to the surface's first rate of change, over that of the mean.
DIFFUSION_WEIGHT = 2 / 3
KINETICS = ("transfer_resistance", "exchange_current", "diffusion_time")


def resistance_factor() -> Lookup:
    return Lookup(
        "1", "Multiplies every resistance", over={"temperature": "K"}, default=1, above=0, neutral=1
    )


def declare_kinetics(component: Any, values: dict[str, Any]) -> None:
    """Declare those of `KINETICS` that `values` gives, and drop the rest from it."""
    for name in KINETICS:
        if values.get(name) is None:
            values.pop(name, None)
    if ("transfer_resistance" in values) != ("exchange_current" in values):
        raise InputError(
            f"{type(component).__name__} takes transfer_resistance, in ohm, and exchange_current, in A, "
            "together. Give both or neither."
        )
    if "transfer_resistance" in values:
        transfer = Lookup("ohm", "Charge-transfer resistance at a small current", over=AT_REST, at_least=0)
        component.declare("transfer_resistance", transfer)
        component.declare("exchange_current", Lookup("A", "Exchange current", over=AT_REST, above=0))
    if "diffusion_time" in values:
        component.declare("diffusion_time", Lookup("s", "R^2/D of the particles", over=AT_REST, above=0))


def has(component: Any, name: str) -> bool:
    return name in View(component).declarations


def factor(component: Any, temperature: Any) -> Any:
    return 1 if component.is_neutral("resistance_factor") else component.resistance_factor(temperature)


def transfer_drop(component: Any, soc: Any, temperature: Any, current: Any) -> Any:
    """The overpotential of a symmetric Butler-Volmer reaction, in one cell."""
    if not has(component, "transfer_resistance"):
        return 0
    scale = 2 * component.exchange_current(soc, temperature)
    return component.transfer_resistance(soc, temperature) * scale * sympy.asinh(current / scale)


def diffusion_modes(component: Any, soc: Any, temperature: Any) -> Iterator[tuple[Any, Any]]:
    """Each mode's share of the surface's lead over the mean state of charge, and its time constant."""
    if has(component, "diffusion_time"):
        for number, pole in enumerate(DIFFUSION_POLES, 1):
            yield (
                getattr(component, f"diffusion_mode{number}"),
                component.diffusion_time(soc, temperature) / pole,
            )
