"""What is known of a term's unit: its dimension and size, its zero point, and the bare numbers in it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

from tellegen.model.units import conversion, dimension

_BASE = {
    "[mass]": "kg",
    "[length]": "m",
    "[time]": "s",
    "[current]": "A",
    "[temperature]": "K",
    "[substance]": "mol",
}
_NAMED = ("V", "W", "J", "N", "ohm", "F", "H", "C", "S", "Pa", "W/K", "J/K", "V/s", "A/s", "K/s", "m/s")
KELVIN = {"[temperature]": 1.0}
_MOST_GAINS = 8


@dataclass(frozen=True)
class Measure:
    powers: dict[str, float] = field(default_factory=dict)
    # The unit's size in SI units, and its name if the term is one symbol or constant, times numbers.
    scale: float = 1.0
    text: str | None = None
    # The bare numbers that multiply the term or its addends, any of which may be a conversion.
    gains: tuple[float, ...] = (1.0,)
    # The sum of the bare numbers that were added to it, in its own unit.
    shift: float = 0.0
    # Of a temperature: 1, or 0 for a difference; the kelvins at which it reads zero; and whether that is a guess.
    level: float = 0.0
    zero: float = 0.0
    unsure: bool = False
    # Whether it holds a declared symbol, and a constant or table.
    declared: bool = False
    literal: bool = False
    # Whether a factor has no known unit; whether one is a plain signal, which may stand for a quantity; and the
    # power of the time in it, whose coefficient is seldom given a unit.
    loose: bool = False
    plain: bool = False
    seconds: float = 0.0
    # Whether it has an exponential as a factor, out of which sympy may have taken a bare number.
    exponential: bool = False

    @property
    def is_scaled(self) -> bool:
        return any(abs(gain) != 1 for gain in self.gains)

    def times(self, other: Measure, exponent: float = 1) -> Measure:
        powers = dict(self.powers)
        for name, power in other.powers.items():
            powers[name] = round(powers.get(name, 0) + power * exponent, 9)
        gains = {own * abs(gain) ** exponent for own in self.gains for gain in other.gains}
        return Measure(
            {name: power for name, power in powers.items() if power},
            self.scale * other.scale**exponent,
            gains=tuple(sorted(gains)[:_MOST_GAINS]),
            declared=self.declared or other.declared,
            literal=self.literal or other.literal,
            loose=self.loose or other.loose,
            plain=self.plain or other.plain,
            exponential=self.exponential or other.exponential,
            seconds=self.seconds + other.seconds * exponent,
        )

    def by(self, number: float) -> Measure:
        """Of the term times a bare number."""
        gains = tuple(abs(gain * number) for gain in self.gains) if number else self.gains
        return replace(
            self, gains=gains, shift=self.shift * number, level=self.level * number, zero=self.zero * number
        )

    def __str__(self) -> str:
        for name in _NAMED:
            if dimension(name)[0] == self.powers:
                return "J or N m" if name == "J" else name
        factors = (
            _BASE.get(name, name) + f"^{power:g}" * (power != 1) for name, power in self.powers.items()
        )
        return " ".join(factors) or "no unit"


ONE = Measure()
SECOND = Measure({"[time]": 1.0}, seconds=1.0)


@lru_cache(maxsize=4096)
def measure(unit: str, kind: str = "unknown", **traits: Any) -> Measure:
    """Of a value in `unit`. For a temperature, `kind` is "absolute", "difference" or "unknown"."""
    found = Measure(*dimension(unit), text=unit, **traits)
    if found.powers != KELVIN or kind == "difference" or "delta_" in unit:
        return found
    zero = conversion(unit, "K")[1]
    return replace(found, level=1.0, zero=zero, unsure=kind == "unknown" and not zero)
