"""The inputs, costs and constraints that a user names, checked and in their declared units."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from tellegen.errors import InputError
from tellegen.model import Quantity, conversion, split, to_number
from tellegen.solver import Model
from tellegen.studies._optimal.plant import declaration, free_input


class Range(NamedTuple):
    name: str
    low: float
    high: float
    unit: str
    at_end: bool = False


def mapping(given: Any, argument: str, example: str) -> Mapping[str, Any]:
    if given is not None and not isinstance(given, Mapping):
        raise InputError(f"{argument} must be a dict, as in {example}.")
    return given or {}


def _limit(declared: Quantity, value: Any) -> float:
    magnitude, unit = split(value)
    if declared.is_temperature:
        return declared.number(value)
    factor, offset = conversion(unit or declared.unit, declared.unit, declared.is_difference)
    return magnitude * factor + offset


def ranges(model: Model, given: Any, argument: str) -> list[Range]:
    found = []
    for name, value in mapping(given, argument, "{'part.name': (lowest, highest)}").items():
        declared = free_input(model, name) if argument == "free" else declaration(model, name, argument)
        at_end = argument == "final_constraints"
        pair = value if isinstance(value, tuple | list) else (value, value) if at_end or value is None else ()
        if len(pair) != 2:
            raise InputError(f"{argument}: give {name} as (lowest, highest), with None for an open end.")
        own = (declared.at_least, declared.at_most) if argument == "free" else (None, None)
        ends = []
        for end, declared_end, far in zip(pair, own, (-np.inf, np.inf), strict=True):
            try:
                if end is None or isinstance(end, float) and end == far:
                    ends.append(far if declared_end is None else declared_end)
                else:
                    ends.append(declared.number(end) if argument == "free" else _limit(declared, end))
            except InputError as error:
                raise InputError(f"{argument}: {name}: {error}") from None
        low, high = ends
        if argument == "free" and not 0 < high - low < np.inf:
            raise InputError(f"free: give {name} a lowest and a higher highest value, as in (-100, 100).")
        if low > high:
            raise InputError(
                f"{argument}: the lowest value of {name}, {low:g}, is above its highest, {high:g}."
            )
        found.append(Range(name, low, high, "" if declared.unit == "1" else f" {declared.unit}", at_end))
    return found


def weights(model: Model, given: Any, argument: str) -> dict[str, float]:
    if isinstance(given, str | list | tuple):
        given = dict.fromkeys(map(str, [given] if isinstance(given, str) else given), 1.0)
    found = {}
    for name, weight in mapping(given, argument, "{'battery.loss': 1}").items():
        declaration(model, name, argument)
        found[name] = to_number(weight, "1", f"{argument}: the weight of {name}")
    return {name: weight for name, weight in found.items() if weight}
