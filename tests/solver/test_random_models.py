"""Random nonlinear and switched models match an independent solution, by every method and in any units."""

import math

import numpy as np
import pytest
from pytest import approx
from random_models.draw import Data, draw
from random_models.judge import RUNS, Trial
from random_models.reference import solve

QUICK = 10
SLOW = 85
# Each of these once showed a fault: a narrow exponential pulse, a factor beside a unit, an angle in degrees over one
# in radians, a gate written as a sine, and a pulse into a circuit at rest.
FOUND = [4, 6, 35, 42, 96, 97, 335, 1355, 1592]
# Over many periods, or many cycles of a thermostat, the errors of single steps add up beyond what is allowed.
DRIFTING = {45: "units", 79: "units", 90: "LSODA"}


@pytest.mark.parametrize(
    "seed",
    [
        seed if seed < QUICK or seed in FOUND else pytest.param(seed, marks=pytest.mark.slow)
        for seed in sorted({*range(SLOW), *FOUND})
    ],
)
def test_a_random_model_is_right(seed):
    trial = Trial(seed)
    if trial.doubt:
        pytest.skip(f"ill-conditioned: {trial.doubt}")
    verdicts = {run: trial.judge(run) for run in RUNS if run != DRIFTING.get(seed)}
    assert {run: verdict for run, verdict in verdicts.items() if verdict.outcome != "right"} == {}


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "run"), DRIFTING.items())
def test_drift_shrinks_with_the_tolerance(seed, run):
    trial = Trial(seed)
    trial.judge("native", rtol=1e-8)
    assert trial.judge(run, rtol=1e-8).error < 0.1


def test_the_reference_gives_the_charge_of_narrow_pulses():
    wave = Data(shape="bell", source="time", period=2.0, shift=0.0, width=1e-3)
    battery = Data(charge=100.0, soc=0.5)
    term = Data(drive=Data(wave=0, level=0.0, swing=3.0), through="plain")
    model = Data(family="accumulator", period=2.0, stop=10.0, times=[4.0, 10.0], waves=[wave], mass=None)
    model.battery, model.terms = battery, [term]
    pulse = 3.0 * 2e-3 * math.sqrt(math.pi) / 100
    assert solve(model, 2)["battery.soc"].values - 0.5 == approx([2 * pulse, 5 * pulse], rel=1e-6)


def test_an_error_in_a_slow_state_is_seen():
    """It is one percent of the state's increment, which is a small share of its size."""
    trial = Trial(0)
    found = {name: one.values for name, one in trial.reference.items()}
    start = draw(0).battery.soc
    assert np.abs(found["battery.soc"] - start).max() < 0.05 * start
    found["battery.soc"] = start + 1.01 * (found["battery.soc"] - start)
    error, name = trial.worst(found)
    assert error > 1 and name == "battery.soc"
