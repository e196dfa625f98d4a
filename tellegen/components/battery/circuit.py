"""The equivalent-circuit battery, and what every kind of battery shares."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import replace
from numbers import Integral
from typing import Any, Self

import numpy as np

from tellegen.components._math import clip, magnitude, where
from tellegen.components._structure import fixed_at_creation
from tellegen.components.base import Lossy, TwoPin
from tellegen.components.battery._file import read_battery_file
from tellegen.components.battery._kinetics import (
    AT_REST,
    DIFFUSION_POLES,
    DIFFUSION_WEIGHT,
    KINETICS,
    declare_kinetics,
    diffusion_modes,
    factor,
    has,
    resistance_factor,
    transfer_drop,
)
from tellegen.errors import InputError
from tellegen.model import (
    Energy,
    Eq,
    Input,
    Limit,
    Lookup,
    Option,
    Parameter,
    Table,
    Variable,
    View,
    constant,
    der,
    no_event,
)

SECONDS_PER_HOUR = constant("3600 s/h")
_CONDITIONS = {**AT_REST, "current": "A"}
# Rounding must not stop a cell that rests at full or empty.
_SOC_MARGIN = 1e-5
_MOST_PAIRS = 100
CHEMISTRIES = ("lfp", "nmc", "nca", "lco", "lmo", "lto", "sodium-ion", "nimh", "lead-acid")


class LumpedCells(TwoPin, Lossy, role="battery"):
    """Equal cells, `series` by `parallel`, that share one state of charge."""

    delivers = True
    capacity = Parameter("Ah", "Capacity of one cell", above=0)
    series = Parameter("1", "Cells in series", default=1, at_least=1, integer=True)
    parallel = Parameter("1", "Cells in parallel", default=1, above=0)
    capacity_fade = Input("1", "Share of the capacity lost to ageing", default=0, below=1, neutral=0)
    resistance_growth = Input("1", "Share of series resistance gained", default=0, above=-1, neutral=0)
    soc = Variable("1", "State of charge", start=1.0, at_least=0, at_most=1)
    default_soc = Option(
        "State of charge at the start, unless the cell or its pack has a start value", default=1.0
    )
    chemistry = Option(
        "What the cell is made of, if known. It changes no equation", choices=(None, *CHEMISTRIES)
    )

    def __init__(self, *unnamed: Any, **values: Any) -> None:
        if values.get("default_soc") is not None:
            values["default_soc"] = self._start_at(values["default_soc"])
        super().__init__(*unnamed, **values)

    def __setattr__(self, name: str, value: Any) -> None:
        super().__setattr__(name, self._start_at(value) if name == "default_soc" else value)

    def _start_at(self, soc: Any) -> float:
        start = View(self).member("soc").accept(soc)
        self.declare("soc", replace(LumpedCells.soc, start=start))
        return float(start)

    def _charge(self) -> Any:
        """What one cell holds between empty and full, in coulombs."""
        full = self.capacity * SECONDS_PER_HOUR
        return full if self.is_neutral("capacity_fade") else full * (1 - self.capacity_fade)

    def _aged(self, resistance: Any) -> Any:
        return (
            resistance if self.is_neutral("resistance_growth") else resistance * (1 + self.resistance_growth)
        )

    def shared_equations(self) -> Iterable[Any]:
        yield Limit(
            self.soc > -_SOC_MARGIN,
            "is empty. Raise its initial soc, give it more capacity, or end the run sooner",
        )
        yield Limit(self.soc < 1 + _SOC_MARGIN, "is full. Lower its initial soc, or limit the charge")


class Battery(LumpedCells):
    """Open-circuit voltage, series resistance and RC pairs of a cell, lumped to `series` by `parallel`.

    Parameters
    ----------
    rc : list of (resistance, capacitance), or int
        The RC pairs of one cell, in ohm and F. With their number, give `rc1_resistance`, `rc1_capacitance`
        and so on. Each may depend on `soc`, `temperature` and `current`.
    charge_resistance : float, str, Table or callable, optional
        Series resistance of one cell while it charges, in ohm, if that differs from `resistance`.
    hysteresis : float, str, Table or callable, optional
        Half the gap between the rest voltages after charge and after discharge, in V. It adds the variable
        `hysteresis_state`, which moves towards 1 on charge and -1 on discharge.
    hysteresis_rate : float, optional
        E-foldings of that state for each full capacity. By default 50.
    transfer_resistance, exchange_current : float, str, Table or callable, optional
        Charge transfer after Butler and Volmer, in ohm and A, over `soc` and `temperature`. They add the drop
        R·2I₀·asinh(I / 2I₀), whose resistance falls with the current.
    diffusion_time : float, str, Table or callable, optional
        R²/D of the particles, in s, over `soc` and `temperature`. It adds `surface_soc`, which runs ahead of
        `soc` under load, and at which the open-circuit voltage and the resistances are then read.
    """

    ocv = Lookup("V", "Open-circuit voltage of one cell", over=AT_REST, at_least=0)
    resistance = Lookup("ohm", "Series resistance of one cell", over=_CONDITIONS, at_least=0, neutral=0)
    resistance_factor = resistance_factor()
    rc = Option("RC pairs: a list of (resistance, capacitance), or their number", default=0)
    self_discharge = Lookup("A", "Leakage inside one cell", over=AT_REST, default=0, at_least=0, neutral=0)
    entropic_coefficient = Lookup(
        "V/K", "dU/dT, which sets the reversible heat", over={"soc": "1"}, default=0, neutral=0
    )

    def __init__(self, *unnamed: Any, rc: Any = (), **values: Any) -> None:
        count, pairs = _read_pairs(rc)
        for number in range(1, count + 1):
            self.declare(
                f"rc{number}_resistance", Lookup("ohm", "Resistance of the pair", over=_CONDITIONS, above=0)
            )
            self.declare(
                f"rc{number}_capacitance", Lookup("F", "Capacitance of the pair", over=_CONDITIONS, above=0)
            )
            self.declare(
                f"rc{number}_voltage", Variable("V", "Voltage over the pair, in one cell", nominal=0.01)
            )
        if values.get("charge_resistance") is None:
            values.pop("charge_resistance", None)
        else:
            self.declare(
                "charge_resistance",
                Lookup("ohm", "Series resistance of one cell on charge", over=_CONDITIONS, at_least=0),
            )
        if values.get("hysteresis") is None:
            values.pop("hysteresis", None)
            if values.pop("hysteresis_rate", None) is not None:
                raise InputError("Battery.hysteresis_rate has no effect alone. Give hysteresis too, in V.")
        else:
            self._declare_hysteresis()
        declare_kinetics(self, values)
        if "diffusion_time" in values:
            self.declare("surface_soc", Variable("1", "State of charge at the particles' surface"))
            for number in range(1, len(DIFFUSION_POLES) + 1):
                lead = Variable("1", "Part of the surface's lead over soc", start=0, nominal=0.01)
                self.declare(f"diffusion_mode{number}", lead)
        super().__init__(*unnamed, rc=count, **{**pairs, **values})

    @classmethod
    def load(cls, path: str | os.PathLike[str], **changes: Any) -> Self:
        """A battery from a parameter file, as `tellegen fit` writes it.

        Parameters
        ----------
        path : str or path
            The JSON file.
        **changes
            Arguments of `Battery`, which replace or add to the file's, such as `series` or `initial`.

        Returns
        -------
        Battery

        Raises
        ------
        InputError
            If the file cannot be read or is no battery file, or a value is wrong.
        """
        values = read_battery_file(path)
        if "rc" in changes:
            values = {name: value for name, value in values.items() if not name.startswith("rc")}
        return cls(**{**values, **changes})

    def _declare_hysteresis(self) -> None:
        self.declare("hysteresis", Lookup("V", "Half the gap in rest voltage", over=AT_REST, at_least=0))
        self.declare(
            "hysteresis_rate", Parameter("1", "E-foldings for each full capacity", default=50, above=0)
        )
        self.declare(
            "hysteresis_state",
            Variable("1", "1 after charge, -1 after discharge", start=0, nominal=1, at_least=-1, at_most=1),
        )

    def __setattr__(self, name: str, value: Any) -> None:
        if name == "rc" or name in ("charge_resistance", "hysteresis", *KINETICS) and not has(self, name):
            raise fixed_at_creation(self, name)
        super().__setattr__(name, value)

    def _point(self) -> tuple[Any, Any, Any]:
        return self.soc, self.heat.temperature, self.current / self.parallel

    def _reversible_heat(self) -> Any:
        """Of one cell."""
        if self.is_neutral("entropic_coefficient"):
            return 0
        soc, temperature, current = self._point()
        return -current * temperature * self.entropic_coefficient(soc)

    def heat_released(self) -> Any:
        return self.loss + self.series * self.parallel * self._reversible_heat()

    def equations(self) -> Iterable[Any]:
        soc, temperature, current = self._point()
        ocv, charge, surface = self.ocv(soc, temperature), self._charge(), soc
        if modes := list(diffusion_modes(self, soc, temperature)):
            for lead, time_constant in modes:
                yield Eq(der(lead), -DIFFUSION_WEIGHT * current / charge - lead / time_constant)
            yield Eq(self.surface_soc, no_event(clip(soc + sum(lead for lead, _ in modes), 0, 1)))
            surface = self.surface_soc
        point, scale = (surface, temperature, current), factor(self, temperature)
        resistance = self.resistance(*point)
        if has(self, "charge_resistance"):
            resistance = no_event(where(current < 0, self.charge_resistance(*point), resistance))
        leakage = 0 if self.is_neutral("self_discharge") else self.self_discharge(soc, temperature)
        drop = self._aged(scale * (resistance * current + transfer_drop(self, *point)))
        if modes:
            drop += ocv - self.ocv(surface, temperature)
        loss = drop * current + ocv * leakage
        storing = ocv * charge * der(soc) - self._reversible_heat()
        for number in range(1, self.rc + 1):
            voltage = getattr(self, f"rc{number}_voltage")
            resistance, capacitance = (
                getattr(self, f"rc{number}_{name}")(*point) for name in ("resistance", "capacitance")
            )
            resistance *= scale
            yield Eq(capacitance * der(voltage), current - voltage / resistance)
            drop += voltage
            loss += voltage**2 / resistance
            storing += capacitance * voltage * der(voltage)
        if has(self, "hysteresis"):
            state = self.hysteresis_state
            pull = current + no_event(magnitude(current)) * state
            yield Eq(charge * der(state), -self.hysteresis_rate * pull)
            shift = self.hysteresis(soc, temperature) * state
            drop -= shift
            loss -= shift * current
        cells = self.series * self.parallel
        yield Eq(charge * der(soc), -current - leakage)
        yield Eq(self.voltage, self.series * (ocv - drop))
        yield Eq(self.loss, cells * loss)
        yield Energy(storing=cells * storing, loss=self.loss)


def _read_pairs(rc: Any) -> tuple[int, dict[str, Any]]:
    """The number of RC pairs, and their values by name if `rc` lists them."""
    if isinstance(rc, Integral) and not isinstance(rc, bool) and 0 <= int(rc) <= _MOST_PAIRS:
        return int(rc), {}
    values = {}
    try:
        for number, pair in enumerate(() if rc is None else rc, 1):
            if isinstance(pair, str | dict):
                raise TypeError
            values[f"rc{number}_resistance"], values[f"rc{number}_capacitance"] = pair
    except (TypeError, ValueError):
        raise InputError(
            "Battery.rc must be a list of (resistance, capacitance), as in [(1e-3, 2e4)], "
            f"or the number of pairs, from 0 to {_MOST_PAIRS}."
        ) from None
    return len(values) // 2, values


def _number(name: str, value: Any, unit: str, **bounds: Any) -> float:
    declared = Parameter(unit, **bounds)
    declared.name = name
    try:
        return declared.number(value)
    except InputError as error:
        raise InputError(f"datasheet_ocv's {name}: {error}") from None


def datasheet_ocv(
    *,
    full_voltage: Any,
    voltage: Any,
    soc: Any = 0.5,
    voltage_coefficient: Any = 0,
    shape_coefficient: Any = 0,
    temperature: Any = "25 degC",
) -> Table:
    """The law V0·soc / (1 − β(1 − soc)) through `full_voltage` and one more point, as a table for `ocv`.

    Parameters
    ----------
    full_voltage : float or str
        V0, the open-circuit voltage of the full cell, in V.
    voltage : float or str
        The open-circuit voltage at `soc`, in V.
    soc : float or str
        The state of charge of that point.
    voltage_coefficient, shape_coefficient : float or str
        The shares that V0 and β gain for each kelvin above `temperature`, in 1/K.
    temperature : float or str
        At which the voltages hold, in K.

    Returns
    -------
    Table
        Volts over the state of charge, falling to 0 V at empty. With either coefficient it is over temperature
        too, from -40 to 80 °C, or as much of that as keeps β below 1.

    Raises
    ------
    InputError
        If `voltage` is not between `soc * full_voltage` and `full_voltage`, or a coefficient is too large.

    Examples
    --------
    >>> cell = Battery(capacity=16, ocv=datasheet_ocv(full_voltage=4.2, voltage=3.7), resistance="2 mohm")
    """
    full = _number("full_voltage", full_voltage, "V", above=0)
    known_soc = _number("soc", soc, "1", above=0, below=1)
    known = _number("voltage", voltage, "V", above=full * known_soc, below=full)
    voltage_slope = _number("voltage_coefficient", voltage_coefficient, "1/K")
    shape_slope = _number("shape_coefficient", shape_coefficient, "1/K")
    reference = _number("temperature", temperature, "K")
    shape = (1 - full * known_soc / known) / (1 - known_soc)
    # Even steps in this measure give every interval the same error of interpolation.
    even = np.linspace((1 - shape) ** -0.5, 1, 257)[1:-1]
    socs = np.unique(np.round([0, known_soc, 1, *(even**-2 - 1 + shape) / shape], 9))
    if not voltage_slope and not shape_slope:
        return Table(socs, full * socs / (1 - shape * (1 - socs)), outside="extrapolate")
    rises = np.unique(np.round([0, *np.arange(233.15, 354, 2.5) - reference], 9))
    rises = rises[(shape * (1 + shape_slope * rises) < 1) & (voltage_slope * rises > -1)]
    if rises.size < 2:
        raise InputError("datasheet_ocv's coefficients are shares for each kelvin, such as 0.001: too large.")
    shapes, column = shape * (1 + shape_slope * rises), socs[:, None]
    return Table(
        socs, reference + rises, full * (1 + voltage_slope * rises) * column / (1 - shapes * (1 - column))
    )
