"""`tellegen list`: the systems, cycles and parts that ship, and what can be set on each."""

from __future__ import annotations

import os
from argparse import Namespace
from typing import Any

from tellegen.cli._frame import Outcome, add_command, table
from tellegen.cli._subject import add_settings, shipped_name, subject_of, system_function, system_options
from tellegen.errors import InputError, suggestion

_GROUPS = ("systems", "cycles", "parts")


def add_parser(commands: Any) -> None:
    purpose = "list systems, cycles or parts, or the parameters of one system, model file or part"
    parser = add_command(commands, "list", purpose, _handle)
    parser.add_argument("system", nargs="?", metavar="systems|cycles|parts|SYSTEM|MODEL.yaml|PART")
    add_settings(parser)


def _handle(arguments: Namespace) -> Outcome:
    wanted = arguments.system
    if wanted is None or wanted in _GROUPS:
        _refuse_settings(arguments)
        groups = {"systems": _systems, "cycles": _cycles, "parts": _parts}
        found = {name: group() for name, group in groups.items() if wanted in (None, name)}
        texts = [text if wanted else f"{name.title()}\n{text}" for name, (_, text) in found.items()]
        return Outcome({name: rows for name, (rows, _) in found.items()}, "\n\n".join(texts))
    from tellegen import systems
    from tellegen.modelfile._library import part_types

    parts = {name.lower(): name for name in part_types()}
    if wanted.lower() in parts and not shipped_name(wanted):
        _refuse_settings(arguments)
        return _part(parts[wanted.lower()])
    if shipped_name(wanted) or os.path.isfile(wanted) or any(mark in wanted for mark in "./\\"):
        return _system(arguments)
    known = [*_GROUPS, *systems.names(), *part_types()]
    raise InputError(f"There is no system, part or file '{wanted}'. {suggestion(wanted, known)}")


def _refuse_settings(arguments: Namespace) -> None:
    if arguments.set:
        raise InputError("--set is for a system or a model file. Leave it out.")


def _described(purposes: dict[str, str]) -> tuple[list[dict[str, Any]], str]:
    rows = [{"name": name, "description": text} for name, text in purposes.items()]
    return rows, table(purposes.items())


def _systems() -> tuple[list[dict[str, Any]], str]:
    from tellegen import systems
    from tellegen.modelfile._catalogue import purpose

    def about(name: str) -> str:
        hybrid = name.removesuffix("-conventional")
        return (
            purpose(system_function(name))
            if hybrid == name
            else f"{hybrid} with its engine alone, to compare with."
        )

    return _described({name: about(name) for name in systems.names()})


def _parts() -> tuple[list[dict[str, Any]], str]:
    from tellegen.modelfile._catalogue import purpose
    from tellegen.modelfile._library import part_types

    return _described({name: purpose(kind) for name, kind in part_types().items()})


def _cycles() -> tuple[list[dict[str, Any]], str]:
    from tellegen import cycles

    rows: list[dict[str, Any]] = [{"name": name, **cycles.load(name).statistics()} for name in cycles.names()]
    lines = [
        (
            row["name"],
            f"{row['duration_s']:5.0f} s",
            f"{row['distance_m'] / 1000:7.3f} km",
            f"up to {row['max_speed_kmh']:5.1f} km/h",
        )
        for row in rows
    ]
    return rows, table(lines)


def _part(name: str) -> Outcome:
    import inspect

    from tellegen.modelfile._catalogue import cells, entries
    from tellegen.modelfile._library import part_types

    kind = part_types()[name]
    rows, about = entries(kind), inspect.getdoc(kind) or ""
    text = table([("Name", "Kind", "Unit", "Default", "Meaning"), *map(cells, rows)])
    return Outcome({"name": name, "description": about, "members": rows}, f"{name}: {about}\n\n{text}")


def _system(arguments: Namespace) -> Outcome:
    from tellegen.cli._settings import heat_stores
    from tellegen.model import Parameter, Variable
    from tellegen.modelfile._catalogue import detail, entry, shown, worded
    from tellegen.modelfile._library import members

    subject = subject_of(arguments)
    parameters, variables, stores = [], [], heat_stores(subject.system)
    for name, (part, own, declared) in members(subject.system).items():
        if isinstance(declared, Parameter):
            is_held = own == "temperature" and id(part) in stores
            value = "follows its heat port" if is_held else shown(part._values.get(own))
            parameters.append(entry(name, declared) | {"value": value})
        elif isinstance(declared, Variable) and not (declared.on_port and name.endswith(f".{own}")):
            variables.append(entry(name, declared) | {"value": part._initial.get(own, declared.start)})

    def listed(rows: list[dict[str, Any]], heading: str, value: str) -> str:
        lines = [
            (row["name"], worded(row["value"]), "" if row["unit"] == "1" else row["unit"], detail(row))
            for row in rows
        ]
        return table([(heading, value, "Unit", "Meaning"), *lines])

    options = system_options(subject.name) if subject.shipped else []
    texts = [listed(parameters, "Parameter", "Value"), listed(variables, "Variable", "Start")]
    texts += [f"Options: {', '.join(options)}"] * bool(options)
    figures = {"name": subject.name, "options": options, "parameters": parameters, "variables": variables}
    return Outcome(figures, "\n\n".join([*texts, "Change any of them with --set NAME=VALUE."]))
