"""`--set NAME=VALUE`: changing a system's parameters and start values before it is compiled."""

from __future__ import annotations

import warnings
from pathlib import Path
from typing import Any

from tellegen import components
from tellegen.errors import InputError, ModelError, suggestion
from tellegen.model import Option, Parameter, System, Variable
from tellegen.modelfile._data import Data
from tellegen.modelfile._expressions import Scope
from tellegen.modelfile._library import Member, keywords, matching, members, part_types
from tellegen.modelfile._values import option_value, quantity_value
from tellegen.modelfile._wiring import nodes_of
from tellegen.modelfile._yaml import LineError, parse_yaml, scalar


def option(name: str, text: str) -> Any:
    """The value of a shipped system's option. A battery is a preset or a file, and an ageing law a type."""
    value = scalar(text)
    if name == "battery":
        if text in components.battery_presets() or not any(mark in text for mark in "./\\"):
            return components.battery_preset(text).build()
        return components.Battery.load(text)
    if name == "ageing" and value is not False and text.lower() != "none":
        laws = {key: kind for key, kind in part_types().items() if issubclass(kind, components.AgeingLaw)}
        if text not in laws:
            raise InputError(f"There is no ageing law '{text}'. {suggestion(text, [*laws, 'none'])}")
        return laws[text]()
    return False if name == "ageing" else value


def apply(system: System, settings: list[tuple[str, str]], options: list[str]) -> list[Path]:
    """Give each value, which is written as in a model file, and return the files that were read for them."""
    if not settings:
        return []
    known: dict[str, Any] = {**members(system), **dict.fromkeys(options)}
    data, stores = Data(Path()), heat_stores(system)
    for pattern, text in settings:
        try:
            value = parse_yaml(text) if text[0] in "{[" else scalar(text)
            names = [
                name for name in matching(pattern, known, "parameter, variable or option") if known[name]
            ]
            # One part's parameter is another's variable, and a pattern that finds both means the first.
            for name in [name for name in names if isinstance(known[name].declared, Parameter)] or names:
                _set(name, known[name], value, Scope(system), data, stores)
        except (InputError, ModelError) as error:
            reason = str(error).partition(": ")[2] if isinstance(error, LineError) else error
            raise InputError(f"--set {pattern}={text[:80]}: {reason}") from None
    return list(data.paths)


def _set(name: str, member: Member, value: Any, scope: Scope, data: Data, stores: dict[int, str]) -> None:
    part, own, declared = member
    if isinstance(declared, Variable):
        start = declared.number(value)
        if declared.start is None and own not in part._initial:
            warnings.warn(
                f"{name} is a variable, not a parameter, so this sets only its value at 0 s.", stacklevel=1
            )
        part._initial[own] = start
    elif isinstance(declared, Option):
        # What a constructor has made of an option, such as the number of RC pairs, would stay as it was.
        if own in keywords(type(part)) or isinstance(part, System):
            raise InputError(
                f"{name} shapes its part. Change it in a model file; 'tellegen export' writes one."
            )
        part._assign(own, option_value(value, declared.default, scope, data))
    elif own == "temperature" and (held := stores.get(id(part))):
        raise InputError(f"{name} follows what the part's heat port is connected to. Set {held} instead.")
    else:
        part._values[own] = declared.accept(quantity_value(value, declared, scope, data))  # type: ignore[attr-defined]
        part._given.add(own)


def heat_stores(system: System) -> dict[int, str]:
    """For each part whose heat port is not open, by its id, what sets its temperature."""
    prefixes = {id(part): prefix for prefix, part in system._walk()}
    found: dict[int, str] = {}
    for node in nodes_of(system):
        losing = [part for part, port in node if port == "heat"]
        stores = sorted(f"{prefixes.get(part, '')}temperature" for part, port in node if port == "port")
        if len(losing) < len(node):
            found |= dict.fromkeys(losing, stores[0] if stores else "the temperature there")
    return found
