"""Which circuit a cell's tests support, and its values as the tables of a `Battery`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy.constants import zero_Celsius

from tellegen.errors import InputError
from tellegen.model import Table
from tellegen.studies._fit.cell_log import SAME_CELL, Array
from tellegen.studies._fit.circuit_regression import (
    SHORTEST_TIME_CONSTANT,
    SOC_GRID,
    Circuit,
    Regression,
    rising,
    soc_knots,
)
from tellegen.studies._fit.current_steps import Steps
from tellegen.studies._fit.nonlinear_circuit import NARROW, NonlinearCircuit, Test, Values

# An error of voltage, as a share of the cell's own, that no circuit of this cell leaves: 110 mV at 3.7 V.
WRONG = 0.03
# One that is too small for a nonlinear circuit to be worth its cost: 2 mV.
_CLOSE = 5e-4
# In s. Beside diffusion or hysteresis, a pair is no slower than the second: short pulses cannot tell the two apart,
# and a slow pair overstates the drop under a long load. The value was chosen on the Panasonic's cold drive logs.
_LONGEST_TIME_CONSTANT, _LONGEST_BESIDE_SLOWER = 1000.0, 70.0
# A further pair must cut the error by this share and by these volts, or it is fitting the noise.
_PAIR_GAIN, _PAIR_VOLTS = 0.01, 2e-5
# The share of the error that a nonlinear circuit must save at one temperature, or slow pairs over diffusion.
_CLEAR_GAIN = 0.25
# In K. Tests whose means lie closer are at one temperature.
SAME_TEMPERATURE = 5.0
# A curve that rises by less than this share between 20 and 80 % has the plateau of iron phosphate.
_PLATEAU = 0.04
# The share of the capacity that a test must gain, net, to show hysteresis.
_LEAST_CHARGE = 0.1
# In K: the points of the tables, and their step among the tests, where a straight line must be within 1 %.
_TEMPERATURES, _FINE_STEP = zero_Celsius + np.arange(-40.0, 61, 5), 2.5


class _Candidate(NamedTuple):
    circuit: NonlinearCircuit
    values: Values
    rms: float


def mean_temperature(test: Test) -> float:
    return float(np.average(test.temperature, weights=test.log.steps))


def temperature_levels(tests: Sequence[Test]) -> int:
    """How many temperatures the tests were run at."""
    levels: list[float] = []
    for mean in sorted(map(mean_temperature, tests)):
        if not levels or mean - levels[-1] > SAME_TEMPERATURE:
            levels.append(mean)
    return len(levels)


def best_circuit(
    tests: Sequence[Test], curve: Array, steps: Steps, pairs: int, source: str, notes: list[str]
) -> dict[str, Any]:
    """The arguments of a `Battery`: a linear circuit, unless the tests need more."""
    shortest = max(SHORTEST_TIME_CONSTANT, steps.interval)
    longest = max(min(_LONGEST_TIME_CONSTANT, max(test.log.time[-1] for test in tests) / 2), 2 * shortest)
    low, high = np.interp([0.2, 0.8], SOC_GRID, curve)
    plateau = bool(high - low < _PLATEAU * high)
    charged = max(float((test.soc - np.minimum.accumulate(test.soc)).max()) for test in tests)
    hysteresis, levels = plateau and charged > _LEAST_CHARGE, temperature_levels(tests)
    form = NonlinearCircuit(
        tests, steps.capacity, curve, levels, pairs, (shortest, longest), False, hysteresis
    )
    own_notes: list[str] = []
    values, rms = _linear(form, steps, source, own_notes) if levels == 1 and not hysteresis else ({}, np.inf)
    if rms > _CLOSE * curve.mean():
        # On a plateau diffusion shows in no voltage, and tests at one temperature misjudge it badly.
        found = _nonlinear(form, steps.resistance, with_diffusion=levels > 1 and not plateau)
        if found.rms < (1 - _CLEAR_GAIN) * rms:
            _check_shift(found.values["shift"], curve, source)
            values, own_notes = _tables(found.circuit, found.values), []
            if levels > 1 and np.ptp(form.span) < NARROW:
                own_notes.append(
                    f"The tests span less than {NARROW:.0f} K, so outside them the resistances follow "
                    "activation energies that are typical of lithium-ion cells, and not fitted."
                )
            _note_pairs(pairs, np.exp(found.values["time_constants"]), longest, own_notes)
    if plateau and not hysteresis:
        own_notes.append(
            "The flat curve suggests iron phosphate, but the tests cannot identify its hysteresis. "
            "Add a slow charge from empty to them."
        )
    notes += own_notes
    return values


def _check_shift(shift: Array, curve: Array, source: str) -> None:
    offset = float(np.median(np.abs(shift)))
    if offset > WRONG * curve.mean():
        raise InputError(
            f"At rest, the tests lie {1e3 * offset:.0f} mV from the voltage of '{source}', "
            f"which must run from full to empty. {SAME_CELL}"
        )


def _note_pairs(asked: int, time_constants: Array, longest: float, notes: list[str]) -> None:
    if time_constants.size < asked:
        notes.append(f"The tests cannot identify {asked} RC pairs, so the battery has {time_constants.size}.")
    if (time_constants > 0.98 * longest).any():
        notes.append(
            f"The tests cannot identify the slowest time constant, which is held at {longest:.0f} s. "
            "Long steady loads may show more drop than the battery does."
        )


def _distinct(time_constants: Array) -> bool:
    return bool((np.diff(np.log(np.sort(time_constants))) > np.log(2)).all())


def _linear(
    form: NonlinearCircuit, steps: Steps, source: str, notes: list[str]
) -> tuple[dict[str, Any], float]:
    logs, socs = [test.log for test in form.tests], [test.soc for test in form.tests]
    knots, ocv_knots = soc_knots(steps.socs(socs), 0.07), soc_knots(np.concatenate(socs), 0.05)
    regression = Regression(logs, socs, form.capacity, form.curve, ocv_knots, knots)
    circuit = _simplest(regression, form.pairs, *form.time_range)
    _note_pairs(form.pairs, circuit.time_constants, form.time_range[1], notes)
    _check_shift(circuit.shift, form.curve, source)
    curve = rising(form.curve + np.interp(SOC_GRID, ocv_knots, circuit.shift))
    regression = Regression(logs, socs, form.capacity, curve, np.empty(0), knots)
    resistances = regression.solve(circuit.time_constants).resistances
    # A pair needs some resistance at every state of charge.
    least = 0.02 * resistances.mean(axis=1, keepdims=True) + 1e-4 * steps.resistance
    series, *parallel = np.maximum(resistances, least)
    # Capacitance is no straight line where resistance is, so it needs more points to keep their product.
    fine = np.linspace(knots[0], knots[-1], 5 * knots.size - 4)
    rc = [
        (_table(row, soc=knots), _table(time_constant / np.interp(fine, knots, row), soc=fine))
        for row, time_constant in zip(parallel, circuit.time_constants, strict=True)
    ]
    return {
        "ocv": _table(curve, soc=SOC_GRID),
        "resistance": _table(series, soc=knots),
        "rc": rc,
    }, circuit.rms


def _simplest(regression: Regression, pairs: int, shortest: float, longest: float) -> Circuit:
    """The most pairs that each have a time constant of their own and make the fit better."""
    best = regression.search(0, shortest, longest)
    for count in range(1, pairs + 1):
        trial = regression.search(count, shortest, longest)
        if _distinct(trial.time_constants) and trial.rms < min(
            (1 - _PAIR_GAIN) * best.rms, best.rms - _PAIR_VOLTS
        ):
            best = trial
    return best


def _pruned(circuit: NonlinearCircuit, resistance: float) -> _Candidate:
    """The fit with as many of the pairs as have a time constant and a resistance of their own."""
    values, rms = circuit.fit(resistance)
    ohms = np.exp(circuit.resistances(values)[:, : circuit.knots["fine"].size]).mean(axis=1)
    if _distinct(np.exp(values["time_constants"])) and (ohms[2:] > _PAIR_GAIN * ohms.sum()).all():
        return _Candidate(circuit, values, rms)
    return _pruned(replace(circuit, pairs=circuit.pairs - 1), resistance)


def _nonlinear(form: NonlinearCircuit, resistance: float, with_diffusion: bool) -> _Candidate:
    shortest, longest = form.time_range
    quick = replace(form, time_range=(shortest, max(min(longest, _LONGEST_BESIDE_SLOWER), 2 * shortest)))
    plain = _pruned(quick if form.hysteresis else form, resistance)
    # With no pairs, a circuit without further states was asked for.
    if not with_diffusion or not form.pairs:
        return plain
    diffusing = _pruned(replace(quick, diffusion=True), resistance)
    return plain if plain.rms < (1 - _CLEAR_GAIN) * diffusing.rms else diffusing


def _table(values: Array, digits: int = 7, **axes: Array) -> Table | float:
    """Over those of the axes that have more than one point."""
    kept = {name: axis.round(6) for name, axis in axes.items() if axis.size > 1}
    rounded = np.array([float(f"{value:.{digits}g}") for value in values.ravel()])
    if not kept:
        return float(rounded[0])
    grid = rounded.reshape([axis.size for axis in kept.values()])
    return Table(*kept.values(), grid, over=list(kept), outside="hold")


def _tables(circuit: NonlinearCircuit, values: Values) -> dict[str, Any]:
    knots, coarse = circuit.knots["fine"], circuit.knots["coarse"]
    # Tables are linear between their points, and the resistances exponential.
    soc = np.linspace(knots[0], knots[-1], 3 * knots.size - 2)
    span = np.array(circuit.span) if circuit.levels > 1 else np.array(circuit.span[:1])
    among = zero_Celsius + _FINE_STEP * np.arange(*((span[[0, -1]] - zero_Celsius) // _FINE_STEP + [0, 2]))
    temperature = np.union1d(_TEMPERATURES.round(2), among.round(2)) if circuit.levels > 1 else span
    coldness = circuit.coldness(temperature)

    def table(grid: Array) -> Table | float:
        return _table(grid, 4, soc=soc, temperature=temperature)

    series, transfer, *pairs = circuit.ohms(values, soc[:, None], coldness)
    seconds = circuit.time_constants(values, coldness)
    rest = [rising(circuit.rest_voltage(values, SOC_GRID, own)) for own in circuit.coldness(span)]
    found = {
        "ocv": _table(np.column_stack(rest), soc=SOC_GRID, temperature=span),
        "resistance": table(series),
        "transfer_resistance": table(transfer),
        "exchange_current": _table(circuit.exchange_current(values, coldness), 4, temperature=temperature),
        "rc": [(table(pairs[k]), table(seconds[k] / pairs[k])) for k in np.argsort(values["time_constants"])],
    }
    if circuit.diffusion:
        found["diffusion_time"] = _table(circuit.diffusion_time(values, coldness), 4, temperature=temperature)
    if circuit.hysteresis:
        found["hysteresis"] = _table(values["hysteresis"], 4, soc=coarse)
        found["hysteresis_rate"] = _table(np.exp(values["hysteresis_rate"]), 4)
    return found
