"""The averaged DC-DC converter."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from tellegen.components._math import clip, larger, magnitude, smaller, where
from tellegen.components.base import Lossy
from tellegen.model import (
    Discrete,
    ElectricalPort,
    Energy,
    Eq,
    Input,
    Limit,
    Lookup,
    Option,
    Parameter,
    Transition,
    Variable,
    View,
    When,
    constant,
    der,
    no_event,
    t,
)

_UNITS = {"power": "W", "current": "A", "voltage": "V"}
# A limit at this value is compiled away.
_NONE = 1e9
_AT_INPUT = 3
# Leaving a limit this often within an instant shows that the load has a working point on neither side of it.
_MOST_RETURNS, _INSTANT = 4, 1e-9
# A limit is entered this far beyond it, or rounding could call for entering and leaving it at once.
_SLACK = 1e-7
# Trial currents are clipped beyond a limit, so that the excess shows and the corner is clear of the event.
_CLIP = 1.05
_LEAST_VOLTAGE = constant("1e-3 V")


def _limit(meaning: str) -> Parameter:
    return Parameter("A", f"{meaning}; no limit by default", default=_NONE, at_least=0, neutral=_NONE)


class DcDcConverter(Lossy):
    """A two-way buck and boost converter, averaged over its switching. `command` sets the side `p2`, `n2`.

    Parameters
    ----------
    control : str
        What `command` sets at the output: "power", "current" or "voltage".
    command : float, str, Profile or expression
        An input, in W, A or V. A negative power or current flows back to the input side.
    """

    p1 = ElectricalPort("Positive pin of the input")
    n1 = ElectricalPort("Negative pin of the input")
    p2 = ElectricalPort("Positive pin of the output")
    n2 = ElectricalPort("Negative pin of the output")
    control = Option("What `command` sets at the output", default="power", choices=tuple(_UNITS))
    efficiency = Lookup(
        "1",
        "Efficiency either way, over the output's power",
        over={"power": "W"},
        default=0.96,
        above=0,
        at_most=1,
    )
    resistance = Parameter(
        "ohm", "Further loss per square of the output current", default=0, at_least=0, neutral=0
    )
    standby_power = Parameter("W", "Further loss at any load", default=0, at_least=0, neutral=0)
    max_current = _limit("Highest output current either way")
    max_reverse_current = _limit("Highest current into the output")
    max_input_current = _limit("Highest input current either way")
    time_constant = Parameter(
        "s", "Lag behind the command, 1/(2 pi bandwidth)", default=0, at_least=0, neutral=0
    )
    droop = Parameter("ohm", "Output resistance under voltage control", default=1e-5, at_least=0, neutral=0)
    input_voltage = Variable("V", "Voltage of p1 over n1")
    input_current = Variable("A", "Current into p1")
    input_power = Variable("W", "Power into the input")
    output_voltage = Variable("V", "Voltage of p2 over n2")
    output_current = Variable("A", "Current out of p2")
    output_power = Variable("W", "Power out of the output")
    _mode = Discrete("1", "The limit that it sits at, or 0")
    _left_at = Discrete("s", "When it last left a limit")
    _returns = Discrete("1", "How often in a row it has been back at a limit at once")
    _started = Discrete("1", "Whether the reference has taken its first value")

    def __init__(self, *, control: str = "power", **values: Any) -> None:
        unit = _UNITS[View(self).member("control").accept(control)]
        self.declare("command", Input(unit, f"The {control} asked of the output"))
        self.declare("reference", Variable(unit, "The command after the lag", nominal=1.0))
        self.declare("_lagged", Variable(unit, "The state of the lag", nominal=1.0))
        super().__init__(control=control, **values)

    def equations(self) -> Iterable[Any]:
        yield Eq(self.input_voltage, self.p1.voltage - self.n1.voltage)
        yield Eq(self.output_voltage, self.p2.voltage - self.n2.voltage)
        yield Eq(self.p1.current, self.input_current)
        yield Eq(self.p2.current, -self.output_current)
        yield Eq(self.p1.current + self.n1.current, 0)
        yield Eq(self.p2.current + self.n2.current, 0)
        yield from self._lag()
        yield from self._control()
        yield from self._conversion()
        yield Limit(
            self.input_voltage > -_LEAST_VOLTAGE, "has a negative input voltage. Check p1, n1 and the source"
        )
        yield Energy(loss=self.loss)

    def _lag(self) -> Iterable[Any]:
        if self.is_neutral("time_constant"):
            yield Eq(self.reference, self.command)
            yield Eq(self._lagged, 0)
            return
        yield Eq(self.time_constant * der(self._lagged), self.command - self._lagged)
        if self.control == "voltage":
            # A bus that rose from 0 V could not feed a load that draws power from the first instant.
            yield When(t >= 0, {self._lagged: self.command, self._started: 1})
            yield Eq(self.reference, where(self._started > 0.5, self._lagged, self.command))
        else:
            yield Eq(self.reference, self._lagged)

    def _limits(self) -> dict[int, tuple[Any, Any]]:
        """The limits that were given, as a current and its bound, by mode. Forward modes are positive."""
        limits = {
            1: ("max_current", self.output_current),
            -1: ("max_current", self.output_current),
            -2: ("max_reverse_current", self.output_current),
            _AT_INPUT: ("max_input_current", self.input_current),
            -_AT_INPUT: ("max_input_current", self.input_current),
        }
        return {
            mode: (current, getattr(self, name) * (1 if mode > 0 else -1))
            for mode, (name, current) in limits.items()
            if not self.is_neutral(name)
        }

    def _control(self) -> Iterable[Any]:
        """The output follows the reference, or else one current sits at its limit.

        A power load can also be fed at a limit, at a collapsed voltage. So that this root is never taken by
        chance, a limit is a mode, which is entered only when following the reference would exceed it.
        """
        current, voltage, mode, limits = self.output_current, self.output_voltage, self._mode, self._limits()
        if self.control == "voltage":
            shortfall = (self.reference - self.droop * current - voltage) / constant("1 ohm")
        elif self.control == "current":
            shortfall = self.reference - current
        elif limits:
            shortfall = (self.reference - no_event(larger(voltage, _LEAST_VOLTAGE)) * current) / constant(
                "1 V"
            )
        else:
            yield _carries(voltage, current, self.reference)
            return
        residual = shortfall
        for number, (limited, bound) in limits.items():
            residual = where(Eq(mode, number), limited - bound, residual)
            edge = bound * (1 + _SLACK)
            beyond = limited > edge + _SLACK if number > 0 else limited < edge - _SLACK
            yield Transition(~Eq(mode, number) & beyond, {mode: number}, "reaches a current limit")
        yield Eq(residual, 0)
        if limits:
            again = where(t - self._left_at < _INSTANT, self._returns + 1, 0)
            coping = self._returns < _MOST_RETURNS
            changes = {mode: 0, self._returns: again, self._left_at: t}
            yield Transition((mode * shortfall < 0) & coping, changes, "leaves its current limit")
            yield Limit(
                coping, "cannot feed its load within its current limits. Raise them, or draw less power"
            )

    def _conversion(self) -> Iterable[Any]:
        """Until the mode has settled the currents may be far too large, so the source sees them clipped."""
        current, limits = self.output_current, self._limits()
        for number, (_, bound) in limits.items():
            if abs(number) != _AT_INPUT:
                current = (smaller if number > 0 else larger)(current, _CLIP * bound)
        power, following = self.output_power, Eq(self._mode, 0)
        if current is not self.output_current:
            current = where(following, no_event(current), self.output_current)
        efficiency = self.efficiency(no_event(magnitude(power)))
        share = no_event(where(power > 0, 1 / efficiency - 1, efficiency - 1))
        yield Eq(power, self.output_voltage * current)
        yield Eq(self.loss, share * power + self.resistance * current**2 + self.standby_power)
        yield Eq(self.input_power, power + self.loss)
        if _AT_INPUT not in limits:
            yield _carries(self.input_voltage, self.input_current, self.input_power)
            return
        most = _CLIP * self.max_input_current + constant("1e-6 A")
        drawn = self.input_power / no_event(larger(self.input_voltage, _LEAST_VOLTAGE))
        settled = Eq(self._mode, _AT_INPUT) | Eq(self._mode, -_AT_INPUT)
        yield Eq(self.input_current, where(settled, drawn, no_event(clip(drawn, -most, most))))


def _carries(voltage: Any, current: Any, power: Any) -> Any:
    """Power is voltage times current, and no current flows at 0 V while the power is zero."""
    return Eq(no_event(where(Eq(power, 0), constant("1 V"), voltage)) * current, power)
