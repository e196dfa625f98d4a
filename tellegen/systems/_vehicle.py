"""The steps that all shipped vehicles share. Each adds parts to a system under fixed names."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import sympy

from tellegen import components, cycles
from tellegen.components._math import GRAVITY, larger
from tellegen.components.control.strategies import Rule
from tellegen.errors import InputError, suggestion
from tellegen.model import Component, Input, Option, Parameter, System, Table, View, constant, no_event
from tellegen.systems._arguments import BATTERY_MEMBERS, require_flag, require_part
from tellegen.systems._sizing import RPM, speed_for_power
from tellegen.systems.storage import hybrid_storage

# In Ah. That preset states no capacity, since it follows from the electrodes.
_ELECTROCHEMICAL_CAPACITY = 2.1
STRATEGIES = {
    "adaptive-ecms": "AdaptiveECMS",
    "ageing-ecms": "AgeingECMS",
    "charge-depleting": "ChargeDepleting",
    "ecms": "ECMS",
    "heat-cost-ecms": "HeatCostECMS",
    "power-follower": "PowerFollower",
    "range-extender": "RangeExtender",
    "relay-ecms": "RelayECMS",
    "thermostat": "ThermostatStrategy",
}


def signal(car: System, name: str, unit: str, value: Any) -> Any:
    """Name an expression, so that it is worked out once and can be recorded."""
    return car.add(name, components.Signal(unit=unit, value=no_event(value))).value


def chassis(*, radius: float, backward: bool, **body_values: Any) -> System:
    """Route, body, wheel, driver and brakes. The powertrain is to give `blending.request`."""
    require_flag("backward", backward)
    car, wltc = System(), cycles.load("wltc")
    route = car.add("cycle", components.Route(speed=wltc.speed_profile(), grade=wltc.grade_profile()))
    body = car.add("body", components.VehicleBody(grade=route.grade, **body_values))
    wheel = car.add("wheel", components.Wheel(radius=radius))
    car.connect(body.port, wheel.port)
    if backward:
        car.connect(body.port, car.add("track", components.LinearSpeedSource(speed=route.speed)).port)

    pressing = body.mass * GRAVITY / sympy.sqrt(1 + route.grade**2)
    quadratic = body.f2 + body.air_density * body.drag * body.area / 2
    road_load = body.f0 + body.rolling * pressing + (body.f1 + quadratic * route.speed) * route.speed
    driver = car.add(
        "driver",
        components.Driver(
            target=route.speed,
            speed=body.speed,
            resistance=road_load + pressing * route.grade,
            mass=body.mass + body.rotating_mass,
        ),
    )
    blending = car.add(
        "blending",
        components.BrakeBlending(demand=driver.demand, speed=body.speed, grade_force=pressing * route.grade),
    )
    driver.shortfall = blending.shortfall
    car.connect(
        wheel.shaft, car.add("brake", components.Brake(capacity=blending.friction * wheel.radius)).shaft
    )
    car.expose("speed", body.speed)
    car.expose("distance", body.distance)
    car.expose("speed_error", driver.error)
    car.expose("shortfall", blending.shortfall)
    View(car).set(role="vehicle")
    return car


def axle(car: System, name: str = "differential", *, ratio: float, efficiency: float, less: Any = 0) -> Any:
    """A differential that is asked for the wheels' torque, less what another axle gives."""
    demand = car.blending.request * car.wheel.radius - less
    differential = car.add(name, components.Differential(ratio=ratio, efficiency=efficiency, demand=demand))
    car.connect(differential.left, differential.right, car.wheel.shaft)
    if name == "differential":
        car.blending.delivered = (differential.torque + less) / car.wheel.radius
    return differential


def add_gearbox(
    car: System, engine: Any, *, up: float, down: float, kick_down: bool = True, **values: Any
) -> Any:
    """A gearbox before the differential, with shift speeds in rpm, and the engine that it will serve."""
    car.add("engine", engine)
    car.expose("fuel_rate", engine.fuel_rate)
    if kick_down:
        # A little ahead of the present speed, since a shift takes time.
        power = car.driver.demand * (car.body.speed + constant("1 m/s"))
        values["needed_speed"] = no_event(speed_for_power(engine, 0.75)(larger(power, 0)))
    gearbox = components.Gearbox(
        demand=car.differential.request,
        up_speed=up * RPM,
        down_speed=down * RPM,
        max_speed=engine._values["max_torque"].axes[0][-2],
        **values,
    )
    car.connect(car.add("gearbox", gearbox).b, car.differential.a)
    return gearbox


