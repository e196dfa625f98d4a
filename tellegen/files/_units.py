"""Units as headers spell them. Common ones are listed, since pint loads slowly and cannot read `kmh`."""

from __future__ import annotations

import math
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from tellegen.errors import InputError
from tellegen.model import conversion, parse_unit


class Unit(NamedTuple):
    """A unit as pint spells it and, for a listed one, its size in the `base` unit of its kind."""

    text: str
    base: str | None = None
    factor: float = 1.0
    offset: float = 0.0

    def to(self, target: str) -> tuple[float, float] | None:
        """The factor and offset that give numbers in `target`, or None if that is of another kind."""
        if self.base == target:
            return self.factor, self.offset
        if self.base is not None and target in _LISTED:
            return None
        try:
            return conversion(self.text, target)
        except InputError:
            return None


# For each base unit: pint's spelling, the size, and further spellings, in lower case with no separators.
_LISTED: dict[str, list[tuple[str, float, str]]] = {
    "s": [
        ("s", 1, "sec secs second seconds sek sekunden secondes secondi segundos 秒 сек"),
        ("ms", 1e-3, "msec millis millisecond milliseconds"),
        ("us", 1e-6, "μs usec microseconds"),
        ("ns", 1e-9, "nanoseconds"),
        ("min", 60, "mins minute minutes minuten minuti minutos mn мин"),
        ("h", 3600, "hr hrs hour hours std stunden heures ore horas"),
        ("d", 86400, "day days"),
        ("week", 7 * 86400, "weeks"),
        ("year", 365.25 * 86400, "years"),
    ],
    "m/s": [
        ("m/s", 1, "mps msec ms-1 meterssecond metressecond metersecond metersps meterss"),
        ("km/h", 1 / 3.6, "kph kmph kmhr kmh-1 kmhour kilometershour kilometreshour kmu км/ч"),
        ("mph", 0.44704, "mih mihr mileshour milehour milesh mileh mileshr"),
        ("ft/s", 0.3048, "ftsec feetsecond"),
        ("knot", 1852 / 3600, "knots kt kts"),
    ],
    "m/s^2": [("m/s^2", 1, "mps2 ms-2 mss")],
    "rad/s": [("rad/s", 1, "radps radsec"), ("rpm", math.pi / 30, "1min rmin umin revmin min-1")],
    "A": [("A", 1, "amp amps ampere amperes"), ("mA", 1e-3, "milliamps"), ("uA", 1e-6, "μa"),
          ("kA", 1e3, "")],
    "V": [("V", 1, "volt volts"), ("mV", 1e-3, "millivolts"), ("kV", 1e3, "")],
    "W": [("W", 1, "watt watts"), ("kW", 1e3, ""), ("mW", 1e-3, ""), ("MW", 1e6, ""),
          ("hp", 745.69987158227, "")],
    "Ah": [("Ah", 1, "ahr amphr amphours"), ("mAh", 1e-3, "mahr")],
    "J": [("J", 1, ""), ("kJ", 1e3, ""), ("Wh", 3600, "whr watthr"), ("kWh", 3.6e6, "")],
    "K": [
        ("K", 1, "kelvin"),
        ("degC", 1, "c °c celsius degreec degreesc gradc oc"),
        ("degF", 5 / 9, "°f fahrenheit f"),
    ],
    "1": [("1", 1, "- fraction frac pu"), ("percent", 0.01, "% pct perc"), ("permille", 1e-3, "‰")],
    "rad": [("rad", 1, "radians"), ("deg", math.pi / 180, "° degree degrees")],
    "N*m": [("N*m", 1, "newtonmeters"), ("lbf*ft", 1.3558179483314, "lbft ftlb ftlbf ftlbs")],
    "N": [("N", 1, ""), ("kN", 1e3, ""), ("lbf", 4.4482216152605, "")],
    "m": [("m", 1, "meters metres"), ("km", 1e3, ""), ("mm", 1e-3, ""), ("ft", 0.3048, ""),
          ("cm", 0.01, ""), ("mi", 1609.344, "miles")],
    "ohm": [("ohm", 1, "ohms ω"), ("mohm", 1e-3, "mohms mω"), ("kohm", 1e3, "kohms kω")],
    "F": [("F", 1, "farad")],
    "kg": [("kg", 1, ""), ("g", 1e-3, "")],
    "kg/s": [("kg/s", 1, ""), ("g/s", 1e-3, "gps"), ("kg/h", 1 / 3600, ""), ("g/h", 1e-3 / 3600, "")],
    "kg/J": [("g/kWh", 1e-3 / 3.6e6, "gpkwh")],
    "m^3/s": [("l/s", 1e-3, ""), ("l/min", 1e-3 / 60, "lpm"), ("l/h", 1e-3 / 3600, "lph")],
    "A/m^2": [("A/m^2", 1, ""), ("A/cm^2", 1e4, ""), ("mA/cm^2", 10, "")],
    "V/K": [("V/K", 1, ""), ("mV/K", 1e-3, "")],
    "Pa": [("Pa", 1, ""), ("kPa", 1e3, ""), ("bar", 1e5, "")],
}  # fmt: skip
_OFFSETS = {"degC": 273.15, "degF": 459.67 * 5 / 9}
_SEPARATORS = re.compile(r"\bper\b|[\s_./*^·⋅]|(?<=[a-z])-(?=[a-z])")
# The degree sign, as it arrives from DOS, Mac, Chinese and Japanese code pages and from double encoding.
_DEGREES = re.compile(r"(?:Â?[°º˚]|[¡ø\ufffd?]|¡ã|ï¿½)(?=[CF]\b)")
# Unicode would make an o of the ordinal sign, which after no letter is a degree sign.
_ORDINAL = re.compile(r"(?<![\w.])[º˚]")
_CELSIUS = re.compile(r"¡æ|¡É|\ufffdŽ")
_BRACKETS = re.compile(r"\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\)|\{([^{}]*)\}")
_CAMEL = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")
# Names in one letter case, such as CYCMPS, hide where their last word starts.
_GLUED = re.compile(
    r"(?<=[a-z]{3})(?=(?:speed|(?<!centi)grade|current|voltage|secs|(?<![aeu])mps|mph|kph|kmh|rpm)(?![a-z]))",
    re.IGNORECASE,
)
_TOKEN = re.compile(r"(?:[^\W_]|[°%‰])+(?:\^?-[12]\b|\^\d)?")


