"""Energy management by rules, and the coordinator that holds any strategy to what the components can do.

A strategy gives `split`: the power from the electric path. The engine or fuel cell gives the rest.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from tellegen.components._math import clip, larger
from tellegen.model import (
    Component,
    Discrete,
    Eq,
    Input,
    Limit,
    Option,
    Parameter,
    Transition,
    Variable,
    When,
    no_event,
    t,
)


def soc_parameter(meaning: str, default: float) -> Parameter:
    """Declare a state of charge, from 0 to 1, with its description and default."""
    return Parameter("1", meaning, default=default, at_least=0, at_most=1)


class Bounded(Component):
    """Base of the components that know the power limits of the electric path and the source."""

    demand = Input("W", "Power that the two paths must give together")
    electric_lowest = Input("W", "Lowest power of the electric path")
    electric_highest = Input("W", "Highest power of the electric path")
    source_lowest = Input("W", "Lowest power of the running source; negative if it can drag", default=0)
    source_highest = Input("W", "Highest power of the running source")
    can_stop = Option("The source may stop while the vehicle moves", default=False, choices=(False, True))

    def _feasible(self, power: Any) -> Any:
        return clip(power, self.electric_lowest, self.electric_highest)

    def _bounds(self, on: Any) -> tuple[Any, Any]:
        """The source is not overloaded, and the electric path does not drive against the brakes."""
        return (
            self._feasible(self.demand - on * self.source_highest),
            self._feasible(larger(self.demand - on * self.source_lowest, 0)),
        )


class Coordinator(Bounded, role="coordinator"):
    """Holds a strategy's `split` to what both paths can give, and starts and stops the source."""

    split = Input("W", "Power that the strategy asks of the electric path", default=0)
    start_power = Parameter("W", "Power left to the source at which it starts", default=500, above=0)
    least_run = Parameter("s", "Minimum time for which it then runs", default=3, at_least=0.01)
    on = Discrete("1", "1 while the source is to run")
    lowest = Variable("W", "Lowest split that is obeyed now")
    highest = Variable("W", "Highest split that is obeyed now")
    electric = Variable("W", "Power asked of the electric path")
    source = Variable("W", "Power asked of the source")
    _until = Discrete("s", "When the source may stop")

    def equations(self) -> Iterable[Any]:
        off = Eq(self.on, 0)
        if self.can_stop:
            rest = no_event(self.demand - self._feasible(self.split))
            yield Transition(off & (rest > self.start_power), {self.on: 1, self._until: t + self.least_run})
            yield Transition(~off & (rest < self.start_power / 5) & (t > self._until), {self.on: 0})
        else:
            yield Transition(off, {self.on: 1})
        lowest, highest = self._bounds(self.on)
        yield Eq(self.lowest, no_event(lowest))
        yield Eq(self.highest, no_event(highest))
        yield Eq(self.electric, no_event(clip(self.split, self.lowest, self.highest)))
        yield Eq(self.source, self.demand - self.electric)


class Rule(Component, role="strategy"):
    """Base of the strategies that read only the demand and the state of charge."""

    demand = Input("W", "Power that the two paths must give together")
    soc = Input("1", "The battery's state of charge")
    split = Variable("W", "Power asked of the electric path")


class ThermostatStrategy(Rule):
    """Runs the source at one power from a low state of charge up to a high one."""

    source_power = Parameter("W", "Power of the running source", default=20e3, above=0)
    low_soc = soc_parameter("State of charge at which the source starts", 0.5)
    high_soc = soc_parameter("State of charge at which the source stops", 0.7)
    charging = Discrete("1", "1 on the way from low_soc to high_soc")

    def equations(self) -> Iterable[Any]:
        yield When(self.soc < self.low_soc, {self.charging: 1}, "starts charging")
        yield When(self.soc > self.high_soc, {self.charging: 0}, "stops charging")
        yield Eq(self.split, self.demand - self.charging * self.source_power)
        yield Limit(self.low_soc < self.high_soc, "needs low_soc below high_soc")


class PowerFollower(Rule):
    """The source follows the demand, plus a share that restores the state of charge. It stops at low power."""

    source_power = Parameter("W", "Power added when soc is soc_span below target", default=20e3, above=0)
    target_soc = soc_parameter("State of charge to hold", 0.6)
    soc_span = Parameter("1", "Error in state of charge that asks for source_power", default=0.1, above=0)
    least_power = Parameter("W", "The source starts above this, and stops below half", default=8e3, above=0)
    following = Discrete("1", "1 while the source follows")

    def _wanted(self) -> Any:
        return self.demand + self.source_power * (self.target_soc - self.soc) / self.soc_span

    def _active(self) -> Any:
        return self.following

    def shared_equations(self) -> Iterable[Any]:
        wanted = self._wanted()
        yield When(wanted > self.least_power, {self.following: 1})
        yield When(wanted < self.least_power / 2, {self.following: 0})
        yield Eq(self.split, self.demand - self._active() * wanted)


class ChargeDepleting(PowerFollower):
    """Drives on the battery until it reaches `target_soc`, and then holds that as a power follower."""

    sustaining = Discrete("1", "1 once the state of charge has reached its target")

    def _active(self) -> Any:
        return self.sustaining * self.following

    def equations(self) -> Iterable[Any]:
        yield When(self.soc <= self.target_soc, {self.sustaining: 1}, "sustains the charge")


class RangeExtender(Rule):
    """The source charges the battery: it starts below `start_soc`, and gives more as `soc` falls."""

    source_highest = Input("W", "Highest power of the running source")
    start_soc = soc_parameter("State of charge below which the source runs", 0.85)
    soc_span = Parameter(
        "1", "Fall below start_soc at which it gives its highest power", default=0.5, above=0
    )

    def equations(self) -> Iterable[Any]:
        share = clip((self.start_soc - self.soc) / self.soc_span, 0, 1)
        yield Eq(self.split, self.demand - no_event(share * self.source_highest))