def add_storage(
    car: System,
    preset_name: str,
    *,
    battery: Any,
    ageing: Any,
    storage: Any,
    default_ageing: Any,
    soc: float,
    auxiliaries: float,
    h: float,
    cell_voltages: tuple[float, float],
    coolant: str = "25 degC",
    series: Any = None,
    current: float | None = None,
    charge_current: float | None = None,
    **limits: Any,
) -> None:
    """Battery, cooling, ageing, manager and auxiliaries. Loads join the bus at the pins of `battery`."""
    preset = components.battery_preset(preset_name)
    current = current or preset["max_current"]
    if battery is None:
        battery = preset.build(series=series or preset["series"])
        series, parallel = battery.series, battery.parallel
        limits["min_voltage"], limits["max_voltage"] = (_sized(volts, "V", series) for volts in cell_voltages)
    else:
        require_part("battery", battery, BATTERY_MEMBERS)
        series, parallel = _in_preset_cells(battery, preset, series or preset["series"])
    for _, part in battery._walk() if isinstance(battery, System) else [("", battery)]:
        is_cell = {"p", "soc"} <= part._declared.keys()
        if not is_cell or {"soc", "voltage"} & part._initial.keys() or "default_soc" in part._given:
            continue
        if part is not battery and "default_soc" in part._declared:
            part.default_soc = soc
        else:
            part._initial["soc"] = soc
    pack = car.add("battery", _pack(battery, storage))

    cells, start = series * parallel, {"temperature": coolant}
    core = components.HeatCapacity(capacity=_sized(preset["heat_capacity"], "J/K", cells), initial=start)
    film = components.Convection(h=h, area=_sized(preset["cooled_area"], "m^2", cells))
    car.connect(pack.heat, car.add("core", core).port, car.add("film", film).a)
    car.connect(film.b, car.add("coolant", components.TemperatureSource(temperature=coolant)).port)

    manager = components.BatteryManager(
        voltage=battery.voltage,
        current=battery.current,
        soc=battery.soc,
        temperature=battery.temperature,
        max_discharge_current=_sized(current, "A", parallel),
        max_charge_current=_sized(charge_current or current, "A", parallel),
        **limits,
    )
    car.add("manager", manager)
    on_bus(car, car.add("auxiliaries", components.Auxiliaries(power=auxiliaries)))
    car.expose("battery_voltage", battery.voltage)
    car.expose("battery_current", battery.current)
    car.expose(
        "battery_temperature", battery.temperature if isinstance(battery, System) else core.temperature
    )
    car.expose("soc", battery.soc)
    car.expose("battery_power", signal(car, "bus_power", "W", pack.voltage * pack.current))
    loss = pack.total_loss if "total_loss" in pack._attributes() else pack.loss
    if pack is not battery:
        # From the bus back, since the battery's own terminals miss what a bank gives from its store.
        counted = "total_loss" in pack._attributes()
        output = car.battery_power + loss - battery.loss if counted else battery.voltage * battery.current
        car.expose("battery_output", signal(car, "output", "W", output))
    car.expose("battery_drain", signal(car, "drain", "W", car.battery_power + loss))
    if ageing is not False:
        law = default_ageing if ageing is None else ageing
        require_part("ageing", law, ("damage",))
        if not getattr(law, "_attached", False):
            law.attach(battery)
        car.expose("battery_damage", car.add("ageing", law).damage)


