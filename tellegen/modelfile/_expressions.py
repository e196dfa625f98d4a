"""Expressions in a file, as the sympy objects that components take.

Every object is built unevaluated: sympy's own simplifications can take time without bound.
"""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import sympy
from sympy.functions.elementary.piecewise import ExprCondPair
from sympy.logic.boolalg import Boolean

from tellegen.errors import InputError, ModelError, suggestion
from tellegen.model import (
    BoundLookup,
    Component,
    Port,
    Quantity,
    Reference,
    System,
    Table,
    View,
    check_units,
    conform,
    der,
    has_unit,
    live,
    quantity,
    t,
    verbatim,
)
from tellegen.modelfile._arithmetic import FUNCTIONS, MANY, at_start, in_si
from tellegen.modelfile._celsius import check_celsius, level_of
from tellegen.modelfile._syntax import NAME, NUMBER, Node, parse

SYMPY_NAMES = {"abs": "Abs", "ceil": "ceiling", "min": "Min", "max": "Max", "mod": "Mod"}
_QUANTITY = re.compile(rf"\s*[-+−]?{NUMBER}(?:,[0-9].*|\s*((?:[^\W\d]|[°%]|1/)[\w°%*/^()·. -]*)?)")
_ARITHMETIC = re.compile(r"(?<![\^*(])-|(?<!\*)[*/][ (]*[0-9.]|\.[^\W\d]|\w\(|\b(?:if|and|or)\b")
_FACTOR = re.compile(rf"(?:\*|/[ (]| /)[ (]*({NAME})")


@dataclass
class Scope:
    """What the names in an expression can stand for."""

    system: System
    tables: Mapping[str, Table] = field(default_factory=dict)

    @cached_property
    def view(self) -> View:
        return View(self.system)

    def __contains__(self, name: str) -> bool:
        return name in self.tables or name in self.view

    def find(self, path: str) -> Any:
        """The component, port, parameter, variable or table of this name. Python's attributes are out of reach."""
        if path in self.tables:
            return self.tables[path]
        if (first := path.partition(".")[0]) not in self:
            known = [*_names_in(self.view), *self.tables]
            raise InputError(f"there is no '{first[:80]}' here. {suggestion(first[:80], known)}")
        try:
            found = self.system[path]
        except AttributeError as error:
            raise InputError(error if isinstance(error, InputError) else f"there is no '{path}'.") from None
        if not isinstance(found, Component | Port | Reference | BoundLookup):
            raise InputError(f"'{path}' is an option, which cannot be referred to. Write its value.")
        return found

    def is_quantity(self, text: str) -> bool:
        """Whether text is one number with its unit, such as `2 N*m`, and no expression, such as `2 A*t`."""
        match = _QUANTITY.fullmatch(text) if len(text) <= 200 else None
        unit = match and match[1] or ""
        named = any(name in self or name in ("t", "pi") for name in _FACTOR.findall(unit))
        return bool(match) and not named and not _ARITHMETIC.search(unit)

    def has_all_of(self, text: str) -> bool:
        """Whether everything that an expression names is there yet."""
        named = (node for node in parse(text).walk() if node.kind in ("name", "quoted", "call"))
        return all(_is_built_in(node) or node.text.partition(".")[0] in self for node in named)


def _names_in(view: View) -> list[str]:
    return [*view.children, *view.exposed, *view.declarations]


def _is_built_in(node: Node) -> bool:
    return node.kind == "name" and node.text in ("t", "pi") or node.kind == "call" and node.text in FUNCTIONS


def _product(*factors: Any) -> Any:
    return sympy.Mul(*factors, evaluate=False)


def _choice(*pairs: tuple[Any, Any]) -> Any:
    return sympy.Basic.__new__(sympy.Piecewise, *(sympy.Basic.__new__(ExprCondPair, *pair) for pair in pairs))


def _as_number(term: Any) -> Any:
    return _choice((sympy.S.One, term), (sympy.S.Zero, sympy.true)) if _is_condition(term) else term


def _is_condition(term: Any) -> bool:
    return isinstance(term, Boolean) and not isinstance(term, sympy.Symbol)


def _scaled(term: Any, unit: str | None, power: int) -> Any:
    """From a declared unit to SI, or with a power of -1 back."""
    si, scale, offset = in_si(unit or "1")
    if offset and power < 0:
        term = sympy.Add(term, sympy.Float(-offset), evaluate=False)
    if scale != 1:
        # The factor carries the ratio of the units, so that the check of dimensions finds them alike.
        above, below = (si, unit)[::power]
        term = _product(
            term,
            sympy.Float(scale**power)
            if offset
            else quantity(scale**power, sympy.Symbol(f"({above})/({below})")),
        )
    return sympy.Add(term, sympy.Float(offset), evaluate=False) if offset and power > 0 else term


