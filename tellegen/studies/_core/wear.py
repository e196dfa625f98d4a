"""How worn a system's battery and fuel cell are, whatever laws it holds."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from tellegen.components.battery.ageing import AgeingLaw, WangHealth
from tellegen.components.fuel_cell.stack import FuelCellAgeing
from tellegen.errors import InputError
from tellegen.model import Component, System
from tellegen.solver import Model, Result
from tellegen.studies._core import parts as _parts


@dataclass
class Wear:
    """The damage of one store, as a function of the slow `states` of its laws."""

    states: list[str]
    # For each cell, the names of its laws or else of one variable. The worst cell counts.
    cells: list[list[str] | str]

    def damage(self, run: Any) -> float:
        """From 0 when new to 1 at the end of life, in a run that has started."""
        return max(
            run[cell]
            if isinstance(cell, str)
            else sum(run[f"{law}capacity_loss"] / run[f"{law}end_of_life"] for law in cell)
            for cell in self.cells
        )

    def life(self, model: Model, result: Result, parameters: Mapping[str, Any] | None = None) -> float | None:
        """How often a run that recorded `states` can repeat at its own rate, or None if it wears nothing."""
        gains = {name: float(result[name][-1] - result[name][0]) for name in self.states}
        if not any(gain > 0 for gain in gains.values()):
            return None
        most = min((1 - result[name][0]) / gain for name, gain in gains.items() if gain > 0)
        if self.cells == self.states:
            return float(max(most, 0))
        from scipy.optimize import brentq

        def excess(repeats: float) -> float:
            aged = {name: float(result[name][0] + repeats * gain) for name, gain in gains.items()}
            return (
                self.damage(model.start(method="native", parameters=parameters, initial=aged, record=[])) - 1
            )

        if excess(0) >= 0:
            return 0.0
        # From below, since a battery far beyond its end of life may have no capacity left to start with.
        high = most / 64 if most > 0 else 1.0
        for _ in range(100):
            if excess(high) >= 0:
                return float(brentq(excess, 0, high, rtol=1e-8))
            high *= 1.5
        return None


def _laws(system: System) -> list[tuple[str, Component]]:
    """All but those that watch another battery than the study's."""
    battery, others = _parts.battery_name(system), set()
    for name in _parts.batteries(system) if battery else ():
        if name.partition(".")[0] != battery:
            others |= {id(part) for _, part in _parts.inside(system[name])}
    return [
        (prefix, part)
        for prefix, part in system._walk()
        if "damage" in part._declared and not _parts._read_by(part._values.get("soc")) & others
    ]


def wears(system: System, model: Model) -> dict[str, Wear]:
    """The wear of the "battery" and of the "fuel_cell", for those that have a law."""
    prefixes = {id(part): prefix for prefix, part in system._walk()}
    stores: dict[str, dict[Any, list[str]]] = {"battery": {}, "fuel_cell": {}}
    claimed = set()
    for store, cells in stores.items():
        member = system._exposed.get(f"{store}_damage")
        if member is not None and not isinstance(member.owner, AgeingLaw):
            cells[None] = [prefixes[id(member.owner)] + member.name]
            claimed.add(id(member.owner))
    for prefix, law in _laws(system):
        if id(law) not in claimed:
            watched = _parts._read_by(law._values.get("soc")) if isinstance(law, AgeingLaw) else ()
            cells = stores["fuel_cell" if isinstance(law, FuelCellAgeing) else "battery"]
            cells.setdefault(frozenset(watched) or prefix, []).append(f"{prefix}damage")
    found, states = {}, model.states
    for store, cells in stores.items():
        slow = []
        for name in (name for names in cells.values() for name in names):
            own = [state for state in states if state.rpartition(".")[0] == name.rpartition(".")[0]]
            slow += [name] if name in own else [state for state in own if state.endswith("damage")] or own
        if slow:
            listed = [
                names[0] if len(names) == 1 else [name.removesuffix("damage") for name in names]
                for names in cells.values()
            ]
            found[store] = Wear(list(dict.fromkeys(slow)), listed)
    return found


def add_laws(system: System, notes: list[str], extra: Sequence[Any] = ()) -> None:
    """Attach copies of the `extra` laws to the battery, or a default law if it would have none."""
    if (name := _parts.battery_name(system)) is None:
        if extra:
            _parts.need_battery(system, "age")
        return
    battery = system[_parts.inner_battery(system, name)]
    own = [law for _, law in _laws(system) if not isinstance(law, FuelCellAgeing)]
    if (
        not own
        and not extra
        and "battery_damage" not in system._exposed
        and "capacity" in battery._attributes()
    ):
        extra = [WangHealth()]
        notes.append(
            "The system has no ageing law, so the study adds WangHealth, which is that of an LFP cell."
        )
    shared = [law._values["end_of_life"] for law in own if isinstance(law, AgeingLaw)][:1]
    for number, law in enumerate(extra, 1):
        if not isinstance(law, AgeingLaw):
            raise InputError(
                f"ageing takes laws of a battery's ageing, as in [CalendarAgeing()], not {law!r}."
            )
        if law._attached:
            raise InputError(f"{law._label} is attached to a battery already. Give the study a new law.")
        values = dict(zip(["end_of_life"], shared, strict=False)) | {
            key: law._values[key] for key in law._given
        }
        system.add(f"added_ageing{number}", type(law)(initial=law._initial, **values)).attach(battery)


def feed_back(system: System, notes: list[str]) -> None:
    """Let each law of the library act on what it watches, unless it does already."""
    parts = {id(part): part for _, part in system._walk()}
    acting = {owner for part in parts.values() for key in ("capacity_fade", "fade")
              for owner in _parts._read_by(part._values.get(key))}  # fmt: skip
    for prefix, law in _laws(system):
        if id(law) in acting:
            continue
        watched = _parts._read_by(law._values.get("soc" if isinstance(law, AgeingLaw) else "power"))
        store = parts[watched.pop()] if len(watched) == 1 else None
        if store is not None and isinstance(law, AgeingLaw):
            store = _holder(system, store, law)
        if store is not None and isinstance(law, AgeingLaw) and _can_fade(store):
            law._feed_back(store)
        elif store is not None and isinstance(law, FuelCellAgeing) and "fade" in store._declared:
            store._assign("fade", store._values["fade"] + law.end_of_life * law.damage)
        else:
            notes.append(
                f"The damage of {prefix[:-1]} acts on other parts only as far as the system wires it."
            )


def _can_fade(store: Component) -> bool:
    return any("capacity_fade" in part._declared for _, part in _parts.inside(store))


def _holder(system: System, part: Component, law: Component) -> Component:
    """The battery whose `soc` a law reads: the part that has that variable, or the pack that exposes it."""
    packs = (
        pack for _, pack in system._walk() if getattr(pack, "_exposed", {}).get("soc") is law._values["soc"]
    )
    return part if _can_fade(part) else next(filter(_parts.is_battery, packs), part)


def law_names(system: System) -> list[str]:
    return list(dict.fromkeys(type(law).__name__ for _, law in _laws(system)))
