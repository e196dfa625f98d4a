"""Empirical ageing laws, which attach to any battery."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from typing import Any, ClassVar

import sympy

from tellegen.components._math import magnitude, where
from tellegen.components.battery.circuit import Battery
from tellegen.errors import InputError, ModelError
from tellegen.model import (
    Component,
    Eq,
    Input,
    Limit,
    Parameter,
    Table,
    Variable,
    View,
    constant,
    der,
    no_event,
)

GAS_CONSTANT = constant("8.314 J/(mol K)")
_MOLAR = constant("1 J/mol")
_WANG_PREFACTOR = Table([0.5, 2, 6, 10], [31630, 21681, 12934, 15512], outside="hold")
_WANG_EXPONENT = 0.55
# A fractional power has an infinite slope at zero. It is rounded off below this share of a life.
_NEW = 1e-13
_READ = ("soc", "current", "temperature")
# Generous bounds on a cell's highest open-circuit voltage. Above the last it is a pack's, and tells nothing.
_FULL_VOLTS = {"lfp": (3.0, 3.9), "nmc": (3.55, 4.6), "nca": (3.55, 4.6)}
_HIGHEST_CELL_VOLTS = 5.0


def root(damage: Any, exponent: Any) -> Any:
    """`damage ** exponent`, but smooth through zero.

    Parameters
    ----------
    damage, exponent : expression
        The share of a life that is used, and a power between 0 and 1.

    Returns
    -------
    expression
    """
    return damage * (damage**2 + _NEW**2) ** ((exponent - 1) / 2)


def damage_state(meaning: str) -> Variable:
    """Declare a law's state, which runs from 0 when new to 1 at end of life.

    Parameters
    ----------
    meaning : str
        Its description.

    Returns
    -------
    Variable
    """
    # One drive uses about this share of a life, and must still be integrated to many digits.
    return Variable("1", meaning, start=0, nominal=1e-5, at_least=0)


def wang_throughput(c_rate: Any, temperature: Any, end_of_life: Any = 0.2) -> Any:
    """The charge throughput that ends the life of an A123 26650 cell, by Wang's law.

    Parameters
    ----------
    c_rate : expression
        Current over capacity, without a unit.
    temperature : expression
        In K.
    end_of_life : expression
        The share of the capacity that is lost by then.

    Returns
    -------
    expression
        The number of ampere-hours, without a unit.
    """
    barrier = (31700 - 370.3 * c_rate) * _MOLAR / (GAS_CONSTANT * temperature)
    return (100 * end_of_life / _WANG_PREFACTOR(c_rate)) ** (1 / _WANG_EXPONENT) * sympy.exp(
        barrier / _WANG_EXPONENT
    )


def _has(component: Component, name: str) -> bool:
    # Its own declarations are far quicker to search, which counts in a pack with a law for each cell.
    view = View(component)
    return name in view.declarations or name in view


def _other_chemistry(chemistry: str, battery: Component) -> str | None:
    """How a battery plainly differs from a chemistry, if it does."""
    for cell in View(battery).walk():
        if "chemistry" not in cell.declarations:
            continue
        if known := cell.values["chemistry"]:
            return None if known == chemistry else f"is {known.upper()}"
        ocv = cell.values.get("ocv")
        if isinstance(ocv, Table | float) and chemistry in _FULL_VOLTS:
            full = float(ocv.values.max()) if isinstance(ocv, Table) else ocv
            lowest, highest = _FULL_VOLTS[chemistry]
            if not lowest <= full <= highest and full < _HIGHEST_CELL_VOLTS:
                return f"reaches {full:.3g} V in each cell"
        return None
    return None


class _Attachable(Component):
    _attached = False
    _chemistry: ClassVar[str | None] = None

    @property
    def chemistry(self) -> str | None:
        """That of the cell which the law was measured on, such as "lfp", or None if it suits any."""
        return self._chemistry

    def _readings(self, battery: Any) -> dict[str, Any]:
        """What the battery offers for each of this law's inputs."""
        raise NotImplementedError

    @property
    def attached(self) -> bool:
        """Whether `attach` has wired this law to a battery."""
        return self._attached

    def feed_back(self, battery: Component) -> None:
        """Make a battery age by this law, as `attach(..., feedback=True)` does. Call it once for a battery.

        Parameters
        ----------
        battery : Component
            A cell, or a system of cells. The law's effect is added to any ageing that they have already.

        Raises
        ------
        InputError
            If the battery has no input that the law could act on, or the law only reads.
        """
        raise InputError(
            f"{View(self).label} only reads the resistance, so it has no feedback. Leave that off."
        )

    def attach(self, battery: Component, *, feedback: bool = False) -> None:
        """Wire the inputs that have no value yet to a battery.

        Parameters
        ----------
        battery : Component
            A cell, a pack, or anything else with `soc`, `current` and `temperature`.
        feedback : bool
            Whether the battery loses capacity and gains resistance by this law.

        Raises
        ------
        InputError
            If `battery` lacks what the law reads, or cannot take the feedback.
        ModelError
            If the law is attached already.

        Warns
        -----
        UserWarning
            If the law was measured on another chemistry than the battery's.

        Examples
        --------
        >>> rig.add("ageing", WangHealth()).attach(cell, feedback=True)
        """
        law = View(self)
        if not isinstance(battery, Component) or not all(_has(battery, name) for name in _READ):
            raise InputError(
                f"{law.label} attaches to a battery, with soc, current and temperature: not {battery!r}."
            )
        if self.attached:
            raise ModelError(f"{law.label} is attached already. Create a law for each battery.")
        readings, given = self._readings(battery), law.given
        if self.chemistry and (other := _other_chemistry(self.chemistry, battery)):
            warnings.warn(
                f"{law.label} is a law for {self.chemistry.upper()} cells, but {View(battery).label} "
                f"{other}, so its life may be far off. Use a CellAgeing of the battery's chemistry.",
                stacklevel=2,
            )
        if feedback:
            self.feed_back(battery)
        for name, reading in readings.items():
            if name not in given:
                setattr(self, name, reading)
        self._attached = True


