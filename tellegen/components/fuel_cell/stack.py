"""Fuel cells: a stack from its polarisation curve, a system from its efficiency curve, and their ageing."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import sympy

from tellegen.components._math import clip, larger, where
from tellegen.components.base import Lossy, TwoPin
from tellegen.components.electrical.basic import draws
from tellegen.errors import InputError, ModelError
from tellegen.model import (
    Component,
    Discrete,
    Energy,
    Eq,
    Input,
    Limit,
    Lookup,
    Parameter,
    Table,
    Variable,
    View,
    When,
    constant,
    der,
    no_event,
    t,
)

HYDROGEN_HEATING_VALUE = constant("119.96e6 J/kg")
# The molar mass of hydrogen over twice Faraday's constant.
_MASS_PER_CHARGE = constant(f"{2.01588e-3 / (2 * 96485.33212)} kg/C")
_WARMTH = {"temperature": "K"}
# The generic fuel-cell system of FASTSim 2.1.5 (NREL).
_GENERIC_EFFICIENCY = Table(
    [0, 0.005, 0.015, 0.04, 0.06, 0.1, 0.14, 0.2, 0.4, 0.6, 0.8, 1],
    [0.1, 0.3, 0.36, 0.45, 0.5, 0.56, 0.58, 0.6, 0.58, 0.57, 0.55, 0.54],
    outside="hold",
)


class _FuelCell(TwoPin, Lossy, role="fuel_cell"):
    delivers = True
    running = Input("1", "1 while it runs, 0 while it is shut down", default=1, at_least=0, at_most=1)
    fade = Input("1", "Share of the voltage that age has taken", default=0, below=1)
    power = Variable("W", "Net electric power")
    hydrogen_rate = Variable("kg/s", "Hydrogen used")
    hydrogen = Variable("kg", "Hydrogen used so far", nominal=1e-3)

    def shared_equations(self) -> Iterable[Any]:
        yield Eq(der(self.hydrogen), self.hydrogen_rate)


class FuelCellStack(_FuelCell):
    """A PEM stack with activation, ohmic and mass-transport loss. It feeds its own auxiliaries.

    The default curve has an assumed resistance, and is otherwise fitted to the ZSW GenStack at 68 degC.
    """

    cells = Parameter("1", "Cells in series", at_least=1, integer=True)
    area = Parameter("m^2", "Active area of one cell", above=0)
    ocv = Lookup("V", "Open-circuit voltage of one cell", over=_WARMTH, default=0.9574, above=0, at_most=1.25)
    tafel_slope = Lookup(
        "V", "Activation loss per factor e of current", over=_WARMTH, default=0.03728, above=0
    )
    exchange_current_density = Lookup(
        "A/m^2", "Where the Tafel line starts", over=_WARMTH, default=43.5, above=0
    )
    area_resistance = Lookup("ohm m^2", "Ohmic resistance times area", over=_WARMTH, default=4e-6, at_least=0)
    transport_slope = Parameter("V", "Factor of the mass-transport loss", default=0.04897, at_least=0)
    limiting_current_density = Parameter("A/m^2", "Where the cells starve", default=26670, above=0)
    double_layer = Parameter(
        "F/m^2", "Capacitance that delays the activation loss", default=0, at_least=0, neutral=0
    )
    utilisation = Parameter(
        "1", "Share of the hydrogen that reacts; the rest is purged", default=1, above=0, at_most=1
    )
    auxiliary_power = Input("W", "What the auxiliaries draw while it runs", default=0, at_least=0, neutral=0)
    auxiliary_share = Parameter(
        "1", "Share of the gross power that they draw besides", default=0, at_least=0, below=1
    )
    cell_voltage = Variable("V", "Voltage of one cell")
    current_density = Variable("A/m^2", "Gross current over the active area")
    activation = Variable("V", "Activation loss of one cell", nominal=0.05)

    def equations(self) -> Iterable[Any]:
        temperature, density = self.heat.temperature, self.current_density
        slope, exchange = self.tafel_slope(temperature), self.exchange_current_density(temperature)
        if self.is_neutral("double_layer"):
            reacting, stored = density, 0
            yield Eq(self.activation, slope * sympy.asinh(density / (2 * exchange), evaluate=False))
        else:
            reacting = 2 * exchange * sympy.sinh(self.activation / slope, evaluate=False)
            stored = self.cells * self.area * self.double_layer * self.activation**2 / 2
            yield Eq(self.double_layer * der(self.activation), density - reacting)
        supply = 1 - density / self.limiting_current_density
        transport = -self.transport_slope * sympy.log(no_event(larger(supply, 1e-9)), evaluate=False)
        drop = self.activation + self.area_resistance(temperature) * density + transport
        yield Eq(self.cell_voltage, (1 - self.fade) * (self.ocv(temperature) - drop))
        yield Eq(self.voltage, self.cells * self.cell_voltage)
        gross = density * self.area
        steady = (
            0 if self.is_neutral("auxiliary_power") else where(self.running > 0.5, self.auxiliary_power, 0)
        )
        yield Eq(self.current, (1 - self.auxiliary_share) * gross - steady / self.voltage)
        yield Eq(self.power, self.voltage * self.current)
        yield Eq(self.hydrogen_rate * self.utilisation, _MASS_PER_CHARGE * self.cells * gross)
        burnt = HYDROGEN_HEATING_VALUE * _MASS_PER_CHARGE * self.cells * gross
        charging = self.cells * self.area * self.activation * (density - reacting)
        yield Eq(self.loss, burnt - self.voltage * gross - charging)
        yield Energy(
            supplied=burnt - self.auxiliary_share * self.voltage * gross - steady,
            stored=stored,
            loss=self.loss,
        )
        yield Limit(
            (supply > 1e-6) & (self.cell_voltage > 0),
            "is starved at this current. Draw less, or give it more area",
        )
        yield Limit(
            density > -exchange / 100, "is driven backwards. Put a Diode or a DcDcConverter behind it"
        )
        yield Limit(
            (self.running > 0.5) | (density < exchange / 100),
            "carries a current while it is shut down. Take its load away while running is 0",
        )


class FuelCellSystem(_FuelCell):
    """A stack with its auxiliaries and converter, as one efficiency curve. It puts `demand` on the bus."""

    rated_power = Parameter("W", "Rated net power", above=0)
    demand = Input("W", "Net power asked for")
    efficiency = Lookup(
        "1",
        "Net power over hydrogen's lower heating value, over the share of the rated power",
        over={"load": "1"},
        default=_GENERIC_EFFICIENCY,
        above=0,
        at_most=1,
    )
    idle_consumption = Parameter("W", "Lowest hydrogen power while it runs", default=0, at_least=0)
    time_constant = Parameter("s", "Lag behind the demand", default=0, at_least=0, neutral=0)
    load = Variable("1", "Net power over the rated one, while it runs", nominal=0.1)

    def equations(self) -> Iterable[Any]:
        on = self.running > 0.5
        wanted = where(on, no_event(clip(self.demand / self.rated_power, 0, 1)), 0)
        yield Eq(self.time_constant * der(self.load), wanted - self.load)
        # The lag may overshoot its range by a rounding error, which a table must not see.
        load = no_event(clip(self.load, 0, 1))
        yield Eq(self.power, where(on, self.rated_power * load, 0))
        yield draws(self, self.power)
        burnt = no_event(
            larger(self.power / (self.efficiency(load) * (1 - self.fade)), self.idle_consumption)
        )
        yield Eq(self.hydrogen_rate * HYDROGEN_HEATING_VALUE, where(on, burnt, 0))
        yield Eq(self.loss, self.hydrogen_rate * HYDROGEN_HEATING_VALUE - self.power)
        yield Energy(supplied=self.hydrogen_rate * HYDROGEN_HEATING_VALUE, loss=self.loss)


def _rate(state: str, default: float) -> Parameter:
    return Parameter("1/h", f"Percent of the voltage lost in an hour of {state}", default=default, at_least=0)


class FuelCellAgeing(Component, role="fuel_cell_ageing"):
    """Voltage loss from the time spent in four operating states while it runs (Chiofalo 2023)."""

    power = Input("W", "The fuel cell's power")
    rated_power = Input("W", "The fuel cell's rated power", above=0)
    running = Input("1", "1 while the fuel cell runs", default=1)
    severity = Parameter("1", "Factor k on all four rates", default=0.4319, at_least=0)
    load_change_rate = _rate("changing load", 0.00332)
    start_stop_rate = _rate("starting", 0.00196)
    idle_rate = _rate("idling", 0.00126)
    high_power_rate = _rate("high power", 0.00147)
    idle_load = Parameter(
        "1", "Share of the rated power below which it idles", default=8.5 / 85, at_least=0, at_most=1
    )
    high_load = Parameter("1", "Share above which the power is high", default=73 / 85, at_least=0, at_most=1)
    start_duration = Parameter("s", "How long each start counts", default=5, at_least=0)
    end_of_life = Parameter(
        "1", "Share of the voltage lost at the end of life", default=0.1, above=0, below=1
    )
    damage = Variable("1", "0 when new and 1 at the end of life", nominal=1e-6, at_least=0)
    load_change_time = Variable("s", "Time between idle and high power", nominal=1.0)
    start_stop_time = Variable("s", "Time spent starting", nominal=1.0)
    idle_time = Variable("s", "Time at idle", nominal=1.0)
    high_power_time = Variable("s", "Time at high power", nominal=1.0)
    _started_by = Discrete("s", "When the last start ends")

    @property
    def attached(self) -> bool:
        """Whether the law has a power to watch, from `attach` or as a value."""
        return "power" in View(self).given

    def feed_back(self, fuel_cell: Component) -> None:
        """Make a fuel cell age by this law, as `attach(..., feedback=True)` does.

        Parameters
        ----------
        fuel_cell : Component
            Its input `fade` is set.

        Raises
        ------
        InputError
            If it has no such input.
        """
        View(fuel_cell).set({"fade": self.end_of_life * self.damage})

    def attach(self, fuel_cell: Component, *, feedback: bool = False) -> None:
        """Wire the law to a fuel cell.

        Parameters
        ----------
        fuel_cell : Component
            A `FuelCellStack`, a `FuelCellSystem`, or anything else with `power`, `running` and `fade`.
        feedback : bool
            Whether the damage lowers its voltage, and so its efficiency.

        Raises
        ------
        InputError
            If `fuel_cell` lacks those, or neither it nor the law has a `rated_power`.
        ModelError
            If the law is attached already.
        """
        law, needed = View(self), ("power", "running", "fade")
        if not isinstance(fuel_cell, Component) or not all(name in View(fuel_cell) for name in needed):
            raise InputError(
                f"{law.label} attaches to a FuelCellStack or FuelCellSystem, not to {fuel_cell!r}."
            )
        if self.attached:
            raise ModelError(f"{law.label} already has a power to watch. Give each fuel cell its own law.")
        if "rated_power" not in law.given:
            if "rated_power" not in View(fuel_cell):
                raise InputError(
                    f"{law.label} needs rated_power=..., since {View(fuel_cell).label} states none."
                )
            self.rated_power = fuel_cell.rated_power
        self.power, self.running = fuel_cell.power, fuel_cell.running
        if feedback:
            self.feed_back(fuel_cell)

    def equations(self) -> Iterable[Any]:
        on = self.running > 0.5
        yield When(on, {self._started_by: t + self.start_duration}, "starts")
        starting = where(on & (t < self._started_by), 1, 0)
        working = where(on, 1, 0) - starting
        idle = working * where(self.power < self.idle_load * self.rated_power, 1, 0)
        high = working * where(self.power > self.high_load * self.rated_power, 1, 0)
        states = [
            (starting, self.start_stop_time, self.start_stop_rate),
            (idle, self.idle_time, self.idle_rate),
            (high, self.high_power_time, self.high_power_rate),
            (working - idle - high, self.load_change_time, self.load_change_rate),
        ]
        for active, time, _ in states:
            yield Eq(der(time), active)
        percent = sum(rate * active for active, _, rate in states)
        yield Eq(self.end_of_life * constant("3600 s/h") * der(self.damage), self.severity * percent / 100)
        yield Limit(self.idle_load <= self.high_load, "has its idle_load above its high_load. Lower it")
