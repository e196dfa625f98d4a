"""Parallel hybrids, and the same vehicles without their electric path."""

from __future__ import annotations

from typing import Any

import numpy as np

from tellegen.components import (
    AgeingECMS,
    CalendarAgeing,
    Engine,
    Gear,
    LaunchClutch,
    SeiAgeing,
    SeverityAgeing,
    TorqueConverter,
    WangHealth,
)
from tellegen.components._math import clip, larger
from tellegen.components.powertrain.engine import FuelLaw
from tellegen.components.powertrain.motor import LossLaw
from tellegen.model import System, Table, constant, no_event
from tellegen.systems._hybrids import (
    add_hybrid_battery,
    add_launch,
    compact_car,
    engine_alone,
    is_conventional,
)
from tellegen.systems._sizing import full_load, machine_values, willans_engine
from tellegen.systems._vehicle import (
    add_gearbox,
    add_motor,
    add_storage,
    add_strategy,
    axle,
    chassis,
    laws_of,
    signal,
    soc_offers,
)

# Strategies think in power, so a shaft that stands is taken to creep.
_CREEP = constant("1 rad/s")
_EIGHT_SPEEDS = (5.0, 3.2, 2.143, 1.72, 1.314, 1.0, 0.822, 0.64)


def _laws(car: System) -> dict[str, Any]:
    return {
        **laws_of(car.engine, FuelLaw),
        **laws_of(car.motor, LossLaw),
        "engine_speed": car.launch.running_speed,
        "base_load": car.auxiliaries.power,
    }


def _finish_p1(
    car: System, launch: Any, strategy: Any, offers: dict[str, Any], *, ratio: float, **ratings: float
) -> System:
    """The machine is geared to the crankshaft, so both turn or stand together."""
    engine, launch = car.engine, add_launch(car, launch)
    motor, belt = add_motor(car, **machine_values(**ratings)), car.add("belt", Gear(ratio=ratio))
    car.connect(motor.shaft, belt.a)
    car.connect(belt.b, engine.shaft)
    speed = signal(car, "shaft_speed", "rad/s", larger(launch.running_speed, _CREEP))
    machine_speed = belt.ratio * speed
    bounds = {
        "demand": launch.request * speed,
        "electric_lowest": engine.running * motor.lowest * machine_speed,
        "electric_highest": engine.running * motor.highest * machine_speed,
        "source_lowest": engine.running * engine.lowest * speed,
        "source_highest": engine.highest * speed,
    }
    coordinator = add_strategy(
        car, strategy, bounds, {**_laws(car), "machine_speed": machine_speed, **offers}
    )
    motor.request = coordinator.electric / machine_speed
    engine.request = launch.request - belt.ratio * motor.torque
    engine.needed = 1 - car.driver.standing + car.manager.drained
    return car


def p1_van(
    *,
    battery: Any = None,
    ageing: Any = None,
    strategy: Any = None,
    storage: Any = None,
    backward: bool = False,
    conventional: bool = False,
) -> System:
    """A 48 V P1 diesel van with a torque converter and a relay ECMS (D'Onofrio 2023)."""
    car = chassis(
        mass=2500, rotating_mass=80, rolling=0.0107, drag=0.46, area=4.614, air_density=1.225, radius=0.35,
        backward=backward,
    )  # fmt: skip
    axle(car, ratio=3.6, efficiency=0.97)
    engine = willans_engine("diesel", litres=2.3, torque=400)
    add_gearbox(car, engine, ratios=_EIGHT_SPEEDS, efficiency=0.96, up=2100, down=1200)
    lock = no_event(clip((car.speed - constant("5 m/s")) / constant("3 m/s"), 0, 1))
    converter = TorqueConverter(capacity=0.007, from_demand=True, max_demand=800, lock=lock)
    if is_conventional(conventional, battery=battery, ageing=ageing, strategy=strategy, storage=storage):
        return engine_alone(car, converter, auxiliaries=300)
    add_storage(
        car, "van", battery=battery, ageing=ageing, storage=storage, default_ageing=SeverityAgeing(),
        soc=0.6, auxiliaries=300, h=30, cell_voltages=(2.5, 4.3), max_temperature="75 degC",
    )  # fmt: skip
    offers = {**soc_offers(0.6, 25e3), "s1": 1 / engine._values["indicated_efficiency"], "penalty": 1}
    return _finish_p1(
        car,
        converter,
        "relay-ecms" if strategy is None else strategy,
        offers,
        ratio=1,
        torque=150,
        power=16e3,
        rpm=6000,
    )