class AgeingLaw(_Attachable, role="battery_ageing"):
    """Base of the laws of capacity loss. A subclass gives equations for `damage` and `capacity_loss`."""

    current = Input("A", "Current of one cell")
    soc = Input("1", "State of charge")
    temperature = Input("K", "Temperature of the cell's core")
    capacity = Parameter("Ah", "Capacity of one cell when new", default=2.5, above=0)
    end_of_life = Parameter("1", "Share of the capacity lost at end of life", default=0.2, above=0, below=1)
    resistance_rise = Parameter(
        "1", "With feedback, the share of series resistance gained by end of life", default=1, at_least=0
    )
    damage = damage_state("Share of the life that is used")
    capacity_loss = Variable("1", "Share of the capacity that is lost")

    def _c_rate(self) -> Any:
        return no_event(magnitude(self.current)) * constant("1 h") / self.capacity

    def _readings(self, battery: Any) -> dict[str, Any]:
        readings = {
            "current": battery.current / battery.parallel if _has(battery, "parallel") else battery.current,
            "soc": battery.soc,
            "temperature": battery.temperature,
        }
        if _has(battery, "capacity"):
            readings["capacity"] = battery.capacity
        elif "capacity" not in View(self).given:
            raise InputError(f"{View(battery).label} has no capacity. Give {View(self).label} one, in Ah.")
        return readings

    def _resistance_growth(self) -> Any:
        return self.resistance_rise * self.capacity_loss / self.end_of_life

    def feed_back(self, battery: Component) -> None:
        effects = {"capacity_fade": self.capacity_loss, "resistance_growth": self._resistance_growth()}
        whole = View(battery)
        cells = [view for view in whole.walk() if effects.keys() <= view.declarations.keys()]
        if not cells:
            raise InputError(
                f"{whole.label} cannot take feedback: it lacks capacity_fade or resistance_growth."
            )
        for cell in cells:
            for name, effect in effects.items():
                before = cell.values.get(name, 0)
                if not isinstance(before, int | float | sympy.Expr):
                    raise InputError(f"{cell.label}.{name} follows a Profile, so no law can add to it.")
                setattr(cell.component, name, before + effect if before != 0 else effect)


class _ThroughputLaw(AgeingLaw):
    reference_capacity = Parameter(
        "Ah", "Capacity of the cell that the law was measured on", default=2.5, above=0
    )

    def _ampere_hours_per_second(self, c_rate: Any) -> Any:
        """Through the measured cell at the same C-rate, so that a cell's size does not change its life."""
        return c_rate * self.reference_capacity / constant("1 Ah") / constant("3600 s")

    def _wang_rate(self) -> Any:
        c_rate = self._c_rate()
        life = wang_throughput(c_rate, self.temperature, self.end_of_life)
        return self._ampere_hours_per_second(c_rate) / life


