"""Dry friction that truly sticks: one law for clutches, brakes and a vehicle at standstill."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import sympy

from tellegen.components._math import larger, magnitude, smaller, where
from tellegen.components.base import Lossy
from tellegen.components.mechanical.rotational import Coupling
from tellegen.errors import InputError
from tellegen.model import (
    Component,
    Discrete,
    Energy,
    Eq,
    Input,
    Parameter,
    RotationalPort,
    Transition,
    Variable,
    constant,
    der,
    no_event,
    t,
    tie_break,
)

STUCK, FREE = 0, 2
# Margins against rounding, in the slip's own unit. Slip below the first is none; it may pass zero by the
# second while nothing pushes it back; and beyond the third, an element that was stuck has been thrown off.
_AT_REST, _OVERSHOOT, _THROWN = 1e-8, 1e-7, 1e-6
_NO_ACCELERATION = 1e-9
# What the tie-breaks of other elements can leave on one that has next to no capacity.
_NO_LOAD = 1e-7


def _positive(value: Any) -> Any:
    return sympy.Gt(value, 0, evaluate=False)


class Friction(Component):
    """Base of components with one friction element. Yield from `friction` in `equations`."""

    mode = Discrete("1", "-1 slipping backwards, 0 stuck, 1 slipping forwards, 2 free", start=FREE)
    _strain = Discrete("1", "The direction in which it is loaded to its peak while stuck, or 0")
    _released = Discrete("s", "When it last broke away", start=-1)

    def friction(self, slip: Any, load: Any, capacity: Any, peak: Any = 1) -> Iterable[Any]:
        """Set `load` to `capacity` against the slip, or while stuck to whatever holds the slip at zero.

        Parameters
        ----------
        slip : Variable
            The component's relative speed, in rad/s or m/s, declared with `jumps=True`.
        load : Variable
            Its friction torque or force, in N m or N.
        capacity : expression
            The load while it slips. At or below zero the element is free.
        peak : expression
            Break-away load over sliding load.

        Yields
        ------
        The equation of `load`, and the transitions of `mode`.
        """
        mode, strain, second = self.mode, self._strain, constant("1 s")
        speed, force = slip / constant(f"1 {slip.unit}"), constant(f"1 {load.unit}")
        acceleration = der(speed) * second
        stuck, free, engaged = Eq(mode, STUCK), Eq(mode, FREE), capacity > 0
        sliding = Eq(mode**2, 1)
        holds = stuck & Eq(strain, 0)
        # Elements that lock the same motion share its load by their capacities.
        holding = (acceleration - tie_break(load) / no_event(larger(capacity, 1e-12 * force))) * force
        yield Eq(where(holds, holding, load - where(free, 0, mode + strain * peak) * capacity), 0)

        moving = no_event(magnitude(speed) > _THROWN)
        yield Transition(sympy.Ne(mode, FREE) & ~engaged, {mode: FREE, strain: 0}, "opens")
        yield Transition((free | stuck) & engaged & moving, {mode: sympy.sign(speed), strain: 0}, "slips")
        # At its peak an element only strains: it slips once it accelerates, which another may still prevent.
        overload = where(holds, magnitude(load) - peak * capacity * (1 + 1e-12) - _NO_LOAD * force, -force)
        yield Transition(engaged & _positive(overload), {strain: sympy.sign(load), self._released: t})
        gives = _positive(where(Eq(strain, 0), -1, magnitude(acceleration) - _NO_ACCELERATION))
        onward = no_event(strain * acceleration > 0)
        yield Transition(engaged & gives & onward, {mode: strain, strain: 0, self._released: t}, "slips")
        yield Transition(sympy.Ne(strain, 0) & (gives | sympy.Ne(t, self._released)), {strain: 0})
        turned = smaller(
            -mode * speed, larger(-mode * acceleration - _NO_ACCELERATION, -mode * speed - _OVERSHOOT)
        )
        stops = _positive(where(sliding, turned, -1))
        # Another element may have stopped the same motion a rounding error earlier.
        rests = sliding & no_event(magnitude(speed) < _AT_REST) & sympy.Ne(t, self._released)
        yield Transition(engaged & (stops | rests | free), {mode: STUCK}, "sticks")


class _Capacity(Input):
    """A signal may dip below zero, which frees the element. A constant below zero is a wrong sign."""

    def number(self, value: object) -> float:
        torque = super().number(value)
        if torque < 0:
            raise InputError(
                f"must be at least 0, since friction opposes the slip by itself. Did you mean {-torque:g}?"
            )
        return torque


class _Disc(Friction, Lossy):
    capacity: Any = _Capacity("N m", "Torque while it slips; at or below 0 it is free")
    peak = Parameter("1", "Break-away torque over sliding torque", default=1, at_least=1)
    slip = Variable("rad/s", "Speed between its two faces", jumps=True, nominal=0.01)

    def shared_equations(self) -> Iterable[Any]:
        yield from self.friction(self.slip, self.torque, self.capacity, self.peak)
        yield Eq(self.loss, self.torque * self.slip)
        yield Energy(loss=self.loss)


class Clutch(Coupling, _Disc):
    """Friction between two shafts, which locks them together while it can hold the torque."""

    def equations(self) -> Iterable[Any]:
        yield Eq(self.slip, self.a.speed - self.b.speed)


class Brake(_Disc):
    """Friction between a shaft and the housing. It holds a stopped shaft, and never turns it."""

    shaft = RotationalPort("The braked shaft")
    torque = Variable("N m", "Torque taken from the shaft")

    def equations(self) -> Iterable[Any]:
        yield Eq(self.slip, self.shaft.speed)
        yield Eq(self.torque, self.shaft.torque)
