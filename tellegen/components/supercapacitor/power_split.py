"""Strategies that share a power demand between a battery and a supercapacitor."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from tellegen.components._math import clip
from tellegen.model import Component, Eq, Input, Limit, Parameter, Variable, constant, der

# The supercapacitor nears each end of its window with this time constant, and so never crosses it.
_APPROACH = constant("1 s")
# Well short of the power at which its voltage collapses, even behind a poor converter.
_SHARE_OF_MAX_POWER = 0.4


class StorageStrategy(Component):
    """Base of the strategies. A subclass sets `wanted`; the base keeps the supercapacitor in its window."""

    demand = Input("W", "Power demand on battery and supercapacitor together")
    soc = Input("1", "The supercapacitor's state of charge")
    full_energy = Input("J", "The supercapacitor's full_energy")
    max_power = Input("W", "The supercapacitor's max_power")
    min_soc = Parameter("1", "Lower end of the supercapacitor's window", default=0.5, above=0, at_most=1)
    target_soc = Parameter(
        "1", "State of charge to which the battery restores it", default=0.8, above=0, at_most=1
    )
    max_soc = Parameter("1", "Upper end of its window", default=0.98, above=0, at_most=1)
    recovery_time = Parameter("s", "Time constant of the return to the target", default=60, above=0)
    recovery = Variable("W", "Power that would bring the supercapacitor back to its target")
    wanted = Variable("W", "What the strategy would take from the supercapacitor")
    supercapacitor_power = Variable("W", "The supercapacitor's share")
    battery_power = Variable("W", "The battery's share")

    def shared_equations(self) -> Iterable[Any]:
        def energy_above(soc: Any) -> Any:
            return self.full_energy * (self.soc**2 - soc**2)

        most = _SHARE_OF_MAX_POWER * self.max_power
        giving = clip(energy_above(self.min_soc) / _APPROACH, 0, most)
        taking = clip(
            -energy_above(self.max_soc) / _APPROACH, 0, most + self.full_energy / self.recovery_time
        )
        yield Eq(self.recovery, -energy_above(self.target_soc) / self.recovery_time)
        yield Eq(self.supercapacitor_power, clip(self.wanted, -taking, giving))
        yield Eq(self.battery_power, self.demand - self.supercapacitor_power)
        yield Limit(
            (self.min_soc <= self.target_soc) & (self.target_soc <= self.max_soc),
            "needs min_soc <= target_soc <= max_soc. Change one of them",
        )


class LowPassSplit(StorageStrategy):
    """The battery gives the slow part of the demand, and the supercapacitor the rest."""

    time_constant = Parameter("s", "Time constant of the filter", default=10, above=0)
    smoothed = Variable("W", "The demand after the filter", nominal=1e3)

    def equations(self) -> Iterable[Any]:
        yield Eq(self.time_constant * der(self.smoothed), self.demand - self.smoothed)
        yield Eq(self.wanted, self.demand - self.smoothed - self.recovery)


class PeakShaver(StorageStrategy):
    """The battery gives the demand up to a limit each way, and the supercapacitor the peaks beyond."""

    discharge_limit = Parameter("W", "Highest discharge power of the battery", at_least=0)
    charge_limit = Parameter("W", "Highest charge power of the battery", at_least=0)

    def equations(self) -> Iterable[Any]:
        battery = clip(self.demand + self.recovery, -self.charge_limit, self.discharge_limit)
        yield Eq(self.wanted, self.demand - battery)
