"""Taking connections and exposed names out of a system, so that what remains is as it was."""

from __future__ import annotations

from collections.abc import Sequence

from tellegen.model.component import Component
from tellegen.model.ports import Port, nodes_of
from tellegen.model.system import System


def _systems(root: Component) -> list[System]:
    return [part for _, part in root._walk() if isinstance(part, System)]


def _inside(component: Component) -> set[int]:
    return {id(part) for _, part in component._walk()}


def disconnect(root: Component, component: Component, ports: Sequence[Port]) -> None:
    """Cut the nodes at `ports`, or all, where they leave the component."""
    inside = _inside(component)
    wanted = set(ports)
    for node in nodes_of(joined for system in _systems(component) for joined in system._connections):
        if not wanted.isdisjoint(node):
            wanted.update(node)

    def is_cut(port: Port) -> bool:
        return id(port.part) in inside and (port in wanted or not ports)

    holders = [
        system for system in _systems(root) if id(system) not in inside and id(component) in _inside(system)
    ]
    # A system further out may reach a node through the very port that goes, so the outermost goes first.
    for system in holders:
        nodes = nodes_of(joined for inner in _systems(system) for joined in inner._connections)
        for node in (node for node in nodes if any(map(is_cut, node))):
            on_node = set(node)
            rest = tuple(port for port in node if id(port.part) not in inside)
            touching = [joined for joined in system._connections if joined[0] in on_node]
            if any(is_cut(port) for joined in touching for port in joined):
                system._connections[:] = [
                    joined for joined in system._connections if joined[0] not in on_node
                ]
                # Ports of the component that are on the node but were not asked for stay on it.
                kept = [port for joined in touching for port in joined if not is_cut(port)]
                if len(joined := tuple(dict.fromkeys([*kept, *rest]))) > 1:
                    system._connections.append(joined)
            for name, port in list(system._exposed.items()):
                if isinstance(port, Port) and is_cut(port) and port in on_node and rest:
                    system._exposed[name] = rest[0]


def drop_exposed(root: Component, removed: Component) -> None:
    inside = _inside(removed)
    # Inner systems first, since an outer one may expose the flow at their ports.
    for system in reversed(_systems(root)):
        for name, member in list(system._exposed.items()):
            owner = member.part if isinstance(member, Port) else member.owner
            gone = isinstance(owner, System) and member.name.partition(".")[0] not in owner._attributes()
            if id(owner) in inside or gone:
                del system._exposed[name]
