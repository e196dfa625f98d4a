"""Bringing terms that meet, in a sum or a comparison, to one unit."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import sympy

from tellegen.errors import InputError, ModelError
from tellegen.model.factors import Reading, read
from tellegen.model.measures import KELVIN, SECOND, Measure, measure
from tellegen.model.units import conversion

# A term, and its measure or None for a bare number.
Known = tuple[Any, Measure | None]

_BY_HAND = (Reading.CONVERTS, Reading.PROBABLY_CONVERTS)
_ADVICE = 'Write a number with its unit, as in tg.constant("0.5 N m s/rad")'
# A zero point may be written this many kelvins off, as 273 for 273.15.
_ZERO_ROUNDING = 1.0


def _same(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=1e-9, abs_tol=1e-300)


def _number(term: Any) -> float:
    return float(term) if term.is_number and term.is_extended_real else 0.0


class Meeting:
    """With `strict`, a bare factor has no dimension. With `forgiving`, no disagreement is an error."""

    def __init__(self, strict: bool, doubts: list[str], forgiving: bool = False) -> None:
        self.strict, self.doubts, self.forgiving = strict, doubts, forgiving

    def doubt(self, sentence: str) -> None:
        if sentence not in self.doubts:
            self.doubts.append(sentence)

    def excuses(self, known: Known, wanted: Measure) -> bool:
        """Whether a term of another dimension may stand for one of this: a factor may hide the missing unit."""
        term, found = known
        assert found is not None
        if found.loose or self.forgiving:
            return True
        if self.strict:
            return False
        rest = found.times(SECOND, -found.seconds)
        if rest.powers == wanted.powers or not rest.powers and _same(rest.scale, 1):
            return True
        hides = found.is_scaled or found.plain or _has_gain(term, found, wanted)
        if hides or not rest.powers or wanted.declared and not wanted.powers:
            self.doubt(
                f"{term} has {found} where {wanted} is wanted, so its number is used as it is. {_ADVICE}."
            )
            return True
        return False

    def _agreeing(self, members: Sequence[Known], wanted: Measure | None) -> list[Measure | None]:
        """Each member's measure, or None where it counts as a bare number."""
        known = [(term, found) for term, found in members if found]
        if wanted is not None:
            name, anchor = "it", wanted
        elif known:
            # The term that is least likely to hide a unit sets the dimension.
            name, anchor = min(known, key=lambda one: (one[1].loose, not self.strict and _may_hide(one[1])))
        measures: list[Measure | None] = []
        for term, found in members:
            if found and found.powers != anchor.powers:
                if not self.excuses((term, found), anchor):
                    raise ModelError(
                        f"the units disagree: {name} has {anchor}, but {term} has {found}. Correct the equation or "
                        'the declared units; a number with a unit is written tg.constant("9.81 m/s^2").'
                        if wanted is None
                        else f"the units disagree: {term} has {found}, but it has {anchor}. Correct the expression "
                        f"or the declared units. {_ADVICE}."
                    )
                timeless = replace(found.times(SECOND, -found.seconds), seconds=0.0)
                found = (
                    timeless
                    if timeless.powers == anchor.powers and (found.loose or not self.strict)
                    else None
                )
            measures.append(found)
        return measures

    def _is_by_hand(self, found: Measure, scale: float) -> bool:
        # A constant is written in the unit that its author wants, so only a plain factor counts as converting it.
        by_hand = _BY_HAND if found.declared and not found.exponential else _BY_HAND[:1]
        return all(read(gain, found.scale / scale, self.strict) in by_hand for gain in found.gains)

    def _common_scale(
        self, known: list[Measure], bare: list[float], hint: Measure | None, adding: bool
    ) -> float:
        first = known[0]
        # Beside a ratio, or as the 1 in 1 - loss, a bare number is a pure number.
        is_pure = any(found.text is None for found in known) or adding and 1 in map(abs, bare)
        if bare and not first.powers and is_pure:
            return 1.0
        if not any(found.declared for found in known) and hint and hint.powers == first.powers:
            return hint.scale
        scales = [
            found.scale for found in sorted(known, key=lambda found: (not found.declared, found.scale != 1))
        ]
        for scale in (*scales, 1.0):
            if all(_same(found.scale, scale) or self._is_by_hand(found, scale) for found in known):
                return scale
        return scales[0]

    def _rescaled(
        self, term: Any, found: Measure, scale: float, partner: tuple[Any, Measure] | None
    ) -> Known:
        factor = found.scale / scale
        if _same(factor, 1):
            return term, found
        readings = {read(gain, factor, self.strict) for gain in found.gains}
        by_hand = self._is_by_hand(found, scale)
        if readings - {Reading.CONVERTS} and readings - {Reading.SCALES}:
            self.doubt(
                f"{term} needs a factor of {factor:g} for its unit, which its number is taken "
                f"{'to hold already' if by_hand else 'not to hold'}. To be sure, leave the factor out, and write "
                f'the rest as tg.constant("{found.gains[0] / (factor if by_hand else 1):g}").'
            )
        if by_hand:
            gains = tuple(gain / factor for gain in found.gains)
            return term, replace(
                found, scale=scale, gains=gains, level=found.level / factor, zero=found.zero / factor
            )
        if partner:
            self._check_stated(term, found, *partner)
        if found.shift and found.powers != KELVIN:
            self.doubt(f"the bare number in {term} is read in the unit of what stands beside it. {_ADVICE}.")
        converted = sympy.Mul(factor, term, evaluate=False)
        return converted, replace(found, scale=scale, shift=found.shift * factor, literal=True, text=None)

    def _check_stated(self, term: Any, found: Measure, name: Any, other: Measure) -> None:
        if found.text and other.text:
            try:
                conversion(found.text, other.text)
            except InputError as error:
                raise ModelError(f"{term}: {error}") from None
        plain = (one.declared and not (one.literal or one.is_scaled or one.loose) for one in (found, other))
        if self.strict and all(plain):
            factor = max(other.scale / found.scale, found.scale / other.scale)
            raise ModelError(
                f"the units of {name} and {term} differ by a factor of {factor:g}. "
                "A symbol is in its declared unit: write that factor into the equation, or declare SI units."
            )

    def _in_one_scale(
        self, members: Sequence[Known], wanted: Measure | None, hint: Measure | None, adding: bool
    ) -> list[Known]:
        measures = self._agreeing(members, wanted)
        members = [(term, found) for (term, _), found in zip(members, measures, strict=True)]
        if not (known := [found for found in measures if found]):
            return members
        bare = [_number(term) for term, found in members if not found]
        scale = wanted.scale if wanted else self._common_scale(known, bare, hint, adding)
        partners = [
            (term, found) for term, found in [("it", wanted), *members] if found and _same(found.scale, scale)
        ]
        return [
            self._rescaled(term, found, scale, partners[0] if partners else None) if found else (term, None)
            for term, found in members
        ]

    def equalise(
        self, members: Sequence[Known], wanted: Measure | None = None, hint: Measure | None = None
    ) -> tuple[list[Any], Measure | None]:
        """Terms that stand for one quantity, in one unit, which is `wanted` if that is given."""
        members = self._in_one_scale(members, wanted, hint, adding=False)
        known = [found for _, found in members if found]
        terms, joint = [term for term, _ in members], _joint(members, adding=False)
        if not joint or joint.powers != KELVIN:
            return terms, joint
        anchor = wanted or min(known, key=lambda found: not found.declared)
        if not wanted and not anchor.declared and hint and hint.powers == KELVIN:
            anchor = hint
        # Beside a difference of temperatures, degrees Celsius are a difference too.
        if not all(_same(found.level, 1) for found in (anchor, *known)):
            return terms, replace(joint, level=known[0].level if len(known) == 1 else 0.0, zero=0.0)
        for index, (term, found) in enumerate(members):
            if found and (offset := (found.zero - anchor.zero) / found.scale):
                is_by_hand = any(
                    abs(shift - offset) < _ZERO_ROUNDING for shift in (found.shift, -anchor.shift)
                )
                terms[index] = term if is_by_hand else sympy.Add(term, offset, evaluate=False)
        return terms, replace(joint, level=1.0, zero=anchor.zero, unsure=all(found.unsure for found in known))

    def add(self, members: Sequence[Known], hint: Measure | None) -> tuple[list[Any], Measure | None]:
        """The addends of a sum, in one unit, with one more if their zero points differ."""
        members = self._in_one_scale(members, None, hint, adding=True)
        terms, joint = [term for term, _ in members], _joint(members, adding=True)
        if not joint or joint.powers != KELVIN:
            return terms, joint
        known = [found for _, found in members if found]
        # A temperature plus a temperature is none, so all but one are differences: first those that may be anyway.
        is_absolute = hint is not None and hint.powers == KELVIN and hint.level == 1 and not hint.unsure
        has_anchor = is_absolute and any(found.level > 0 and not found.unsure for found in known)
        for index in sorted(range(len(known)), key=lambda i: (not known[i].unsure, known[i].declared)):
            found, level = known[index], sum(one.level for one in known)
            too_many = level > 1 + 1e-9 and found.level > 0
            too_few = (
                has_anchor and level < 1 - 1e-9 and found.level < 0 and (found.unsure or not found.declared)
            )
            if (too_many or too_few) and (found.unsure or found.zero or not found.declared):
                known[index] = replace(found, level=0.0, zero=0.0, unsure=False)
        level, zero = sum(found.level for found in known), sum(found.zero for found in known)
        shift = joint.shift + sum(_kelvins(term) for term in terms)
        joint = replace(joint, level=round(level, 9), zero=zero, unsure=any(found.unsure for found in known))
        if abs(zero) > 1e-9 and abs(shift * joint.scale - zero) < _ZERO_ROUNDING * abs(zero) / 273:
            return terms, replace(joint, zero=0.0, shift=0.0)
        if abs(zero) > 1e-9 and any(found.level and not found.zero for found in known):
            return [*terms, sympy.Float(zero / joint.scale)], replace(joint, zero=0.0)
        return terms, replace(joint, shift=shift)


