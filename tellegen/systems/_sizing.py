"""Engines and machines from a few ratings. Every law in this file is assumed."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from tellegen.components import Engine
from tellegen.model import Table

RPM = math.pi / 30


class _Kind(NamedTuple):
    rpm: tuple[float, ...]
    full_load: tuple[float, ...]
    # The best brake efficiency: the peaks of FASTSim's generic curves (NREL).
    efficiency: float
    friction_bar: float
    fuel_density: float


_KINDS = {
    "petrol": _Kind(
        (700, 1000, 1500, 2000, 4000, 5500, 6500), (0.5, 0.6, 0.9, 1, 1, 0.85, 0), 0.36, 1.1, 745
    ),
    "atkinson": _Kind(
        (700, 1000, 1500, 2000, 3600, 5200, 5800), (0.5, 0.65, 0.8, 0.88, 1, 0.92, 0), 0.40, 0.7, 745
    ),
    "diesel": _Kind(
        (700, 1000, 1500, 2000, 2750, 3800, 4600), (0.45, 0.6, 0.95, 1, 1, 0.8, 0), 0.42, 1.1, 835
    ),
}


def full_load(kind: str, torque: float) -> Table:
    shape = _KINDS[kind]
    return Table(np.multiply(shape.rpm, RPM), np.multiply(shape.full_load, torque), outside="hold")


def willans_engine(kind: str, *, litres: float, torque: float, **values: Any) -> Engine:
    """An engine that is at its best at full load and 2000 rpm."""
    shape, thousands = _KINDS[kind], np.arange(8.0)
    pressure = 1e5 * (shape.friction_bar + 0.15 * thousands + 0.05 * thousands**2)
    friction = pressure * litres * 1e-3 / (4 * math.pi)
    return Engine(
        max_torque=full_load(kind, torque),
        friction=Table(1000 * RPM * thousands, friction, outside="hold"),
        indicated_efficiency=shape.efficiency * (1 + friction[2] / (shape.full_load[3] * torque)),
        fuel_density=shape.fuel_density,
        start_fuel=litres * 1e-4,
        **values,
    )


def speed_for_power(engine: Any, load: float, lowest: int = 0) -> Table:
    """The speed at which a power is the share `load` of full load, from the curve's point `lowest` on."""
    curve = engine._values["max_torque"]
    speeds = curve.axes[0][lowest:-1]
    return Table(
        load * speeds * curve.values[lowest:-1], speeds, unit="rad/s", axis_units="W", outside="hold"
    )


def machine_values(*, torque: float, power: float, rpm: float) -> dict[str, Any]:
    """Losses, of the rated power: 7 % copper at full torque, 1.5 % iron and 0.5 % windage at top speed."""
    speed = rpm * RPM
    return {
        "max_torque": torque,
        "max_power": power,
        "max_speed": speed,
        "efficiency": 0.97,
        "copper_loss": 0.07 * power / torque**2,
        "iron_loss": 0.015 * power / speed,
        "windage_loss": 0.005 * power / speed**3,
    }
