"""sympy expressions as the text that a model file reads back."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

import sympy
from sympy.core.relational import Relational
from sympy.logic.boolalg import ITE, BooleanAtom

from tellegen.errors import InputError, ModelError
from tellegen.model import (
    Quantity,
    Reference,
    check_units,
    conform,
    declared_as,
    live,
    looked_up,
    lookup,
    quantity,
    t,
    verbatim,
)
from tellegen.modelfile._arithmetic import FUNCTIONS, in_si
from tellegen.modelfile._expressions import SYMPY_NAMES
from tellegen.modelfile._syntax import KEYWORDS, NAME

_OR, _AND, _NOT, _COMPARISON, _SUM, _PRODUCT, _POWER, _ATOM = range(8)
_OUR_NAMES = {theirs: ours for ours, theirs in SYMPY_NAMES.items()}
_REWRITES = {
    "cot": lambda x: 1 / sympy.tan(x),
    "sec": lambda x: 1 / sympy.cos(x),
    "csc": lambda x: 1 / sympy.sin(x),
    "erfc": lambda x: 1 - sympy.erf(x),
    "frac": lambda x: sympy.Mod(x, 1, evaluate=False),
    "Heaviside": lambda x, middle: sympy.Piecewise((1, x > 0), (0, x < 0), (middle, True), evaluate=False),
    "Xor": lambda a, b: a & ~b | b & ~a,
}


def quoted(name: str) -> str:
    """A dotted name as an expression must spell it."""
    is_plain = re.fullmatch(NAME, name) and name not in (*KEYWORDS, "t", "pi")
    return name if is_plain else f"`{name.replace('`', '``')}`"


def _number(value: Any) -> str:
    return repr(float(value)).removesuffix(".0")


class _Printer:
    def __init__(self, name_of: Callable[[Reference], str], with_units: bool) -> None:
        self._name_of, self._with_units = name_of, with_units

    def text(self, term: Any, least: int = _OR) -> str:
        text, precedence = self._print(term)
        return text if precedence >= least else f"({text})"

    def _call(self, name: str, *arguments: Any) -> tuple[str, int]:
        return f"{name}({', '.join(map(self.text, arguments))})", _ATOM

    def _print(self, term: Any) -> tuple[str, int]:
        kind = type(term).__name__
        if isinstance(term, Reference):
            return quoted(self._name_of(term)), _ATOM
        if term == t:
            return "t", _ATOM
        if isinstance(term, BooleanAtom):
            return "1 > 0" if term else "0 > 1", _COMPARISON
        if not term.args and term.is_number and term.is_real:
            return _number(term), _ATOM if term >= 0 else _SUM
        if isinstance(term, quantity):
            text, precedence = self._print(term.args[0])
            return (f"{text} [{term.args[1].name}]" if self._with_units else text), precedence
        if isinstance(term, declared_as | verbatim):
            return self._print(term.args[0])
        if isinstance(term, Relational):
            return f" {term.rel_op} ".join(self.text(side, _SUM) for side in term.args), _COMPARISON
        if kind in ("And", "Or"):
            precedence = _AND if kind == "And" else _OR
            return f" {kind.lower()} ".join(self.text(test, precedence + 1) for test in term.args), precedence
        if kind == "Not":
            return f"not {self.text(term.args[0], _ATOM)}", _NOT
        if kind in ("Add", "Mul", "Pow"):
            return self._sum(term) if kind == "Add" else self._product(term)
        if isinstance(term, ITE):
            return f"{self._call('where', *term.args)[0]} > 0", _COMPARISON
        if isinstance(term, sympy.Piecewise):
            flat = [item for value, condition in term.args[:-1] for item in (condition, value)]
            return self._call("where", *flat, term.args[-1].expr) if flat else self._print(term.args[0].expr)
        if isinstance(term, lookup | looked_up):
            return self._call(quoted(self._name_of(term.args[0])), *term.args[1:])
        if kind in _REWRITES:
            return self._print(_REWRITES[kind](*term.args))  # type: ignore[operator]
        name = "no_event" if isinstance(term, live) else _OUR_NAMES.get(kind, kind)
        if name in ("min", "max") and len(term.args) == 1:
            return self._print(term.args[0])
        if name not in FUNCTIONS:
            raise InputError(f"a model file has no way to write {term}")
        return self._call(name, *term.args)

    def _sum(self, term: Any) -> tuple[str, int]:
        first, *rest = (self.text(addend, _SUM + addend.is_Add) for addend in term.args)
        return first + "".join(f" - {text[1:]}" if text[0] == "-" else f" + {text}" for text in rest), _SUM

    def _product(self, term: Any) -> tuple[str, int]:
        factors = list(term.args) if term.is_Mul else [term]
        sign = "-" if factors[0].is_Number and factors[0] < 0 else ""
        if sign:
            factors[:1] = [] if factors[0] == -1 else [-factors[0]]
        above, below = [], []
        for factor in factors:
            if factor.is_Pow and factor.exp.is_Number and factor.exp < 0:
                below.append(self._power(factor.base, -factor.exp))
            else:
                above.append(self._power(*factor.args) if factor.is_Pow else self.text(factor, _POWER))
        return sign + " / ".join([" * ".join(above) or "1", *below]), _SUM if sign else _PRODUCT

    def _power(self, base: Any, exponent: Any) -> str:
        if exponent == sympy.S.Half:
            return f"sqrt({self.text(base)})"
        return (
            self.text(base, _POWER)
            if exponent == 1
            else f"{self.text(base, _ATOM)}^{self.text(exponent, _ATOM)}"
        )


def _is_consistent(term: Any, target: Quantity) -> bool:
    """Whether every unit in play is SI and they agree, so that the file's own checks change nothing."""
    units = [target.unit, *(constant.args[1].name for constant in term.atoms(quantity))]
    for symbol in term.atoms(Reference):
        units.append(symbol.unit)
    # The axes of tables and the formulas of look-ups are not checked in Python, but would be in a file.
    if term.has(lookup, looked_up, verbatim) or any(in_si(unit or "1")[1:] != (1, 0) for unit in units):
        return False
    try:
        check_units(term, target.unit)
    except ModelError:
        return False
    return True


def as_text(term: Any, target: Quantity, name_of: Callable[[Reference], str]) -> str:
    """The expression that gives a declaration this value."""
    is_direct = isinstance(term, Reference) and term.unit == target.unit
    if is_direct or _is_consistent(term, target):
        return _Printer(name_of, with_units=True).text(term)
    return f"unitless({_Printer(name_of, with_units=False).text(conform(term, target))})"