def _key(text: str) -> str:
    return _SEPARATORS.sub("", text.lower().replace("_", " "))


def _index() -> dict[str, list[Unit]]:
    index: dict[str, list[Unit]] = {}
    for base, units in _LISTED.items():
        for text, factor, others in units:
            for spelling in (text, *others.split()):
                index.setdefault(_key(spelling), []).append(Unit(text, base, factor, _OFFSETS.get(text, 0.0)))
    return index


_INDEX = _index()


def plain_letters(text: str) -> str:
    """Text with each typographic form of a letter, digit or sign replaced by the usual one."""
    return unicodedata.normalize("NFKC", _ORDINAL.sub("°", text))


def _normal(text: str) -> str:
    text = _DEGREES.sub("°", _CELSIUS.sub("°C", text[:200])).replace("Âµ", "µ")
    return plain_letters(text).replace("−", "-").strip()


@lru_cache(maxsize=4096)
def spelled(text: str) -> tuple[Unit, ...]:
    """The listed units that a text may mean: `ms` is a time or a speed, but `m/s` is only a speed."""
    text = _normal(text)
    found = _INDEX.get(_key(text), [])
    if "/" in text:
        found = [unit for unit in found if "/" in unit.text or unit.text in {"mph", "rpm"}]
    exact = [unit for unit in found if unit.text == text and text in {"mW", "MW"}]
    if text.startswith("M") and not text.isupper() and any(unit.text == "mohm" for unit in found):
        return (Unit("Mohm", "ohm", 1e6),)
    return tuple(exact or found)


def stated(text: str) -> tuple[Unit, ...]:
    """The units that a text may mean, when it is known to be a unit."""
    if found := spelled(text):
        return found
    parse_unit(text)
    return (Unit(text),)


