"""Short forms for the library's equations. They skip sympy's slow attempts to order their arguments."""

from __future__ import annotations

from typing import Any

import sympy

from tellegen.model import constant

GRAVITY = constant("9.80665 m/s^2")


def smaller(*values: Any) -> Any:
    return sympy.Min(*values, evaluate=False)


def larger(*values: Any) -> Any:
    return sympy.Max(*values, evaluate=False)


def magnitude(value: Any) -> Any:
    return sympy.Abs(value, evaluate=False)


def clip(value: Any, lowest: Any, highest: Any) -> Any:
    return smaller(larger(value, lowest), highest)


def where(condition: Any, then: Any, otherwise: Any) -> Any:
    return sympy.Piecewise((then, condition), (otherwise, True), evaluate=False)