def _kelvins(term: Any) -> float:
    """The value of a term such as -constant("273.15 K"), which moves the zero point as a bare number would."""
    sign, rest = term.as_coeff_Mul()
    is_zero_point = (
        type(rest).__name__ == "quantity" and rest.args[1].name == "K" and abs(rest.args[0] - 273) < 1
    )
    return float(sign * rest.args[0]) if is_zero_point else 0.0


def _has_gain(term: Any, found: Measure, wanted: Measure) -> bool:
    """Whether it is a term of the wanted dimension times a parameter, which may be meant as a plain gain."""
    for factor in term.args if term.is_Mul else ():
        declared = getattr(getattr(factor, "owner", None), "_declared", {}).get(getattr(factor, "name", ""))
        if (
            getattr(declared, "is_constant", False)
            and found.times(measure(factor.unit), -1).powers == wanted.powers
        ):
            return True
    return False


def _may_hide(found: Measure) -> bool:
    return found.is_scaled or found.plain or bool(found.seconds) or not found.powers


def _joint(members: Sequence[Known], adding: bool) -> Measure | None:
    known = [found for _, found in members if found]
    if not known:
        return None
    bare = [_number(term) for term, found in members if not found] + [found.shift for found in known]
    return replace(
        known[0],
        text=known[0].text if all(found.text == known[0].text for found in known) else None,
        gains=tuple(sorted({gain for found in known for gain in found.gains})),
        shift=sum(bare) if adding else max(bare, key=abs),
        declared=any(found.declared for found in known),
        literal=any(found.literal for found in known),
        exponential=any(found.exponential for found in known),
        loose=all(found.loose for found in known),
        plain=all(found.plain for found in known),
    )
