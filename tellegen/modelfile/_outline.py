"""The shape of a model file: its sections, a system's own parameters, and its size."""

from __future__ import annotations

from typing import Any

from tellegen.errors import InputError, suggestion
from tellegen.model import ROLES, Input, Lookup, Parameter, View, parse_unit, split
from tellegen.modelfile import _limits
from tellegen.modelfile._arithmetic import in_si
from tellegen.modelfile._library import part_types
from tellegen.modelfile._yaml import Items, Map, at, check_keys

FORMAT, VERSION = "tellegen-model", 1
SYSTEM_KEYS = ("description", "role", "parameters", "tables", "parts", "connections", "expose")
KINDS = {"parameter": Parameter, "input": Input, "lookup": Lookup}
BOUNDS = ("above", "at_least", "below", "at_most")
# Keys of a component's entry that are no values of the component.
RESERVED = ("type", "initial", "file", "preset", "attach", "feedback")


def section(container: Map, key: str, kind: Any = Map) -> Any:
    """The mapping or list under a key, which is empty if the key is left out."""
    value = container.get(key)
    if value is None:
        return kind(container.line)
    if not isinstance(value, kind):
        wording = (
            "lines of 'name: value', indented" if kind is Map else "a list, with a '- ' before each item"
        )
        with at(container, key):
            raise InputError(f"'{key}' must hold {wording}.")
    return value


def check_version(document: Map) -> None:
    with at(document, "format"):
        if document.get("format") != FORMAT:
            raise InputError(f"a model file starts with 'format: {FORMAT}' and 'version: {VERSION}'.")
    with at(document, "version"):
        version = document.get("version")
        if type(version) is int and version > VERSION:
            raise InputError(
                f"it has version {version}, and this Tellegen reads up to {VERSION}. Upgrade it."
            )
        if str(version) not in (f"{VERSION}", f"{VERSION}.0"):
            raise InputError(f"it needs the line 'version: {VERSION}'.")


def type_of(parts: Map, name: str, subsystems: Map) -> str:
    """The checked `type` of a component's entry."""
    entry = parts[name]
    with at(parts, name):
        if not isinstance(entry, Map) or not isinstance(entry.get("type"), str):
            raise InputError(
                f"the part '{name}' needs a type, as in {name}: {{type: Resistor, resistance: 2}}."
            )
    kind: str = entry["type"]
    if kind not in subsystems and kind not in part_types():
        with at(entry, "type"):
            known = [*subsystems, *part_types()]
            raise InputError(f"there is no type of component '{kind[:80]}'. {suggestion(kind[:80], known)}")
    return kind


def has_role(entry: Map, subsystems: Map) -> bool:
    """Whether an entry declares roles. A subsystem may call a value of its own `role`, and then means that."""
    body = subsystems.get(entry["type"], Map())
    return "role" in entry and not any("role" in section(body, key) for key in ("parameters", "expose"))


def give_roles(view: View, entry: Map, label: str) -> None:
    with at(entry, "role"):
        names = entry["role"] if isinstance(entry["role"], Items) else [entry["role"]]
        if not all(isinstance(name, str) for name in names):
            raise InputError("'role' takes a name, such as battery, or a list of them; [] says it has none.")
        for name in dict.fromkeys(names):
            if name not in ROLES:
                raise InputError(f"there is no role '{name[:80]}'. {suggestion(name[:80], ROLES)}")
            ROLES[name].check(label, [*view.declarations, *view.exposed])
        view.set(role=list(dict.fromkeys(names)))


def _weight(value: Any) -> int:
    if isinstance(value, Map | Items):
        return 1 + sum(map(_weight, value.values() if isinstance(value, Map) else value))
    return len(value) if isinstance(value, str) else 1


