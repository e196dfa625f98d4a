"""What a class of component takes and offers: the one source of its help, its listing and its reference."""

from __future__ import annotations

import inspect
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from textwrap import fill
from typing import TYPE_CHECKING, Any

import sympy

from tellegen.errors import InputError, TellegenError
from tellegen.model.declarations import (
    _BOUNDS,
    BoundLookup,
    Discrete,
    Formula,
    Input,
    Lookup,
    Option,
    Parameter,
    Quantity,
    Variable,
)
from tellegen.model.ports import Port

if TYPE_CHECKING:
    from tellegen.model.component import Component

_KINDS = (
    (Port, "port"),
    (Input, "input"),
    (Lookup, "look-up"),
    (Parameter, "parameter"),
    (Option, "option"),
    (Discrete, "discrete"),
    (Variable, "variable"),
)
_ORDER = {"port": 0, "parameter": 1, "look-up": 1, "input": 2, "variable": 4, "discrete": 4}
_INITIAL = "Start values of its variables, by name"
_HEADING = re.compile(r"^(?=\w[\w ]*\n-{3,}$)", re.MULTILINE)
_DOCUMENTED = re.compile(r"^(\S.*?)(?: : (.*))?$((?:\n+ .*)*)", re.MULTILINE)
_Argument = inspect.Parameter
_WIDTH = 100


@dataclass(frozen=True)
class Entry:
    """A port, parameter, variable or argument of a component, as a row of a table.

    Attributes
    ----------
    name, description : str
        What it is called, and what it means.
    kind : str
        "port", "parameter", "look-up", "input", "option", "variable" or "discrete"; or "argument", for a
        keyword that only the class's docstring knows.
    default : any
        Its default, or a variable's start value, in the declared unit. None if it has none.
    required : bool or None
        Whether it needs a value, or for an input a wire. None where that has no meaning.
    details : dict
        Whichever of `domain`, `unit`, `over`, `choices` and the four bounds it has.
    """

    name: str
    kind: str
    description: str = ""
    default: Any = None
    required: bool | None = None
    details: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, name: str, declared: Any) -> Entry:
        """Return the entry for `declared`, a declaration such as a `Parameter`, under `name`."""
        kind = next(word for base, word in _KINDS if isinstance(declared, base))
        if isinstance(declared, Port):
            return cls(name, kind, declared.description, details={"domain": declared.domain})
        details: dict[str, Any] = {}
        if isinstance(declared, Quantity):
            details["unit"] = declared.unit
            details |= {word: bound for word in _BOUNDS if (bound := getattr(declared, word)) is not None}
        if isinstance(declared, Lookup):
            details["over"] = dict(declared.over)
        if isinstance(declared, Option) and declared.choices:
            details["choices"] = list(declared.choices)
        default = declared.start if isinstance(declared, Variable) else declared.default
        required = default is None if isinstance(declared, Parameter) else None
        return cls(name, kind, declared.description, default, required, details)

    @property
    def is_keyword(self) -> bool:
        """Whether the constructor takes it."""
        return self.kind not in ("port", "variable", "discrete")

    def as_dict(self) -> dict[str, Any]:
        """Return it as plain data for JSON. A default that is no number or text is put in a few words."""
        found = {"name": self.name, "kind": self.kind, "description": self.description, **self.details}
        if self.required is not None:
            found["required"] = self.required
        return found if self.kind == "port" else found | {"default": _shown(self.default)}

    def cells(self) -> list[str]:
        """Return five texts: its name, kind, unit or domain, default, and meaning with any bounds and choices."""
        details = self.details
        notes = [f"over {', '.join(details['over'])}"] if details.get("over") else []
        notes += [f"{word.replace('_', ' ')} {details[word]:g}" for word in _BOUNDS if word in details]
        if "choices" in details:
            notes.append(" | ".join(_worded(choice) or "none" for choice in details["choices"]))
        meaning = f"{self.description} ({'; '.join(notes)})".lstrip() if notes else self.description
        unit = details.get("unit", details.get("domain", ""))
        default = "required" if self.required else _worded(self.default)
        return [self.name, self.kind, "" if unit == "1" else unit, default, meaning]


