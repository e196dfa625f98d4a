"""Vehicles whose source is free of the wheels' speed: series, power-split and fuel-cell hybrids."""

from __future__ import annotations

from typing import Any

import numpy as np

from tellegen.components import (
    FuelCellAgeing,
    FuelCellSystem,
    Gear,
    Generator,
    LaunchClutch,
    Planetary,
    SeverityAgeing,
)
from tellegen.components._math import clip
from tellegen.model import System, Table
from tellegen.systems._hybrids import add_hybrid_battery, compact_car, engine_alone, is_conventional
from tellegen.systems._sizing import machine_values, speed_for_power, willans_engine
from tellegen.systems._vehicle import (
    add_gearbox,
    add_motor,
    add_storage,
    add_strategy,
    axle,
    chassis,
    on_bus,
    signal,
    soc_offers,
)

_LINE_LOAD = 0.9  # of full load, at which an engine runs that may choose its speed


def _bus_bounds(car: System, demand: Any, source_highest: Any) -> dict[str, Any]:
    return {
        "demand": demand + car.auxiliaries.power,
        "electric_lowest": -car.manager.charge_power,
        "electric_highest": car.manager.discharge_power,
        "source_highest": source_highest,
        "can_stop": True,
    }


def _run_on_line(car: System, strategy: Any, demand: Any, efficiency: float) -> Any:
    """Run the engine on its line, with `efficiency` of its power arriving. Returns its speed."""
    engine = car.engine
    line = speed_for_power(engine, _LINE_LOAD, lowest=1)
    powers = np.concatenate([[0], line.axes[0]])
    speeds = np.concatenate([line.values[:1], line.values])
    friction = np.interp(speeds, engine._values["friction"].axes[0], engine._values["friction"].values)
    fuel = (powers + friction * speeds) / engine._values["indicated_efficiency"]
    offers = {
        **soc_offers(0.6, 18e3),
        "s1": 2.5,
        "fuel_curve": Table(efficiency * powers, fuel, outside="extrapolate"),
    }
    coordinator = add_strategy(car, strategy, _bus_bounds(car, demand, efficiency * powers[-1]), offers)
    power = signal(car, "engine_power", "W", clip(coordinator.source / efficiency, 0, powers[-1]))
    speed = signal(car, "line_speed", "rad/s", line(power))
    engine.request, engine.needed = power / speed, coordinator.on
    car.expose("fuel_rate", engine.fuel_rate)
    return engine.running * speed


def series_hybrid(
    *,
    battery: Any = None,
    ageing: Any = None,
    strategy: Any = None,
    storage: Any = None,
    backward: bool = False,
    conventional: bool = False,
) -> System:
    """A series hybrid: a 1.5 l engine turns only a generator, and a 100 kW motor drives."""
    if is_conventional(conventional, battery=battery, ageing=ageing, strategy=strategy, storage=storage):
        return engine_alone(compact_car(backward), LaunchClutch(), auxiliaries=300)
    car = chassis(
        mass=1520, rotating_mass=45, rolling=0.009, drag=0.29, area=2.2, radius=0.31, backward=backward
    )
    add_hybrid_battery(car, battery, ageing, storage)
    differential = axle(car, ratio=7.5, efficiency=0.97)
    engine = car.add("engine", willans_engine("atkinson", litres=1.5, torque=130))
    generator = on_bus(
        car, car.add("generator", Generator(**machine_values(torque=220, power=70e3, rpm=7000)))
    )
    ratings = machine_values(torque=280, power=100e3, rpm=12000)
    motor = add_motor(car, request=differential.request, generated=-generator.power, **ratings)
    car.connect(motor.shaft, differential.a)
    car.connect(engine.shaft, generator.shaft)
    generator.speed = _run_on_line(
        car, "power-follower" if strategy is None else strategy, motor.requested_power, efficiency=0.93
    )
    return car


