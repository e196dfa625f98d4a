"""Real Driving Emissions trips: the rules for their composition, and synthetic trips that meet them."""

from __future__ import annotations

import math
import numbers
import random
from dataclasses import dataclass

import numpy as np

from tellegen.cycles._cycle import Array, Cycle, time_below
from tellegen.errors import InputError


@dataclass(frozen=True)
class RdeRule:
    """One rule on the composition of a real driving emissions (RDE) trip.

    Attributes
    ----------
    name : str
        What is measured, such as "urban share".
    value : float
        What the trip has.
    unit : str
        Of the value and of its limits.
    low, high : float
        The range that it must lie in.
    """

    name: str
    value: float
    unit: str
    low: float
    high: float = math.inf

    @property
    def passed(self) -> bool:
        """Whether the trip meets this rule."""
        return self.low - 1e-9 <= self.value <= self.high + 1e-9

    def __str__(self) -> str:
        needed = f"at least {self.low:g}" if math.isinf(self.high) else f"{self.low:g} to {self.high:g}"
        verdict = "pass" if self.passed else "FAIL"
        return f"{verdict}  {self.name}: {self.value:.1f} {self.unit} (needs {needed})"


@dataclass(frozen=True)
class RdeCheck:
    """The verdict on a trip, true if it meets every rule. Print it to see them all.

    Attributes
    ----------
    rules : tuple of RdeRule
        Every rule, met or not.
    """

    rules: tuple[RdeRule, ...]

    @property
    def passed(self) -> bool:
        """Whether the trip meets every rule."""
        return not self.failures

    @property
    def failures(self) -> tuple[RdeRule, ...]:
        """The rules that the trip breaks."""
        return tuple(rule for rule in self.rules if not rule.passed)

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        return "\n".join(map(str, self.rules))


def _up_to(cycle: Cycle, kmh: float) -> Array:
    """The seconds and metres driven at or below a speed, exact for a speed that is linear between samples."""
    limit = kmh / 3.6 + 1e-12
    seconds = time_below(cycle.time, cycle.speed, limit)
    low, high = np.minimum(cycle.speed[:-1], cycle.speed[1:]), np.maximum(cycle.speed[:-1], cycle.speed[1:])
    return np.array([seconds.sum(), seconds @ (low + np.minimum(high, limit)) / 2])


def check_rde(cycle: Cycle) -> RdeCheck:
    """Check a trip's duration, and the distance, share and mean speed of each kind of driving.

    Driving is urban up to 60 km/h, rural up to 90 km/h and motorway above, wherever in the trip it is.
    These are the rules on composition only: a trip that passes is not thereby valid for type approval.

    Parameters
    ----------
    cycle : Cycle
        The trip.

    Returns
    -------
    RdeCheck
        True if the trip meets every rule.

    Raises
    ------
    InputError
        If `cycle` is no `Cycle`.
    """
    if not isinstance(cycle, Cycle):
        raise InputError("check_rde takes a Cycle. Make one with cycles.load(...).")
    urban, below_90, below_100, whole = (_up_to(cycle, kmh) for kmh in (60, 90, 100, 1000))
    rules = [RdeRule("duration", cycle.duration / 60, "min", 90, 120)]
    for name, part, shares, speeds in (
        ("urban", urban, (29, 44), (15, 40)),
        ("rural", below_90 - urban, (23, 43), (60, 90)),
        ("motorway", whole - below_90, (23, 43), (90, math.inf)),
    ):
        seconds, metres = map(float, part)
        rules += [
            RdeRule(f"{name} distance", metres / 1000, "km", 16),
            RdeRule(f"{name} share", 100 * metres / cycle.distance if metres else 0.0, "%", *shares),
            RdeRule(f"{name} mean speed", 3.6 * metres / seconds if seconds > 1e-6 else 0.0, "km/h", *speeds),
        ]
    rules.append(RdeRule("time above 100 km/h", float(whole[0] - below_100[0]) / 60, "min", 5))
    return RdeCheck(tuple(rules))


class _Driver:
    """Builds a trip second by second, within what a modest car can do."""

    def __init__(self, generator: random.Random) -> None:
        self.between = generator.uniform
        self.speeds = [0.0]
        self.metres = 0.0

    def _add(self, speed: float) -> None:
        self.speeds.append(speed)
        self.metres += speed

    def reach(self, kmh: float) -> None:
        target = kmh / 3.6
        push, power, braking = self.between(0.7, 1.3), self.between(7, 11), self.between(0.6, 1.2)
        rate = 0.0
        while abs(gap := target - (speed := self.speeds[-1])) > 1e-9:
            # Power per kilogram limits acceleration at speed; the pedal goes down, and comes up, gradually.
            most = min(push, power / max(speed, 1)) if gap > 0 else braking
            rate = min(most, rate + 0.4, 0.1 + 0.4 * abs(gap))
            self._add(target if abs(gap) <= rate else speed + math.copysign(rate, gap))

    def cruise(self, kmh: float, seconds: float) -> None:
        self.reach(kmh)
        drift = 0.0
        for _ in range(round(seconds)):
            drift = 0.8 * drift - 0.03 * (self.speeds[-1] - kmh / 3.6) + self.between(-0.08, 0.08)
            self._add(self.speeds[-1] + drift)

    def stop(self, seconds: float) -> None:
        self.reach(0)
        self.speeds += [0.0] * round(seconds)


def _trip(generator: random.Random, name: str) -> Cycle:
    driver = _Driver(generator)
    between = generator.uniform
    driver.stop(between(5, 12))
    goal = between(26_000, 30_000)
    while driver.metres < goal:
        for _ in range(int(between(1, 4))):
            driver.cruise(between(20, 54), between(8, 45))
        driver.stop(between(8, 40))
    rural = len(driver.speeds) - 1
    goal = driver.metres + between(24_000, 28_000)
    while driver.metres < goal:
        driver.cruise(between(64, 86), between(30, 120))
    motorway = len(driver.speeds) - 1
    goal = driver.metres + between(23_000, 27_000)
    while driver.metres < goal:
        driver.cruise(between(98, 126), between(40, 120))
    driver.stop(10)
    end = len(driver.speeds) - 1
    phases = {"urban": (0, rural), "rural": (rural, motorway), "motorway": (motorway, end)}
    return Cycle(np.arange(end + 1), driver.speeds, name=name, phases=phases)


def synthetic_rde(seed: int = 0) -> Cycle:
    """Generate a synthetic trip on a level road that passes `check_rde`.

    Parameters
    ----------
    seed : int
        From 0 up. The same seed gives the same trip.

    Returns
    -------
    Cycle

    Raises
    ------
    InputError
        If `seed` is no such number.
    """
    if not isinstance(seed, numbers.Integral) or isinstance(seed, bool) or seed < 0:
        raise InputError(f"The seed must be a whole number from 0 up, not {seed!r}.")
    # Unlike numpy's generators, this one promises the same numbers in every version.
    generator = random.Random(int(seed))
    while True:  # nearly every trip passes
        trip = _trip(generator, f"rde-synthetic-{seed}" if seed else "rde-synthetic")
        if check_rde(trip) and trip.max_speed <= 130 / 3.6:
            return trip
