"""What a study runs: a system, and the cycle, log or time that it runs for."""

from __future__ import annotations

import os
from collections.abc import Container, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from tellegen import cycles
from tellegen.components.battery.presets import BatteryPreset
from tellegen.components.electrical.basic import CurrentLoad, PowerLoad
from tellegen.errors import InputError
from tellegen.model import Component, Profile, System, conversion, positive, split
from tellegen.solver import Model, Result, Settings
from tellegen.studies._core import parts as _parts
from tellegen.studies._core.points import named, whole
from tellegen.studies._drive.figures import NOTICEABLE_FORCE, SPEED_BAND_KMH

_CHECK_POINTS = 10_001
DAY, _TRIP = 86400.0, 1800.0


@dataclass
class Course:
    """How long a run lasts, and what it must be given for that."""

    label: str
    stop: float
    parameters: dict[str, Any] = field(default_factory=dict)
    initial: dict[str, Any] = field(default_factory=dict)
    cycle: cycles.Cycle | None = None
    log: Profile | None = None


def system_of(system: Any) -> tuple[str, System]:
    """A label and a system, from a system, a shipped name, a battery or a battery's preset."""
    if isinstance(system, str):
        from tellegen import systems

        return system, systems.build(system)
    if isinstance(system, BatteryPreset):
        return "the battery", _parts.cooled(system)
    if _parts.is_battery(system):
        alone, name = System(), system._name
        alone.add("battery", system)
        system._name = name
        return "the battery", alone
    if isinstance(system, System):
        return system._name or "the system", system
    advice = "not a compiled model: it must add and lift out parts" if isinstance(system, Model) else None
    raise InputError(
        f"This study takes a system, a battery or a shipped system's name, {advice or f'not {system!r}'}."
    )


def _is_time(duty: Any) -> bool:
    if isinstance(duty, cycles.Cycle | os.PathLike) or isinstance(duty, str) and os.path.exists(duty):
        return False
    try:
        conversion(split(duty)[1] or "s", "s")
    except InputError:
        return not isinstance(duty, str)
    return True


def course_of(duty: Any, names: Container[str]) -> Course:
    """A cycle for a system that has these names, or a time."""
    if _is_time(duty):
        stop = positive(duty, "s", "The duty, which is a cycle or a time")
        return Course(f"{stop:g} s", stop)
    if "cycle.speed" not in names:
        raise InputError(
            "The system has no part named 'cycle', so it cannot drive one. Add a Route named 'cycle', or "
            "give a log or a time (in a model file, 'run: {stop: 10 min}') in place of the cycle."
        )
    cycle = cycles.load(duty)
    parameters = {"cycle.speed": cycle.speed_profile(), "cycle.grade": cycle.grade_profile()}
    moving = {"speed": float(cycle.speed[0])} if cycle.speed[0] and "speed" in names else {}
    return Course(cycle.name, cycle.duration, parameters, moving, cycle)


def _load_for(log: Profile) -> tuple[Component, str]:
    for unit, kind, name in (("A", CurrentLoad, "current"), ("W", PowerLoad, "power")):
        try:
            conversion(log.unit or "1", unit)
        except InputError:
            continue
        if log.times[-1] <= log.times[0]:
            raise InputError("The log lasts no time. Give it at least two rows.")
        shifted: dict[str, Any] = {
            name: Profile(log.times - log.times[0], log.values, log.hold, unit=log.unit)
        }
        return kind(**shifted), name
    raise InputError(
        "Say whether the log is a current or a power: Profile(times, values, unit='A'), or unit='W'. "
        "Discharge is positive."
    )


