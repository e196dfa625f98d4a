"""How worn a system's battery and fuel cell are, whatever laws it holds."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from tellegen.model import View
from tellegen.solver import Model, Result
from tellegen.studies._core.graph import has
from tellegen.studies._core.laws import SUBJECTS, Law


@dataclass
class Wear:
    """The damage of a battery or a fuel cell, as a function of the slow `states` of its laws."""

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


def wears(laws: Sequence[Law], model: Model) -> dict[str, Wear]:
    """The wear of the "battery" and of the "fuel_cell", for those that have a law with a state."""
    view, found = View(model), {}
    states: dict[str, list[str]] = {}
    for state in model.states:
        states.setdefault(view.member(state).owner.path, []).append(state)
    for subject in SUBJECTS:
        cells: dict[Any, list[Law]] = {}
        for law in laws:
            if law.subject == subject:
                cells.setdefault(_cell_of(law) or law.damage, []).append(law)
        slow = [state for same in cells.values() for law in same for state in _slow_states(law, states)]
        if slow:
            listed: list[list[str] | str] = [
                same[0].damage.path if len(same) == 1 else [law.view.prefix for law in same]
                for same in cells.values()
            ]
            found[subject] = Wear(list(dict.fromkeys(slow)), listed)
    return found


def _cell_of(law: Law) -> frozenset[View]:
    """The cell that a law of capacity loss watches, so that the losses of its laws can add up."""
    if not law.view.roles or not has(law.view, "soc", "capacity_loss", "end_of_life"):
        return frozenset()
    return frozenset(source.owner for source in law.view.member("soc").sources)


def _slow_states(law: Law, states: Mapping[str, list[str]]) -> list[str]:
    owners = [law.view] if law.view == law.damage.owner else law.view.walk()
    own = [state for owner in owners for state in states.get(owner.path, ())]
    return [law.damage.path] if law.damage.path in own else [s for s in own if s.endswith("damage")] or own
