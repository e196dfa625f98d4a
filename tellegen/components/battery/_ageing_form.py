"""How stress wears a cell in `CellAgeing`, written once for the component's symbols and the fit's arrays.

Everything is a plain number: temperature in K, energy in J/mol, rate in C. `k` has the coefficients as attributes.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

REFERENCE_TEMPERATURE = 298.15
YEAR_DAYS, CYCLES = 365.25, 1000
# Of the play operators: each follows the state of charge only in cycles that are deeper than its width.
WIDTHS = (0.05, 0.35, 0.7)
_GAS_CONSTANT = 8.314
# In state of charge: the range over which a nearly empty cell differs, and the width of graphite's last step.
_NEARLY_EMPTY, _STEP = 0.15, 0.05
# The mean C-rate at which the recoverable loss sets in. Tests show it at 1 C, and not under a profile at 0.2 C.
_NONSTOP = 0.6


class Form(NamedTuple):
    """The stress functions, with the `exp` and the two-argument `larger` of numpy or of sympy."""

    exp: Callable[[Any], Any]
    larger: Callable[[Any, Any], Any]

    def arrhenius(self, energy: Any, temperature: Any) -> Any:
        return self.exp(energy / _GAS_CONSTANT * (1 / REFERENCE_TEMPERATURE - 1 / temperature))

    def calendar(self, k: Any, temperature: Any, soc: Any) -> Any:
        """The loss after a year of storage. Neither of its two mechanisms slows with heat or a fuller cell."""
        relief = (1 + k.calendar_empty_relief * self.exp(-soc / _NEARLY_EMPTY)) ** -1
        slope = self.exp(k.calendar_soc_slope * (soc - 0.5))
        everywhere = k.calendar_rate * self.arrhenius(k.calendar_energy, temperature) * slope
        step = 1 / (1 + self.exp((k.calendar_full_soc - soc) / _STEP))
        mild = (k.calendar_mild_rate + k.calendar_full_rate * step) * self.arrhenius(
            k.calendar_mild_energy, temperature
        )
        return (everywhere + mild) * relief

    def cycle(self, k: Any, temperature: Any, soc: Any, charge: Any, discharge: Any) -> Any:
        """The loss after 1000 full cycles, if all of each met this stress."""
        # Below the coldest test the cold term is held: an exponential would soon outgrow all evidence.
        cold = k.cycle_cold_share * self.arrhenius(
            -k.cycle_cold_energy, self.larger(temperature, k.cycle_cold_floor)
        )
        cold = cold * self.exp(k.cycle_cold_soc_slope * (soc - 0.5))
        level = self.exp(k.cycle_soc_slope * (soc - 0.5)) + k.cycle_empty_share * self.exp(
            -soc / _NEARLY_EMPTY
        )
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