def _de_pascali_engine() -> Engine:
    """Table II of the paper, as a map that is exact in torque."""
    speeds, torques = np.linspace(0, 800, 161), np.array([0, 400])
    slope = 6.1454e-8 - 5.2369e-11 * speeds + 7.4707e-14 * speeds**2
    offset = 7.0402e-6 + 8.3295e-7 * speeds + 6.2962e-10 * speeds**2
    rates = np.outer(slope * speeds, torques) + offset[:, None]
    fuel_map = Table(speeds, torques, rates, outside="extrapolate")
    return Engine(fuel_map=fuel_map, max_torque=full_load("petrol", 320), fuel_cut=0, stop_start=0)


def p1_car(
    *,
    battery: Any = None,
    ageing: Any = None,
    strategy: Any = None,
    storage: Any = None,
    backward: bool = False,
    conventional: bool = False,
) -> System:
    """A 48 V P1 car with eight speeds and an electrochemical battery (De Pascali, Biral and Onori 2020)."""
    car = chassis(mass=1750, rolling=0.02, f2=0.28, radius=0.31, backward=backward)
    axle(car, ratio=3.73, efficiency=1)
    add_gearbox(
        car, _de_pascali_engine(), ratios=_EIGHT_SPEEDS, efficiency=0.95, up=4770, down=2870, kick_down=False
    )
    if is_conventional(conventional, battery=battery, ageing=ageing, strategy=strategy, storage=storage):
        return engine_alone(car, LaunchClutch(), auxiliaries=0)
    add_storage(
        car, "sony-18650", battery=battery, ageing=ageing, storage=storage,
        default_ageing=SeiAgeing() if battery is None else WangHealth(),
        soc=0.5, auxiliaries=0, h=100, cell_voltages=(2.4, 4.2), charge_current=20,
        min_soc=0.15, max_soc=0.95,
    )  # fmt: skip
    offers = {**soc_offers(0.5, 20e3), "s1": 2.3}
    strategy = "adaptive-ecms" if strategy is None else strategy
    return _finish_p1(car, LaunchClutch(), strategy, offers, ratio=2, torque=50, power=14e3, rpm=14000)


def mild_hybrid(
    *,
    battery: Any = None,
    ageing: Any = None,
    strategy: Any = None,
    storage: Any = None,
    backward: bool = False,
    conventional: bool = False,
) -> System:
    """A C-segment car with a 10 kW belt machine at 48 V (Geringer et al. 2021)."""
    car = compact_car(backward)
    if is_conventional(conventional, battery=battery, ageing=ageing, strategy=strategy, storage=storage):
        return engine_alone(car, LaunchClutch(), auxiliaries=300)
    add_storage(
        car, "mild-hybrid", battery=battery, ageing=ageing, storage=storage,
        default_ageing=CalendarAgeing(end_of_life=0.3),
        soc=0.5, auxiliaries=300, h=40, coolant="30 degC", cell_voltages=(2.7, 4.2),
    )  # fmt: skip
    offers = {**soc_offers(0.5, 15e3), "s1": 2.6, "penalty": 1, "soc_window": 0.3, "gain": 1}
    strategy = "adaptive-ecms" if strategy is None else strategy
    return _finish_p1(car, LaunchClutch(), strategy, offers, ratio=2.5, torque=55, power=10e3, rpm=17000)


