"""Electrical components: sources, loads, switches and converters."""

from tellegen.components.electrical.basic import (
    Capacitor,
    CurrentLoad,
    CurrentSource,
    Diode,
    Ground,
    Inductor,
    PowerLoad,
    Resistor,
    Switch,
    VoltageSource,
    draws,
)

__all__ = [
    "Capacitor",
    "CurrentLoad",
    "CurrentSource",
    "Diode",
    "Ground",
    "Inductor",
    "PowerLoad",
    "Resistor",
    "Switch",
    "VoltageSource",
    "draws",
]
