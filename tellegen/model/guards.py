"""What Python and sympy would decide at once, before any variable has a value, is refused or put right.

To sympy a variable is a plain symbol: it does not depend on time, and it equals nothing but itself. sympy has no
hook for a sum or a function of such symbols, so its own methods are wrapped. They do as before for every
expression that holds no symbol of a component.
"""

from __future__ import annotations

import functools
import sys
from collections.abc import Callable
from typing import Any

import sympy

from tellegen.errors import ModelError
from tellegen.model.declarations import Input, Parameter
from tellegen.model.symbols import Reference, der, t

_LIBRARIES = ("sympy", "mpmath", "tellegen")


def _caller() -> str:
    """The package of the code that called the caller."""
    return str(sys._getframe(2).f_globals.get("__name__", "")).partition(".")[0]


def _no_value(wrong: str, right: str) -> ModelError:
    return ModelError(
        f"Python decides '{wrong}' once, before it has a value. Write {right}. "
        "To choose between branches, put it in a sympy.Piecewise."
    )


class _Unlike:
    """The answer to `==` or `!=` between unlike formulas. Python may go by it, but a Piecewise must not."""

    def __init__(self, truth: bool, error: ModelError) -> None:
        self._truth, self._error = truth, error

    def __bool__(self) -> bool:
        return self._truth

    def __eq__(self, other: object) -> bool:
        if _caller() == "sympy":
            raise self._error
        return self._truth == other

    def _sympy_(self) -> Any:
        raise self._error

    def __hash__(self) -> int:
        return hash(self._truth)

    def __repr__(self) -> str:
        return repr(self._truth)


def _unlike(left: Any, right: Any, sign: str, usual: Any) -> Any:
    """What a user gets for comparing two things that are not the same formula."""
    truth = sign == "!="
    if not isinstance(right, int | float | sympy.Expr):
        return usual
    symbols = left.atoms(Reference) | (right.atoms(Reference) if isinstance(right, sympy.Expr) else set())
    if not symbols and not left.has(t):
        return usual
    error = _no_value(f"{left} {sign} {right}", f"{'~' * truth}tg.Eq({left}, {right}), not left {sign} right")
    in_equations = any(getattr(symbol.owner, "_forms", None) is not None for symbol in symbols)
    if in_equations or symbols and not isinstance(right, sympy.Expr):
        raise error
    return _Unlike(truth, error)


def _guard_equality(kind: Any) -> None:
    equal = kind.__eq__

    def __eq__(self: Any, other: Any) -> Any:
        same = equal(self, other)
        return same if same is True or _caller() in _LIBRARIES else _unlike(self, other, "==", same)

    def __ne__(self: Any, other: Any) -> Any:
        same = equal(self, other)
        differs = same if same is NotImplemented else not same
        return differs if same is True or _caller() in _LIBRARIES else _unlike(self, other, "!=", differs)

    kind.__eq__, kind.__ne__ = __eq__, __ne__


def _truth(symbol: Reference) -> bool:
    if _caller() not in _LIBRARIES:
        raise _no_value(f"if {symbol}", f"a condition such as {symbol} > 0")
    return True


def _moving(term: Any) -> dict[Reference, bool]:
    """The symbols that may change in a run, and whether each is an input."""
    found = {}
    for symbol in term.atoms(Reference):
        if (declarations := getattr(symbol.owner, "_declared", None)) is not None:
            declared = declarations.get(symbol.name)
            if isinstance(declared, Input) or not isinstance(declared, Parameter):
                found[symbol] = isinstance(declared, Input)
    return found


def _total_derivative(diff: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(diff)
    def wrapped(self: Any, *symbols: Any, **options: Any) -> Any:
        by_time = any(symbol is t or isinstance(symbol, tuple) and symbol[0] is t for symbol in symbols)
        if not (by_time and _moving(self)):
            return diff(self, *symbols, **options)
        for symbol, count in sympy.Derivative(self, *symbols).variable_count:
            if symbol != t:
                raise ModelError("Differentiate by time apart from other symbols, with tg.der.")
            for _ in range(count):
                self = der(self)
        return self

    return wrapped


def _replaced(arguments: tuple[Any, ...]) -> list[Any]:
    """What `subs` is to replace. An iterator is not looked into, since that would use it up."""
    if len(arguments) != 1:
        return list(arguments[:1])
    if isinstance(arguments[0], list | tuple | set):
        return [pair[0] for pair in arguments[0]]
    return list(arguments[0]) if isinstance(arguments[0], dict) else []


def _without_delays(subs: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(subs)
    def wrapped(self: Any, *arguments: Any, **options: Any) -> Any:
        if _caller() not in _LIBRARIES and any(old is t for old in _replaced(arguments)):
            # An input before a waveform is its amplitude, and the waveform may be shifted.
            shifted = self.has(t)
            if fixed := [symbol for symbol, is_input in _moving(self).items() if not (is_input and shifted)]:
                raise ModelError(
                    f"subs cannot move {fixed[0]} in time: a variable has only its present value. Sample it with "
                    "a Clock, pass it through a lag, or shift the Profile or the formula that drives it."
                )
        return subs(self, *arguments, **options)

    return wrapped


def install() -> None:
    for kind in (Reference, sympy.Add, sympy.Mul, sympy.Pow, sympy.Function, sympy.Min, sympy.Max):
        _guard_equality(kind)
    Reference.__bool__ = _truth  # type: ignore[attr-defined]
    sympy.Expr.diff = _total_derivative(sympy.Expr.diff)
    sympy.Basic.subs = _without_delays(sympy.Basic.subs)
