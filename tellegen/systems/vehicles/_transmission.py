"""From the engine to the wheels: launch device, gearbox and final drive."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from tellegen.components import Differential, Gearbox, LaunchClutch, TorqueConverter
from tellegen.components._math import clip, larger
from tellegen.errors import InputError
from tellegen.model import ROLES, System, constant, no_event
from tellegen.systems._arguments import require_members, require_type
from tellegen.systems.vehicles._chassis import Road, add_final_drive
from tellegen.systems.vehicles._sizing import full_load_table, rising_pair, speed_for_power
from tellegen.systems.vehicles._wiring import install, wire

# The share of full load beyond which the gearbox kicks down.
_KICK_DOWN_LOAD = 0.75


@dataclass(frozen=True)
class Transmission:
    """What lies between an engine and the wheels.

    Parameters
    ----------
    gearbox : Gearbox
        With its ratios and shift speeds. It kicks down at 75 % of full load, unless given `needed_speed=0`.
    final_drive : Differential
        The driven axle.
    launch : LaunchClutch or TorqueConverter, optional
        A new `LaunchClutch` by default. A converter needs `from_demand=True`.
    lock_up : (float, float), optional
        The vehicle's speeds, in m/s, at which a converter starts to lock up and is fully locked.

    Raises
    ------
    InputError
        If a component is of another kind, a converter lacks `from_demand`, or `lock_up` a converter.
    """

    gearbox: Gearbox
    _: KW_ONLY
    final_drive: Differential
    launch: LaunchClutch | TorqueConverter = field(default_factory=LaunchClutch)
    lock_up: tuple[float | str, float | str] | None = None

    def __post_init__(self) -> None:
        require_type("gearbox", self.gearbox, Gearbox)
        require_type("final_drive", self.final_drive, Differential)
        is_converter = isinstance(self.launch, TorqueConverter)
        if is_converter and not self.launch.from_demand:
            raise InputError(
                "A layout's engine has no inertia, so give its TorqueConverter from_demand=True."
            )
        if self.lock_up is not None and not is_converter:
            raise InputError("lock_up= needs a TorqueConverter as launch=. Give one, or leave it out.")


def add_engine_and_gearbox(
    car: System, road: Road, engine: Any, transmission: Transmission, other_axle_torque: Any = 0
) -> Any:
    """Final drive, engine and gearbox. Returns the gearbox, which `add_launch` joins to the engine."""
    require_type("transmission", transmission, Transmission)
    require_members("engine", engine, ROLES["engine"].members)
    final_drive = add_final_drive(car, road, transmission.final_drive, other_axle_torque)
    car.expose("fuel_rate", install(car, "engine", engine).fuel_rate)
    # A little ahead of the present speed, since a shift takes time.
    power = road.driver.demand * (road.body.speed + constant("1 m/s"))
    gearbox = install(
        car,
        "gearbox",
        transmission.gearbox,
        demand=final_drive.request,
        needed_speed=no_event(speed_for_power(engine, _KICK_DOWN_LOAD)(larger(power, 0))),
        max_speed=full_load_table(engine).axes[0][-2],
    )
    car.connect(gearbox.b, final_drive.a)
    return gearbox


def add_launch(car: System, road: Road, engine: Any, transmission: Transmission, demand: Any) -> Any:
    """The clutch or converter, which is asked for the torque `demand` and asks the engine in turn."""
    launch = install(
        car,
        "launch",
        transmission.launch,
        demand=demand,
        idle_speed=engine.idle_speed,
        engaged=engine.running,
    )
    if transmission.lock_up is not None:
        start, end = rising_pair("lock_up", transmission.lock_up, "m/s")
        locked = (road.body.speed - constant(f"{start} m/s")) / constant(f"{end - start} m/s")
        wire(launch, lock=no_event(clip(locked, 0, 1)))
    car.connect(engine.shaft, launch.a)
    car.connect(launch.b, transmission.gearbox.a)
    return launch