def power_split(
    *,
    battery: Any = None,
    ageing: Any = None,
    strategy: Any = None,
    storage: Any = None,
    backward: bool = False,
    conventional: bool = False,
) -> System:
    """A planetary hybrid: a 1.8 l engine on the carrier, a generator on the sun, the wheels on the ring."""
    if is_conventional(conventional, battery=battery, ageing=ageing, strategy=strategy, storage=storage):
        return engine_alone(compact_car(backward), LaunchClutch(), auxiliaries=300)
    car = chassis(
        mass=1500, rotating_mass=45, rolling=0.009, drag=0.29, area=2.2, radius=0.31, backward=backward
    )
    add_hybrid_battery(car, battery, ageing, storage)
    differential = axle(car, ratio=3.3, efficiency=0.96)
    engine = car.add("engine", willans_engine("atkinson", litres=1.8, torque=142))
    planetary, reduction = car.add("planetary", Planetary(ratio=2.6)), car.add("reduction", Gear(ratio=2.6))
    generator = on_bus(
        car, car.add("generator", Generator(**machine_values(torque=70, power=70e3, rpm=21000)))
    )
    motor = add_motor(car, generated=-generator.power, **machine_values(torque=240, power=70e3, rpm=13500))
    car.connect(engine.shaft, planetary.carrier)
    car.connect(generator.shaft, planetary.sun)
    car.connect(motor.shaft, reduction.a)
    car.connect(planetary.ring, reduction.b, differential.a)
    teeth, ring_speed = planetary.ratio, differential.a.speed
    motor.request = (differential.request - engine.torque * teeth / (1 + teeth)) / reduction.ratio
    # What the machines lose on the way is left to the battery, and so to the strategy's feedback.
    engine_speed = _run_on_line(
        car,
        "power-follower" if strategy is None else strategy,
        differential.request * ring_speed,
        efficiency=0.93,
    )
    generator.speed = (1 + teeth) * engine_speed - teeth * ring_speed
    return car


def _finish_fuel_cell(
    car: System, strategy: Any, *, rated_power: float, soc: float, **ratings: float
) -> System:
    cell = on_bus(car, car.add("fuel_cell", FuelCellSystem(rated_power=rated_power)))
    motor = add_motor(
        car, request=car.differential.request, generated=cell.power, **machine_values(**ratings)
    )
    car.connect(motor.shaft, car.differential.a)
    efficiency = cell._values["efficiency"]
    powers = rated_power * efficiency.axes[0]
    curve = Table(powers, powers / efficiency.values, outside="extrapolate")
    offers = {
        **soc_offers(soc, 0.15 * rated_power),
        "s1": 1.7,
        "fuel_curve": curve,
        "least_power": 0.05 * rated_power,
    }
    coordinator = add_strategy(
        car, strategy, _bus_bounds(car, motor.requested_power, cell.rated_power), offers
    )
    cell.demand, cell.running = coordinator.source, coordinator.on
    law = car.add("fuel_cell_ageing", FuelCellAgeing())
    law.attach(cell)
    car.expose("hydrogen_rate", cell.hydrogen_rate)
    car.expose("fuel_cell_damage", law.damage)
    return car


def fuel_cell_bus(
    *,
    battery: Any = None,
    ageing: Any = None,
    strategy: Any = None,
    storage: Any = None,
    backward: bool = False,
    conventional: bool = False,
) -> System:
    """A 12 m city bus whose 85 kW fuel cell charges its battery (Chiofalo 2023)."""
    car = chassis(
        mass=14000, rotating_mass=400, rolling=0.008, drag=0.65, area=7.5, radius=0.48, backward=backward
    )
    if is_conventional(conventional, battery=battery, ageing=ageing, strategy=strategy, storage=storage):
        axle(car, ratio=7.4, efficiency=0.96)
        engine = willans_engine("diesel", litres=6.7, torque=900)
        add_gearbox(
            car, engine, ratios=(3.49, 1.86, 1.41, 1.0, 0.75, 0.65), efficiency=0.95, up=2100, down=1050
        )
        return engine_alone(car, LaunchClutch(), auxiliaries=7500)
    add_storage(
        car, "id3", battery=battery, ageing=ageing, storage=storage,
        default_ageing=SeverityAgeing(current_divisor=3.78),
        soc=0.6, auxiliaries=7500, h=150, cell_voltages=(2.8, 4.2), max_soc=0.9,
    )  # fmt: skip
    axle(car, ratio=18, efficiency=0.96)
    strategy = "range-extender" if strategy is None else strategy
    return _finish_fuel_cell(car, strategy, rated_power=85e3, soc=0.6, torque=900, power=220e3, rpm=10000)


def fuel_cell_car(
    *,
    battery: Any = None,
    ageing: Any = None,
    strategy: Any = None,
    storage: Any = None,
    backward: bool = False,
) -> System:
    """A saloon with a 114 kW fuel cell that follows the load, and a 1.7 kWh battery."""
    car = chassis(
        mass=1930, rotating_mass=50, rolling=0.009, drag=0.29, area=2.3, radius=0.33, backward=backward
    )
    add_hybrid_battery(car, battery, ageing, storage)
    axle(car, ratio=8.8, efficiency=0.97)
    strategy = "power-follower" if strategy is None else strategy
    return _finish_fuel_cell(car, strategy, rated_power=114e3, soc=0.6, torque=335, power=113e3, rpm=13000)
