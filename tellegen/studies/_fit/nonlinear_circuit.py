"""A circuit with charge transfer, diffusion, hysteresis and temperature, fitted by Levenberg-Marquardt.

Each resistance is exp(a(soc) + E(soc)·x + c·x²), where x is the inverse temperature. So it is positive, and
follows Arrhenius's law as far as the tests allow. Activation energies are in units of `_ENERGY`.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.constants import gas_constant
from scipy.linalg import block_diag

from tellegen.components.battery._kinetics import DIFFUSION_POLES, DIFFUSION_WEIGHT
from tellegen.studies._fit.cell_log import Array, Log
from tellegen.studies._fit.circuit_regression import SOC_GRID, hats, lag, row_weights, soc_knots

Values = dict[str, Array]
_ENERGY = 1e4
# 80 kJ/mol is at the top of what lithium-ion cells show. No law is continued more steeply beyond the tests.
_STEEPEST = 8.0
# In K: too narrow a span of temperatures to continue a law from.
NARROW = 20.0
# First guesses, typical of lithium-ion cells: the energies of ohmic, charge-transfer and slower resistances.
_OHMIC_ENERGY, _TRANSFER_ENERGY, _SLOW_ENERGY = 1.0, 6.0, 3.0
_DIFFUSION_TIME, _SLOWEST_GUESS, _HYSTERESIS_RATE = 6000.0, 100.0, 50.0
# What a unit away from the first guess, or from the neighbouring knot, costs, as an error in shares of the
# cell's voltage. 1e-4 is 0.4 mV, so these decide only where the tests do not.
_GUESS, _ENERGY_GUESS, _RESISTANCE_STEP, _ENERGY_STEP = 5e-5, 3e-5, 2.5e-4, 8e-5
# The same for voltages, in volts for each volt.
_VOLTAGE_STEP = 0.01
# This holds the lower branch of a hysteresis to the slow discharge, or the gap would pass for a slow pair.
_LOWER_BRANCH = 0.2
# On a plateau cell, rows count half where the curve rises by this share of the voltage over the capacity.
# At its steep ends, a slight error of soc would outweigh the whole gap.
_STEEP = 0.2
# As a C-rate. Below it, charge transfer would stand in for a hysteresis.
_LEAST_EXCHANGE = 0.02
_MOST_STEPS, _LEAST_GAIN, _DIFFERENCE = 30, 1e-3, 1e-6
# The voltage is no sum over these, so its derivatives by them are taken as differences.
_SCALARS = ("exchange", "time_constants", "time_energies", "diffusion", "hysteresis_rate")


class Test(NamedTuple):
    """A log with its state of charge and temperature, and the hysteresis state that it starts in."""

    log: Log
    soc: Array
    temperature: Array
    branch: float


class _Unknown(NamedTuple):
    guess: Array
    penalty: Array
    lowest: Array | float = -np.inf
    highest: float = np.inf


@dataclass(frozen=True, eq=False)
class NonlinearCircuit:
    """The form of the circuit, and the tests that it is fitted to.

    `levels` counts the temperatures that they were run at. The time constants lie within `time_range`.
    """

    tests: Sequence[Test]
    capacity: float
    curve: Array
    levels: int
    pairs: int
    time_range: tuple[float, float]
    diffusion: bool
    hysteresis: bool

    @cached_property
    def knots(self) -> dict[str, Array]:
        soc = np.concatenate([test.soc for test in self.tests])
        return {
            "fine": soc_knots(soc, 0.05),
            # Two temperatures cannot tell an energy's change with soc from a difference between their tests.
            "energy": soc_knots(soc, 0.13 if self.levels > 2 else np.inf),
            "coarse": soc_knots(soc, 0.3),
        }

    @cached_property
    def span(self) -> tuple[float, float]:
        """The lowest and highest temperature."""
        temperature = np.concatenate([test.temperature for test in self.tests])
        return float(temperature.min()), float(temperature.max())

    def coldness(self, temperature: Array) -> Array:
        """The inverse temperature, from the middle of the tests'."""
        return (self.levels > 1) * _ENERGY / gas_constant * (1 / temperature - 2 / sum(self.span))

    def _exponent(self, values: Array, typical: float, soc: Array, coldness: Array) -> Array:
        """The logarithm of a resistance, which goes on beyond the tests by the energy that it ends with.

        Tests that are close in temperature do not tell that energy, so a `typical` one is used.
        """
        fine, knots = self.knots["fine"], self.knots["energy"]
        energy, bend = np.interp(soc, knots, values[fine.size : -1]), values[-1] * (self.levels > 2)
        coldest, warmest = self.coldness(np.array(self.span))
        inside = np.clip(coldness, warmest, coldest)
        last = typical if np.ptp(self.span) < NARROW else np.clip(energy + 2 * bend * inside, 0, _STEEPEST)
        beyond = last * (coldness - inside)
        return np.interp(soc, fine, values[: fine.size]) + (energy + bend * inside) * inside + beyond

    def resistances(self, values: Values) -> Array:
        """A row each for the ohmic and charge-transfer resistances, and then for the pairs."""
        return values["resistances"].reshape(self.pairs + 2, -1)

    def ohms(self, values: Values, soc: Array, coldness: Array) -> list[Array]:
        typical = [_OHMIC_ENERGY, _TRANSFER_ENERGY, *[_SLOW_ENERGY] * self.pairs]
        rows = zip(self.resistances(values), typical, strict=True)
        return [np.exp(self._exponent(row, energy, soc, coldness)) for row, energy in rows]

    def rest_voltage(self, values: Values, soc: Array, coldness: Array) -> Array:
        """Half-way between the branches of the hysteresis. `curve` is the lower one."""
        knots = self.knots
        voltage = np.interp(soc, SOC_GRID, self.curve) + np.interp(soc, knots["fine"], values["shift"])
        voltage = voltage + np.interp(soc, knots["coarse"], values["cold_shift"]) * coldness
        return voltage + self.half_gap(values, soc) if self.hysteresis else voltage

    def half_gap(self, values: Values, soc: Array) -> Array:
        return np.interp(soc, self.knots["coarse"], values["hysteresis"])

    def time_constants(self, values: Values, coldness: Array) -> list[Array]:
        energies = values.get("time_energies", np.zeros(self.pairs))
        return [
            np.exp(own + energy * coldness)
            for own, energy in zip(values["time_constants"], energies, strict=True)
        ]

    def exchange_current(self, values: Values, coldness: Array) -> Array:
        return np.exp(values["exchange"][0] - values["exchange"][1] * coldness)

    def diffusion_time(self, values: Values, coldness: Array) -> Array:
        return np.exp(values["diffusion"][0] + values["diffusion"][1] * coldness)

    def voltage(self, values: Values, test: Test, slopes: Values | None = None) -> Array:
        """At each row. `slopes` is filled with the derivatives by all but the `_SCALARS`."""
        steps, current, coldness = test.log.steps, test.log.current, self.coldness(test.temperature)
        rate, surface = current / (3600 * self.capacity), test.soc
        for pole in DIFFUSION_POLES if self.diffusion else ():
            seconds = self.diffusion_time(values, coldness) / pole
            surface = surface - lag(steps, DIFFUSION_WEIGHT * rate * seconds, seconds)
        voltage = self.rest_voltage(values, surface, coldness)
        if self.hysteresis:
            moved, width = np.abs(rate) * steps, np.exp(-values["hysteresis_rate"][0])
            state = test.branch + lag(moved, -np.sign(rate) - test.branch, width)
            voltage = voltage + self.half_gap(values, surface) * state
        scale = 2 * self.exchange_current(values, coldness)
        currents = [current, scale * np.arcsinh(current / scale), *[current] * self.pairs]
        drops = [own * ohms for own, ohms in zip(currents, self.ohms(values, surface, coldness), strict=True)]
        lags = self.time_constants(values, coldness)

        def passed(signals: list[Array]) -> list[Array]:
            return [
                *signals[:2],
                *(lag(steps, own, seconds) for own, seconds in zip(signals[2:], lags, strict=True)),
            ]

        if slopes is not None:
            fine, energy, coarse = (hats(surface, knots) for knots in self.knots.values())
            cold = coldness[:, None]
            basis = np.hstack([fine, energy * cold, cold**2 * (self.levels > 2)])
            slopes["resistances"] = np.hstack(passed([-basis * drop[:, None] for drop in drops]))
            slopes["shift"], slopes["cold_shift"] = fine, coarse * cold
            if self.hysteresis:
                slopes["hysteresis"] = coarse * (1 + state[:, None])
        return voltage - sum(passed(drops))

    def _unknowns(self, resistance: float) -> dict[str, _Unknown]:
        volts = float(self.curve.mean())
        fine, energy, coarse = (knots.size for knots in self.knots.values())

        def scalars(guess: Sequence[float] | Array, lowest: Array | float, highest: float) -> _Unknown:
            return _Unknown(
                np.array(guess, dtype=float), _GUESS * volts * np.eye(len(guess)), lowest, highest
            )

        def differences(size: int) -> Array:
            return np.diff(np.eye(size), axis=0)

        shares = [(0.6, _OHMIC_ENERGY), (0.4, _TRANSFER_ENERGY), *[(0.25, _SLOW_ENERGY)] * self.pairs]
        guesses = [[*[np.log(share * resistance)] * fine, *[own] * energy, 0] for share, own in shares]
        penalty = volts * block_diag(
            np.vstack([_RESISTANCE_STEP * differences(fine), _GUESS / fine * np.eye(fine)]),
            np.vstack([_ENERGY_STEP * differences(energy), _ENERGY_GUESS * np.eye(energy)]),
            _ENERGY_STEP,
        )
        ends = np.log(self.time_range)
        # Slower first guesses lead to a worse minimum, with no pair for the first seconds.
        first = ends[0], max(min(ends[1], np.log(_SLOWEST_GUESS)), (ends[0] + ends[1]) / 2)
        # One energy for every state of charge can only be positive. Local ones may trade against each other.
        least = np.tile([*[-np.inf] * fine, *[0 if energy == 1 else -np.inf] * energy, -np.inf], len(shares))
        unknowns = {
            "resistances": _Unknown(np.ravel(guesses), block_diag(*[penalty] * len(shares)), least),
            "shift": _Unknown(np.zeros(fine), _VOLTAGE_STEP * differences(fine)),
            "cold_shift": _Unknown(np.zeros(coarse), _VOLTAGE_STEP * np.eye(coarse)),
            "exchange": scalars(
                [np.log(self.capacity / 2), _SLOW_ENERGY],
                np.array([np.log(_LEAST_EXCHANGE * self.capacity), 0]),
                np.inf,
            ),
            "time_constants": scalars(np.linspace(*first, 2 * self.pairs + 1)[1::2], *ends),
        }
        if self.diffusion:
            unknowns["diffusion"] = scalars([np.log(_DIFFUSION_TIME), _SLOW_ENERGY], 0, np.inf)
        elif self.levels > 1:
            unknowns["time_energies"] = scalars(np.zeros(self.pairs), 0, _STEEPEST)
        if self.hysteresis:
            unknowns["shift"] = _Unknown(np.zeros(fine), _LOWER_BRANCH * np.eye(fine))
            unknowns["hysteresis"] = _Unknown(np.full(coarse, 0.01), _VOLTAGE_STEP * differences(coarse), 0)
            unknowns["hysteresis_rate"] = scalars([np.log(_HYSTERESIS_RATE)], 0, np.log(1000))
        return unknowns

    def _weights(self, test: Test) -> Array:
        weights = row_weights(test.log, self.capacity)
        if not self.hysteresis:
            return weights
        slope = np.interp(test.soc, SOC_GRID, np.gradient(self.curve, SOC_GRID))
        return weights / (1 + (slope / (_STEEP * self.curve.mean())) ** 2)

    def _jacobian(self, values: Values, test: Test) -> Array:
        slopes: Values = {}
        voltage = self.voltage(values, test, slopes)
        for name in values.keys() & _SCALARS:
            own = values[name]
            slopes[name] = np.empty((voltage.size, own.size))
            for column, nudge in enumerate(_DIFFERENCE * np.eye(own.size)):
                slopes[name][:, column] = (
                    self.voltage(values | {name: own + nudge}, test) - voltage
                ) / _DIFFERENCE
        return np.hstack([slopes[name] for name in values])

    def fit(self, resistance: float) -> tuple[Values, float]:
        """The best values from a rough `resistance`, and their weighted RMS error.

        scipy's solvers factorise the whole Jacobian. Its normal matrix, summed log by log, is far cheaper.
        """
        unknowns = self._unknowns(resistance)
        sizes = [unknown.guess.size for unknown in unknowns.values()]
        guess = np.concatenate([unknown.guess for unknown in unknowns.values()])
        lowest = np.concatenate([unknown.lowest + 0 * unknown.guess for unknown in unknowns.values()])
        highest = np.repeat([unknown.highest for unknown in unknowns.values()], sizes)
        prior = block_diag(*(unknown.penalty.T @ unknown.penalty for unknown in unknowns.values()))
        weights = [self._weights(test) for test in self.tests]
        roots = [np.sqrt(own / sum(map(np.sum, weights))) for own in weights]

        def named(vector: Array) -> Values:
            return dict(zip(unknowns, np.split(vector, np.cumsum(sizes)[:-1]), strict=True))

        def tried(vector: Array) -> tuple[list[Array], float]:
            # A step that overflows has no finite cost, and is refused.
            with np.errstate(all="ignore"):
                errors = [
                    (self.voltage(named(vector), test) - test.log.voltage) * root
                    for test, root in zip(self.tests, roots, strict=True)
                ]
                return errors, float(
                    sum(own @ own for own in errors) + (vector - guess) @ prior @ (vector - guess)
                )

        vector, damping = guess, 1e-7 * float(self.curve.mean()) ** 2
        errors, cost = tried(vector)
        for _ in range(_MOST_STEPS):
            normal, gradient = prior.copy(), prior @ (vector - guess)
            for test, root, error in zip(self.tests, roots, errors, strict=True):
                jacobian = self._jacobian(named(vector), test)
                jacobian *= root[:, None]
                normal += jacobian.T @ jacobian
                gradient += error @ jacobian
            free = ~((vector <= lowest) & (gradient > 0) | (vector >= highest) & (gradient < 0))
            before = cost
            for _ in range(_MOST_STEPS):
                step = np.zeros(vector.size)
                step[free] = np.linalg.solve(
                    normal[np.ix_(free, free)] + damping * np.eye(free.sum()), gradient[free]
                )
                trial = np.clip(vector - step, lowest, highest)
                if (found := tried(trial))[1] < cost:
                    vector, (errors, cost), damping = trial, found, damping / 5
                    break
                damping *= 5
            if cost > (1 - _LEAST_GAIN) * before:
                break
        return named(vector), float(np.sqrt(sum(own @ own for own in errors)))
