"""What users can see of the imported Tellegen, as plain data.

`record.py` stores this for a release, and the tests hold the present code against it. Only public names of
Tellegen are used here, so that its insides may change freely.
"""

import argparse
import ast
import inspect
import io
import json
import shlex
import shutil
import sys
from contextlib import redirect_stdout
from functools import cache
from importlib import import_module
from pathlib import Path
from unittest import mock

import tellegen as tg
from tellegen import systems
from tellegen.cli import main

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/api.json"))
SETTABLE = ("Parameter", "Input", "Lookup", "Option")
_KINDS = ("Port", "Input", "Lookup", "Parameter", "Option", "Discrete", "Variable")


@cache
def stored(release, name):
    return json.loads((release / f"{name}.json").read_text(encoding="utf-8"))


def copy_files(release, folder):
    shutil.copytree(release / "files", folder, dirs_exist_ok=True)


def resolve(path):
    module, _, name = path.rpartition(".")
    return getattr(import_module(module), name)


def members_of(release, path):
    """A released class's members. Those that it shares with its parent are stored once, with the parent."""
    entry = stored(release, "api")["classes"][path]
    return (members_of(release, entry["like"]) if "like" in entry else {}) | entry["members"]


def is_ours(thing):
    return (getattr(thing, "__module__", None) or "").partition(".")[0] == "tellegen"


def literal(value):
    """A default as Python source, or `...` where it is an object that no text stands for."""
    try:
        return repr(value) if ast.literal_eval(repr(value)) == value else "..."
    except (ValueError, SyntaxError):
        return "..."


def same_default(released, present):
    return released == "..." or ast.literal_eval(released) == ast.literal_eval(present)


def arguments(function, skip=0):
    """A signature as the pieces between its commas, without annotations and private optional arguments."""
    found = list(inspect.signature(function).parameters.values())
    pieces = []
    for number, each in enumerate(found):
        optional = each.default is not each.empty
        if number < skip and each.kind is not each.VAR_POSITIONAL or optional and each.name.startswith("_"):
            continue
        if each.kind is each.KEYWORD_ONLY and not any(piece.startswith("*") for piece in pieces):
            pieces.append("*")
        stars = {each.VAR_POSITIONAL: "*", each.VAR_KEYWORD: "**"}.get(each.kind, "")
        pieces.append(stars + each.name + (f"={literal(each.default)}" if optional else ""))
        if each.kind is each.POSITIONAL_ONLY:
            pieces = [*(piece for piece in pieces if piece != "/"), "/"]
    return pieces


def parsed(pieces):
    """The positional names, the default (or None) of each name, and the names that take a keyword."""
    positional, defaults, keywords, starred = [], {}, set(), False
    for piece in pieces:
        name, _, default = piece.partition("=")
        if name == "/":
            keywords.clear()
        elif name.startswith("*"):
            starred = True
        else:
            positional += [] if starred else [name]
            defaults[name] = default or None
            keywords.add(name)
    return positional, defaults, keywords


def declaration(declared):
    """Its kind, its unit or domain, its default or "required", and its choices or its look-up's arguments."""
    kind = next(name for name in _KINDS if isinstance(declared, getattr(tg, name)))
    if kind == "Port":
        return [kind, declared.domain]
    if kind == "Option":
        return [kind, "", literal(declared.default), [literal(each) for each in declared.choices or ()]]
    if kind not in SETTABLE:
        return [kind, declared.unit]
    found = [kind, declared.unit, "required" if declared.default is None else literal(declared.default)]
    return found + (
        [[f"{name} [{unit}]" for name, unit in declared.over.items()]] if kind == "Lookup" else []
    )


@cache
def syntax(module):
    return ast.parse(inspect.getsource(sys.modules[module]))


@cache
def _assigned(kind):
    """Attributes such as `Result.t` exist on instances alone, and many classes are costly to create."""
    return {
        node.attr
        for body in syntax(kind.__module__).body
        if isinstance(body, ast.ClassDef) and body.name == kind.__name__
        for node in ast.walk(body)
        if isinstance(node, ast.Attribute)
        and isinstance(node.ctx, ast.Store)
        and getattr(node.value, "id", None) == "self"
    }


_PROTOCOLS = ("__call__", "__contains__", "__getitem__", "__iter__", "__len__")


