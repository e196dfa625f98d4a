"""The unscented Kalman filter, beside the textbook's matrices and on cells whose state is known."""

import dataclasses

import numpy as np
import pytest
import synthetic_cell as cell
from rigs import parallel

import tellegen as tg
from tellegen.components import CurrentLoad, ElectrochemicalCell, KalmanFilter, Signal
from tellegen.files import CellTest
from tellegen.studies import estimate

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def textbook(log, soc, ohms_at, farads, ocv_at):
    """The usual matrices, with alpha = 1, beta = 2 and kappa = 0, and the filter's default noises."""
    size, alpha, beta, kappa = 3, 1, 2, 0
    spread = alpha**2 * (size + kappa) - size
    for_mean = np.array([spread, *[0.5] * (2 * size)]) / (size + spread)
    for_covariance = for_mean + np.eye(2 * size + 1)[0] * (1 - alpha**2 + beta)

    def points(state, covariance):
        root = np.linalg.cholesky((size + spread) * covariance).T
        return np.vstack([state, state + root, state - root])

    state, covariance = np.array([soc, 0, 0]), np.diag([0.1, ohms_at(soc) * cell.CAPACITY, 0.3]) ** 2
    for step, current, voltage in zip(np.diff(log.time, prepend=0), log.current, log.voltage, strict=True):
        charge, pair, growth = points(state, covariance).T
        kept = np.exp(-step / (ohms_at(charge) * farads))
        pair = kept * pair + (1 - kept) * ohms_at(charge) * current
        moved = np.column_stack([charge - current * step / 3600 / cell.CAPACITY, pair, growth])
        noise = np.diag([0.005**2 * step / 3600, 0.01**2 * (1 - kept[0] ** 2), 0.02**2 * step / 3600])
        state = for_mean @ moved
        covariance = (moved - state).T * for_covariance @ (moved - state) + noise
        sigma = points(state, covariance)
        expected = ocv_at(sigma[:, 0]) - sigma[:, 1] - (1 + sigma[:, 2]) * cell.RESISTANCE * current
        deviation = expected - for_mean @ expected
        variance = for_covariance @ deviation**2 + 0.01**2
        gain = (sigma - state).T * for_covariance @ deviation / variance
        state = state + gain * (voltage - for_mean @ expected)
        covariance = covariance - np.outer(gain, gain) * variance
        yield state[0], covariance[0, 0] ** 0.5, (1 + state[2]) * cell.RESISTANCE


def test_it_is_the_textbook_filter_on_uneven_rows():
    time = np.append(0, np.random.default_rng(3).uniform(0.5, 3, 150).cumsum())
    log = cell.logged(time, 1 + 3 * np.sin(0.3 * time), soc=0.62, noise=0.003)
    ohms = tg.Table([0, 0.55, 1], [0.08, 0.02, 0.03])
    found = estimate(cell.battery(rc=[(ohms, 900)]), log, soc=0.5, soc_uncertainty=0.1)
    expected = np.array(list(textbook(log, 0.5, ohms, 900, tg.Table(cell.SOCS, cell.OCV))))
    assert np.column_stack([found.soc, found.soc_deviation, found.series_resistance]) == pytest.approx(
        expected, 1e-8
    )


@pytest.mark.parametrize("guess", [0, 0.1, 0.6, 1])
def test_a_log_shows_the_charge_and_health_of_an_aged_cell(guess):
    log = cell.drive(soc=0.8, resistance=1.5 * cell.RESISTANCE, noise=0.005)
    found = estimate(cell.battery(), log, soc=guess)
    assert found.soc[600:] == pytest.approx(0.8 - found.drawn[600:] / cell.CAPACITY, abs=0.01)
    assert found.series_resistance[-1] == pytest.approx(0.045, rel=0.02)
    assert found.health[-1] == pytest.approx(0.5, abs=0.03)


@pytest.fixture(scope="module")
def watched_pack():
    pack = cell.battery(series=12, parallel=2, resistance_growth=0.25, initial={"soc": 0.8})
    seconds = np.arange(0.0, 201, 5)
    rig = parallel(pack=pack, load=CurrentLoad(current=tg.Profile(seconds, 3 + 6 * np.sin(0.3 * seconds))))
    noise = tg.Profile(seconds, np.random.default_rng(4).normal(0, 0.02, seconds.size), hold=True)
    sensor = rig.add("noise", Signal(unit="V", value=noise))
    rig.add("filter", KalmanFilter.of(pack, voltage=pack.voltage + sensor.value, initial={"soc": 0.6}))
    return rig.compile()


def test_it_follows_a_pack_inside_a_simulation(watched_pack, method):
    result = watched_pack.simulate(200, method=method, t_eval=[199.5])
    assert result["filter.soc"] == pytest.approx(result["pack.soc"], abs=0.01)
    assert result["filter.health"] == pytest.approx(0.75, abs=0.03)


def test_charge_that_flows_between_samples_is_counted():
    pulse = tg.Profile([0, 2, 8], [0, 12, 0], hold=True)
    rig = parallel(cell=cell.battery(initial={"soc": 0.7}), load=CurrentLoad(current=pulse))
    rig.add("filter", KalmanFilter.of(rig.cell, period=10, voltage_noise=1e3, initial={"soc": 0.7}))
    assert rig.simulate(11, method="native")["filter.soc"][-1] == pytest.approx(0.7 - 72 / 7200, abs=1e-6)


def test_a_flat_curve_cannot_show_the_charge():
    flat = cell.battery(ocv=tg.Table([0, 1], [3.299, 3.301]), rc=[])
    time = np.arange(100.0)
    with pytest.warns(UserWarning, match="cannot identify the state of charge"):
        estimate(flat, CellTest(time, np.sin(time), 3.3 - cell.RESISTANCE * np.sin(time)))


def test_what_the_filter_cannot_follow_is_explained():
    log = cell.drive(200, soc=0.8)
    with pytest.raises(tg.InputError, match="other sign"):
        estimate(cell.battery(), dataclasses.replace(log, current=-log.current))
    with pytest.raises(tg.InputError, match="series and parallel"):
        estimate(cell.battery(series=2), log)
    with pytest.raises(tg.InputError, match="needs an equivalent circuit"):
        KalmanFilter.of(ElectrochemicalCell())
    with pytest.warns(UserWarning, match="leaves out the battery's hysteresis"):
        KalmanFilter.of(cell.battery(hysteresis=0.01))
