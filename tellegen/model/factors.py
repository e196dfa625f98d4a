"""Telling a number that converts a unit from one that only scales, as 1000 and 0.9 before a value in kW."""

from __future__ import annotations

import math
from enum import Enum, auto

# A conversion factor may be written with this much rounding, as 0.1047 for rpm.
_ROUNDING = 1e-3


class Reading(Enum):
    CONVERTS = auto()
    PROBABLY_CONVERTS = auto()
    PROBABLY_SCALES = auto()
    SCALES = auto()


def _has_few_digits(number: float) -> bool:
    return math.isclose(float(f"{number:.3g}"), number, rel_tol=1e-9)


def _is_short(number: float) -> bool:
    """Whether people would write it, or divide by it."""
    return _has_few_digits(number) or _has_few_digits(1 / number)


def _is_modest(number: float) -> bool:
    return 0.1 <= number <= 10


def read(gain: float, factor: float, expected: bool) -> Reading:
    """What a bare number `gain` is, before a value that needs `factor`. In equations, a factor is `expected`."""
    gain = abs(gain)
    rest = gain / factor
    if gain in (0, 1):
        return Reading.SCALES
    # Between turns and radians, which have one dimension, a factor may also hold 2 pi.
    if any(math.isclose(rest * turn, 1, rel_tol=_ROUNDING) for turn in (1, math.tau, 1 / math.tau)):
        return Reading.CONVERTS
    if _is_short(rest) != _is_short(gain):
        return Reading.CONVERTS if _is_short(rest) else Reading.SCALES
    if _has_few_digits(rest) and not _has_few_digits(gain) and _is_modest(rest):
        return Reading.PROBABLY_CONVERTS
    if abs(math.log(gain)) <= abs(math.log(rest)):
        return Reading.SCALES
    if expected or _is_modest(rest) and not _is_modest(gain):
        return Reading.PROBABLY_CONVERTS
    return Reading.PROBABLY_SCALES
