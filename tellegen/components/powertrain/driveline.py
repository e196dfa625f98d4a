"""Between engine and wheels: differential, gearbox, launch clutch and torque converter.

Each passes torque from `a` towards the wheels, and a torque request the other way: given the `demand` at its
output, its `request` is the torque that it needs at `a`.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import sympy

from tellegen.components._math import clip, larger, magnitude, smaller, where
from tellegen.components.base import Lossy
from tellegen.errors import InputError
from tellegen.model import (
    Clock,
    Discrete,
    Energy,
    Eq,
    Input,
    Limit,
    Option,
    Parameter,
    RotationalPort,
    Variable,
    When,
    constant,
    no_event,
    t,
    to_number,
)

_REVERSAL = constant("0.1 rad/s")
_CRAWL = constant("1e-3 rad/s")
_KICK_DOWN_MARGIN = 1.15


def _after_mesh(torque: Any, speed: Any, efficiency: Any) -> Any:
    """What a mesh passes on. At rest it acts as if it turned forwards, so that a launch meets no step."""
    direction = clip(1 + speed / _REVERSAL, -1, 1)
    mean, half = (1 / efficiency + efficiency) / 2, (1 / efficiency - efficiency) / 2
    return no_event(mean * torque - direction * half * magnitude(torque))


def _before_mesh(torque: Any, efficiency: Any) -> Any:
    return no_event(larger(torque / efficiency, torque * efficiency))


class _Stage(Lossy):
    a = RotationalPort("The side of the engine or motor")
    demand = Input("N m", "Torque demand at the output", default=0)
    request = Variable("N m", "Torque request at a, which meets the demand")
    torque = Variable("N m", "Torque given at the output")

    def shared_equations(self) -> Iterable[Any]:
        yield Energy(loss=self.loss)


class Differential(_Stage):
    """A final drive that gives two half shafts the same torque. For one lumped wheel, join both to it."""

    left = RotationalPort("One half shaft")
    right = RotationalPort("The other half shaft")
    ratio = Parameter("1", "Speed of a over the mean speed of the half shafts", above=0)
    efficiency = Parameter("1", "Power out over power in", default=1, above=0, at_most=1, neutral=1)

    def equations(self) -> Iterable[Any]:
        speed = (self.left.speed + self.right.speed) / 2
        yield Eq(self.a.speed, self.ratio * speed)
        yield Eq(self.torque, _after_mesh(self.ratio * self.a.torque, speed, self.efficiency))
        yield Eq(self.left.torque, -self.torque / 2)
        yield Eq(self.right.torque, -self.torque / 2)
        yield Eq(self.loss, (self.ratio * self.a.torque - self.torque) * speed)
        yield Eq(self.request, _before_mesh(self.demand, self.efficiency) / self.ratio)


class _Ratios(Option):
    def accept(self, value: Any) -> Any:
        if isinstance(value, str) or not isinstance(value, Iterable):
            raise InputError("must be a list of ratios, first gear first, as in [3.5, 2.0, 1.3, 1.0].")
        ratios = tuple(to_number(ratio, "1", "each ratio") for ratio in value)
        if not ratios or ratios[-1] <= 0 or any(low <= high for low, high in pairwise(ratios)):
            raise InputError(f"must be above 0 and fall from first gear to top gear, not {list(ratios)}.")
        return ratios


class Gearbox(_Stage):
    """A gearbox that shifts under load, by a schedule in the speed of its input.

    In a shift the speed ratio runs evenly from one gear to the next, so no speed jumps. The clutch of one
    of the two gears carries the torque meanwhile, and its slip is part of `loss`.

    Parameters
    ----------
    ratios : list of float
        Speed of `a` over speed of `b` in each gear, falling from first gear to top gear.
    """

    b = RotationalPort("The side of the wheels")
    ratios: Any = _Ratios("Speed of a over speed of b in each gear, first gear first")
    efficiency = Parameter("1", "Power out over power in, in gear", default=1, above=0, at_most=1, neutral=1)
    up_speed = Input("rad/s", "Input speed above which it shifts up", above=0)
    down_speed = Input("rad/s", "Input speed below which it shifts down", at_least=0)
    needed_speed = Input(
        "rad/s", "Input speed that the load needs; below it, it kicks down at once", default=0
    )
    max_speed = Parameter("rad/s", "Input speed beyond which no gear is chosen or held", default=1e4, above=0)
    delay = Parameter("s", "Time for which the schedule must ask for a shift", default=0, at_least=0)
    shift_time = Parameter("s", "Length of a shift, and time between decisions", default=0.5, at_least=0.01)
    gear = Discrete("1", "Gear engaged, or being engaged", start=1)
    shifts = Discrete("1", "Shifts so far")
    ratio = Variable("1", "Speed of a over speed of b")
    driving_ratio = Variable("1", "Ratio of the gear that carries a driving torque")
    shift_loss = Variable("W", "Part of the loss that is slip in a shift")
    _old = Discrete("1", "Ratio at the last decision", start=1)
    _new = Discrete("1", "Ratio at the next decision", start=1)
    _since = Discrete("s", "Time of the last decision")
    _content = Discrete("s", "When the schedule last asked for no shift")
    _wish = Discrete("1", "Gear that the schedule asks for")

    def __init__(self, *, ratios: Any = None, **values: Any) -> None:
        super().__init__(ratios=() if ratios is None else ratios, **values)

    def _ratio_of(self, gear: Any) -> Any:
        lower = [(ratio, gear < number + 0.5) for number, ratio in enumerate(self.ratios[:-1], 1)]
        return sympy.Piecewise(*lower, (self.ratios[-1], True), evaluate=False)

    def _top_gear(self, floor: Any) -> Any:
        """The highest gear that keeps the input above a speed, or that must be used against overspeed."""
        speed = self.b.speed
        return 1 + sum(
            where(larger(speed * high - floor, speed * low - self.max_speed) > 0, 1, 0)
            for low, high in pairwise(self.ratios)
        )

    def _decision(self) -> list[tuple[Any, Any]]:
        gear, target, speed, first = self.gear, self._wish, self.b.speed, t <= 0
        floor = larger(self.down_speed, self.needed_speed)
        # The margin keeps it from hunting when the load is near what a gear can give.
        ceiling = self._top_gear(larger(self.down_speed, _KICK_DOWN_MARGIN * self.needed_speed))
        scheduled = 1 + sum(
            where(speed * ratio > smaller(self.up_speed, self.max_speed), 1, 0) for ratio in self.ratios[:-1]
        )
        now = speed * self._new
        urgent = first | (now < self.needed_speed) | (now > self.max_speed) | (now < self.down_speed / 2)
        waited = t - self._content > self.delay + self.shift_time / 2
        return [
            (target, smaller(larger(gear, smaller(scheduled, ceiling)), self._top_gear(floor))),
            (target, where(first, target, smaller(target, gear + 1))),
            (self._content, where(Eq(target, gear), t, self._content)),
            (target, where(urgent | waited, target, gear)),
            (self._content, where(Eq(target, gear), self._content, t)),
            (self.shifts, self.shifts + where(first | Eq(target, gear), 0, 1)),
            (gear, target),
            (self._old, self._new),
            (self._new, self._ratio_of(gear)),
            (self._old, where(first, self._new, self._old)),
            (self._since, t),
        ]

    def equations(self) -> Iterable[Any]:
        old, new, speed = self._old, self._new, self.b.speed
        yield When(Clock(self.shift_time), self._decision())
        yield Eq(self.ratio, old + (new - old) * (t - self._since) / self.shift_time)
        yield Eq(self.a.speed, self.ratio * speed)
        # Friction passes torque only from fast to slow: the higher gear drives, and the lower brakes.
        geared = no_event(smaller(old * self.a.torque, new * self.a.torque))
        yield Eq(self.torque, _after_mesh(geared, speed, self.efficiency))
        yield Eq(self.b.torque, -self.torque)
        yield Eq(self.shift_loss, (self.ratio * self.a.torque - geared) * speed)
        yield Eq(self.loss, self.shift_loss + (geared - self.torque) * speed)
        yield Eq(self.driving_ratio, no_event(smaller(old, new)))
        needed = _before_mesh(self.demand, self.efficiency)
        yield Eq(self.request, no_event(larger(needed / old, needed / new)))
        yield Limit(self.down_speed < self.up_speed, "needs down_speed below up_speed")


class _Launch(_Stage):
    b = RotationalPort("The side of the wheels")
    idle_speed = Input("rad/s", "Lowest speed of a running engine", default="800 rpm", at_least=0)
    engaged = Input("1", "1 while the engine runs; at 0 the shaft a stands still", default=1)
    running_speed = Variable("rad/s", "Speed of a if the engine runs")
    slip = Variable("rad/s", "Speed of a less that of b")

    def shared_equations(self) -> Iterable[Any]:
        yield Eq(self.slip, self.a.speed - self.b.speed)
        yield Eq(self.b.torque, -self.torque)
        yield Eq(self.loss, self.a.torque * self.a.speed - self.torque * self.b.speed)

    def _passable(self) -> Any:
        """The demand without the braking that a slipping device cannot pass. That fades in just above idle."""
        closed = clip((self.b.speed - self.idle_speed) / constant("10 rad/s"), 0, 1)
        return no_event(larger(self.demand, closed * self.demand))

    def _only_friction(self) -> Any:
        return Limit(
            self.loss > -1,
            "would have to pass power from its slower side to its faster. Ask the engine for its `request`",
        )


class LaunchClutch(_Launch):
    """A clutch under ideal control: it slips just enough to keep the engine at idle, and is otherwise closed.

    For a clutch whose capacity you control yourself, use `Clutch`.
    """

    def equations(self) -> Iterable[Any]:
        yield Eq(self.running_speed, no_event(larger(self.b.speed, self.idle_speed)))
        yield Eq(self.a.speed, self.engaged * self.running_speed)
        yield Eq(self.torque, self.a.torque)
        yield Eq(self.request, self._passable())
        yield self._only_friction()


class TorqueConverter(_Launch):
    """A fluid coupling that multiplies torque.

    The pump takes `capacity` times the difference of the squared speeds; for lock-up, put a `Clutch` across.
    With `from_demand`, for an engine without inertia, the pump turns as fast as the demand needs but not
    below idle, and `lock` removes slip.
    """

    capacity = Parameter("N m s^2/rad^2", "Pump torque at stall, over pump speed squared", above=0)
    stall_ratio = Parameter("1", "Turbine torque over pump torque at stall", default=2, at_least=1, at_most=3)
    from_demand = Option("Take the pump's speed from the demand", default=False, choices=(False, True))
    max_demand = Parameter("N m", "Highest turbine torque that sets the pump's speed", default=1e6, above=0)
    lock = Input(
        "1", "Share of the slip that lock-up removes, with from_demand", default=0, at_least=0, at_most=1
    )
    torque_ratio = Variable("1", "Turbine torque over pump torque")

    def equations(self) -> Iterable[Any]:
        stall, pump, turbine = self.stall_ratio, self.a.speed, self.b.speed
        if self.from_demand:
            # The root of: demand = capacity (pump - turbine) (stall pump + (2 - stall) turbine).
            load = clip(self.demand, 0, self.max_demand) / self.capacity
            free = ((stall - 1) * turbine + sympy.sqrt(turbine**2 + stall * load + _CRAWL**2)) / stall
            turning = larger(self.lock * turbine + (1 - self.lock) * free, self.idle_speed)
            yield Eq(self.running_speed, no_event(turning))
            yield Eq(pump, self.engaged * self.running_speed)
            yield self._only_friction()
        else:
            yield Eq(self.running_speed, pump)
            squares = no_event(pump * magnitude(pump) - turbine * magnitude(turbine))
            yield Eq(self.a.torque, self.capacity * squares)
        speeds = clip(turbine / larger(self.running_speed, _CRAWL), 0, 1)
        yield Eq(self.torque_ratio, no_event((stall + (2 - stall) * speeds) / (1 + speeds)))
        yield Eq(self.torque, self.torque_ratio * self.a.torque)
        yield Eq(self.request, self._passable() / self.torque_ratio)
