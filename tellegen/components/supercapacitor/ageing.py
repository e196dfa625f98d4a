"""The ageing of a supercapacitor with voltage and temperature."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import sympy

from tellegen.components.battery.ageing import damage_state
from tellegen.errors import InputError, ModelError
from tellegen.model import Component, Eq, Input, Parameter, Variable, View, constant, der

_READ = ("soc", "rated_voltage", "temperature")


class SupercapacitorAgeing(Component, role="supercapacitor_ageing"):
    """The makers' rule: life halves for each 10 K and each 0.2 V, from 1500 h at 65 °C and the rated voltage.

    Capacitance falls and resistance grows in step with `damage`. The current counts only by its heat.

    Examples
    --------
    >>> rig.add("wear", SupercapacitorAgeing(rated_life="2500 h")).attach(bank, feedback=True)
    """

    soc = Input("1", "Inner voltage over the rated one")
    temperature = Input("K", "Temperature of the cells")
    rated_voltage = Parameter("V", "Rated voltage of one cell", default=2.7, above=0)
    rated_life = Parameter("s", "Life at the rated voltage and temperature", default="1500 h", above=0)
    rated_temperature = Parameter("K", "Temperature of the endurance test", default="65 degC", above=0)
    halving_voltage = Parameter("V", "Rise in a cell's voltage that halves the life", default=0.2, above=0)
    halving_warming = Parameter("1", "Rise in temperature that halves it, in kelvin", default=10, above=0)
    end_of_life = Parameter("1", "Share of the capacitance lost by then", default=0.2, above=0, below=1)
    resistance_rise = Parameter("1", "Share of the resistance gained by then", default=1, at_least=0)
    damage = damage_state("Share of the life that is used")
    capacitance_loss = Variable("1", "Share of the capacitance that is lost")
    resistance_growth = Variable("1", "Share of the resistance that is gained")
    _attached = False

    def attach(self, bank: Component, *, feedback: bool = False) -> None:
        """Wire the inputs that have no value yet to a supercapacitor.

        Parameters
        ----------
        bank : Component
            Any of the library's supercapacitors.
        feedback : bool
            Whether the bank loses capacitance and gains resistance by this law.

        Raises
        ------
        InputError
            If `bank` is no supercapacitor, or cannot take the feedback.
        ModelError
            If the law is attached already.
        """
        law = View(self)
        if not isinstance(bank, Component) or not all(name in View(bank) for name in _READ):
            raise InputError(
                f"{law.label} attaches to a supercapacitor, with soc, rated_voltage and temperature: not {bank!r}."
            )
        if self._attached:
            raise ModelError(f"{law.label} is attached already. Create a law for each bank.")
        if feedback:
            self.feed_back(bank)
        for name in sorted({*_READ} - law.given):
            setattr(self, name, getattr(bank, name))
        self._attached = True

    def feed_back(self, bank: Component) -> None:
        """Make a bank age by this law, as `attach(..., feedback=True)` does. Call it once for a bank.

        Parameters
        ----------
        bank : Component
            A supercapacitor. The law's effect is added to any ageing that it has already.

        Raises
        ------
        InputError
            If it lacks `capacitance_fade` or `resistance_growth`, or one of them follows a Profile.
        """
        effects = {"capacitance_fade": self.capacitance_loss, "resistance_growth": self.resistance_growth}
        view = View(bank)
        if not all(isinstance(view.values.get(name), float | sympy.Expr) for name in effects):
            raise InputError(
                f"{view.label} cannot take feedback: it needs the inputs capacitance_fade and resistance_growth, "
                "and neither may follow a Profile."
            )
        view.set({name: view.values[name] + effect for name, effect in effects.items()})

    def equations(self) -> Iterable[Any]:
        warming = (self.temperature - self.rated_temperature) / constant("1 K")
        halvings = warming / self.halving_warming + (self.soc - 1) * self.rated_voltage / self.halving_voltage
        yield Eq(der(self.damage), sympy.exp(math.log(2) * halvings) / self.rated_life)
        yield Eq(self.capacitance_loss, self.end_of_life * self.damage)
        yield Eq(self.resistance_growth, self.resistance_rise * self.damage)
