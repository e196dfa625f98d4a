"""Coolant loops: fluids, pumps, valves and heat exchangers."""

from tellegen.components.coolant.base import (
    CoolantPart,
    CoolantPort,
    FluidOption,
    Passage,
    fluid_option,
    hold_fluid,
    past_wall,
    squared,
    transfer_units,
)

__all__ = [
    "CoolantPart",
    "CoolantPort",
    "FluidOption",
    "Passage",
    "fluid_option",
    "hold_fluid",
    "past_wall",
    "squared",
    "transfer_units",
]
