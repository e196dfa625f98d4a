"""The battery electric car."""

from __future__ import annotations

from typing import Any

from tellegen.components import WangHealth
from tellegen.model import System
from tellegen.systems._sizing import machine_values
from tellegen.systems._vehicle import add_motor, add_storage, axle, chassis


def ev(*, battery: Any = None, ageing: Any = None, storage: Any = None, backward: bool = False) -> System:
    """A compact electric car with a 110 kW motor and a cooled 62 kWh battery."""
    car = chassis(
        mass=1800, rotating_mass=50, rolling=0.009, drag=0.28, area=2.3, radius=0.32, backward=backward
    )
    add_storage(
        car, "id3", battery=battery, ageing=ageing, storage=storage, default_ageing=WangHealth(),
        soc=0.9, auxiliaries=250, h=50, cell_voltages=(2.8, 4.2), charge_current=125,
    )  # fmt: skip
    differential = axle(car, ratio=8, efficiency=0.97)
    motor = add_motor(car, request=differential.request, **machine_values(torque=320, power=110e3, rpm=12000))
    car.connect(motor.shaft, differential.a)
    return car
