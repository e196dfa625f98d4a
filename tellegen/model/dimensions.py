"""Checking that the terms of an equation have the same unit."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import sympy
from sympy.core.relational import Relational

from tellegen.errors import ModelError
from tellegen.model.declarations import declared_as
from tellegen.model.symbols import Reference, der, live, lookup, quantity, t, tie_break
from tellegen.model.units import dimension

_BASE = {
    "[mass]": "kg",
    "[length]": "m",
    "[time]": "s",
    "[current]": "A",
    "[temperature]": "K",
    "[substance]": "mol",
}
_NAMED = ("V", "W", "J", "N", "ohm", "F", "H", "C", "S", "Pa", "W/K", "J/K", "V/s", "A/s", "K/s", "m/s")
_KEEP_UNIT = (sympy.Add, sympy.Min, sympy.Max, sympy.Abs, sympy.Mod, sympy.floor, sympy.ceiling, live)


class Unit(NamedTuple):
    powers: dict[str, float]
    # The size in SI units; unknown once a bare number, which may be a conversion factor, multiplies it.
    scale: float | None

    def times(self, other: Unit, exponent: float = 1) -> Unit:
        powers = dict(self.powers)
        for name, power in other.powers.items():
            powers[name] = round(powers.get(name, 0) + power * exponent, 9)
        scale = None if self.scale is None or other.scale is None else self.scale * other.scale**exponent
        return Unit({name: power for name, power in powers.items() if power}, scale)

    def __str__(self) -> str:
        for name in _NAMED:
            if dimension(name)[0] == self.powers:
                return "J or N m" if name == "J" else name
        factors = (
            _BASE.get(name, name) + f"^{power:g}" * (power != 1) for name, power in self.powers.items()
        )
        return " ".join(factors) or "no unit"


_ONE = Unit({}, 1.0)
_SECOND = Unit({"[time]": 1.0}, 1.0)


def check_units(term: Any, unit: str | None = None) -> None:
    """Raise if the units inside `term` disagree, or if it is not in `unit`."""
    _check_zero_points(term)
    if unit is None:
        _unit_of(term)
    else:
        _common([term, Reference("it", unit=unit)])


def has_unit(term: Any) -> bool:
    """Whether `term` has a unit of its own, which a bare number has not."""
    return _unit_of(term) is not None


def _check_zero_points(term: Any) -> None:
    """Celsius and kelvin have one size, so nothing else tells that a formula lacks the 273.15 between them."""
    symbols = {symbol.unit: symbol for symbol in term.atoms(Reference)}
    celsius = symbols.get("degC", symbols.get("°C"))
    if celsius is None or any(abs(abs(number) - 273) < 1 for number in term.atoms(sympy.Number)):
        return
    for symbol in term.atoms(Reference):
        if symbol.unit == "K" and symbol.name.endswith("temperature"):
            raise ModelError(
                f"{celsius} is in degC, but {symbol} is in K. Declare it in K, where a value such as "
                '"25 degC" is converted, or add 273.15.'
            )


def _common(terms: Iterable[Any]) -> Unit | None:
    first: tuple[Any, Unit] | None = None
    for term in terms:
        unit = _unit_of(term)
        if unit is None:
            continue
        if first is None:
            first = term, unit
        elif unit.powers != first[1].powers:
            raise ModelError(
                f"the units disagree: {first[0]} has {first[1]}, but {term} has {unit}. Correct the equation or "
                'the declared units; a number with a unit is written tg.constant("9.81 m/s^2").'
            )
        elif unit.scale and first[1].scale and not math.isclose(unit.scale, first[1].scale, rel_tol=1e-9):
            raise ModelError(
                f"the units of {first[0]} and {term} differ by a factor of {first[1].scale / unit.scale:g}. "
                "A symbol is in its declared unit: write that factor into the equation, or declare SI units."
            )
        elif first[1].scale is None:
            first = term, unit
    return None if first is None else first[1]


def _unit_of(term: Any) -> Unit | None:
    """The unit, or None for a bare number, which fits anywhere in a sum."""
    if isinstance(term, Reference):
        return None if term.unit is None else Unit(*dimension(term.unit))
    if term == t:
        return _SECOND
    # A formula in time alone, such as sin(10*t), has units hidden in its numbers.
    if not term.args or isinstance(term, tie_break) or _is_bare(term):
        return None
    if isinstance(term, quantity):
        return Unit(*dimension(term.args[1].name))
    if isinstance(term, lookup | declared_as):
        return _unit_of(term.args[0 if isinstance(term, lookup) else 1])
    if isinstance(term, der):
        inner = _unit_of(term.args[0])
        return None if inner is None else inner.times(_SECOND, -1)
    if isinstance(term, _KEEP_UNIT):
        return _common(term.args)
    if isinstance(term, sympy.Piecewise):
        for _, condition in term.args:
            _unit_of(condition)
        return _common(value for value, _ in term.args)
    if isinstance(term, Relational | sympy.atan2):
        _common(term.args)
        return _ONE
    if isinstance(term, sympy.Mul):
        return _product(term)
    if isinstance(term, sympy.Pow):
        return _power(term)
    units = [_unit_of(argument) for argument in term.args]
    if isinstance(term, sympy.Function) and not isinstance(term, sympy.sign | sympy.Heaviside):
        for argument, unit in zip(term.args, units, strict=True):
            if unit is not None and unit.powers:
                raise ModelError(f"{term.func.__name__} needs a plain number, but {argument} has {unit}.")
    return _ONE


def _is_bare(term: Any) -> bool:
    return (
        all(
            argument == t
            or argument.is_Number
            or argument.is_NumberSymbol
            or (argument.args and _is_bare(argument))
            for argument in term.args
        )
        and isinstance(term, sympy.Expr)
        and not isinstance(term, sympy.Piecewise)
    )


def _product(term: Any) -> Unit | None:
    product: Unit | None = _ONE
    for factor in term.args:
        unit = _unit_of(factor)
        if unit is None and factor.free_symbols and not _is_pure_number(factor):
            product = None
        elif product is not None:
            product = product.times(unit or (_ONE if factor == -1 else Unit({}, None)))
    return product


def _is_pure_number(factor: Any) -> bool:
    """Whether a factor of unknown unit is a function such as sin(10*t), whose result has none."""
    return isinstance(factor, sympy.Function) and not isinstance(
        factor, (*_KEEP_UNIT, sympy.Piecewise, lookup, tie_break, der)
    )


def _power(term: Any) -> Unit | None:
    base, exponent = _unit_of(term.base), term.exp
    if exponent.is_number:
        return None if base is None else _ONE.times(base, float(exponent))
    _common([exponent, Reference("an exponent", unit="1")])
    # With a symbol as exponent, the coefficient's unit depends on its value.
    return _ONE if base is not None and not base.powers else None


# Its released name.
check = check_units
