"""The five equivalent circuits of a supercapacitor. They share their ports and variables."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

from tellegen.components.base import Lossy, TwoPin
from tellegen.errors import InputError
from tellegen.model import Energy, Eq, Input, Limit, Option, Parameter, Variable, View, der

# Makers allow a surge of about 5 % over the rated voltage.
_SURGE = 1.05
_MOST_STAGES = 100


class _Bank(TwoPin, Lossy, role="supercapacitor"):
    """Other states are measured from the inner voltage, so any start value of `soc` is a state of rest."""

    delivers = True
    capacitance = Parameter("F", "Capacitance of one cell at 0 V", above=0)
    resistance = Parameter("ohm", "Series resistance of one cell", above=0)
    rated_voltage = Parameter("V", "Rated voltage of one cell", default=2.7, above=0)
    leakage = Parameter("S", "Self-discharge conductance of one cell", default=0, at_least=0, neutral=0)
    series = Parameter("1", "Cells in series", default=1, at_least=1, integer=True)
    parallel = Parameter("1", "Cells in parallel", default=1, above=0)
    capacitance_fade = Input("1", "Share of every capacitance that is lost with age", default=0, neutral=0)
    resistance_growth = Input("1", "Share of every resistance that is gained with age", default=0, neutral=0)
    soc = Variable(
        "1", "Inner voltage over the rated one", start=1.0, nominal=0.1, at_least=0, at_most=_SURGE
    )
    full_energy = Variable("J", "Energy in the main capacitance of all cells at the rated voltage")
    max_power = Variable("W", "Highest power that a load can draw now")

    def _inner(self) -> Any:
        return self.soc * self.rated_voltage

    def _terminal(self) -> Any:
        return self.voltage / self.series

    def _faded(self, capacitance: Any) -> Any:
        return (
            capacitance if self.is_neutral("capacitance_fade") else capacitance * (1 - self.capacitance_fade)
        )

    def _grown(self, resistance: Any) -> Any:
        return (
            resistance if self.is_neutral("resistance_growth") else resistance * (1 + self.resistance_growth)
        )

    def _drawn(self) -> Any:
        """The current out of one cell's capacitors."""
        return self.current / self.parallel + self.leakage * self._terminal()

    def _totals(
        self, *, loss: Any, full: Any, resistance: Any, stored: Any, charging: Any, storing: Any = 0
    ) -> Iterable[Any]:
        """The equations of the bank, from the figures of one cell. `charging` is the power into `stored`."""
        cells = self.series * self.parallel
        yield Eq(self.loss, cells * (loss + self.leakage * self._terminal() ** 2))
        yield Eq(self.full_energy, cells * full)
        yield Eq(self.max_power, cells * self._inner() ** 2 / (4 * resistance))
        yield Limit(
            self.soc > -1e-5, "is empty. Raise its initial soc, give it more capacitance, or draw less"
        )
        yield Limit(
            self.soc < _SURGE + 1e-5,
            "is overcharged. Check its rated_voltage, put more cells in series, or limit the charge",
        )
        if not self.is_neutral("capacitance_fade"):
            yield Limit(self.capacitance_fade < 1, "has no capacitance left. Keep capacitance_fade below 1")
            # Capacitance that fades takes its energy with it, which no port sees.
            stored, storing = 0, storing + charging
        yield Energy(stored=cells * stored, storing=cells * storing, loss=self.loss)

    def _declare_stages(self, stages: Any, first: int, meaning: str) -> None:
        if type(stages) is not int or not 1 <= stages <= _MOST_STAGES:
            raise InputError(
                f"{View(self).label}.stages must be a whole number from 1 to {_MOST_STAGES}, not {stages!r}."
            )
        for number in range(first, stages + 1):
            self.declare(f"stage{number}_voltage", Variable("V", meaning, nominal=0.1))


class Supercapacitor(_Bank):
    """A capacitance behind a resistance, lumped to `series` by `parallel` cells."""

    slope = Parameter("F/V", "What dq/dv of one cell gains per volt", default=0, at_least=0, neutral=0)

    def _branches(self) -> list[tuple[Any, Any, Any]]:
        """Resistance, capacitance and voltage offset of each slow branch across the terminals."""
        return []

    def _pores(self) -> tuple[Any, list[tuple[Any, Any]]]:
        """The main branch's plain resistance, and the resistance and voltage of each RC pair in it."""
        return self.resistance, []

    def _energy(self, voltage: Any) -> Any:
        return self._faded(self.capacitance * voltage**2 / 2 + self.slope * voltage**3 / 3)

    def equations(self) -> Iterable[Any]:
        inner, main = self._inner(), self._drawn()
        rise, capacitance = (
            self.rated_voltage * der(self.soc),
            self._faded(self.capacitance + self.slope * inner),
        )
        loss, stored, storing = 0, self._energy(inner), 0
        charging = capacitance * inner * rise
        for new_resistance, new_capacitance, offset in self._branches():
            resistance, slow = self._grown(new_resistance), self._faded(new_capacitance)
            current = (inner + offset - self._terminal()) / resistance
            yield Eq(slow * (rise + der(offset)), -current)
            main -= current
            loss += resistance * current**2
            stored += slow * (inner + offset) ** 2 / 2
            charging -= current * (inner + offset)
        plain, pairs = self._pores()
        plain, pairs = (
            self._grown(plain),
            [(self._grown(resistance), voltage) for resistance, voltage in pairs],
        )
        for resistance, voltage in pairs:
            yield Eq(capacitance / 2 * der(voltage), main - voltage / resistance)
            loss += voltage**2 / resistance
            storing += capacitance / 2 * voltage * der(voltage)
        yield Eq(capacitance * rise, -main)
        yield Eq(self._terminal(), inner - plain * main - sum(voltage for _, voltage in pairs))
        yield from self._totals(
            loss=loss + plain * main**2,
            full=self._energy(self.rated_voltage),
            resistance=plain + sum(resistance for resistance, _ in pairs),
            stored=stored,
            charging=charging,
            storing=storing,
        )


