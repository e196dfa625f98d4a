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
    is_nearer_one = abs(math.log(gain)) <= abs(math.log(rest))
    if _is_short(gain) and not _is_short(rest):
        return Reading.SCALES
    if _is_short(rest) and not _is_short(gain):
        if _is_modest(rest) or not is_nearer_one:
            return Reading.CONVERTS
        # 2 pi before degrees is also 360 times their factor.
        return (
            Reading.PROBABLY_SCALES if _is_short(gain / math.pi) and rest > 100 else Reading.PROBABLY_CONVERTS
        )
    if _has_few_digits(rest) and not _has_few_digits(gain) and _is_modest(rest):
        return Reading.PROBABLY_CONVERTS
    if is_nearer_one:
        return Reading.SCALES
    if expected or _is_modest(rest) and not _is_modest(gain):
        return Reading.PROBABLY_CONVERTS
    return Reading.PROBABLY_SCALES