class _Builder:
    def __init__(self, scope: Scope, with_units: bool) -> None:
        self._scope, self._with_units = scope, with_units

    def number(self, node: Node) -> Any:
        return _as_number(self._build(node))

    def _condition(self, node: Node) -> Any:
        if not _is_condition(term := self._build(node)):
            raise InputError("a number stands where a condition must. Compare it, as in x > 0.")
        return term

    def _build(self, node: Node) -> Any:
        kind, operands = node.kind, node.operands
        if kind == "number":
            if node.text and not self._with_units:
                raise InputError("inside unitless(...), numbers have no units. Leave them out.")
            value = sympy.Float(at_start(node))
            return quantity(value, sympy.Symbol(in_si(node.text)[0])) if node.text else value
        if kind in ("name", "quoted"):
            return self._name(node)
        if kind in ("and", "or", "not"):
            return getattr(sympy, kind.title())(*map(self._condition, operands), evaluate=False)
        if kind == "call":
            term = self._call(node)
        else:
            terms = [self.number(operand) for operand in operands]
            if kind in ("+", "compare"):
                self._check_alike(operands)
            if kind == "compare":
                return sympy.Rel(*terms, node.text, evaluate=False)
            term = _combined(kind, terms)
        if not _is_condition(term) and all(map(_is_bare, node.walk())):
            return sympy.Float(_finite(at_start(node)))
        return term

    def _name(self, node: Node) -> Any:
        if _is_built_in(node):
            if node.text in self._scope and node.text not in self._scope.system.parts:
                raise InputError(f"'{node.text}' is built in, and a name here too. Rename yours.")
            return t if node.text == "t" else sympy.Float(math.pi)
        found = self._scope.find(node.text)
        if isinstance(found, BoundLookup):
            # A look-up that holds one number reads as its own symbol, wherever it is read.
            read = found(*map(sympy.Dummy, found.declaration.over))
            found = read if isinstance(read, Reference) else found
        if isinstance(found, Table | BoundLookup):
            raise InputError(f"'{node.text}' is a table. Say where to read it: {node.text}(...).")
        if not isinstance(found, Reference):
            members = found.fields if isinstance(found, Port) else _names_in(View(found))
            raise InputError(f"'{node.text}' is no value. Name one in it. {suggestion('', members)}")
        return self._from(found, found.unit)

    def _from(self, term: Any, unit: str | None) -> Any:
        return _scaled(term, unit, 1) if self._with_units else term

    def _check_alike(self, operands: tuple[Node, ...]) -> None:
        """A bare number is in SI units, which nobody means beside a capacity in Ah."""
        plain = [node.operands[0] if node.kind == "-" else node for node in operands]
        if self._with_units and any(node.kind == "number" and node.value and not node.text for node in plain):
            for node in (
                inner for operand in plain if operand.kind != "call" for inner in (operand, *operand.operands)
            ):
                if node.kind in ("name", "quoted") and not _is_built_in(node):
                    unit = getattr(self._scope.find(node.text), "unit", None)
                    if isinstance(unit, str) and in_si(unit)[1:] != (1, 0):
                        raise InputError(f"'{node.text}' is in {unit}, so give the number beside it a unit.")

    def _call(self, node: Node) -> Any:
        name, operands = node.text, node.operands
        if name not in FUNCTIONS:
            return self._read(node)
        if name == "unitless":
            raise InputError("unitless(...) must enclose the whole expression.")
        if name == "no_event" and _is_condition(inner := self._build(operands[0])):
            return sympy.Ne(live(_as_number(inner)), 0, evaluate=False)
        if name == "no_event":
            return live(inner)
        if name == "where":
            self._check_alike((*operands[1::2], operands[-1]))
            values, tests = map(self.number, operands[1::2]), map(self._condition, operands[:-1:2])
            return _choice(*zip(values, tests, strict=True), (self.number(operands[-1]), sympy.true))
        if name in ("min", "max", "mod"):
            self._check_alike(operands)
        terms = [self.number(operand) for operand in operands]
        if name == "sqrt":
            return sympy.Pow(terms[0], sympy.S.Half, evaluate=False)
        return (
            der(*terms)
            if name == "der"
            else getattr(sympy, SYMPY_NAMES.get(name, name))(*terms, evaluate=False)
        )

    def _read(self, node: Node) -> Any:
        if node.text.partition(".")[0] not in self._scope:
            known = [*FUNCTIONS, *self._scope.tables]
            raise InputError(f"there is no function or table '{node.text}'. {suggestion(node.text, known)}")
        found = self._scope.find(node.text)
        if isinstance(found, Table):
            unit, axis_units = found.unit, list(found.axis_units)
        elif isinstance(found, BoundLookup):
            unit, axis_units = found.declaration.unit, list(found.declaration.over.values())
        else:
            raise InputError(f"'{node.text}' is no function or table. To multiply, write *.")
        if len(node.operands) != len(axis_units):
            raise InputError(f"'{node.text}' takes {len(axis_units)} arguments, not {len(node.operands)}.")
        point = [self.number(operand) for operand in node.operands]
        if self._with_units:
            point = [_in_unit(term, axis) for term, axis in zip(point, axis_units, strict=True)]
        if isinstance(found, Table) and not any(term.free_symbols for term in point):
            value = float(found(*(float(term) for term in point)))
            return self._from(quantity(value, sympy.Symbol(unit)) if unit else sympy.Float(value), unit)
        return self._from(found(*point), unit)


