"""The same system under other names, in another order, nested, and among unrelated components.

No figure of a study may depend on any of that. Only the public interface is used.
"""

import random
from typing import NamedTuple

import tellegen as tg
from tellegen.components import (
    Convection,
    HeatCapacity,
    HeatSource,
    Resistor,
    Signal,
    Supercapacitor,
    TemperatureSource,
)

# Names that a study might be tempted to go by. Here they fall to the wrong components.
DECOYS = ["battery", "film", "film_x", "coolant", "coolant2", "cycle", "strategy", "pump", "track", "body"]
STEMS = ["film_", "coolant_", "pump_", "battery_", "damage_", "cell", "a", "z"]


class Solder(tg.Component):
    """A joint that fails after 30 days, and is no part of any battery."""

    temperature = tg.Input("K", "Temperature of the joint")
    damage = tg.Variable("1", "Fatigue of the joint", start=0)

    def equations(self):
        yield tg.Eq(tg.der(self.damage), 1 / tg.constant("2592000 s"))


class Disguised(NamedTuple):
    system: tg.System
    # The new path of each component, by its old one. The system itself is "".
    paths: dict[str, str]

    def name(self, old):
        """The new name of a component or a member, such as "battery.soc", or "speed" if that is exposed."""
        owner = old
        while owner not in self.paths:
            owner = owner.rpartition(".")[0]
        return ".".join(filter(None, [self.paths[owner], old[len(owner) :].lstrip(".")]))

    def names(self, values):
        """A mapping such as `parameters`, under the new names."""
        return {self.name(old): value for old, value in values.items()}


def disguise(system, seed, *, unrelated=True, wrap=None):
    """A disguised copy of a system. Subsystems of a class of their own, such as packs, keep their insides.

    `wrap` says whether the whole goes into a further system; by default it does for odd seeds.
    """
    chance = random.Random(seed)
    outer = inner = tg.View(system).copy()
    components = {view.path: view.component for view in tg.View(inner).walk()}
    _rearrange(inner, chance)
    if seed % 2 if wrap is None else wrap:
        outer = tg.System()
        _add(outer, inner, chance)
        # A system with no role is known only by what the outermost one exposes.
        for name in tg.View(inner).exposed if "vehicle" not in (tg.View(inner).roles or ()) else ():
            outer.expose(name, getattr(inner, name))
    if unrelated:
        _add_unrelated(outer, chance)
    view = tg.View(outer)
    return Disguised(outer, {path: view.locate(component).path for path, component in components.items()})


def _shuffled(items, chance):
    items = list(items)
    chance.shuffle(items)
    return items


def _add(system, component, chance):
    """Under a random name, at a random depth, alone or in a subsystem that an earlier call made."""
    for _ in range(chance.choice([0, 0, 1, 1, 2, 3])):
        group = chance.choice(["left", "right", "box"])
        system = system.parts[group] if group in system.parts else system.add(group, tg.System())
    system.add(f"{chance.choice(STEMS)}{chance.randrange(10**9)}", component)


def _opened(view):
    yield view
    for child in view.children.values():
        if type(child.component) is tg.System:
            yield from _opened(child)


def _rearrange(system, chance):
    plans = [
        (
            view.component,
            list(view.children.values()),
            [[port.symbol for port in ports] for ports in view.connections],
            {name: member.symbol for name, member in view.exposed.items()},
        )
        for view in _opened(tg.View(system))
    ]
    for holder, children, _, _ in plans:
        for child in children:
            tg.View(holder)[child.name].remove()
    for holder, children, connections, exposed in reversed(plans):
        for child in _shuffled(children, chance):
            _add(holder, child.component, chance)
        for ports in _shuffled(connections, chance):
            holder.connect(*_shuffled(ports, chance))
        for name, member in _shuffled(exposed.items(), chance):
            holder.expose(name, member)


def _add_unrelated(system, chance):
    view = tg.View(system)
    batteries = view.find("battery")
    body = HeatCapacity(capacity=800, initial={"temperature": "60 degC"})
    heater, air = HeatSource(heat_flow=40), TemperatureSource(temperature="5 degC")
    film = Convection(h=7, area=0.03)
    bank = Supercapacitor(capacitance=100, resistance=0.01, initial={"soc": 0.8})
    bleed = Resistor(resistance=1e4)
    joint = Solder(temperature=batteries[0].member("temperature").symbol if batteries else body.temperature)
    others = [body, heater, bank, bleed, joint, Signal(unit="1", value=1)]
    names = _shuffled((name for name in DECOYS if name not in ("film", "coolant")), chance)
    for name, component in [("film", film), ("coolant", air), *zip(names, others, strict=False)]:
        system.add(name, component)
    system.connect(heater.port, body.port, film.a)
    system.connect(film.b, air.port)
    system.connect(bank.p, bleed.p)
    system.connect(bank.n, bleed.n)