def _in_preset_cells(battery: Any, preset: Any, series: float) -> tuple[Any, Any]:
    """How many of the preset's cells, in series and in parallel, match a user's battery in size."""
    if not {"capacity", "series", "parallel"} <= set(battery._attributes()):
        return series, preset["parallel"]
    capacity = preset["capacity"] if "capacity" in preset.values else _ELECTROCHEMICAL_CAPACITY
    ocv = battery._values.get("ocv")
    volts = float(ocv.values.mean()) if isinstance(ocv, Table) else ocv
    # No one cell has more than 5 V, so such values are those of a module or the whole pack.
    cells = volts / 3.7 if isinstance(volts, float) and volts > 5 else 1
    return cells * battery.series, battery.parallel * battery.capacity / constant(f"{capacity} Ah")


def _sized(value: float, unit: str, count: Any) -> Any:
    """One cell's value times a count, which follows the battery's parameters where they are known."""
    return constant(f"{value} {unit}") * count if isinstance(count, sympy.Basic) else value * count


def _pack(battery: Any, storage: Any) -> Any:
    if storage is None:
        return battery
    if isinstance(storage, str):
        return hybrid_storage(storage, battery=battery)
    if not callable(storage):
        raise InputError(f"storage= takes a topology's name, or a function of the battery, not {storage!r}.")
    pack = storage(battery)
    require_part("storage", pack, ("p", "n", "heat", "voltage", "current", "loss"))
    return pack


def on_bus(car: System, part: Any) -> Any:
    car.connect(part.p, car.battery.p)
    car.connect(part.n, car.battery.n)
    return part


def add_motor(car: System, *, generated: Any = 0, **values: Any) -> Any:
    """The motor, with whatever power the battery and a source on the bus leave it."""
    spare = generated - car.auxiliaries.power
    limits = {
        "draw_limit": car.manager.discharge_power + spare,
        "return_limit": car.manager.charge_power - spare,
    }
    return on_bus(car, car.add("motor", components.Motor(**limits, **values)))


def laws_of(part: Any, law: type[Component]) -> dict[str, Any]:
    return {name: getattr(part, name) for name in law._class_declared}


def add_strategy(car: System, strategy: Any, bounds: Mapping[str, Any], offers: Mapping[str, Any]) -> Any:
    """The coordinator, and a strategy that gets each of the offers for which it has no value of its own."""
    coordinator = car.add("coordinator", components.Coordinator(**bounds))
    car.expose("split", coordinator.split)
    if strategy == "manual":
        return coordinator
    if isinstance(strategy, str):
        if strategy not in STRATEGIES:
            raise InputError(
                f"There is no strategy {strategy!r}. {suggestion(strategy, [*STRATEGIES, 'manual'])}"
            )
        strategy = getattr(components, STRATEGIES[strategy])()
    require_part("strategy", strategy, ("split",))
    if strategy._name is not None:
        raise InputError(
            f"This {type(strategy).__name__} is part of a system already. Create one for each vehicle."
        )
    manager = car.manager
    rest_voltage = larger(manager.rest_voltage, constant("1 V"))
    battery = car.soc.owner
    offered = {
        **{name: getattr(coordinator, name) for name in bounds},
        "source_on": coordinator.on,
        "soc": car.soc,
        "speed": car.speed,
        "temperature": car.battery_temperature,
        "ambient": car.coolant.temperature,
        "conductance": car.film.h * car.film.area,
        "heat_capacity": car.core.capacity,
        "battery_loss": no_event(manager.resistance / rest_voltage**2),
        "min_soc": manager.min_soc + 2 * manager.soc_band,
        **offers,
    }
    if {"capacity", "parallel"} <= set(battery._attributes()):
        offered["one_c_power"] = no_event(
            rest_voltage * battery.capacity * battery.parallel / constant("1 h")
        )
    # The parameters of a user's own strategy are its own, even where their names are like ours.
    settable = Parameter | Option if isinstance(strategy, components.ECMS | Rule) else Input
    for name, value in offered.items():
        if isinstance(strategy._declared.get(name), settable) and name not in strategy._given:
            strategy._assign(name, value)
    coordinator.split = car.add("strategy", strategy).split
    return coordinator


def soc_offers(target: float, power: float) -> dict[str, float]:
    """Settings for the strategies that a vehicle is not built around."""
    return {"target_soc": target, "low_soc": target - 0.04, "high_soc": target + 0.04, "source_power": power}
