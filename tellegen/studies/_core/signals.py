"""The names under which a system offers its `speed`, `distance`, `fuel_rate` and the like."""

from __future__ import annotations

from collections.abc import Iterable

from tellegen.model import View
from tellegen.studies._core.graph import has, holds
from tellegen.studies._core.vehicle import SIGNALS, Vehicle


class Signals:
    """Those of the vehicle that drives a cycle. With no cycle, those of the vehicle that holds the battery."""

    def __init__(self, view: View, driven: Vehicle | None = None, battery: Iterable[View] = ()) -> None:
        vehicles = view.find("vehicle")
        if len(vehicles) > 1:
            vehicles = [each for each in vehicles if any(holds(each, inner) for inner in battery)]
        holders = [view, *vehicles]
        own = {name: holder.prefix + name for holder in holders for name in SIGNALS if has(holder, name)}
        self.driven, self.paths = driven, driven.signals if driven else own

    def name(self, signal: str) -> str | None:
        return self.paths.get(signal)

    def names(self, *signals: str) -> list[str]:
        return list(filter(None, map(self.name, signals)))

    @property
    def fuelled(self) -> bool:
        return bool(self.names("fuel_rate", "hydrogen_rate"))
