"""What can be told from an expression's tree alone: its units in SI, and its value at the start."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from tellegen.errors import InputError
from tellegen.model import conversion, dimension
from tellegen.modelfile._syntax import Node

_BASE = {"[mass]": "kg", "[length]": "m", "[time]": "s", "[current]": "A", "[temperature]": "K"}
_BASE |= {"[substance]": "mol", "[luminosity]": "cd"}
_ELEMENTARY = "sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh exp log sqrt erf floor ceil"
MANY = 0
# Each function's number of arguments, and its value for plain numbers.
FUNCTIONS: dict[str, tuple[int, Callable[..., Any]]] = {
    **{name: (1, getattr(math, name)) for name in _ELEMENTARY.split()},
    "abs": (1, abs),
    "sign": (1, lambda value: (value > 0) - (value < 0)),
    "atan2": (2, math.atan2),
    "mod": (2, operator.mod),
    "min": (MANY, lambda *values: min(values)),
    "max": (MANY, lambda *values: max(values)),
    "where": (
        MANY,
        lambda *values: next((b for a, b in zip(values[::2], values[1::2], strict=False) if a), values[-1]),
    ),
    "der": (1, lambda value: 0.0),
    "no_event": (1, float),
    "unitless": (1, float),
}
_OPERATORS: dict[str, Callable[..., Any]] = {
    "+": lambda *terms: sum(terms),
    "*": lambda *factors: math.prod(factors),
    "-": operator.neg,
    "/": lambda value: 1 / value,
    "^": math.pow,
    "and": lambda *tests: all(tests),
    "or": lambda *tests: any(tests),
    "not": operator.not_,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}


@lru_cache(maxsize=1024)
def in_si(unit: str) -> tuple[str, float, float]:
    """The SI unit of the same kind, and the factor and offset that lead to it."""
    powers, scale = dimension(unit)
    if not powers.keys() <= _BASE.keys():
        raise InputError(f"'{unit}' has no SI form. Use another unit.")
    offset = conversion(unit, "K")[1] if powers == {"[temperature]": 1.0} else 0.0
    if math.isclose(scale, 1, rel_tol=1e-12) and not offset:
        return unit, 1.0, 0.0
    spelled = " ".join(_BASE[name] + f"^{power:g}" * (power != 1) for name, power in powers.items())
    return spelled or "1", scale, offset


def at_start(node: Node) -> float:
    """The value in SI units at time 0, or NaN where that is not known. What overflows is refused.

    Python's floats overflow at once, where sympy would work on a tower of powers for ever.
    """
    if node.kind in ("name", "quoted"):
        return {"t": 0.0, "pi": math.pi}.get(node.text, math.nan) if node.kind == "name" else math.nan
    values = [at_start(operand) for operand in node.operands]
    try:
        if node.kind == "number":
            _, scale, offset = in_si(node.text) if node.text else ("", 1.0, 0.0)
            value = node.value * scale + offset
        elif node.kind == "call":
            value = float(FUNCTIONS[node.text][1](*values)) if node.text in FUNCTIONS else math.nan
        elif node.kind == "*":
            # Dividing is exact more often than multiplying by the inverse.
            value = values[0]
            for operand, factor in zip(node.operands[1:], values[1:], strict=True):
                is_plain = operand.kind == "/" and operand.operands[0].kind == "number"
                value = value / at_start(operand.operands[0]) if is_plain else value * factor
        else:
            value = float(_OPERATORS[node.text or node.kind](*values))
    except InputError as error:
        raise InputError(
            f"{error} In an expression, put * before a name, spaces round a / that divides, "
            "and brackets round a long unit: 30 [W/(m^2 K)]."
        ) from None
    except (ValueError, ZeroDivisionError):
        return math.nan
    except OverflowError:
        value = math.inf
    if math.isinf(value):
        raise InputError("the expression reaches a number too large to hold. Check its powers.")
    return value