def _combined(kind: str, terms: list[Any]) -> Any:
    if kind == "+":
        return sympy.Add(*terms, evaluate=False)
    if kind in ("*", "-"):
        return _product(*terms) if kind == "*" else _product(sympy.S.NegativeOne, *terms)
    if kind == "/":
        if terms[0].is_Number and terms[0].is_zero:
            raise InputError("the expression divides by zero. Correct it.")
        return sympy.Pow(terms[0], sympy.S.NegativeOne, evaluate=False)
    # The factor keeps the exponent inexact, since an exact power can grow without bound.
    exponent = terms[1] if terms[1].is_Number else _product(sympy.Float(1), terms[1])
    return sympy.Pow(terms[0], exponent, evaluate=False)


def _is_bare(node: Node) -> bool:
    """Whether a node is plain arithmetic, with neither a unit nor a name."""
    if node.kind in ("name", "quoted", "call"):
        return _is_built_in(node) and node.text != "t"
    return node.kind != "number" or not node.text


def _finite(value: float) -> float:
    if not math.isfinite(value):
        raise InputError("the expression has no value: it divides by zero or leaves a function's range.")
    return value


def _in_unit(term: Any, unit: str | None) -> Any:
    """An expression in SI units, checked and converted. One of bare numbers is in `unit` already."""
    try:
        carries_unit = has_unit(term)
        if unit is not None:
            check_units(term, in_si(unit)[0])
    except ModelError as error:
        reason = str(error).partition(". Correct")[0].partition(". A symbol")[0]
        raise InputError(
            f"{reason.replace('but it has', 'but the value needs')}. Give each factor its unit, "
            "as in 2 [A/V] * cell.voltage, or put the whole in unitless(...)."
        ) from None
    return _scaled(term, unit, -1) if carries_unit else term


def _check_calls(tree: Node) -> None:
    for node in tree.walk():
        if node.kind == "call" and node.text in FUNCTIONS:
            count, given = FUNCTIONS[node.text][0], len(node.operands)
            if node.text == "where" and (given < 3 or given % 2 == 0):
                raise InputError(
                    "where takes pairs of a condition and a value, and then the value otherwise."
                )
            if given != count and (count != MANY or given < 2):
                raise InputError(f"{node.text} takes {count or 'two or more'} argument{'s' * (count != 1)}.")


def expression(text: str, scope: Scope, target: Quantity | None) -> Any:
    """The value of an expression for a declaration, or, if that is not known, in SI units."""
    tree = parse(text)
    _check_calls(tree)
    start = at_start(tree)
    if tree.kind == "call" and tree.text == "unitless":
        return _final(_Builder(scope, with_units=False).number(tree.operands[0]), target)
    if tree.kind in ("name", "quoted") and not _is_built_in(tree):
        found = scope.find(tree.text)
        is_direct = isinstance(found, Reference) and found.unit == (
            target.unit if target else in_si(found.unit or "1")[0]
        )
        if is_direct or isinstance(found, Table) or isinstance(found, BoundLookup) and _shares(target):
            return found
    term = _Builder(scope, with_units=True).number(tree)

    def level_of_name(name: str) -> float:
        found = None if name in ("t", "pi") else scope.find(name)
        return level_of(scope.view.member(name).declaration) if isinstance(found, Reference) else 0

    check_celsius(tree, level_of_name, target)
    converted = _in_unit(term, target.unit if target else None)
    if term.is_Number:
        return float(term)
    if target and all(node.kind == "number" or _is_bare(node) for node in tree.walk()):
        carries_unit = has_unit(term)
        return f"{_finite(start)!r} {in_si(target.unit)[0]}" if carries_unit else _finite(start)
    return _final(converted, target)


def _final(term: Any, target: Quantity | None) -> Any:
    """A file's expression is converted already, or is meant not to be, so the language must leave it alone."""
    doubts: list[str] = []
    with suppress(ModelError):
        if not term.free_symbols or target and conform(term, target, doubts=doubts) is term and not doubts:
            return term
    return verbatim(term)


def _shares(target: Quantity | None) -> bool:
    return target is None or hasattr(target, "over")
