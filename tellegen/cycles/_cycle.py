"""A drive cycle: speed and road grade over time."""

from __future__ import annotations

import numbers
from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tellegen.errors import InputError, UnknownNameError, suggestion
from tellegen.model import Profile, conversion, split_array, to_number

Array = NDArray[np.float64]
STOPPED = 1 / 3.6  # m/s: below this a vehicle counts as standing
MOST_SAMPLES = 20_000_000


def _samples(values: Any, unit: str, label: str) -> Array:
    array, given = split_array(values, label)
    if array.ndim != 1:
        raise InputError(f"{label} must be one list of numbers.")
    return array * conversion(given or unit, unit)[0]


def _frozen(array: Array) -> Array:
    array.flags.writeable = False
    return array


def time_below(time: Array, speed: Array, limit: float) -> Array:
    """For each step, the seconds in which a speed that is linear between samples is at most `limit`."""
    low, high = np.minimum(speed[:-1], speed[1:]), np.maximum(speed[:-1], speed[1:])
    share = np.divide(np.clip(limit, low, high) - low, high - low, out=1.0 * (low <= limit), where=high > low)
    return share * np.diff(time)


class Cycle:
    """Speed and road grade over time, linear between samples. It cannot be changed.

    Parameters
    ----------
    time : array
        In s, rising. The clock is moved to start at 0.
    speed : array
        In m/s, and not negative. A pint quantity carries its own unit.
    grade : array or float, optional
        Rise over run. By default the road is level.
    name : str
        What messages and plots call it.
    phases : mapping, optional
        Names of stretches, each with its `(start, stop)` in s on the clock of `time`.

    Raises
    ------
    InputError
        If the lengths differ, the time does not rise, or a speed or grade is implausible.

    Examples
    --------
    >>> cycles.Cycle([0, 10, 20], [0, 10, 0]).distance
    100.0
    """

    __slots__ = ("grade", "name", "phases", "speed", "time")
    time: Array
    speed: Array
    grade: Array
    name: str
    phases: Mapping[str, tuple[float, float]]

    def __init__(
        self,
        time: Any,
        speed: Any,
        grade: Any = None,
        name: str = "cycle",
        *,
        phases: Mapping[str, tuple[float, float]] | None = None,
    ) -> None:
        if getattr(getattr(time, "dtype", None), "kind", "") in {"m", "M"}:
            raise InputError("A Cycle's time must be seconds, not dates: subtract the start and convert.")
        time, speed = _samples(time, "s", "A Cycle's time"), _samples(speed, "m/s", "A Cycle's speed")
        if grade is None or isinstance(grade, numbers.Real | str):
            grade = np.full(time.size, to_number(0 if grade is None else grade, "1", "A Cycle's grade"))
        grade = _samples(grade, "1", "A Cycle's grade")
        _check(time, speed, grade, str(name))
        spans = {
            str(key): _span(span, time, f"Phase '{key}' of '{name}'") for key, span in (phases or {}).items()
        }
        origin = float(time[0])
        shifted = {key: (start - origin, stop - origin) for key, (start, stop) in spans.items()}
        object.__setattr__(self, "time", _frozen(time - origin))
        object.__setattr__(self, "speed", _frozen(speed))
        object.__setattr__(self, "grade", _frozen(grade))
        object.__setattr__(self, "name", str(name))
        object.__setattr__(self, "phases", MappingProxyType(shifted))

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("A Cycle cannot be changed. Make a new one: Cycle(time, speed, grade).")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (self.time, self.speed, self.grade, self.name, dict(self.phases))

    def __repr__(self) -> str:
        return f"Cycle({self.name!r}: {self.duration:g} s, {self.distance / 1000:.3f} km)"

    @property
    def duration(self) -> float:
        """Seconds from the first sample to the last."""
        return float(self.time[-1])

    @property
    def distance(self) -> float:
        """Metres driven."""
        return float(np.trapezoid(self.speed, self.time))

    @property
    def max_speed(self) -> float:
        """The highest speed in m/s."""
        return float(self.speed.max())

    def statistics(self) -> dict[str, float]:
        """Return the usual figures of a cycle, each with its unit in its name. A stop is below 1 km/h."""
        step = np.diff(self.time)
        acceleration = np.diff(self.speed) / step
        run = step * (self.speed[:-1] + self.speed[1:]) / 2
        rise = run * np.sin(np.arctan((self.grade[:-1] + self.grade[1:]) / 2))
        standing = self.speed < STOPPED
        gained = float(np.maximum(acceleration, 0) @ run)
        return {
            "duration_s": self.duration,
            "distance_m": self.distance,
            "max_speed_kmh": 3.6 * self.max_speed,
            "mean_speed_kmh": 3.6 * self.distance / self.duration,
            "max_acceleration_m_s2": max(0.0, float(acceleration.max())),
            "max_deceleration_m_s2": max(0.0, -float(acceleration.min())),
            "relative_positive_acceleration_m_s2": gained / self.distance if gained else 0.0,
            "stopped_s": float(time_below(self.time, self.speed, STOPPED).sum()),
            "stops": int(np.count_nonzero(standing[1:] & ~standing[:-1])),
            "climb_m": float(rise[rise > 0].sum()),
            "descent_m": abs(float(rise[rise < 0].sum())),
        }

    def speed_profile(self) -> Profile:
        """Return the speed in m/s as a `Profile`, for an input of a component."""
        return Profile(self.time, self.speed, unit="m/s")

    def grade_profile(self) -> Profile:
        """Return the grade, rise over run, as a `Profile`, for an input of a component."""
        if np.ptp(self.grade) == 0:
            return Profile(self.time[[0, -1]], self.grade[[0, -1]])
        return Profile(self.time, self.grade)

    def slice(self, start: float | str = 0.0, stop: float | str | None = None) -> Cycle:
        """Cut out the stretch between two times.

        Parameters
        ----------
        start, stop : float or str
            In s, or as "5 min". By default they are the cycle's own ends.

        Returns
        -------
        Cycle
            It starts at 0 s, and keeps the phases that lie wholly inside it.

        Raises
        ------
        InputError
            If the stretch does not run forwards within the cycle.
        """
        span = (start, self.duration if stop is None else stop)
        first, last = _span(span, self.time, f"A slice of '{self.name}'")
        return self._between(first, last, f"{self.name}[{first:g}:{last:g}]")

    def phase(self, name: str) -> Cycle:
        """Cut out one of the named `phases`.

        Parameters
        ----------
        name : str
            The phase, in any letter case.

        Returns
        -------
        Cycle
            It starts at 0 s.

        Raises
        ------
        InputError
            If there is no such phase.
        """
        for key in sorted(self.phases, key=lambda key: key != name):
            if plain(key) == plain(str(name)):
                return self._between(*self.phases[key], f"{self.name} {key}")
        raise UnknownNameError(f"'{self.name}' has no phase '{name}'. {suggestion(name, self.phases)}")

    def _between(self, start: float, stop: float, name: str) -> Cycle:
        margin = 1e-12 * self.duration
        inner = self.time[(self.time > start + margin) & (self.time < stop - margin)]
        time = np.concatenate([[start], inner, [stop]])
        phases = {key: span for key, span in self.phases.items() if start <= span[0] and span[1] <= stop}
        speed, grade = (np.interp(time, self.time, values) for values in (self.speed, self.grade))
        return Cycle(time, speed, grade, name, phases=phases)

    def join(self, other: Cycle, *, acceleration: float | str | None = None) -> Cycle:
        """Follow this cycle with another, as `+` does.

        Parameters
        ----------
        other : Cycle
            What comes next.
        acceleration : float or str, optional
            Of the ramp between speeds that do not meet, in m/s^2.

        Returns
        -------
        Cycle
            With the phases of both. A name that is repeated gains a number.

        Raises
        ------
        InputError
            If `other` is no cycle, or the speeds do not meet and there is no `acceleration` above 0.
        """
        if not isinstance(other, Cycle):
            raise InputError(f"Only a Cycle can be joined to '{self.name}'. Make one with cycles.load(...).")
        return _chain([self, other], acceleration, f"{self.name}+{other.name}")

    def __add__(self, other: Cycle) -> Cycle:
        return self.join(other) if isinstance(other, Cycle) else NotImplemented

    def repeat(self, n: int, *, acceleration: float | str | None = None) -> Cycle:
        """Drive this cycle several times over.

        Parameters
        ----------
        n : int
            How many times in all, from 1.
        acceleration : float or str, optional
            As for `join`, in m/s^2.

        Returns
        -------
        Cycle

        Raises
        ------
        InputError
            If `n` is no such number or gives over 20 million samples, or as `join` does.
        """
        if not isinstance(n, numbers.Integral) or isinstance(n, bool) or n < 1:
            raise InputError(f"A cycle repeats a whole number of times, at least once, not {n!r}.")
        if int(n) * max(self.time.size, 200) > MOST_SAMPLES:
            most = max(1, MOST_SAMPLES // max(self.time.size, 200))
            raise InputError(f"'{self.name}' can be repeated at most {most} times, not {n}.")
        return self if n == 1 else _chain([self] * n, acceleration, f"{self.name} x {n}")


def plain(name: str) -> str:
    """A name without the letter case and the separators in which its spellings differ."""
    return "".join(letter for letter in name.casefold() if letter not in " -_")


def _restored(time: Array, speed: Array, grade: Array, name: str, phases: Any) -> Cycle:
    return Cycle(time, speed, grade, name, phases=phases)


def _check(time: Array, speed: Array, grade: Array, name: str) -> None:
    if not time.size == speed.size == grade.size or time.size < 2:
        raise InputError(
            f"'{name}' needs at least two samples, each with a time, a speed and a grade, "
            f"but has {time.size}, {speed.size} and {grade.size}."
        )
    for wrong, fault in (
        (np.diff(time, prepend=-np.inf) <= 0, "time does not rise. Sort the samples and drop repeats"),
        (speed < 0, "the speed is negative. A cycle drives forwards: set it to 0 or take its magnitude"),
        (speed > 200, "the speed is above 720 km/h. Check its unit"),
        (abs(grade) > 1, "the grade is above 45°. Grade is rise over run: write 5 % as 0.05"),
    ):
        if wrong.any():
            index = int(wrong.argmax())
            raise InputError(f"In '{name}', at {time[index]:g} s (index {index}), {fault}.")


def _span(span: Any, time: Array, label: str) -> tuple[float, float]:
    if not isinstance(span, tuple | list) or len(span) != 2:
        raise InputError(f"{label} must be (start, stop) in seconds.")
    start, stop = (to_number(end, "s", label) for end in span)
    slack = 1e-12 * (time[-1] - time[0])
    if not time[0] <= start < min(stop, time[-1]) or stop > time[-1] + slack:
        raise InputError(
            f"{label} must run forwards within {time[0]:g} to {time[-1]:g} s, "
            f"not from {start:g} to {stop:g} s."
        )
    return start, min(stop, float(time[-1]))


def _chain(cycles: Sequence[Cycle], acceleration: float | str | None, name: str) -> Cycle:
    rate = None if acceleration is None else to_number(acceleration, "m/s^2", "acceleration")
    if rate is not None and rate <= 0:
        raise InputError(f"The acceleration of a ramp between cycles must be above 0, not {rate:g} m/s^2.")
    pieces: list[Array] = []
    phases: dict[str, tuple[float, float]] = {}
    counts: dict[str, int] = {}
    clock = 0.0
    for before, cycle in zip([None, *cycles], cycles, strict=False):
        samples = np.stack([cycle.time, cycle.speed, cycle.grade])
        if before is not None:
            jump = abs(float(cycle.speed[0] - before.speed[-1]))
            if jump > 1e-6 and rate is None:
                raise InputError(
                    f"'{before.name}' ends at {3.6 * before.speed[-1]:.4g} km/h and '{cycle.name}' starts at "
                    f"{3.6 * cycle.speed[0]:.4g} km/h. Ramp between them with join(other, acceleration=1) or "
                    "repeat(n, acceleration=1), in m/s^2, or slice them where their speeds meet."
                )
            if jump > 1e-6 and rate is not None:
                clock += jump / rate
            elif cycle.grade[0] == before.grade[-1]:
                samples = samples[:, 1:]
            else:
                # The new grade takes over at once, not across a first step that may be long.
                moment = min(0.01, cycle.time[1] / 2)
                samples[:, 0] += (samples[:, 1] - samples[:, 0]) * moment / cycle.time[1]
        samples[0] += clock
        pieces.append(samples)
        for key, (start, stop) in cycle.phases.items():
            label = key
            while label in phases:
                counts[key] = counts.get(key, 1) + 1
                label = f"{key} {counts[key]}"
            phases[label] = (clock + start, clock + stop)
        clock += cycle.duration
    time, speed, grade = np.concatenate(pieces, axis=1)
    return Cycle(time, speed, grade, name, phases=phases)
