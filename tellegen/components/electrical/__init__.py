"""Electrical components: sources, loads, switches and converters.

- `basic`: ground, resistor, capacitor, inductor, sources, loads, switch and diode.
- `converter`: the averaged DC-DC converter.
- `sensors`: voltage and current.

`voltage` is that of `p` over `n`. `current` flows into `p` of a passive component or a load, and out of `p` of a
source, so it is positive in normal operation. A pin's own current is always positive into the component.
"""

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
