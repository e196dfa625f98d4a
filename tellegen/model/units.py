"""Units: reading quantities as users write them, with pint loaded only when one needs it."""

from __future__ import annotations

import datetime
import math
import numbers
import re
from functools import cache, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tellegen.errors import InputError

_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.DOTALL)
# pint evaluates arithmetic, so a tower of powers in a file would hang it: admit plain units only.
_FACTOR = re.compile(r"(?:[^\W\d]|[°%])[\w°]*+|1(?![\d.])")
_POWER = re.compile(
    r"\s*(?:\^|\*\*)\s*(?:-?\d(?:\.\d{1,4})?|\(-?\d(?:\.\d{1,4}|/[1-9])?\))(?!\s*(?:\^|\*\*))"
)
# The ohm sign for omega, and the ordinal and the ring that Windows keyboards offer for the degree sign.
_LOOK_ALIKES = str.maketrans({"\u2126": "\u03a9", "\u00ba": "°", "\u02da": "°", "\u2103": "°C"})
_DURATIONS = (datetime.timedelta, np.timedelta64)
_SHORT_POWER = re.compile(r"(?<![^\W\d])(mm|cm|dm|km|m|s|K)([234])\b")
# No powertrain is this cold, so a bare temperature below it was surely meant in degrees Celsius.
COLDEST_BARE_KELVIN = 150.0
_DIFFERENCE = re.compile(
    "difference|rise|drop|band|hysteresis|delta|margin|spread|gap|offset|width|swing|step|amplitude|error"
)


@lru_cache(maxsize=4096)
def kelvin_kind(name: str, description: str) -> str:
    """Tell a temperature from a difference of two by what the author called it."""
    if _DIFFERENCE.search(f"{name} {' '.join(description.lower().split()[:3])}"):
        return "difference"
    return "absolute" if re.search("temperature|ambient", f"{name} {description}".lower()) else "unknown"


@cache
def registry() -> Any:
    """The pint registry, with the spellings that engineers use."""
    import pint

    units: Any = pint.UnitRegistry(on_redefinition="ignore")
    # Left alone, pint reads Nm as a yarn count.
    units.define("newton_meter = newton * meter = Nm")
    units.define("@alias ohm = Ohm")
    return units


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> Any:
    """Return the pint unit for a `text` such as "W/(m^2 K)". Raises `InputError` if it is none."""
    spelled = _SHORT_POWER.sub(
        r"\1^\2", text.strip().translate(_LOOK_ALIKES).replace("²", "^2").replace("³", "^3")
    )
    rest = _FACTOR.sub("", _POWER.sub("", spelled))
    if len(text) <= 80 and not rest.strip(" */()·") and "**" not in rest:
        try:
            return registry().parse_units("" if spelled == "1" else spelled)
        except Exception:  # pint raises a dozen unrelated types for text that is no unit
            pass
    raise InputError(f"'{text[:80]}' is not a unit. Write units like 'mohm', 'km/h' or 'W/(m^2 K)'.")


@lru_cache(maxsize=1024)
def dimension(unit: str) -> tuple[dict[str, float], float]:
    """Return the powers of the base dimensions in `unit`, and its size in SI units."""
    parsed = parse_unit(unit)
    factor, _ = registry().get_base_units(parsed, check_nonmult=False)
    return {name: float(power) for name, power in parsed.dimensionality.items()}, float(factor or 1.0)


def _radians(unit: Any) -> float:
    return float(dict(registry().Quantity(1.0, unit).to_root_units().unit_items()).get("radian", 0))


@lru_cache(maxsize=1024)
def conversion(source: str, target: str, difference: bool = False) -> tuple[float, float]:
    """Return the factor and offset that take numbers from the unit `source` to `target`.

    A `difference` of temperatures has no offset. Raises `InputError` if the units do not convert.
    """
    if source == target:
        return 1.0, 0.0
    given, wanted = parse_unit(source), parse_unit(target)
    if given.dimensionality != wanted.dimensionality:
        expected = "a plain number" if wanted.dimensionless else f"{target}, or a unit that converts to it"
        raise InputError(f"'{source}' is the wrong unit: expected {expected}.")
    # Hz and 1/min count turns, which pint takes for radians. Only 1/s is commonly written for rad/s.
    counts = "hertz" in f"{given:D} {wanted:D}" or dimension(source)[1] != dimension(target)[1]
    if counts and dimension(target)[0] == {"[time]": -1} and {_radians(given), _radians(wanted)} == {0, 1}:
        clear = f"{target} or rpm" if _radians(wanted) else target
        raise InputError(f"'{source}' to '{target}' may or may not need 2π. Give the value in {clear}.")
    if difference or "delta_" in target:
        return dimension(source)[1] / dimension(target)[1], 0.0
    offset = float(registry().Quantity(0.0, given).to(wanted).magnitude)
    return dimension(source)[1] / dimension(target)[1], offset


