"""Ports: where parts join. Potentials are equal at a connection, and flows into the parts sum to zero."""

from __future__ import annotations

import copy
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, ClassVar, Self

from tellegen.errors import UnknownNameError, suggestion
from tellegen.model.declarations import Declaration, Variable


class Port(Declaration):
    """Base of the ports. A new domain lists its `fields`, the potential first and the flow second.

    Two more fields make a stream: what the flow carries when it leaves the part, and when it enters.

    Parameters
    ----------
    description : str
        What the port is for.
    """

    domain: ClassVar[str]
    fields: ClassVar[dict[str, Variable]]
    # Only differences of this potential matter, so a circuit needs one point where it is zero.
    floats: ClassVar[bool] = False
    # What to do when potentials conflict, when flows conflict, and when nothing sets one of them.
    advice: ClassVar[tuple[str, str, str]] = (
        "Remove one of them",
        "Remove one of them",
        "Look for open ports",
    )
    part: Any = None
    # The system that exposes this port, and its name there.
    _offered: tuple[Any, str] | None = None

    def __init__(self, description: str = "") -> None:
        self.description = description

    def __init_subclass__(cls) -> None:
        for name, variable in cls.fields.items():
            variable.name, variable.on_port = name, True

    def bind(self, part: Any) -> Self:
        """Return this port of the component `part`."""
        bound = copy.copy(self)
        bound.part = part
        return bound

    def __deepcopy__(self, memo: dict[int, Any]) -> Any:
        if self.part is None:
            return self
        memo[id(self)] = port = copy.copy(self)
        port.part, port._offered = copy.deepcopy((self.part, self._offered), memo)
        # A port of a component that is shared is shared too, since ports are told apart by identity.
        if port.part is self.part:
            memo[id(self)] = port = self
        return port

    def _offered_by(self, system: Any, name: str) -> Self:
        """The same port, except that its flow is that into the whole system."""
        offered = copy.copy(self)
        offered._offered = system, name
        return offered

    @property
    def _own(self) -> Self:
        return self.part._member(self.name) if self._offered else self

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if name not in self.fields or self.part is None:
            raise UnknownNameError(f"A {self.domain} port has no '{name}'. {suggestion(name, self.fields)}")
        part, port = (
            self._offered if self._offered and name == list(self.fields)[1] else (self.part, self.name)
        )
        return part._symbol(f"{port}.{name}", self.fields[name].unit)

    def power(self) -> Any:
        """Return the power into the component, as an expression in W."""
        potential, flow = list(self.fields)[:2]
        return getattr(self, potential) * getattr(self, flow)

    def medium(self) -> Hashable:
        """Return what flows here. Ports connect only if theirs are equal."""
        return None

    def __repr__(self) -> str:
        return self.name if self.part is None else f"{self.part._label}.{self.name}"


def nodes_of(connections: Iterable[Sequence[Port]]) -> list[list[Port]]:
    """The ports that these connections join at each node, in the order in which they first appear."""
    from networkx.utils import UnionFind

    joined: Any = UnionFind()
    seen: dict[Port, None] = {}
    for ports in connections:
        joined.union(*ports)
        seen.update(dict.fromkeys(ports))
    nodes: dict[Port, list[Port]] = {}
    for port in seen:
        nodes.setdefault(joined[port], []).append(port)
    return list(nodes.values())


class ElectricalPort(Port):
    """An electrical terminal, with `voltage` and `current`.

    Parameters
    ----------
    description : str
        What the port is for.
    """

    domain = "electrical"
    floats = True
    advice = (
        "Ideal voltage sources cannot be in parallel or shorted: put a Resistor between them",
        "Ideal currents cannot be in series or open-circuited: give the current another path",
        "Look for open terminals, and for loops of sources, capacitors and connections without resistance",
    )
    fields = {"voltage": Variable("V", "Potential"), "current": Variable("A", "Current into the part")}


class ThermalPort(Port):
    """A surface that heat crosses, with `temperature` and `heat_flow`.

    Parameters
    ----------
    description : str
        What the port is for.
    """

    domain = "thermal"
    advice = (
        "A node can have one imposed temperature: put a Conduction between them",
        "The heat has nowhere to go: add a HeatCapacity, or a path to a TemperatureSource",
        "Connect a HeatCapacity or a TemperatureSource there",
    )
    fields = {"temperature": Variable("K", "Temperature"), "heat_flow": Variable("W", "Heat into the part")}

    def power(self) -> Any:
        """Return the heat flow into the component, in W."""
        return self.heat_flow


class RotationalPort(Port):
    """A shaft, with `speed` and `torque`.

    Parameters
    ----------
    description : str
        What the port is for.
    """

    domain = "rotational"
    advice = (
        "A shaft can have one imposed speed: put a Spring, Damper or Clutch between them",
        "The torque has nothing to act on: add an Inertia",
        "Give each shaft there an Inertia, on both sides of a clutch, and look for loops of rigid gears",
    )
    fields = {"speed": Variable("rad/s", "Speed"), "torque": Variable("N m", "Torque on the part")}


class TranslationalPort(Port):
    """A point that moves along a line, with `speed` and `force`.

    Parameters
    ----------
    description : str
        What the port is for.
    """

    domain = "translational"
    advice = (
        "A point can have one imposed speed: remove one of them",
        "The force has nothing to act on: add a Mass",
        "Connect a Mass there",
    )
    fields = {"speed": Variable("m/s", "Speed"), "force": Variable("N", "Force on the part")}
