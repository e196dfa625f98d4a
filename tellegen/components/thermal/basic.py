"""Thermal components: heat capacity, the three ways of heat transfer, and sources."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from tellegen.model import (
    Component,
    Energy,
    Eq,
    Input,
    Limit,
    Parameter,
    ThermalPort,
    Variable,
    constant,
    der,
)

STEFAN_BOLTZMANN = constant("5.670374419e-8 W/(m^2 K^4)")


class HeatCapacity(Component):
    """A body at one temperature."""

    port = ThermalPort("The body's surface")
    capacity = Parameter("J/K", "Heat capacity", above=0)
    temperature = Variable("K", "Temperature")

    def equations(self) -> Iterable[Any]:
        yield Eq(self.temperature, self.port.temperature)
        yield Eq(self.capacity * der(self.temperature), self.port.heat_flow)
        yield Limit(
            self.temperature > 0, "has been cooled to absolute zero. Check the sign of its heat sources"
        )
        yield Energy(stored=self.capacity * self.temperature)


class _Path(Component):
    a = ThermalPort("One side")
    b = ThermalPort("The other side")
    heat_flow = Variable("W", "Heat flow from a to b")

    def shared_equations(self) -> Iterable[Any]:
        yield Eq(self.a.heat_flow, self.heat_flow)
        yield Eq(self.b.heat_flow, -self.heat_flow)
        yield Energy()


class Conduction(_Path):
    """A constant thermal conductance."""

    conductance = Parameter("W/K", "Conductance", at_least=0)

    def equations(self) -> Iterable[Any]:
        yield Eq(self.heat_flow, self.conductance * (self.a.temperature - self.b.temperature))


class Convection(_Path, role="convection"):
    """A film between a surface and a fluid."""

    h = Input("W/(m^2 K)", "Heat transfer coefficient", at_least=0)
    area = Parameter("m^2", "Wetted area", at_least=0)

    def equations(self) -> Iterable[Any]:
        yield Eq(self.heat_flow, self.h * self.area * (self.a.temperature - self.b.temperature))


class Radiation(_Path):
    """Radiation between a grey surface and large surroundings."""

    emissivity = Parameter("1", "Emissivity, times the view factor if that is not 1", at_least=0, at_most=1)
    area = Parameter("m^2", "Radiating area", at_least=0)

    def equations(self) -> Iterable[Any]:
        difference = self.a.temperature**4 - self.b.temperature**4
        yield Eq(self.heat_flow, STEFAN_BOLTZMANN * self.emissivity * self.area * difference)


class TemperatureSource(Component, role="heat_sink"):
    """Holds a temperature, whatever the heat flow."""

    port = ThermalPort("The surface that is held")
    temperature = Input("K", "Temperature")
    heat_flow = Variable("W", "Heat given off")

    def equations(self) -> Iterable[Any]:
        yield Eq(self.port.temperature, self.temperature)
        yield Eq(self.heat_flow, -self.port.heat_flow)
        yield Energy(supplied=self.heat_flow)


class HeatSource(Component):
    """Gives off a heat flow, whatever the temperature."""

    port = ThermalPort("Where the heat leaves")
    heat_flow = Input("W", "Heat given off")

    def equations(self) -> Iterable[Any]:
        yield Eq(self.port.heat_flow, -self.heat_flow)
        yield Energy(supplied=self.heat_flow)
