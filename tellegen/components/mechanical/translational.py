"""Components that move along a line: a mass, sources, the wheel and the vehicle's body."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import sympy

from tellegen.components._math import GRAVITY, magnitude
from tellegen.components.mechanical.friction import Friction
from tellegen.model import (
    Component,
    Energy,
    Eq,
    Input,
    Parameter,
    RotationalPort,
    TranslationalPort,
    Variable,
    der,
    no_event,
)


class Mass(Component):
    """A mass that slides without friction."""

    port = TranslationalPort("Where forces act")
    mass = Parameter("kg", "Mass", above=0)
    speed = Variable("m/s", "Speed", nominal=0.01)

    def equations(self) -> Iterable[Any]:
        yield Eq(self.speed, self.port.speed)
        yield Eq(self.mass * der(self.speed), self.port.force)
        yield Energy(stored=self.mass * self.speed**2 / 2)


class ForceSource(Component):
    """Pushes with a force."""

    port = TranslationalPort("Where it pushes")
    force = Input("N", "Force, in the direction of positive speed")

    def equations(self) -> Iterable[Any]:
        yield Eq(self.port.force, -self.force)
        yield Energy(supplied=self.force * self.port.speed)


class LinearSpeedSource(Component, role="speed_source"):
    """Imposes a speed along a line, whatever force that takes."""

    port = TranslationalPort("The point that is moved")
    speed = Input("m/s", "Speed")
    force = Variable("N", "Force that it applies")

    def equations(self) -> Iterable[Any]:
        yield Eq(self.port.speed, self.speed)
        yield Eq(self.port.force, -self.force)
        yield Energy(supplied=self.force * self.speed)


class Wheel(Component):
    """A wheel that rolls without slip. Give it mass with an `Inertia`, or in the body's `rotating_mass`."""

    shaft = RotationalPort("Its axle")
    port = TranslationalPort("Its hub, which moves with the vehicle")
    radius = Parameter("m", "Rolling radius", above=0)

    def equations(self) -> Iterable[Any]:
        yield Eq(self.port.speed, self.radius * self.shaft.speed)
        yield Eq(self.shaft.torque, -self.radius * self.port.force)
        yield Energy()


class VehicleBody(Friction, role="vehicle_body"):
    """A vehicle's mass and road load, given physically, by coast-down coefficients, or as the sum of both.

    Rolling resistance is dry friction: it holds a stopped vehicle, and never pushes it backwards.
    """

    port = TranslationalPort("Where the wheels push")
    mass = Parameter("kg", "Mass", above=0)
    rotating_mass = Parameter(
        "kg", "Further mass that stands for the inertia of the wheels", default=0, at_least=0
    )
    rolling = Parameter("1", "Rolling resistance over weight", default=0, at_least=0, at_most=1)
    drag = Parameter("1", "Drag coefficient", default=0, at_least=0)
    area = Parameter("m^2", "Frontal area", default=0, at_least=0)
    air_density = Parameter("kg/m^3", "Density of the air", default=1.2, above=0)
    f0 = Parameter("N", "Coast-down force, constant term", default=0, at_least=0)
    f1 = Parameter("N s/m", "Coast-down force, term in speed", default=0)
    f2 = Parameter("N s^2/m^2", "Coast-down force, term in speed squared", default=0, at_least=0)
    grade = Input("1", "Rise over run", default=0, at_least=-1, at_most=1)
    speed = Variable("m/s", "Speed", nominal=0.1)
    distance = Variable("m", "Distance covered", nominal=1)
    height = Variable("m", "Height gained", nominal=1)
    road_load = Variable("N", "Force of rolling resistance and drag")
    rolling_force = Variable("N", "Force of rolling resistance")
    _slip = Variable("m/s", "Speed over the road", jumps=True)

    def equations(self) -> Iterable[Any]:
        cosine, weight = 1 / sympy.sqrt(1 + self.grade**2), self.mass * GRAVITY
        quadratic = self.f2 + self.air_density * self.drag * self.area / 2
        moving_mass = self.mass + self.rotating_mass
        yield Eq(self.speed, self.port.speed)
        yield Eq(self._slip, self.speed)
        yield from self.friction(self._slip, self.rolling_force, self.f0 + self.rolling * weight * cosine)
        yield Eq(
            self.road_load,
            self.rolling_force + (self.f1 + quadratic * no_event(magnitude(self.speed))) * self.speed,
        )
        yield Eq(
            moving_mass * der(self.speed), self.port.force - self.road_load - weight * self.grade * cosine
        )
        yield Eq(der(self.distance), self.speed)
        yield Eq(der(self.height), self.speed * self.grade * cosine)
        yield Energy(
            stored=moving_mass * self.speed**2 / 2 + weight * self.height, loss=self.road_load * self.speed
        )
