"""Base classes for components: two electrical pins, and losses that leave as heat."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, ClassVar

from tellegen.model import ROOM_TEMPERATURE, Component, ElectricalPort, Eq, Input, ThermalPort, Variable


class TwoPin(Component):
    """A component with the pins `p` and `n`. Its `current` flows into `p`, or out of `p` if it `delivers`."""

    delivers: ClassVar[bool] = False
    p = ElectricalPort("Positive pin")
    n = ElectricalPort("Negative pin")
    voltage: Any = Variable("V", "Voltage of p over n")
    current: Any = Variable("A", "Current, positive in normal operation")

    def shared_equations(self) -> Iterable[Any]:
        yield Eq(self.voltage, self.p.voltage - self.n.voltage)
        yield Eq(self.p.current, -self.current if self.delivers else self.current)
        yield Eq(self.p.current + self.n.current, 0)


class Lossy(Component):
    """A component whose `loss` leaves through `heat`. While that port is open, it stays at `temperature`."""

    heat = ThermalPort("Where the losses leave")
    temperature = Input("K", "Temperature while the heat port is open", default=ROOM_TEMPERATURE)
    loss = Variable("W", "Power that turns to heat")

    def heat_released(self) -> Any:
        """Return the heat flow out of `heat`, in W. Override it where that is more or less than `loss`."""
        return self.loss

    def shared_equations(self) -> Iterable[Any]:
        yield Eq(self.heat.heat_flow, -self.heat_released())
