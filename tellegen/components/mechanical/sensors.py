"""Ideal sensors of a shaft's speed and torque."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from tellegen.components.mechanical.rotational import Coupling
from tellegen.model import Component, Energy, Eq, RotationalPort, Variable, der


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