@dataclass
class Job:
    """A system that the study may edit, and its course."""

    label: str
    system: System
    course: Course
    options: dict[str, Any]
    notes: list[str]

    @property
    def title(self) -> str:
        return f"{self.label} on {self.course.label}"

    def compile(self) -> Model:
        """The model, with the battery's start values moved to its states, where a run can replace them."""
        model = self.system.compile()
        return self.system.compile() if _parts.pin_start_values(self.system, model) else model

    def run(
        self,
        model: Model,
        parameters: Mapping[str, Any] | None = None,
        initial: Mapping[str, Any] | None = None,
        *,
        record: Sequence[str] = (),
        summaries: Sequence[str] = (),
        points: int = 2,
    ) -> Result:
        """One run of the course, with the named variables at so many even times."""
        course = self.course
        return model.simulate(
            course.stop,
            t_eval=np.linspace(0, course.stop, points),
            parameters={**course.parameters, **(parameters or {})},
            initial={**course.initial, **(initial or {})},
            record=list(dict.fromkeys(record)),
            summaries=summaries,
            **self.options,
        )

    @property
    def fuelled(self) -> bool:
        return self.has("fuel_rate") or self.has("hydrogen_rate")

    def make_trip(self, laps: Any = None) -> int:
        """Repeat the cycle or log so often, or a cycle for about half an hour. Call it before compiling."""
        course = self.course
        cycle, log = course.cycle, course.log
        if laps is None:
            closed = cycle is not None and cycle.speed[0] == cycle.speed[-1]
            laps = max(1, round(_TRIP / course.stop)) if closed else 1
        if whole(laps, "laps", 1) == 1:
            return 1
        if laps * course.stop > DAY:
            raise InputError(f"{laps} laps of {course.stop:g} s take more than a day. Give fewer.")
        if cycle is not None:
            self.course = replace(
                course_of(cycle.repeat(laps), ["cycle.speed"]), label=course.label, initial=course.initial
            )
        elif log is not None:
            load = self.system[_parts.LOAD]
            name = next(name for name, value in load._values.items() if value is log)
            load._assign(name, Profile(log.times, log.values, log.hold, unit=log.unit, repeat=True))
            course.stop *= laps
        else:
            raise InputError("laps repeats a cycle or a log. For a time, give a longer one.")
        return int(laps)

    def has(self, name: str) -> bool:
        return _parts.has(self.system, name)

    def distance(self, result: Result) -> float | None:
        """The metres of a run that recorded `odometer`, if it moved."""
        if "distance" in result:
            return float(result["distance"][-1] - result["distance"][0]) or None
        return self.course.cycle.distance or None if self.course.cycle else None

    @property
    def odometer(self) -> list[str]:
        return ["distance"] if self.has("distance") else []

    def doubts(
        self,
        model: Model,
        parameters: Mapping[str, Any] | None = None,
        initial: Mapping[str, Any] | None = None,
    ) -> list[str]:
        """Run the course once, for what the reader of an answer must know: that the duty is not met."""
        cycle = self.course.cycle
        watched = [name for name in ("speed", "shortfall") if cycle and self.has(name)]
        result = self.run(model, parameters, initial, record=watched, points=_CHECK_POINTS)
        found = []
        if result.stop_reason:
            found.append(f"The system stops itself after {result.t[-1]:g} s, on '{result.stop_reason}'.")
        if cycle and "speed" in watched:
            miss = np.abs(np.interp(result.t, cycle.time, cycle.speed) - result["speed"]).max()
            force = result["shortfall"].max() if "shortfall" in watched else 0
            if 3.6 * miss > SPEED_BAND_KMH:
                found.append(f"The vehicle misses the cycle's speed by up to {3.6 * miss:.0f} km/h.")
            elif self.has("track") and force > NOTICEABLE_FORCE:
                found.append(f"The cycle needs up to {force:.0f} N more than the vehicle can give.")
        return found


@contextmanager
def prepared(
    system: Any, duty: Any, parameters: Any, initial: Any, method: str, rtol: float
) -> Iterator[Job]:
    """A job for a study. The user's system is as it was once the block ends."""
    Settings(method, rtol)
    label, system = system_of(system)
    with _parts.restoring(system):
        _parts.assign(system, named(parameters, "parameters"), named(initial, "initial"))
        notes: list[str] = []
        if isinstance(duty, Profile):
            load, kind = _load_for(duty)
            log = load._values[kind]
            system = _parts.bench(system, load, notes)
            course = Course(f"a {kind} log of {log.times[-1]:g} s", float(log.times[-1]), log=log)
        elif list(system.parts) == ["battery"] or label == "the battery":
            raise InputError(
                "A battery alone needs a log: Profile(times, values, unit='A'), or "
                "tellegen.files.read_profile(path, 'A'), or the same in W."
            )
        else:
            course = course_of(duty, [name for name in ("cycle.speed", "speed") if _parts.has(system, name)])
        yield Job(label, system, course, {"method": method, "rtol": rtol, "progress": False}, notes)
