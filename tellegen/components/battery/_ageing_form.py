"""How stress wears a cell in `CellAgeing`, written once for the component's symbols and the fit's arrays.

Everything is a plain number: temperature in K, energy in J/mol, rate in C. `k` has the coefficients as attributes.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from tellegen.model import Parameter

REFERENCE_TEMPERATURE = 298.15
YEAR_DAYS, CYCLES = 365.25, 1000
# Of the play operators: each follows the state of charge only in cycles that are deeper than its width.
WIDTHS = (0.05, 0.35, 0.7)
_GAS_CONSTANT = 8.314
# In state of charge: below what storage is gentle, below what cycling is harsh, and graphite's last step.
_NEARLY_EMPTY, _EMPTY, _STEP = 0.15, 0.04, 0.05
# The mean C-rate at which the recoverable loss sets in. Tests show it at 1 C, and not under a profile at 0.2 C.
_NONSTOP = 0.6


def _number(meaning: str, unit: str = "1", **bounds: Any) -> Parameter:
    return Parameter(unit, meaning, **(bounds or {"at_least": 0}))


COEFFICIENTS = {
    "calendar_rate": _number("Loss in a year at 25 °C and half charge, by the mechanism that heat drives"),
    "calendar_energy": _number("Its activation energy", "J/mol"),
    "calendar_soc_slope": _number("Slope of its logarithm over the state of charge"),
    "calendar_exponent": _number("Its power of time", above=0, at_most=1),
    "calendar_mild_rate": _number("Loss in a year at 25 °C, by the mechanism that heat hardly drives"),
    "calendar_full_rate": _number("What that gains in a full cell"),
    "calendar_full_soc": _number("State of charge at which it has gained half"),
    "calendar_mild_energy": _number("Its activation energy", "J/mol"),
    "calendar_mild_exponent": _number("Its power of time", above=0, at_most=1),
    "calendar_empty_relief": _number("An empty cell's calendar loss is divided by 1 plus this"),
    "cycle_rate": _number("Scale of the loss in 1000 full cycles"),
    "cycle_energy": _number("Its activation energy", "J/mol"),
    "cycle_soc_slope": _number("Slope of its logarithm over the state of charge"),
    "cycle_empty_share": _number("What it gains in an empty cell"),
    "cycle_cold_share": _number("Share at 25 °C of the mechanism that cold drives"),
    "cycle_cold_energy": _number("Its activation energy, towards the cold", "J/mol"),
    "cycle_cold_soc_slope": _number("Slope of its logarithm over the state of charge"),
    "cycle_cold_floor": _number("Temperature below which it is held", "K", above=0),
    "cycle_charge_slope": _number("Share that the cycle loss gains for each C of charge"),
    "cycle_discharge_slope": _number("The same for discharge"),
    "cycle_exponent": _number("Power of the number of cycles", above=0, at_most=1),
    "depth_weight0": _number("Weight of all travel of the state of charge", above=0),
    **{
        f"depth_weight{number}": _number(f"Weight of its travel beyond {width:g} in one direction")
        for number, width in enumerate(WIDTHS, 1)
    },
    "recoverable_level": _number("Scale of the recoverable loss", at_least=0, neutral=0),
    "recoverable_soc": _number("State of charge at which it is largest"),
    "recoverable_soc_width": _number("Distance from there at which it has fallen to 37 %", above=0),
    "recoverable_ripple": _number("Weight of the shallowest cycles in it"),
    "recoverable_overlap": _number("E-foldings by which it shrinks for each unit of permanent loss"),
    "recoverable_time": _number("Time constant of its rise", "day", above=0),
    "plating_c_rate": _number("C-rate of charge that starts plating at 25 °C and half charge", above=0),
    "plating_energy": _number("Activation energy of that limit", "J/mol"),
    "plating_share": _number("Share of the charge at risk that is lost"),
    "calendar_resistance": _number("Resistance growth for each unit of calendar loss"),
    "cycle_resistance": _number("Resistance growth for each unit of cycle and plating loss"),
    "loss_error": _number("Relative error of the loss within the calibrated range"),
    "extrapolation_error": _number("Relative error of the loss outside it"),
    "plating_error": _number("Relative error of the plating loss"),
}


class Form(NamedTuple):
    """The stress functions, with the `exp` and the two-argument `larger` of numpy or of sympy."""

    exp: Callable[[Any], Any]
    larger: Callable[[Any, Any], Any]

    def arrhenius(self, energy: Any, temperature: Any) -> Any:
        return self.exp(energy / _GAS_CONSTANT * (1 / REFERENCE_TEMPERATURE - 1 / temperature))

    def calendar(self, k: Any, temperature: Any, soc: Any) -> list[tuple[Any, Any]]:
        """For each of two mechanisms, the loss after a year of storage and its power of time."""
        relief = 1 + k.calendar_empty_relief * self.exp(-soc / _NEARLY_EMPTY)
        hot = k.calendar_rate * self.exp(k.calendar_soc_slope * (soc - 0.5))
        mild = k.calendar_mild_rate + k.calendar_full_rate / (
            1 + self.exp((k.calendar_full_soc - soc) / _STEP)
        )
        return [
            (hot * self.arrhenius(k.calendar_energy, temperature) / relief, k.calendar_exponent),
            (mild * self.arrhenius(k.calendar_mild_energy, temperature) / relief, k.calendar_mild_exponent),
        ]

    def cycle(self, k: Any, temperature: Any, soc: Any, charge: Any, discharge: Any) -> Any:
        """The loss after 1000 full cycles, if all of each met this stress."""
        # Below the coldest test the cold term is held: an exponential would soon outgrow all evidence.
        cold = k.cycle_cold_share * self.arrhenius(
            -k.cycle_cold_energy, self.larger(temperature, k.cycle_cold_floor)
        )
        cold = cold * self.exp(k.cycle_cold_soc_slope * (soc - 0.5))
        level = self.exp(k.cycle_soc_slope * (soc - 0.5)) + k.cycle_empty_share * self.exp(-soc / _EMPTY)
        rate = 1 + k.cycle_charge_slope * charge + k.cycle_discharge_slope * discharge
        return k.cycle_rate * (self.arrhenius(k.cycle_energy, temperature) * level + cold) * rate

    def recoverable(self, k: Any, soc: Any) -> Any:
        """The level that the recoverable loss tends to under shallow cycles without rest."""
        return k.recoverable_level * self.exp(-(((soc - k.recoverable_soc) / k.recoverable_soc_width) ** 2))

    def plating_limit(self, k: Any, temperature: Any, soc: Any) -> Any:
        """The highest C-rate of charge that plates no lithium."""
        return k.plating_c_rate * self.arrhenius(k.plating_energy, temperature) * (1.5 - soc)


def nonstop(activity: Any) -> Any:
    """From 0 for a cell that mostly rests to 1 for one that cycles all day, by its mean C-rate."""
    return activity**6 / (activity**6 + _NONSTOP**6)


def depth_weights(k: Any) -> list[Any]:
    """Wear for each unit of travel: of the state of charge, then of each play operator. A full swing gives 1."""
    weights = [k.depth_weight0, k.depth_weight1, k.depth_weight2, k.depth_weight3]
    full = sum(weight * (1 - width) for weight, width in zip(weights, (0, *WIDTHS), strict=True))
    return [weight / full for weight in weights]


def shallow_travel(k: Any, travels: list[Any]) -> Any:
    """The travel that counts for the recoverable loss: most of a shallow cycle's, and none beyond the widest."""
    narrow, middle, wide = WIDTHS
    rest = 1 / (1 + k.recoverable_ripple)
    deep = (wide - rest * narrow) / (wide - middle)
    return (1 - rest) * travels[0] + rest * travels[1] - deep * travels[2] + (deep - 1) * travels[3]