def is_quantity(value: object) -> bool:
    """Return whether `value` is a pint quantity, of any registry."""
    return hasattr(value, "magnitude") and hasattr(value, "units")


def split(value: object) -> tuple[float, str | None]:
    """Return the magnitude of `value`, a number, text, duration or quantity, and its unit or None.

    Raises `InputError` if it is not finite.
    """
    unit = None
    magnitude: Any = value
    if isinstance(value, str):
        match = _QUANTITY.fullmatch(value[:200].replace("−", "-"))
        if not match or match[2][:1] in {",", "."}:
            raise InputError(
                f"Cannot read {value[:80]!r}. Write a number, with a point, and a unit: '2.5 mohm'."
            )
        magnitude, unit = float(match[1]), match[2] or None
    elif is_quantity(value):
        magnitude, unit = magnitude.magnitude, f"{magnitude.units:D}"
    if isinstance(magnitude, np.ndarray) and magnitude.ndim == 0:
        magnitude = math.nan if np.ma.is_masked(magnitude) else magnitude[()]
    if isinstance(magnitude, _DURATIONS):
        magnitude, unit = split_array(magnitude, "A duration")[0].item(), "s"
    if not isinstance(magnitude, numbers.Real | np.bool_) and not getattr(magnitude, "is_number", False):
        raise InputError(f"Expected a number, or a text such as '2 mohm', but got {repr(value)[:80]}.")
    try:
        number = float(magnitude)
    except (TypeError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"Expected a finite number, but got {repr(value)[:80]}.")
    return number, unit


def to_number(value: object, unit: str, label: str = "") -> float:
    """Return `value` in `unit`, which a bare number is in already. `label` opens any `InputError`."""
    try:
        magnitude, given = split(value)
        factor, offset = conversion(given or unit, unit)
    except InputError as error:
        raise InputError(f"{label}: {error}" if label else str(error)) from None
    return magnitude * factor + offset


def _has_mask(values: Any) -> bool:
    """Whether it is a masked array, or a list of them or of their entries."""
    items = values if isinstance(values, list | tuple) else [values]
    return any(isinstance(item, np.ma.MaskedArray) for item in items)


def split_array(values: Any, label: str) -> tuple[NDArray[np.float64], str | None]:
    """Return `values` as a read-only array, and their unit if they are quantities or durations.

    Raises `InputError` if one is masked or not finite; `label` opens the message.
    """
    unit = None
    if is_quantity(values):
        values, unit = values.magnitude, f"{values.units:D}"
    try:
        # A masked entry holds no value, whatever number lies under the mask.
        array = np.ma.asarray(values) if _has_mask(values) else np.asarray(values)
        if (
            array.dtype.kind == "O"
            and array.size
            and all(isinstance(item, _DURATIONS) for item in array.flat)
        ):
            array = array.astype("timedelta64[ns]")
        if array.dtype.kind == "M":
            raise InputError(f"{label} must be numbers or durations, not dates: subtract the start.")
        if array.dtype.kind == "m":
            array, unit = array / np.timedelta64(1, "s"), "s"
        if array.dtype.kind == "c":
            raise TypeError
        array = np.ma.filled(array.astype(float), math.nan)
    except InputError:
        raise
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{label} must be real numbers, in rows of equal length.") from None
    if not np.isfinite(array).all():
        position = ", ".join(map(str, np.argwhere(~np.isfinite(np.atleast_1d(array)))[0]))
        raise InputError(f"{label} has no finite number at index {position}. Fill or drop that entry.")
    array.flags.writeable = False
    return array, unit


def converted(values: Any, source: str | None, target: str, difference: bool = False) -> NDArray[np.float64]:
    """Return the array `values` in the unit `target`, from `source` if there is one.

    `difference` and the errors are those of `conversion`.
    """
    factor, offset = conversion(source or target, target, difference)
    return values if (factor, offset) == (1.0, 0.0) else split_array(values * factor + offset, "The data")[0]


def to_array(values: Any, unit: str, label: str) -> NDArray[np.float64]:
    """Return `values` in `unit`, as a read-only array. `label` opens any `InputError`."""
    return converted(*split_array(values, label), unit)


def positive(value: object, unit: str, label: str) -> float:
    """Return `value` in `unit`. Raises `InputError` if it is not above zero; `label` opens the message."""
    number = value if type(value) is float and 0 < value < 1e290 else to_number(value, unit, label)
    if not 0 < number < 1e290:
        raise InputError(f"{label} must be above 0, not {number:g}.")
    return number


def check_rising(points: NDArray[np.float64], label: str, repeats: bool = False) -> None:
    """Raise `InputError`, which `label` opens, unless the points rise. With `repeats`, they may also stay."""
    steps = np.diff(points)
    wrong = np.flatnonzero(steps < 0 if repeats else steps <= 0)
    if wrong.size:
        index = wrong[0] + 1
        raise InputError(
            f"{label} must rise, but entry {index} is {points[index]:g} after {points[index - 1]:g}. "
            "Sort the data and drop repeats."
        )