class WangAgeing(_ThroughputLaw):
    """Capacity loss of an LFP cell with throughput, by C-rate and temperature (Wang, in Di Talia 2021)."""

    _chemistry = "lfp"

    def equations(self) -> Iterable[Any]:
        yield Eq(der(self.damage), self._wang_rate())
        yield Eq(self.capacity_loss, self.end_of_life * root(self.damage, _WANG_EXPONENT))


class WangHealth(_ThroughputLaw):
    """A state of health that falls in step with the throughput that Wang's law allows (Di Talia 2021)."""

    _chemistry = "lfp"
    throughput_factor = Parameter(
        "1", "Life over Wang's: 2 for Ebbesen's count, 1 revised, 0.5 for Anselma's", default=1, above=0
    )
    health = Variable("1", "State of health: 1 when new, 0 at end of life")

    def equations(self) -> Iterable[Any]:
        yield Eq(der(self.damage), self._wang_rate() / self.throughput_factor)
        yield Eq(self.health, 1 - self.damage)
        yield Eq(self.capacity_loss, self.end_of_life * self.damage)


class SeverityAgeing(_ThroughputLaw):
    """Capacity loss with throughput^0.57, by state of charge, C-rate and temperature (Chiofalo 2023)."""

    _EXPONENT: ClassVar[float] = 0.57
    activation_energy = Parameter("J/mol", "Activation energy (assumed)", default=31500, at_least=0)
    current_divisor = Parameter("1", "Divides the current, for a cell built for power", default=1, above=0)

    def equations(self) -> Iterable[Any]:
        c_rate = self._c_rate() / self.current_divisor
        factor = where(self.soc < 0.45, 2896.6 * self.soc + 7411.2, 2694.5 * self.soc + 6022.2)
        barrier = (self.activation_energy - 152.5 * c_rate * _MOLAR) / (GAS_CONSTANT * self.temperature)
        severity = factor * sympy.exp(-barrier) / (100 * self.end_of_life)
        yield Eq(der(self.damage), severity ** (1 / self._EXPONENT) * self._ampere_hours_per_second(c_rate))
        yield Eq(self.capacity_loss, self.end_of_life * root(self.damage, self._EXPONENT))


class CalendarAgeing(AgeingLaw):
    """Capacity loss of an NMC cell with the root of time, by temperature and state of charge (Geringer 2021)."""

    _chemistry = "nmc"
    prefactor = Parameter(
        "1", "Percent lost in the first day, before the exponential", default=6972.5, above=0
    )
    activation_energy = Parameter("J/mol", "Activation energy", default=24204, at_least=0)
    soc_coefficient = Parameter("1", "Exponent gained per point of state of charge above 50 %", default=0.024)

    def equations(self) -> Iterable[Any]:
        barrier = self.activation_energy / (GAS_CONSTANT * self.temperature)
        severity = self.prefactor * sympy.exp(self.soc_coefficient * (100 * self.soc - 50) - barrier)
        yield Eq(der(self.damage), (severity / (100 * self.end_of_life)) ** 2 / constant("86400 s"))
        yield Eq(self.capacity_loss, self.end_of_life * root(self.damage, 0.5))


class ResistanceHealth(_Attachable, role="battery_ageing"):
    """State of health read from the series resistance, a battery's or an estimate of it (D'Onofrio 2023)."""

    resistance = Input("ohm", "Series resistance of one cell now")
    new_resistance = Parameter("ohm", "Series resistance when new", at_least=0)
    end_resistance = Parameter("ohm", "Series resistance at end of life", above=0)
    damage = Variable("1", "Share of the life that is used")
    health = Variable("1", "State of health: 1 when new, 0 at end of life")

    def _readings(self, battery: Any) -> dict[str, Any]:
        if "resistance" in View(self).given:
            return {}
        if isinstance(battery, Battery):
            resistance = battery.resistance(
                battery.soc, battery.temperature, battery.current / battery.parallel
            )
        elif "contact_resistance" in View(battery).declarations:
            resistance = battery.contact_resistance
        else:
            raise InputError(
                f"{View(battery).label} has no one series resistance. Attach the law to one of its cells."
            )
        return {"resistance": resistance * (1 + battery.resistance_growth)}

    def equations(self) -> Iterable[Any]:
        span = self.end_resistance - self.new_resistance
        yield Limit(span > 0, "needs an end_resistance above its new_resistance")
        yield Eq(self.health, (self.end_resistance - self.resistance) / span)
        yield Eq(self.damage, 1 - self.health)