@dataclass(frozen=True)
class Description:
    """A class of component, as `describe` finds it.

    Attributes
    ----------
    text, closing : str
        Its docstring up to the first section, and its sections other than Parameters.
    roles : tuple of str
        The names of its roles.
    entries : tuple of Entry
        Its ports, then what its constructor takes, then its variables.
    arguments : dict of str to inspect.Parameter
        The arguments that its constructors name, apart from `initial`.
    signature : inspect.Signature
        Every keyword, with its meaning and unit as its annotation. It ends in `**values` if a constructor
        may take keywords beyond those.
    """

    text: str
    closing: str
    roles: tuple[str, ...]
    entries: tuple[Entry, ...]
    arguments: Mapping[str, inspect.Parameter]
    signature: inspect.Signature

    def docstring(self, members: bool = True) -> str:
        """Return its help in numpy style. With `members` false, ports and variables are left out."""
        keywords = [_paragraph(entry) for entry in self.entries if entry.is_keyword]
        ports = [_paragraph(entry) for entry in self.entries if entry.kind == "port"]
        variables = [_paragraph(entry) for entry in self.entries if entry.kind in ("variable", "discrete")]
        if variables and "initial" in self.signature.parameters:
            keywords.append(f"initial : mapping, optional\n    {_INITIAL}")
        sections = {"Parameters": keywords, **({"Ports": ports, "Variables": variables} if members else {})}
        texts = ["\n".join([title, "-" * len(title), *lines]) for title, lines in sections.items() if lines]
        roles = f"Role: {', '.join(self.roles)}." if self.roles else ""
        return "\n\n".join(filter(None, [self.text, roles, *texts, self.closing]))


def describe(kind: type[Component]) -> Description:
    """Describe a class of component, from its declarations, its constructors and its docstring.

    Arguments that are not declarations get their meaning from a numpy-style Parameters section in the
    docstring of the class or of a base.

    Parameters
    ----------
    kind : type
        A subclass of `Component`, from the library or your own.

    Returns
    -------
    Description

    Raises
    ------
    InputError
        If `kind` is no such class.

    Examples
    --------
    >>> [entry.name for entry in describe(components.Capacitor).entries if entry.required]
    ['capacitance']
    """
    from tellegen.model.component import Component
    from tellegen.model.system import System
    from tellegen.model.view import View

    if not isinstance(kind, type) or not issubclass(kind, Component):
        raise InputError(f"describe takes a class of component, such as Battery, not {kind!r}.")
    bases = [base for base in kind.__mro__ if issubclass(base, Component) and base not in (Component, System)]
    constructors = [
        vars(base)["__init__"]
        for base in kind.__mro__[: kind.__mro__.index(Component)]
        if "__init__" in vars(base)
    ]
    arguments, takes_declared = _arguments(constructors)
    named = {name: one for name, one in arguments.items() if name != "initial"}
    blank = Component.__new__(kind)
    roles = View(blank).roles or ()
    # The library's constructors add declarations. Asking for help must not run anyone else's.
    is_library = all(getattr(one, "__module__", "").startswith("tellegen.components") for one in constructors)
    if named and is_library and all(one.default is not one.empty for one in named.values()):
        with suppress(TellegenError):
            kind.__init__(blank)
    found = {name: Entry.of(name, one) for name, one in blank._declared.items() if not name.startswith("_")}
    for name, argument in named.items():
        required = argument.default is argument.empty
        default = None if required else argument.default
        if name not in found:
            found[name] = Entry(name, "option", "", default, required)
        elif found[name].required and not required:
            # A constructor may fill in a value that the declaration leaves open.
            found[name] = replace(found[name], required=False, default=default)
    docstrings = [_sections(base) for base in bases] or [_sections(kind)]
    for _, parameters, _ in reversed(docstrings if takes_declared else docstrings[:1]):
        for name, meaning in _documented(parameters):
            if name in found:
                found[name] = replace(found[name], description=meaning or found[name].description)
            elif name not in ("initial", "**values") and bases:
                found[name] = Entry(name, "argument", meaning, required=False)
    entries = tuple(sorted(found.values(), key=lambda entry: _ORDER.get(entry.kind, 3)))
    text, _, closing = next((one for one in docstrings if any(one)), docstrings[0])
    signature = _signature(entries, arguments, takes_declared, is_open=bool(constructors))
    return Description(text, closing, roles, entries, named, signature)