def p2_hybrid(
    *,
    battery: Any = None,
    ageing: Any = None,
    strategy: Any = None,
    storage: Any = None,
    backward: bool = False,
    conventional: bool = False,
) -> System:
    """A full hybrid with a 30 kW machine between clutch and gearbox, which can drive alone."""
    car = compact_car(backward, mass=1400 if conventional else 1480)
    if is_conventional(conventional, battery=battery, ageing=ageing, strategy=strategy, storage=storage):
        return engine_alone(car, LaunchClutch(), auxiliaries=300)
    add_hybrid_battery(car, battery, ageing, storage)
    engine, gearbox = car.engine, car.gearbox
    motor = add_motor(car, **machine_values(torque=200, power=30e3, rpm=7000))
    launch = add_launch(car, LaunchClutch(), demand=gearbox.request - motor.torque)
    car.connect(motor.shaft, gearbox.a)
    speed = signal(car, "shaft_speed", "rad/s", larger(gearbox.a.speed, _CREEP))
    bounds = {
        "demand": gearbox.request * speed,
        "electric_lowest": car.blending.fade * motor.lowest * speed,
        "electric_highest": motor.highest * speed,
        "source_highest": engine.highest * speed,
        "can_stop": True,
    }
    offers = {**_laws(car), **soc_offers(0.6, 20e3), "machine_speed": speed, "s1": 2.8}
    offers["engine_path"] = speed / launch.running_speed
    coordinator = add_strategy(car, "adaptive-ecms" if strategy is None else strategy, bounds, offers)
    motor.request = coordinator.electric / speed
    engine.request, engine.needed = launch.request, coordinator.on
    return car


def p4_phev(
    *,
    battery: Any = None,
    ageing: Any = None,
    strategy: Any = None,
    storage: Any = None,
    backward: bool = False,
    conventional: bool = False,
) -> System:
    """A plug-in hybrid with ageing-aware ECMS: engine in front, 44 kW behind (Di Talia 2021)."""
    mass = 1550 if conventional else 1770
    car = chassis(
        mass=mass, rotating_mass=60, rolling=0.01, drag=0.35, area=2.5, radius=0.335, backward=backward
    )
    alone = is_conventional(conventional, battery=battery, ageing=ageing, strategy=strategy, storage=storage)
    rear = None if alone else axle(car, "rear", ratio=10, efficiency=0.97)
    front = axle(car, ratio=3.7, efficiency=0.97, less=0 if rear is None else rear.torque)
    engine = willans_engine("petrol", litres=1.3, torque=270)
    gearbox = add_gearbox(
        car, engine, ratios=(4.15, 2.37, 1.56, 1.16, 0.86, 0.69), efficiency=0.96, up=2000, down=1000, delay=1
    )
    if rear is None:
        return engine_alone(car, LaunchClutch(), auxiliaries=300)
    add_storage(
        car, "phev", battery=battery, ageing=ageing, storage=storage, default_ageing=WangHealth(),
        soc=0.25, auxiliaries=300, h=30, cell_voltages=(2.0, 3.6),
    )  # fmt: skip
    launch = add_launch(car, LaunchClutch())
    motor = add_motor(car, request=rear.request, **machine_values(torque=250, power=44e3, rpm=14000))
    car.connect(motor.shaft, rear.a)
    speed = signal(car, "shaft_speed", "rad/s", larger(car.wheel.shaft.speed, _CREEP))
    gearing = gearbox.driving_ratio * front.ratio * front.efficiency * gearbox.efficiency
    gain = signal(car, "engine_gain", "rad/s", gearing * speed)
    bounds = {
        "demand": car.blending.request * car.wheel.radius * speed,
        "electric_lowest": car.blending.fade * motor.lowest * rear.ratio * speed / rear.efficiency,
        "electric_highest": motor.highest * rear.ratio * speed * rear.efficiency,
        "source_highest": engine.highest * gain,
        "can_stop": True,
    }
    offers = {**_laws(car), **soc_offers(0.25, 20e3), "s1": 2.8, "engine_path": gain / launch.running_speed}
    offers |= {"machine_speed": rear.ratio * speed, "machine_path": rear.efficiency}
    strategy = (
        AgeingECMS(s1=1.93, s1_charge=1, s2=88.2, max_share=0.54, regeneration="shared")
        if strategy is None
        else strategy
    )
    coordinator = add_strategy(car, strategy, bounds, offers)
    rear.demand = coordinator.electric / speed
    engine.request, engine.needed = launch.request, coordinator.on
    return car
