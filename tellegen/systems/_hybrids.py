"""What several hybrids and their conventional baselines have in common."""

from __future__ import annotations

from typing import Any

from tellegen.components import SeverityAgeing
from tellegen.errors import InputError, listing
from tellegen.model import System
from tellegen.systems._arguments import require_flag
from tellegen.systems._sizing import willans_engine
from tellegen.systems._vehicle import add_gearbox, add_storage, axle, chassis

_ALTERNATOR_EFFICIENCY = 0.6
_SEVEN_SPEEDS = (3.8, 2.3, 1.55, 1.15, 0.9, 0.75, 0.62)


def add_launch(car: System, part: Any, demand: Any = None) -> Any:
    """A launch clutch or a converter between engine and gearbox."""
    engine, launch = car.engine, car.add("launch", part)
    launch.demand = car.gearbox.request if demand is None else demand
    launch.idle_speed, launch.engaged = engine.idle_speed, engine.running
    car.connect(engine.shaft, launch.a)
    car.connect(launch.b, car.gearbox.a)
    return launch


def is_conventional(conventional: bool, **options: Any) -> bool:
    require_flag("conventional", conventional)
    if conventional and (given := [f"{name}=" for name, value in options.items() if value is not None]):
        raise InputError(f"A conventional vehicle has no electric path, so leave out {listing(given)}.")
    return conventional


def engine_alone(car: System, launch: Any, auxiliaries: float) -> System:
    """Finish a conventional vehicle, which idles at stops and feeds its auxiliaries from an alternator."""
    engine = car.engine
    engine.request = add_launch(car, launch).request
    engine.needed, engine.stop_start = 1 - car.driver.standing, 0
    engine.accessories = auxiliaries / _ALTERNATOR_EFFICIENCY
    return car


def compact_car(backward: bool, mass: float = 1400) -> System:
    """The assumed C-segment car with a 1.4 l turbocharged engine, up to its gearbox."""
    car = chassis(
        mass=mass, rotating_mass=45, rolling=0.009, drag=0.29, area=2.2, radius=0.31, backward=backward
    )
    axle(car, ratio=3.8, efficiency=0.97)
    engine = willans_engine("petrol", litres=1.4, torque=230)
    add_gearbox(car, engine, ratios=_SEVEN_SPEEDS, efficiency=0.96, up=2100, down=1150)
    return car


def add_hybrid_battery(car: System, battery: Any, ageing: Any, storage: Any) -> None:
    """The assumed battery of the full hybrids: 56 of the mild hybrid's cells, or 1.7 kWh."""
    add_storage(
        car, "mild-hybrid", battery=battery, ageing=ageing, storage=storage, default_ageing=SeverityAgeing(),
        soc=0.6, auxiliaries=300, h=40, cell_voltages=(2.7, 4.2), series=56, current=170,
        min_soc=0.25, max_soc=0.85,
    )  # fmt: skip