def _arguments(constructors: list[Any]) -> tuple[dict[str, _Argument], bool]:
    """What a chain of constructors names, and whether it hands other keywords on to `Component`."""
    found: dict[str, _Argument] = {}
    for constructor in constructors:
        own = list(inspect.signature(constructor).parameters.values())[1:]
        for one in own:
            if one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD):
                is_first = constructor is constructors[0]
                found.setdefault(one.name, one if is_first else one.replace(kind=one.KEYWORD_ONLY))
        if not any(one.kind is one.VAR_KEYWORD for one in own):
            return found, False
    return found, True


def _signature(
    entries: tuple[Entry, ...], arguments: dict[str, _Argument], takes_declared: bool, is_open: bool
) -> inspect.Signature:
    keywords = {entry.name: entry for entry in entries if entry.is_keyword}
    found = {name: one for name, one in arguments.items() if one.kind is not one.KEYWORD_ONLY}
    for name, entry in keywords.items() if takes_declared else ():
        # An input may be wired later. A name such as "rc1_resistance, ..." or "lambda" is no Python keyword.
        default = _Argument.empty if entry.required and entry.kind != "input" else entry.default
        with suppress(ValueError):
            found[name] = arguments.get(name) or _Argument(name, _Argument.KEYWORD_ONLY, default=default)
    found |= arguments
    for name in found.keys() & keywords.keys():
        _, _, unit, _, meaning = keywords[name].cells()
        if note := f"[{unit}] {meaning}".strip() if unit else meaning:
            found[name] = found[name].replace(annotation=note)
    if takes_declared:
        found.setdefault(
            "initial", _Argument("initial", _Argument.KEYWORD_ONLY, default=None, annotation=_INITIAL)
        )
    if takes_declared and is_open:
        found["**"] = _Argument("more" if "values" in found else "values", _Argument.VAR_KEYWORD)
    return inspect.Signature(list(found.values()))


def _sections(kind: type) -> tuple[str, str, str]:
    """The docstring as its author wrote it: its opening, the body of Parameters, and the other sections."""
    opening, *sections = _HEADING.split(inspect.cleandoc(str(vars(kind).get("__doc__") or "")))
    parameters = [one.split("\n", 2)[-1] for one in sections if one.startswith("Parameters\n")]
    others = [one.strip() for one in sections if not one.startswith("Parameters\n")]
    return opening.strip(), "".join(parameters), "\n\n".join(others)


def _documented(parameters: str) -> Iterator[tuple[str, str]]:
    for names, _, meaning in _DOCUMENTED.findall(parameters):
        listed = [name.strip() for name in names.removesuffix(":").split(",")]
        for name in listed if all(map(str.isidentifier, listed)) else [names]:
            yield name, " ".join(meaning.split()).removesuffix(".")


def _shown(value: Any) -> Any:
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, sympy.Basic | BoundLookup):
        return "follows other values"
    if isinstance(value, Formula) or inspect.isfunction(value):
        return "a formula"
    return None if isinstance(value, tuple) and not value else repr(value)


def _worded(value: Any) -> str:
    value = _shown(value)
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None else f"{value:.6g}" if isinstance(value, float) else str(value)


def _paragraph(entry: Entry) -> str:
    name, kind, unit, default, meaning = entry.cells()
    if entry.kind == "port":
        head = f"{unit} port"
    else:
        if entry.required:
            note = "to be given or wired" if kind == "input" else "required"
        elif entry.is_keyword:
            default = str(entry.default) if isinstance(entry.default, bool) else default
            note = f"default {default}" if default else "optional"
        else:
            note = default and f"starts at {default}"
        head = ", ".join(filter(None, [f"{kind} in {unit}" if unit else kind, note]))
    return (
        f"{name} : {head}\n{fill(meaning, _WIDTH, initial_indent='    ', subsequent_indent='    ')}".rstrip()
    )


class LazyDocstring(str):
    """A class's docstring as written, which reads as the whole help. Importing a class costs nothing."""

    def __get__(self, instance: object, owner: type[Component]) -> str | None:
        described = describe(owner)
        return described.docstring() if described.entries else str(self) or None


class LazySignature:
    """What `inspect.signature` finds on a class of component."""

    def __get__(self, instance: object, owner: type[Component]) -> inspect.Signature | None:
        described = describe(owner) if instance is None else None
        # With nothing to add, `inspect` reads the constructor itself.
        return described.signature if described and described.entries else None
