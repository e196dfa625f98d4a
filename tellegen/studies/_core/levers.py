"""The parameters that set how a battery is cooled, and the temperatures that show it."""

from __future__ import annotations

from typing import Any

import sympy

from tellegen.components import BatteryManager, Convection, FlowSource, Pump, Reservoir, TemperatureSource
from tellegen.components.battery.circuit import LumpedCells
from tellegen.model import Component, Input, Parameter, System, quantity
from tellegen.studies._core import parts as _parts

ZERO_CELSIUS = 273.15
# In °C. No law of ageing in the library was measured beyond it.
TOO_HOT = 65.0


def _near(system: System) -> list[tuple[str, Component]]:
    battery = _parts.battery_name(system)
    tops = _parts.surroundings(system, battery) if battery else []
    return [found for top in tops for found in _parts.inside(system.parts[top], f"{top}.")]


def _fixed(value: Any) -> float | None:
    """A value that is a number or follows from parameters, or None if it may change during a run."""
    if not isinstance(value, sympy.Expr):
        return value if isinstance(value, float) else None
    value = value.replace(quantity, lambda magnitude, _: magnitude)
    numbers = {}
    for symbol in value.free_symbols:
        declared = getattr(getattr(symbol, "owner", None), "_declared", {}).get(symbol.name)
        # A part's temperature follows its heat port.
        follows = isinstance(declared, Input) or symbol.name == "temperature"
        if follows or not isinstance(declared, Parameter):
            return None
        numbers[symbol] = _fixed(symbol.owner._values.get(symbol.name))
    try:
        return None if None in numbers.values() else float(value.subs(numbers))
    except TypeError:
        return None


def _numbers(parts: list[tuple[str, Component]], name: str) -> dict[str, float]:
    """The parts' values of a parameter, where those are fixed."""
    values = {prefix + name: _fixed(part._values.get(name)) for prefix, part in parts}
    return {path: value for path, value in values.items() if value is not None}


def managers(system: System) -> list[tuple[str, Component]]:
    return [(prefix, part) for prefix, part in system._walk() if isinstance(part, BatteryManager)]


def derating_temperature(system: System) -> float | None:
    """Above which a manager cuts the battery's current."""
    starts = (_fixed(part.max_temperature - part.temperature_band) for _, part in managers(system))
    return min((start for start in starts if start is not None), default=None)


def _preferring(parts: list[tuple[str, Component]], name: str) -> list[tuple[str, Component]]:
    return [(prefix, part) for prefix, part in parts if prefix.split(".")[-2].startswith(name)] or parts


def _of_kind(system: System, *kinds: type) -> list[tuple[str, Component]]:
    return [(prefix, part) for prefix, part in _near(system) if isinstance(part, kinds)]


def films(system: System, name: str) -> dict[str, float]:
    """The `h` or `area` of the battery's films."""
    return _numbers(_preferring(_of_kind(system, Convection), "film"), name)


def flows(system: System) -> dict[str, float]:
    return _numbers(_preferring(_of_kind(system, FlowSource), "pump"), "mass_flow")


def speeds(system: System) -> dict[str, float]:
    return _numbers(_of_kind(system, Pump), "speed")


def pump_powers(system: System) -> list[str]:
    return [f"{prefix}electric_power" for prefix, _ in _of_kind(system, FlowSource, Pump)]


def sinks(system: System) -> dict[str, float]:
    """The temperatures that the battery's heat goes to in the end, if they are all the same."""
    if sources := _of_kind(system, TemperatureSource, Reservoir):
        found = _numbers(_preferring(sources, "coolant"), "temperature")
    else:
        connections = [ports for _, part in system._walk() for ports in getattr(part, "_connections", ())]
        joined = {id(port.part) for ports in connections for port in ports if port.name == "heat"}
        battery = _parts.battery_name(system)
        open_end = system[battery].heat.part if battery else None
        found = _numbers(
            [(prefix, part) for prefix, part in _near(system) if part is open_end], "temperature"
        )
        found = {} if id(open_end) in joined else found
    return found if len(set(found.values())) == 1 else {}


def cell_temperatures(system: System, battery: str) -> list[str]:
    parts: list[tuple[str, Any]] = _parts.inside(system.parts[battery], f"{battery}.")
    cells = [f"{prefix}temperature" for prefix, part in parts if isinstance(part, LumpedCells)]
    return cells or [f"{battery}.temperature"]
