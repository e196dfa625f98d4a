"""Sensors, which disturb nothing, and a named signal. Each gives its reading as a variable to wire."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from tellegen.components.base import TwoPin
from tellegen.components.mechanical.rotational import Coupling
from tellegen.components.thermal.basic import _Path
from tellegen.model import (
    Component,
    Discrete,
    Energy,
    Eq,
    Input,
    Option,
    RotationalPort,
    Stop,
    ThermalPort,
    Transition,
    Variable,
    der,
    parse_unit,
)


class VoltageSensor(TwoPin):
    """Reads `voltage`, and passes no current."""

    def equations(self) -> Iterable[Any]:
        yield Eq(self.current, 0)
        yield Energy()


class CurrentSensor(TwoPin):
    """Reads `current` from `p` to `n`, and drops no voltage."""

    def equations(self) -> Iterable[Any]:
        yield Eq(self.voltage, 0)
        yield Energy()


class TemperatureSensor(Component):
    """Reads `temperature`."""

    port = ThermalPort("Where it measures")
    temperature = Variable("K", "Temperature")

    def equations(self) -> Iterable[Any]:
        yield Eq(self.temperature, self.port.temperature)
        yield Eq(self.port.heat_flow, 0)
        yield Energy()


class HeatFlowSensor(_Path):
    """Reads `heat_flow` from `a` to `b`."""

    def equations(self) -> Iterable[Any]:
        yield Eq(self.a.temperature, self.b.temperature)


class SpeedSensor(Component):
    """Reads a shaft's `speed`, and the `angle` that it has turned through."""

    shaft = RotationalPort("Where it measures")
    speed = Variable("rad/s", "Speed")
    angle = Variable("rad", "Angle turned through", nominal=0.01)

    def equations(self) -> Iterable[Any]:
        yield Eq(self.speed, self.shaft.speed)
        yield Eq(der(self.angle), self.speed)
        yield Eq(self.shaft.torque, 0)
        yield Energy()


class TorqueSensor(Coupling):
    """A rigid shaft that reads the `torque` from `a` to `b`."""

    def equations(self) -> Iterable[Any]:
        yield Eq(self.a.speed, self.b.speed)
        yield Energy()


class Signal(Component):
    """Gives a name to a number, profile or expression, to record it or to use it in several places."""

    unit = Option("The unit of `value`", default="1")

    def __init__(self, *, unit: str = "1", **values: Any) -> None:
        parse_unit(unit)
        self.declare("value", Input(unit, "The signal"))
        super().__init__(unit=unit, **values)


class Threshold(Signal):
    """Logs an event each time `value` rises above `level` or falls below it, and can end the run there."""

    stop = Option(
        "End the run when the value is 'above' or 'below' the level", choices=(None, "above", "below")
    )

    side = Discrete("1", "1 above the level, -1 below it")

    def __init__(self, *, unit: str = "1", **values: Any) -> None:
        self.declare("level", Input(unit, "The level to watch for"))
        super().__init__(unit=unit, **values)

    def equations(self) -> Iterable[Any]:
        for sign, name, holds in (
            (1, "above", self.value > self.level),
            (-1, "below", self.value < self.level),
        ):
            if name == self.stop:
                yield Stop(holds, name)
            yield Transition(
                holds & ~Eq(self.side, sign), {self.side: sign}, None if name == self.stop else name
            )
