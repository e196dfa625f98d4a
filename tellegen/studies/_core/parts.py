"""Finding a system's battery and what belongs to it, and putting those on a bench."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from fnmatch import fnmatchcase
from typing import Any

from tellegen.components.battery.presets import BatteryPreset
from tellegen.components.thermal.basic import Conduction, Convection, HeatCapacity, TemperatureSource
from tellegen.errors import InputError, UnknownNameError, listing
from tellegen.model import BoundLookup, Component, Discrete, Parameter, Port, Reference, System, Variable
from tellegen.solver import Model
from tellegen.systems._arguments import BATTERY_MEMBERS

_WORK_DOMAINS = frozenset({"electrical", "rotational", "translational"})
# The part of a bench that draws the current.
LOAD = "bench_load"


def has(system: System, name: str) -> bool:
    try:
        system[name]
    except (UnknownNameError, AttributeError):
        return False
    return True


def inside(part: Component, prefix: str = "") -> list[tuple[str, Component]]:
    """A part and all within it, each with the prefix of its names."""
    return list(part._walk(prefix)) if isinstance(part, System) else [(prefix, part)]


def is_battery(part: Any) -> bool:
    # A supercapacitor has the same ports, and a state of charge too.
    members = set(part._attributes()) if isinstance(part, Component) else set()
    return members.issuperset(BATTERY_MEMBERS) and "full_energy" not in members


def battery_name(system: System) -> str | None:
    if "battery" in system.parts:
        return "battery"
    found = [name for name, part in system.parts.items() if is_battery(part)]
    return found[0] if len(found) == 1 else None


def batteries(system: System) -> list[str]:
    """The names of all batteries, at any depth, without the cells of a pack."""
    found: list[str] = []
    for prefix, part in system._walk():
        if prefix and is_battery(part) and not (found and prefix.startswith(f"{found[-1]}.")):
            found.append(prefix[:-1])
    return found


def need_battery(system: System, purpose: str, members: Sequence[str] = ()) -> str:
    if (name := battery_name(system)) is None:
        if not (found := batteries(system)):
            raise InputError(f"The system has no part named 'battery', so there is none to {purpose}.")
        raise InputError(
            f"The system has {listing(found, 4)}, but no part named 'battery'. Give that name to the battery "
            f"to {purpose}, or to the subsystem that holds it."
        )
    if missing := [member for member in members if member not in system[name]._attributes()]:
        raise InputError(f"'{name}' must expose {listing(missing)}, as a Battery does.")
    return name


def inner_battery(system: System, name: str) -> str:
    """The name of the battery itself, where the part is a hybrid storage round one."""
    part = system[name]
    return inner_battery(system, f"{name}.battery") if "battery" in getattr(part, "_parts", ()) else name


def cooled(preset: BatteryPreset) -> System:
    """A preset's battery with its heat capacity and area, in a draught at 25 °C."""
    system, cells = System(), preset["series"] * preset["parallel"]
    warm = {"temperature": "25 degC"}
    battery = system.add("battery", preset.build())
    core = system.add("core", HeatCapacity(capacity=cells * preset["heat_capacity"], initial=warm))
    film = system.add("film", Convection(h=30, area=cells * preset["cooled_area"]))
    system.connect(film.b, system.add("coolant", TemperatureSource(temperature="25 degC")).port)
    if "case_heat_capacity" in preset.values:
        case = system.add("case", HeatCapacity(capacity=cells * preset["case_heat_capacity"], initial=warm))
        wall = system.add("wall", Conduction(conductance=cells * preset["core_conductance"]))
        system.connect(battery.heat, core.port, wall.a)
        system.connect(wall.b, case.port, film.a)
    else:
        system.connect(battery.heat, core.port, film.a)
    return system


@contextmanager
def restoring(system: System) -> Iterator[None]:
    """Undo every edit of a system and its parts when the block ends."""
    containers = ("_values", "_given", "_initial", "_parts", "_connections", "_exposed")
    saved = [
        (part, part._name, {key: vars(part)[key].copy() for key in containers if key in vars(part)})
        for _, part in system._walk()
    ]
    try:
        yield
    finally:
        for part, name, contents in saved:
            vars(part).update(contents, _name=name)


def members(system: System, pattern: str, kind: type) -> list[tuple[Any, str]]:
    """The part and own name of all that a dotted name, with or without `*`, stands for."""
    if "*" in str(pattern):
        found = [
            (part, name)
            for prefix, part in system._walk()
            for name, declared in part._declared.items()
            if isinstance(declared, kind) and fnmatchcase(prefix + name, pattern.replace("[", "[[]"))
        ]
        if not found:
            raise UnknownNameError(f"No {kind.__name__.lower()} matches '{pattern}'.")
        return found
    member = system[pattern]
    if isinstance(member, BoundLookup):
        return [(member.part, member.declaration.name)]
    if not isinstance(member, Reference):
        raise InputError(f"'{pattern}' is no {kind.__name__.lower()}. Give it when you create the part.")
    return [(member.owner, member.name)]