def canonical(text: str) -> Unit:
    """The one unit that a caller means. A lone letter keeps its case: `F` is farad, and `H` is henry."""
    found = spelled(text or "1")
    exact = [unit for unit in found if unit.text == text]
    if exact or (len(found) == 1 and not (len(text) == 1 and text.isalpha())):
        return (exact or found)[0]
    parse_unit(text)
    return Unit(text)


class Heading(NamedTuple):
    """A column's title taken apart. `unread` is bracketed text that may be a unit which is not listed."""

    words: frozenset[str]
    units: tuple[Unit, ...] = ()
    unread: str = ""


def names(text: str) -> frozenset[str]:
    """The words by which headers name one quantity."""
    return frozenset(text.split())


def words_of(text: str) -> list[str]:
    """The words of a name, split at separators and at changes of letter case."""
    return _TOKEN.findall(_GLUED.sub(" ", _CAMEL.sub(" ", _normal(text))))


def _lowered(words: list[str]) -> frozenset[str]:
    return frozenset(word.lower().rstrip("0123456789") or word for word in words)


@lru_cache(maxsize=4096)
def heading(title: str) -> Heading:
    """Take apart `Speed (km/h)`, `speed_kmh`, `cycMps`, `I/mA`, `Time, secs` and their like."""
    title = _normal(title)
    words = _lowered(words_of(title))
    unread = ""
    for match in reversed(list(_BRACKETS.finditer(title))):
        inside = match[match.lastindex or 0].strip().removeprefix("in ")
        if units := spelled(inside):
            rest = title[: match.start()] + " " + title[match.end() :]
            named = heading(rest)
            if inside == "MW" and rest.isupper() and len(rest.strip()) > 2:
                units = spelled("mw")  # in a header of capitals, milli and mega look alike
            if inside == "-" and named.units:
                return named  # the dash only fills a row of units
            # A name that spells another unit leaves both open; a lone letter or `min` is no unit there.
            rivals = [
                unit
                for unit in named.units
                if unit not in units and len(unit.text) > 1 and unit.text != "min"
            ]
            rivals = [] if set(named.units) & set(units) else rivals
            return Heading(_lowered(words_of(rest)), (*units, *rivals))
        unread = unread or inside
    bare = _BRACKETS.sub(" ", title).strip()
    symbol = "".join(_TOKEN.findall(bare))  # a lone letter, such as v or F, names a quantity
    words = _lowered(words_of(bare)) if "/" in unread else words  # a flow in g/sec is no time
    if "/" in unread or (len(symbol) == 1 and symbol not in "%s"):
        return Heading(words, (), unread)
    # A unit such as `mAh` or `kWh` must not be split where its letter case changes.
    for tokens in (_TOKEN.findall(bare), words_of(bare)):
        for count in range(min(4, len(tokens)), 0, -1):
            before, suffix = tokens[:-count], tokens[-count:]
            if suffix == ["1"] or (not before and count > 1 and len(suffix[0]) == 1 and "/" not in bare):
                continue  # a channel's number; or a symbol and its unit, as in `a_h`
            units = spelled(("/" if suffix[0] == "m" and count == 2 else " ").join(suffix)) or spelled(
                " ".join(suffix)
            )
            if not units:
                continue
            last = before[-1].lower() if before else ""
            if last == "per" or (len(before) > 1 and last not in {"min", "1", "d"} and spelled(last)):
                # The tail of a longer unit, as in `flow_kg_min`.
                return Heading(
                    words,
                    (),
                    "/".join(
                        token for token in tokens[-count - 2 :][1 - (last == "per") :] if token != "per"
                    ),
                )
            if _key("".join(suffix)) == "mw" and (bare.isupper() or bare.islower()):
                units = spelled("mw")
            return Heading(_lowered(words_of(" ".join(before))) if before else words, units)
    return Heading(words, (), unread)


def mentioned(notes: str, target: str) -> set[Unit]:
    """The units of one kind that a title or a comment names, other than as part of a figure."""
    found = [
        unit
        for line in notes[:5000].splitlines()
        if not re.search(r"\d ?[a-z/]+\W*$", line)
        for unit in heading(line).units
    ]
    for match in _BRACKETS.finditer(notes[:5000]):
        found += spelled(match[match.lastindex or 0])
    return {unit for unit in found if unit.base == target and not (unit.text == "ms" and "m/s" in notes)}