@cache
def members(kind):
    """A class's public declarations, methods and attributes, and its constructor as `__init__`."""
    found = {}
    for base in filter(is_ours, reversed(kind.__mro__)):
        for name in sorted({*_assigned(base), *inspect.get_annotations(base)}):
            found.setdefault(name, ["attribute"])
        for name, member in vars(base).items():
            if isinstance(member, tuple(getattr(tg, each) for each in _KINDS)):
                found[name] = declaration(member)
            elif name.startswith("_") and name not in _PROTOCOLS:
                continue
            elif isinstance(member, classmethod | staticmethod):
                found[name] = ["class method", *arguments(getattr(kind, name))]
            elif inspect.isfunction(member):
                found[name] = ["method", *arguments(member, skip=1)]
            else:
                found[name] = ["attribute"]
    found = {name: entry for name, entry in found.items() if not name.startswith("_") or name in _PROTOCOLS}
    if issubclass(kind, tg.Port):
        found |= {name: declaration(each) for name, each in getattr(kind, "fields", {}).items()}
    for maker in (kind.__init__, kind.__new__):
        # A named tuple's `__new__` belongs to no module.
        if inspect.isfunction(maker) and (is_ours(maker) or issubclass(kind, tuple)):
            return {"__init__": ["method", *arguments(maker, skip=1)], **found}
    return found


def declared_when_built(kind, values):
    """What one part declares beyond its class, such as a battery's RC pairs."""
    with mock.patch.object(kind, "declare", autospec=True, side_effect=kind.declare) as declare:
        kind(**values)
    calls = ([*call.args[1:], *call.kwargs.values()] for call in declare.call_args_list)
    return {name: declaration(declared) for name, declared in calls if not name.startswith("_")}


def parsers(command):
    """The parsers that read a command such as "study life", caught as `main` uses them."""
    original = argparse.ArgumentParser.parse_known_args
    spy = mock.patch.object(argparse.ArgumentParser, "parse_known_args", autospec=True, side_effect=original)
    with spy as parse, redirect_stdout(io.StringIO()):
        assert main([*command.split(), "--help"]) == 0, f"There is no command '{command}'."
    return [call.args[0] for call in parse.call_args_list]


def command_line(command):
    """A command's flags by name, and its positionals by number, counted from the program's name."""
    found, count = {}, 0
    for action in (action for parser in parsers(command) for action in parser._actions):
        is_command = action.nargs == argparse.PARSER
        entry = {
            "values": 1 if action.nargs is None or is_command else action.nargs,
            "repeats": isinstance(action, argparse._AppendAction),
            "required": action.required and not is_command,
            "choices": list(action.choices or ()),
            "default": action.default if action.default != argparse.SUPPRESS else None,
        }
        count += not action.option_strings
        for name in action.option_strings or [f"#{count}"]:
            found[name] = {key: value for key, value in entry.items() if value or key == "values"}
    return found


def run_json(line):
    """The exit status and the JSON of a command."""
    with redirect_stdout(io.StringIO()) as out:
        status = main([*shlex.split(line), "--json"])
    return status, json.loads(out.getvalue())


def keys(value, path=""):
    """Every key, at any depth: `best.h`, and `rc[].resistance_mohm` for the rows of a list."""
    if isinstance(value, dict):
        named = {f"{path}.{key}".lstrip("."): item for key, item in value.items()}
        return set(named).union(*(keys(item, name) for name, item in named.items()))
    if isinstance(value, list | tuple):
        return set().union(*(keys(item, f"{path}[]") for item in value))
    return set()


def figures_of(source):
    """The keys of the figures of the `study` that some lines of Python make."""
    namespace = {}
    exec("import tellegen as tg\nfrom tellegen import modelfile, studies\n" + "\n".join(source), namespace)
    return keys(namespace["study"].figures)


def vehicle_names(name, strategy):
    model = systems.build(name, **({} if strategy == "default" else {"strategy": strategy})).compile()
    return {"parameters": set(model.parameters), "variables": set(model.variables)}


class Leak(tg.Component):
    """A level that decays. It uses no part of the library, so its journal depends on the solver alone."""

    lag = tg.Parameter("s", "Time constant", default=1)
    level = tg.Variable("V", "What is left", start=10)

    def equations(self):
        yield tg.Eq(self.lag * tg.der(self.level), -self.level)


def sweep_of(kind, values, journal, **options):
    """10 V that decay for 2 s, with each of `values` as the time constant. Released journals rest on this."""
    from tellegen import components, studies

    rig = tg.System()
    if kind == "own":
        rig.add("leak", Leak())
        name, output = "leak.lag", "leak.level:end"
    else:
        store = rig.add("store", components.Capacitor(capacitance=1, initial={"voltage": 10}))
        load = rig.add("load", components.Resistor(resistance=1))
        rig.connect(store.p, load.p)
        rig.connect(store.n, load.n)
        name, output = "load.resistance", "store.voltage:end"
    options |= {"outputs": [output], "journal": journal, "progress": False}
    study = studies.sweep(rig, 2, grid={name: values}, **options)
    return study.figures, list(study.table[output])