def assign(system: System, parameters: Mapping[str, Any], initial: Mapping[str, Any]) -> None:
    for pattern, value in parameters.items():
        for part, name in members(system, pattern, Parameter):
            part._assign(name, value)
    for pattern, value in initial.items():
        for part, name in members(system, pattern, Variable):
            part._initial[name] = part._start_value(name, value)


def _read_by(value: Any) -> set[int]:
    """The identities of the parts that a value refers to."""
    if isinstance(value, BoundLookup):
        return {id(value.part)}
    owners = (getattr(symbol, "owner", None) for symbol in getattr(value, "free_symbols", ()))
    parts = (owner.part if isinstance(owner, Port) else owner for owner in owners)
    return {id(part) for part in parts if isinstance(part, Component)}


def _domains(part: Component) -> set[str]:
    declared = (found for _, inner in inside(part) for found in inner._declared.values())
    return {port.domain for port in declared if isinstance(port, Port)}


def surroundings(system: System, battery: str) -> list[str]:
    """The battery, all that its heat reaches, its ageing laws, and the controllers of those."""
    top = {id(inner): name for name, part in system.parts.items() for _, inner in inside(part)}
    domains = {name: _domains(part) for name, part in system.parts.items()}
    reads = {}
    for name, part in system.parts.items():
        values = (value for _, inner in inside(part) for value in inner._values.values())
        reads[name] = {top[owner] for value in values for owner in _read_by(value) if owner in top} - {name}
    paths = [
        {top[id(port.part)] for port in ports if id(port.part) in top}
        for ports in system._connections
        if ports[0].domain not in _WORK_DOMAINS
    ]
    # Heat ends at a set temperature, so what else is cooled by the same one is none of the battery's.
    ends = {name for name, part in system.parts.items() if isinstance(part, TemperatureSource)}
    bodies = _closure(
        {battery},
        lambda found: {
            name
            for path in paths
            if path & found - ends
            for name in path & ends or path
            if not domains[name] & _WORK_DOMAINS
        },
    )
    signals = [name for name in system.parts if not domains[name] and reads[name]]
    reachable = _closure(bodies, lambda found: {name for name in signals if reads[name] <= found})
    exposed = system._exposed.get("battery_damage")
    laws = {
        name
        for name in signals
        if reads[name] & reachable
        and ("damage" in system.parts[name]._attributes() or id(system.parts[name]) in _read_by(exposed))
    }
    # Only what is read stays: a manager's clock would tick all night.
    kept = _closure(
        bodies | laws, lambda found: {other for name in found for other in reads[name] & reachable}
    )
    return [name for name in system.parts if name in kept]


def _closure(names: set[str], more: Callable[[set[str]], set[str]]) -> set[str]:
    while not (added := more(names)) <= names:
        names = names | added
    return names


def bench(system: System, load: Component, notes: list[str], storage: Any = None) -> System:
    """A system's battery and its surroundings with a load, under the names that they have in the system.

    `storage` is a function that puts the battery in a hybrid storage. Call this within `restoring`, since
    inputs that are wired to parts left behind are given their start values.
    """
    battery = need_battery(system, "put on the bench")
    rig = System()
    for name in surroundings(system, battery):
        part = system.parts[name]
        rig.add(name, storage(part) if storage and name == battery else part)
    present = {id(part) for _, part in rig._walk()}
    cut = [
        (prefix + name, part, name)
        for top in rig.parts
        for prefix, part in inside(system.parts[top], f"{top}.")
        for name, value in part._values.items()
        if not _read_by(value) <= present
    ]
    if cut:
        start = system.compile().start(method="native", record=[])
        for path, part, name in cut:
            part._values[name] = start[path]
        notes.append(
            f"On the bench, {listing(path for path, _, _ in cut)} keep the values that they start with."
        )
    for ports in system._connections:
        kept = [port for port in ports if id(port.part) in present]
        if len(kept) > 1 and ports[0].domain not in _WORK_DOMAINS:
            rig.connect(*kept)
    for name, member in system._exposed.items():
        if name.endswith("damage") and _read_by(member) <= present:
            rig.expose(name, member)
    rig.add(LOAD, load)
    rig.connect(rig.parts[battery].p, load.p)
    rig.connect(rig.parts[battery].n, load.n)
    return rig


def pin_start_values(system: System, model: Model) -> bool:
    """Restate start values round the battery as values of its states. Whether there were any to restate."""
    if (battery := battery_name(system)) is None:
        return False
    near = [found for top in surroundings(system, battery) for found in inside(system.parts[top], f"{top}.")]
    states = set(model.states)
    loose = [
        (part, name)
        for prefix, part in near
        for name in part._initial
        if prefix + name not in states and not isinstance(part._declared.get(name), Discrete)
    ]
    if loose:
        start = model.start(method="native", record=[])
        for part, name in loose:
            del part._initial[name]
        for prefix, part in near:
            part._initial |= {
                name: start[prefix + name] for name, _ in part._variables() if prefix + name in states
            }
    return bool(loose)
