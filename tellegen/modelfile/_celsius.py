"""Catching degrees Celsius that stand for a difference, which would be wrong by 273.15 K.

A node's level is how many temperatures it adds up to: 1 for a temperature, 0 for a difference or anything
else, and NaN where that cannot be told, in which case nothing is refused.
"""

from __future__ import annotations

import math
from collections.abc import Callable

from tellegen.errors import InputError
from tellegen.model import Quantity
from tellegen.modelfile._arithmetic import FUNCTIONS, at_start, in_si
from tellegen.modelfile._syntax import Node

# No difference in a powertrain is this large, and no temperature lower.
_LARGEST_DIFFERENCE = 150


def level_of(declared: Quantity | None) -> float:
    if declared is None:
        return math.nan
    if declared.is_temperature or in_si(declared.unit)[2]:
        return 1
    return math.nan if declared.unit == "K" and not declared.is_difference else 0


def _is_celsius(node: Node) -> bool:
    return node.kind == "number" and bool(node.text) and in_si(node.text)[2] != 0


def _refuse_if(misused: bool) -> None:
    if misused:
        raise InputError(
            "in an expression, degC marks a point on the scale, so 5 degC is 278.15 K. "
            "Write a difference of temperature in K."
        )


def _differ(*levels: float) -> bool:
    return len({level for level in levels if not math.isnan(level)}) > 1


def check_celsius(tree: Node, level_of_name: Callable[[str], float], target: Quantity | None) -> None:
    def level(node: Node) -> tuple[float, bool]:
        """The level, and whether a number in Celsius counts towards it."""
        if _is_celsius(node):
            return 1, True
        if node.kind == "number":
            return math.nan if node.text in ("", "K") and node.value >= _LARGEST_DIFFERENCE else 0, False
        if not node.operands:
            return level_of_name(node.text), False
        levels, marks = zip(*map(level, node.operands), strict=True)
        if node.kind == "-":
            return -levels[0], marks[0]
        if node.kind == "+":
            count = sum(levels)
            # In "x + 5 degC", x is surely the temperature, whatever its name.
            _refuse_if(math.isnan(levels[0]) and any(map(_is_celsius, node.operands)))
            _refuse_if(any(marks) and _differ(count, 0) and _differ(count, 1))
            return count, any(marks)
        if node.kind == "*":
            _refuse_if(any(map(_is_celsius, node.operands)))
            # A mean of temperatures is a temperature.
            others = [at_start(part) for part, own in zip(node.operands, levels, strict=True) if not own]
            return round(math.prod(others) * sum(levels), 9) if any(levels) else 0, False
        if node.kind == "compare" and 1 in levels:
            _check_bare(node.operands)
        if node.kind == "compare" or node.text in ("min", "max", "where", "no_event"):
            levels = (*levels[1::2], levels[-1]) if node.text == "where" else levels
            _refuse_if(any(marks) and _differ(*levels))
            return (0, False) if node.kind == "compare" else (max(levels), any(marks))
        return math.nan if node.kind == "call" and node.text not in FUNCTIONS else 0, False

    count, marked = level(tree)
    _refuse_if(marked and _differ(count, level_of(target)))
    # A parameter that was written in Celsius is a temperature too, whatever it was meant as.
    _refuse_if(tree.kind == "+" and count >= 2 and level_of(target) == 1)


def _check_bare(operands: tuple[Node, ...]) -> None:
    for node in operands:
        if node.kind == "number" and not node.text and 0 != node.value < _LARGEST_DIFFERENCE:
            raise InputError(
                f"a temperature is compared with {node.value:g}, which would be read as {node.value:g} K. "
                f"Write {node.value:g} degC."
            )
