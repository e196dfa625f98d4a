"""The sympy objects that equations are written with."""

from __future__ import annotations

import sys
from typing import Any

import sympy

from tellegen.errors import ModelError
from tellegen.model.units import parse_unit, split

t = sympy.Symbol("t", real=True)


def _asked_by_user() -> bool:
    """Whether the caller's caller is code that means a comparison of values, and not one of formulas."""
    return sys._getframe(2).f_globals.get("__name__", "").partition(".")[0] not in (
        "sympy",
        "mpmath",
        "tellegen",
    )


class Reference(sympy.Dummy):
    """A parameter or variable of one part, or a table, as a sympy symbol."""

    owner: Any
    unit: str | None

    def __new__(cls, path: str, owner: object = None, unit: str | None = None) -> Any:
        symbol = super().__new__(cls, path, real=True)
        symbol.owner, symbol.unit = owner, unit
        return symbol

    def __reduce_ex__(self, protocol: object) -> Any:
        # A copy is a new symbol, or sympy's cache would answer it with expressions of the original.
        # The owner is restored after the symbol, since it may hold the symbol in turn.
        return Reference, (self.name, None, self.unit), {"owner": self.owner}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.owner = state["owner"]

    def _means_values(self, other: object) -> bool:
        in_equations = getattr(self.owner, "_forms", None) is not None
        return (
            isinstance(other, int | float)
            or in_equations
            and isinstance(other, sympy.Expr)
            and other is not self
        )

    def _no_value(self, wrong: str, right: str) -> ModelError:
        return ModelError(
            f"Python decides '{wrong}' once, before {self.name} has a value. "
            f"Write {right}. To choose between branches, put it in a sympy.Piecewise."
        )

    def __eq__(self, other: object) -> Any:
        if self._means_values(other) and _asked_by_user():
            raise self._no_value(f"{self.name} == {other}", f"tg.Eq({self.name}, {other})")
        return super().__eq__(other)

    def __ne__(self, other: object) -> Any:
        if self._means_values(other) and _asked_by_user():
            raise self._no_value(f"{self.name} != {other}", f"~tg.Eq({self.name}, {other})")
        return not self == other

    def __bool__(self) -> bool:
        if _asked_by_user():
            raise self._no_value(f"if {self.name}", f"a condition such as {self.name} > 0")
        return True

    __hash__ = sympy.Dummy.__hash__

    def _sympystr(self, printer: object) -> str:
        return str(self.name)


class _Opaque(sympy.Function):
    """A function that sympy carries along and only the solver interprets."""

    is_real = True

    def __new__(cls, *arguments: Any, **options: Any) -> Any:
        return sympy.Expr.__new__(cls, *map(sympy.sympify, arguments))

    def _eval_evalf(self, precision: int) -> None:
        return None


class der(_Opaque):
    """The derivative with respect to time of a variable, or of a smooth expression."""


class lookup(_Opaque):
    """A table, read at a point."""


class tie_break(_Opaque):
    """Zero, except that where the equations leave its argument open, the smallest one is chosen.

    Two locked brakes on one shaft share a torque in no defined way; this makes them share it.
    """


class live(_Opaque):
    """An expression whose conditions and corners raise no events."""


class quantity(_Opaque):
    """A number and, as the name of a symbol, its unit."""

    def _sympystr(self, printer: object) -> str:
        return f"({float(self.args[0]):g} {self.args[1]})"


def no_event(value: Any) -> Any:
    """Keep the solver from stopping where an expression switches. Use it for corners, not for jumps.

    Parameters
    ----------
    value : expression or condition

    Returns
    -------
    expression or condition
        Of the same value.
    """
    if isinstance(value, sympy.logic.boolalg.Boolean) and not isinstance(value, sympy.Symbol):
        return sympy.Ne(live(sympy.Piecewise((1, value), (0, True))), 0, evaluate=False)
    return live(value)


def constant(value: str) -> Any:
    """A number with a unit, for equations and expressions.

    Parameters
    ----------
    value : str
        Such as "9.81 m/s^2".

    Returns
    -------
    expression

    Raises
    ------
    InputError
        If it is no number with a unit.
    """
    magnitude, unit = split(value)
    parse_unit(unit or "1")
    return quantity(magnitude, sympy.Symbol(unit or "1"))


def expression(value: Any, role: str) -> Any:
    """A number or sympy object as sympy. Text is refused, since sympy would run it as code."""
    if not isinstance(value, str):
        try:
            return sympy.sympify(value, strict=True)
        except sympy.SympifyError:
            pass
    raise ModelError(f"{role} must be a number or a sympy expression, not {value!r}.")


def Eq(left: Any, right: Any) -> Any:
    """An equation, or inside a condition a test of equality.

    Parameters
    ----------
    left, right : number or expression

    Returns
    -------
    sympy.Eq
        Unevaluated.

    Raises
    ------
    ModelError
        If a side is neither.
    """
    sides = (expression(side, "Each side of an equation") for side in (left, right))
    return sympy.Eq(*sides, evaluate=False)
