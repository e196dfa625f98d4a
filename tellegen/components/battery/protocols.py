"""Charge and test protocols: a CC-CV charger, and a cycler that runs a list of steps."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import sympy

from tellegen.components._math import where
from tellegen.components._structure import fixed_at_creation
from tellegen.components.base import TwoPin
from tellegen.errors import InputError, listing, suggestion
from tellegen.model import (
    Discrete,
    Energy,
    Eq,
    Input,
    Limit,
    Option,
    Parameter,
    Stop,
    Transition,
    Variable,
    View,
    constant,
    der,
    t,
)

_OHM, _VOLT = constant("1 ohm"), constant("1 V")
# A step that rests on a limit must not trip it by rounding.
_MARGIN = 1e-6
_LIMITS = {
    "max_voltage": ("V", "End the run above this voltage"),
    "min_voltage": ("V", "End the run below this voltage"),
    "max_current": ("A", "End the run above this current, either way"),
    "max_temperature": ("K", "End the run above this temperature"),
}
_DRIVEN = ("duration", "until_voltage", "until_soc", "pulse", "pause")
# Each kind of step, and what else it may hold.
_KINDS = {
    "charge": _DRIVEN,
    "discharge": _DRIVEN,
    "charge_power": _DRIVEN,
    "discharge_power": _DRIVEN,
    "hold": ("duration", "until_current"),
    "rest": (),
}
_ENTRIES = {
    "charge": ("A", "Charging current"),
    "discharge": ("A", "Discharging current"),
    "charge_power": ("W", "Charging power"),
    "discharge_power": ("W", "Discharging power"),
    "hold": ("V", "Voltage to hold"),
    "rest": ("s", "Time without current"),
    "duration": ("s", "Longest time in the step"),
    "until_voltage": ("V", "Voltage that ends the step"),
    "until_current": ("A", "Size of the current that ends the step"),
    "until_soc": ("1", "State of charge that ends the step"),
    "pulse": ("s", "Length of each pulse"),
    "pause": ("s", "Time between pulses"),
}
_ENDS = ("rest", "duration", "until_voltage", "until_current", "until_soc")


def _reached(active: Any, excess: Any) -> Any:
    """Watched only while `active`: a held voltage would sit on its own threshold and raise events."""
    return where(active, excess, -1) >= 0


class _Protocol(TwoPin):
    delivers = True
    stop = Option(
        "Whether the run ends with the protocol; if not, it rests", default=True, choices=(True, False)
    )
    charge = Variable("Ah", "Net charge put in", start=0, nominal=0.01)

    def __init__(self, *unnamed: Any, **values: Any) -> None:
        for name, (unit, meaning) in _LIMITS.items():
            if values.get(name) is None:
                values.pop(name, None)
            else:
                self.declare(name, Parameter(unit, meaning, above=0))
        if "max_temperature" in values:
            self.declare("temperature", Input("K", "Temperature to watch, such as the battery's"))
        elif "temperature" in values:
            raise InputError(
                f"{View(self).label}.temperature is only held against max_temperature. Give that too."
            )
        super().__init__(*unnamed, **values)

    def __setattr__(self, name: str, value: Any) -> None:
        if name == "steps" or name in _LIMITS and name not in View(self).declarations:
            raise fixed_at_creation(self, name)
        super().__setattr__(name, value)

    def shared_equations(self) -> Iterable[Any]:
        yield Eq(der(self.charge) * constant("3600 s/h"), self.current)
        yield Energy(supplied=self.voltage * self.current)
        if "max_voltage" in View(self).declarations:
            yield Stop(self.voltage > self.max_voltage * (1 + _MARGIN), "max_voltage")
        if "min_voltage" in View(self).declarations:
            yield Stop(self.voltage < self.min_voltage * (1 - _MARGIN), "min_voltage")
        if "max_current" in View(self).declarations:
            yield Stop(self.current**2 > self.max_current**2 * (1 + _MARGIN), "max_current")
        if "max_temperature" in View(self).declarations:
            yield Stop(self.temperature > self.max_temperature, "max_temperature")


class Charger(_Protocol):
    """Charges at a constant current, then holds the voltage until the current has fallen to `cutoff_current`.

    A limit that is passed ends the run, with its name as the stop reason.

    Parameters
    ----------
    max_voltage, min_voltage : float or str, optional
        Limits of the voltage, in V.
    max_current : float or str, optional
        Limit of the current either way, in A.
    max_temperature : float or str, optional
        Limit of the input `temperature`, in K.
    temperature : expression, optional
        The temperature to watch, such as the battery's. It goes with `max_temperature`.
    """

    charge_current = Parameter("A", "The constant current", above=0)
    charge_voltage = Parameter("V", "The voltage to hold, of the whole battery", above=0)
    cutoff_current = Parameter("A", "Current at which the charge is complete", at_least=0)
    phase = Discrete("1", "0 at constant current, 1 at constant voltage, 2 when charged", start=0)

    def equations(self) -> Iterable[Any]:
        filling, holding = Eq(self.phase, 0), Eq(self.phase, 1)
        set_current = where(filling, self.charge_current, 0)
        yield Eq(where(holding, (self.voltage - self.charge_voltage) / _OHM, self.current - set_current), 0)
        yield Limit(
            self.cutoff_current < self.charge_current, "needs a cutoff_current below its charge_current"
        )
        yield Transition(_reached(filling, self.voltage - self.charge_voltage), {self.phase: 1}, "holds")
        overloaded = _reached(holding, self.current - self.charge_current * (1 + 1e-3))
        yield Transition(overloaded, {self.phase: 0}, "limits the current")
        yield Transition(_reached(holding, self.cutoff_current - self.current), {self.phase: 2}, "charged")
        if self.stop:
            yield Stop(self.phase > 1.5, "charged")


def _check_step(number: int, step: Any) -> None:
    label = f"Step {number} of the Cycler"
    if not isinstance(step, Mapping):
        raise InputError(
            f"{label} must be a dict such as {{'charge': 2, 'until_voltage': 4.2}}, not {step!r}."
        )
    for key in step:
        if key not in _ENTRIES:
            raise InputError(f"{label} has an unknown key {key!r}. {suggestion(key, _ENTRIES)}")
    kinds = [key for key in step if key in _KINDS]
    if len(kinds) != 1:
        raise InputError(f"{label} needs exactly one of {', '.join(_KINDS)}.")
    allowed = _KINDS[kinds[0]]
    if extra := [key for key in step if key != kinds[0] and key not in allowed]:
        takes = listing(allowed) if allowed else "only its time"
        raise InputError(f"{label} cannot have {extra[0]}: a {kinds[0]} step takes {takes}.")
    if not any(key in _ENDS for key in step):
        raise InputError(
            f"{label} never ends. Give it one of {', '.join(key for key in allowed if key in _ENDS)}."
        )
    if ("pulse" in step) != ("pause" in step):
        raise InputError(f"{label} needs both pulse and pause, each in seconds.")


class Cycler(_Protocol):
    """Runs `steps` in order, `repeat` times. Its `current` is positive while it charges.

    Parameters
    ----------
    steps : list of dict
        Each has one of `charge`, `discharge` (A), `charge_power`, `discharge_power` (W), `hold` (V) and `rest`
        (s). It ends at the first of its `duration`, `until_voltage`, `until_current` and `until_soc`. With
        `pulse` and `pause` (s), it is pulsed. Each number becomes a parameter, such as `step1_charge`.
    soc : expression, optional
        The state of charge that `until_soc` reads, such as the battery's.
    max_voltage, min_voltage, max_current, max_temperature, temperature : optional
        Limits that end the run, as for `Charger`.
    """

    steps = Option("The steps, as in [{'charge': 2, 'until_voltage': 4.2}, {'rest': 600}]")
    repeat = Parameter("1", "How often the steps are run", default=1, at_least=1, integer=True)
    step = Discrete("1", "Number of the running step, from 1", start=1)
    cycle = Discrete("1", "Number of the running repetition, from 1", start=1)
    _since = Discrete("s", "When the step began", start=0)
    _switched = Discrete("s", "When the pulse or pause began", start=0)
    _paused = Discrete("1", "Whether it is between two pulses", start=0)

    def __init__(self, *unnamed: Any, steps: Sequence[Mapping[str, Any]] = (), **values: Any) -> None:
        if not isinstance(steps, list | tuple) or not steps:
            raise InputError("A Cycler needs steps=[...], as in [{'charge': 2, 'until_voltage': 4.2}].")
        for number, step in enumerate(steps, 1):
            _check_step(number, step)
            for key, value in step.items():
                bounds: Any = {"at_least": 0, "at_most": 1} if key == "until_soc" else {"above": 0}
                self.declare(f"step{number}_{key}", Parameter(*_ENTRIES[key], **bounds))
                values.setdefault(f"step{number}_{key}", value)
        if any("until_soc" in step for step in steps):
            self.declare("soc", Input("1", "State of charge to watch, such as the battery's"))
        super().__init__(*unnamed, **values)
        # With plain numbers, so that the option can be stored and the user's list may change.
        held = View(self).values
        plain = [{key: held[f"step{number}_{key}"] for key in step} for number, step in enumerate(steps, 1)]
        TwoPin.__setattr__(self, "steps", plain)

    def _miss(self, entries: Mapping[str, Any]) -> Any:
        """How far the terminals are from what the step asks, in amperes."""
        if "hold" in entries:
            return (self.voltage - entries["hold"]) / _OHM
        if "charge_power" in entries or "discharge_power" in entries:
            power = entries.get("charge_power", 0) - entries.get("discharge_power", 0)
            return (self.voltage * self.current - power) / _VOLT
        return self.current - entries.get("charge", 0) + entries.get("discharge", 0)

    def _ends(self, entries: Mapping[str, Any], active: Any, driving: Any) -> Iterable[Any]:
        direction = 1 if "charge" in entries or "charge_power" in entries else -1
        for key, value in entries.items():
            if key in ("rest", "duration"):
                yield _reached(active, t - self._since - value)
            elif key == "until_voltage":
                yield _reached(driving, direction * (self.voltage - value))
            elif key == "until_soc":
                yield _reached(active, direction * (self.soc - value))
            elif key == "until_current":
                yield _reached(active, value - self.current) & _reached(active, value + self.current)

    def equations(self) -> Iterable[Any]:
        branches = []
        for number, step in enumerate(self.steps, 1):
            entries = {key: getattr(self, f"step{number}_{key}") for key in step}
            active = driving = Eq(self.step, number)
            if "pulse" in entries:
                driving = active & (self._paused < 0.5)
            branches.append((self._miss(entries), driving))
            ended = sympy.Or(*self._ends(entries, active, driving))
            # The time comes first: a transition is logged if its first target has changed.
            following = {self._since: t, self.step: number + 1, self._switched: t, self._paused: 0}
            yield Transition(ended, following, f"ends step {number}")
            if "pulse" in entries:
                length = where(self._paused > 0.5, entries["pause"], entries["pulse"])
                due = _reached(active, t - self._switched - length) & ~ended
                yield Transition(due, {self._paused: 1 - self._paused, self._switched: t})
        yield Eq(sympy.Piecewise(*branches, (self.current, True), evaluate=False), 0)
        through = self.step > len(self.steps) + 0.5
        yield Transition(through & (self.cycle < self.repeat), {self.step: 1, self.cycle: self.cycle + 1})
        if self.stop:
            yield Stop(through, "finished")