def check_size(document: Map, subsystems: Map) -> None:
    """Refuse, before any component is built, subsystems that contain themselves or multiply beyond the limits."""
    sizes: dict[str, tuple[int, int, int]] = {}

    def size(body: Map, within: tuple[str, ...]) -> tuple[int, int, int]:
        """The count of components, the weight of the text, and the depth of subsystems."""
        parts = section(body, "parts")
        count, weight, depth = len(parts), sum(_weight(body.get(key)) for key in SYSTEM_KEYS[1:]), 0
        for name in parts:
            if (kind := type_of(parts, name, subsystems)) in subsystems:
                with at(parts, name):
                    inner = measured(kind, within)
                count, weight, depth = count + inner[0], weight + inner[1], max(depth, inner[2] + 1)
        with at(body, "parts"):
            for amount, limit, what in (
                (count, _limits.PARTS, "parts"),
                (weight, _limits.WRITTEN_OUT, "values and characters"),
                (depth, _limits.SUBSYSTEM_DEPTH, "levels of subsystems"),
            ):
                check_limit(amount, limit, what)
        return count, weight, depth

    def measured(kind: str, within: tuple[str, ...]) -> tuple[int, int, int]:
        if kind in within:
            raise InputError(f"the subsystem '{kind}' contains itself. Give this component another type.")
        check_limit(len(within), _limits.SUBSYSTEM_DEPTH, "levels of subsystems")
        if kind not in sizes:
            sizes[kind] = size(subsystems[kind], (*within, kind))
        return sizes[kind]

    for kind in subsystems:
        with at(subsystems, kind):
            if kind in part_types():
                raise InputError(f"the library has a component '{kind}'. Give the subsystem another name.")
            check_keys(section(subsystems, kind), SYSTEM_KEYS)
            if not subsystems[kind]:
                raise InputError(f"the subsystem '{kind}' is empty. Give it components.")
    size(document, ())
    for kind in subsystems:
        measured(kind, ())


def check_limit(amount: int, limit: int, what: str) -> None:
    if amount > limit:
        raise InputError(
            f"with its subsystems written out, the model has more than {limit:,} {what}, which is the limit. "
            "Lump like components into one."
        )


def declaration(parameters: Map, name: str) -> Parameter:
    """One of a system's own parameters, without its value."""
    entry = parameters[name]
    if not name.isidentifier() or name.startswith("_") or name in RESERVED:
        raise InputError(f"'{name}' cannot name a parameter. Choose another name, of letters, digits and _.")
    if not isinstance(entry, Map):
        unit = split(entry)[1] or "1"
        is_offset = in_si(unit)[2] != 0
        # A fraction stays one, so that a bare 0.5 given for `50 %` means a half.
        unit = in_si(unit)[0] if is_offset or in_si(unit)[0] == "1" and unit == "%" else unit
        return Parameter(unit, "Temperature" if is_offset else "")
    check_keys(entry, ("value", "description", "kind", "over", "integer", *BOUNDS), ("unit",))
    with at(entry, "kind"):
        if (kind := str(entry.get("kind", "parameter"))) not in KINDS:
            raise InputError(f"there is no kind '{kind[:80]}'. {suggestion(kind[:80], KINDS)}")
    with at(entry, "unit"):
        if in_si(unit := str(entry["unit"]))[2]:
            raise InputError(f"declare a temperature in K. Its value may still be in {unit}.")
    more: dict[str, Any] = {"integer": entry.get("integer") is True}
    for word in BOUNDS:
        with at(entry, word):
            if word in entry:
                more[word] = Parameter(unit).number(entry[word])
    over = section(entry, "over")
    with at(entry, "over"):
        if bool(over) != (kind == "lookup"):
            raise InputError("'kind: lookup' and 'over', such as {soc: 1, temperature: K}, go together.")
        if over:
            more["over"] = {axis: str(axis_unit) for axis, axis_unit in over.items()}
            list(map(parse_unit, more["over"].values()))
    return KINDS[kind](unit, str(entry.get("description") or ""), **more)
