"""Which ports meet, and the slips in a file's connections that still leave a model that runs."""

from __future__ import annotations

import networkx

from tellegen.model import Port, System


def nodes_of(system: System) -> list[set[tuple[int, str]]]:
    """The sets of ports that meet, each port as the id of its part and its name there."""
    graph: networkx.Graph = networkx.Graph()
    for _, inner in system._walk():
        for ports in inner._connections if isinstance(inner, System) else ():
            networkx.add_path(graph, [(id(port.part), port.name) for port in ports])
    return list(networkx.connected_components(graph))


def wiring_doubts(system: System) -> list[tuple[str, str]]:
    """Parts that are left out of the connections, or are short-circuited, each with what to say about it."""
    node = {port: number for number, ports in enumerate(nodes_of(system)) for port in ports}
    if not node:
        return []
    offered = {id(port.part) for port in system._exposed.values() if isinstance(port, Port)}
    doubts = []
    for prefix, part in system._walk():
        name = prefix.removesuffix(".")
        ports = {
            own: node.get((id(part), own)) for own, kind in part._declared.items() if isinstance(kind, Port)
        }
        if ports and set(ports.values()) == {None} and id(part) not in offered:
            doubts.append((name, f"no port of '{name}' is connected. Connect it, or leave it out."))
        for first, second in (("p", "n"), ("a", "b")):
            if ports.get(first) is not None and ports[first] == ports.get(second):
                doubts.append(
                    (name, f"{name}.{first} and {name}.{second} meet at one node. Check the connections.")
                )
    return doubts
