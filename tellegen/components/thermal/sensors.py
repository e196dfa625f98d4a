"""Ideal sensors of temperature and heat flow."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from tellegen.components.thermal.basic import _Path
from tellegen.model import Component, Energy, Eq, ThermalPort, Variable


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
