"""The battery electric car."""

from __future__ import annotations

from typing import Any

from tellegen.components import Differential, Motor, VehicleBody, WangHealth
from tellegen.model import System
from tellegen.systems.vehicles import (
    BatteryLimits,
    BatterySystem,
    Chassis,
    Cooling,
    electric_layout,
    machine_ratings,
    vehicle_options,
)


@vehicle_options
def ev(*, battery: Any = None, ageing: Any = None, storage: Any = None, backward: bool = False) -> System:
    """A compact electric car with a 110 kW motor and a cooled 62 kWh battery."""
    body = VehicleBody(mass=1800, rotating_mass=50, rolling=0.009, drag=0.28, area=2.3)
    return electric_layout(
        Chassis(body, wheel_radius=0.32, auxiliary_power=250, backward=backward),
        BatterySystem(
            "id3",
            soc=0.9,
            limits=BatteryLimits(cell_voltage=(2.8, 4.2), cell_charge_current=125),
            cooling=Cooling(h=50),
            ageing=ageing,
            standby_ageing=WangHealth(),
            battery=battery,
            storage=storage,
        ),
        motor=Motor(**machine_ratings(torque=320, power=110e3, rpm=12000)),
        final_drive=Differential(ratio=8, efficiency=0.97),
    )