class TwoBranchSupercapacitor(Supercapacitor):
    """A supercapacitor with a second branch, into which the charge spreads over minutes."""

    delayed_resistance = Parameter("ohm", "Resistance of one cell's delayed branch", above=0)
    delayed_capacitance = Parameter("F", "Capacitance of one cell's delayed branch", above=0)
    delayed_offset = Variable("V", "The delayed branch's voltage less the inner voltage", nominal=0.1)

    def _branches(self) -> list[tuple[Any, Any, Any]]:
        return [(self.delayed_resistance, self.delayed_capacitance, self.delayed_offset)]


class ZubietaSupercapacitor(TwoBranchSupercapacitor):
    """The Zubieta-Bonert circuit: an immediate, a delayed and a long-term branch."""

    long_resistance = Parameter("ohm", "Resistance of one cell's long-term branch", above=0)
    long_capacitance = Parameter("F", "Capacitance of one cell's long-term branch", above=0)
    long_offset = Variable("V", "The long-term branch's voltage less the inner voltage", nominal=0.1)

    def _branches(self) -> list[tuple[Any, Any, Any]]:
        return [*super()._branches(), (self.long_resistance, self.long_capacitance, self.long_offset)]


class MusolinoSupercapacitor(ZubietaSupercapacitor):
    """The Musolino-Piegari circuit: three branches, the first with the impedance of a porous electrode.

    Parameters
    ----------
    stages : int
        Number of RC pairs that stand for the pores, from 1 to 100. Each adds a state.
    """

    pore_resistance = Parameter("ohm", "Resistance along one cell's pores; a third shows at DC", above=0)
    stages = Option("Number of RC pairs that stand for the pores", default=5)

    def __init__(self, *, stages: int = 5, **values: Any) -> None:
        self._declare_stages(stages, 1, "Voltage over the pair, in one cell")
        super().__init__(stages=stages, **values)

    def _pores(self) -> tuple[Any, list[tuple[Any, Any]]]:
        shares = [2 / (number * math.pi) ** 2 for number in range(1, self.stages + 1)]
        pairs = [
            (share * self.pore_resistance, getattr(self, f"stage{number}_voltage"))
            for number, share in enumerate(shares, 1)
        ]
        # The pairs that are left out are fast, so they count as plain resistance.
        return self.resistance + (1 / 3 - sum(shares)) * self.pore_resistance, pairs


class LadderSupercapacitor(_Bank):
    """A porous electrode as a transmission line of equal RC stages. Its inner voltage is their mean.

    Parameters
    ----------
    stages : int
        Number of RC stages, from 1 to 100. Each adds a state.
    """

    pore_resistance = Parameter("ohm", "Resistance along one cell's pores; a third shows at DC", above=0)
    stages = Option("Number of stages", default=5)

    def __init__(self, *, stages: int = 5, **values: Any) -> None:
        self._declare_stages(stages, 2, "The stage's voltage less the inner voltage, in one cell")
        super().__init__(stages=stages, **values)

    def equations(self) -> Iterable[Any]:
        count, drawn = self.stages, self._drawn()
        deeper = [getattr(self, f"stage{number}_voltage") for number in range(2, count + 1)]
        offsets = [-sum(deeper), *deeper]
        capacitance, pores = self._faded(self.capacitance), self._grown(self.pore_resistance)
        rung, share = pores / count, capacitance / count
        # Each capacitor sits at the middle of its stretch of pore, which makes the error second order.
        entrance = self._grown(self.resistance) + rung / 2
        outward = [(inside - outside) / rung for outside, inside in zip(offsets, deeper, strict=False)]
        for offset, leaving, arriving in zip(deeper, outward, [*outward[1:], 0], strict=False):
            yield Eq(share * der(offset), arriving - leaving + drawn / count)
        yield Eq(capacitance * self.rated_voltage * der(self.soc), -drawn)
        yield Eq(self._terminal(), self._inner() + offsets[0] - entrance * drawn)
        inflows = [
            arriving - leaving for leaving, arriving in zip([drawn, *outward], [*outward, 0], strict=True)
        ]
        yield from self._totals(
            loss=entrance * drawn**2 + rung * sum(current**2 for current in outward),
            full=capacitance * self.rated_voltage**2 / 2,
            resistance=self._grown(self.resistance) + pores * (1 / 3 + 1 / (6 * count**2)),
            stored=share * sum((self._inner() + offset) ** 2 for offset in offsets) / 2,
            charging=sum(
                (self._inner() + offset) * flow for offset, flow in zip(offsets, inflows, strict=True)
            ),
        )
