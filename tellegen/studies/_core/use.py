"""The day of use that a life rests on."""

from __future__ import annotations

from typing import NamedTuple

from tellegen.components import DailyUse
from tellegen.cycles import Cycle
from tellegen.errors import InputError, listing
from tellegen.model import View
from tellegen.studies._core.graph import fixed, holders, holds

YEAR = 365.25
# Of the time parked, the share that lies between the trips. The rest is the night.
_DAYTIME = 0.4
# In K, about the system's own temperature, over equal parts of a year.
SEASONS = (0.0, 10.0, 0.0, -10.0)
_USUAL = View(DailyUse()).values


class Use(NamedTuple):
    """The values of a `DailyUse`."""

    trips: float = _USUAL["trips"]
    trip_time: float = _USUAL["trip_time"]
    charge_to: float = _USUAL["charge_to"]
    charge_rate: float = _USUAL["charge_rate"]


def find_use(view: View, inner: View | None) -> View | None:
    """The `DailyUse` of the innermost system round a component that has one, but not another vehicle's."""
    vehicles = [each for each in view.find("vehicle") if inner and not holds(each, inner)]
    uses = [use for use in view.find("daily_use") if not any(holds(each, use) for each in vehicles)]
    for system in holders(inner) if inner else [view]:
        if len(near := [use for use in uses if holds(system, use)]) > 1:
            raise InputError(f"{listing(use.label for use in near)} each state a day of use. Keep one.")
        if near:
            return near[0]
    return None


def use_of(stated: View | None) -> Use:
    values = {name: fixed(stated.member(name)) for name in Use._fields} if stated else {}
    if stated and (wired := [stated.prefix + name for name, value in values.items() if value is None]):
        raise InputError(f"{listing(wired)} must be fixed, since it describes a whole day.")
    return Use(**values)  # type: ignore[arg-type]


def laps_for(cycle: Cycle, seconds: float) -> int:
    """How often a cycle repeats in a trip of about so long. One that ends at another speed cannot."""
    return max(1, round(seconds / cycle.duration)) if cycle.speed[0] == cycle.speed[-1] else 1


def pause_after(trip: int, trips: int, parked_seconds: float) -> float:
    """The seconds parked after a trip, which is counted from 1."""
    daytime = _DAYTIME * parked_seconds * (trips > 1)
    return daytime / (trips - 1) if trip < trips else parked_seconds - daytime
