"""A battery from logs of a cell whose values are known."""

import dataclasses
import json
import warnings

import numpy as np
import pytest
import synthetic_cell as cell
from rigs import parallel

import tellegen as tg
from tellegen.cli import main
from tellegen.components import Battery, CurrentLoad
from tellegen.files import CellTest
from tellegen.studies import fit_battery

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
SLOW, PULSES = cell.slow_discharge(), cell.pulses(noise=1e-3)


@pytest.fixture(scope="module")
def fitted():
    return fit_battery(SLOW, PULSES, validate=cell.drive(soc=0.7), pairs=2)


def test_the_values_of_a_known_cell_are_found(fitted):
    figures = fitted.figures
    assert figures["capacity_ah"] == pytest.approx(cell.CAPACITY)
    assert figures["resistance_mohm"] == pytest.approx(30, rel=0.01)
    for pair, (ohms, seconds) in zip(figures["rc"], cell.PAIRS, strict=True):
        assert [pair["resistance_mohm"], pair["time_constant_s"]] == pytest.approx(
            [1e3 * ohms, seconds], rel=0.04
        )
    assert figures["rms_mv"] == pytest.approx(1, rel=0.1)
    assert figures["validation_rms_mv"] < 1


def test_the_saved_cell_makes_a_pack(fitted, tmp_path):
    fitted.save(tmp_path / "cell.json")
    pack = Battery.load(tmp_path / "cell.json", series=10, parallel=2, initial={"soc": 0.6})
    result = parallel(pack=pack, load=CurrentLoad(current=4)).simulate(1, method="native")
    assert result["pack.voltage"][0] == pytest.approx(10 * (3.8 - 2 * cell.RESISTANCE), abs=0.02)


def test_a_pair_that_the_cell_lacks_is_not_invented():
    with pytest.warns(UserWarning, match="cannot identify 3 RC pairs, so the battery has 2"):
        assert len(fit_battery(SLOW, PULSES).figures["rc"]) == 2


def test_a_test_from_half_charge_says_what_it_does_not_cover():
    with pytest.warns(UserWarning, match="between states of charge of 0.3. and 0.5."):
        figures = fit_battery(SLOW, cell.pulses(2, soc=0.55), pairs=2).figures
    assert figures["resistance_mohm"] == pytest.approx(30, rel=0.01)


def test_pulses_alone_give_the_open_circuit_voltage():
    whole = cell.pulses(10)
    with pytest.warns(UserWarning):
        found = fit_battery(whole, whole, validate=cell.drive(soc=0.7), pairs=2)
    assert found.figures["validation_rms_mv"] < 3


def test_the_counter_bridges_a_discharge_that_was_not_logged():
    drawn = np.cumsum(PULSES.current) / 3600
    kept = (PULSES.time % 920 < 180) | (PULSES.time % 920 > 900)
    log = CellTest(PULSES.time[kept], PULSES.current[kept], PULSES.voltage[kept], discharged=drawn[kept])
    found = fit_battery(SLOW, log, pairs=1)
    assert found.figures["resistance_mohm"] == pytest.approx(30, rel=0.1)
    assert found.figures["rms_mv"] < 5


def test_a_pulse_after_a_pause_in_the_log_is_not_counted_through_the_pause():
    kept = (PULSES.time % 920 >= 20) & (PULSES.time % 920 < 860) | (PULSES.time < 20)
    log = CellTest(PULSES.time[kept], PULSES.current[kept], PULSES.voltage[kept])
    assert fit_battery(SLOW, log, pairs=2).figures["rms_mv"] == pytest.approx(1, rel=0.1)


def changed(log, **columns):
    return dataclasses.replace(log, **columns)


NOISE = np.random.default_rng(2).normal(0, 0.002, PULSES.time.size)


@pytest.mark.parametrize(
    ("ocv", "test", "message"),
    [
        (SLOW, changed(PULSES, current=-PULSES.current), "other sign"),
        (changed(SLOW, current=-SLOW.current), PULSES, "other sign"),
        (SLOW, SLOW, "cannot identify the resistance"),
        (SLOW, changed(PULSES, current=0 * PULSES.current), "cannot identify the resistance"),
        (SLOW, changed(PULSES, current=PULSES.current / 1000), "unit of its current"),
        (SLOW, changed(PULSES, current=PULSES.current * 1000), "one cell"),
        (SLOW, changed(PULSES, voltage=3.7 + NOISE), "cannot identify the resistance"),
        (SLOW, changed(PULSES, voltage=PULSES.voltage * 2), "one cell"),
        (SLOW, changed(PULSES, voltage=-PULSES.voltage), "not above zero"),
        (cell.drive(300), PULSES, "cannot identify the open-circuit voltage"),
        (SLOW, cell.logged(SLOW.time / 30, 20 * SLOW.current), "never steps back"),
        (SLOW, [], "at least one"),
        (SLOW, 3, "path or a CellTest"),
    ],
)
def test_logs_that_cannot_give_a_battery_are_refused(ocv, test, message):
    with pytest.raises(tg.InputError, match=message):
        fit_battery(ocv, test, pairs=1)


def test_a_log_that_begins_under_load_has_its_start_fitted():
    log = cell.drive(soc=0.7)
    late = CellTest(log.time[380:], log.current[380:], log.voltage[380:])
    soc = 0.7 - log.current[:381].sum() / 3600 / cell.CAPACITY
    with pytest.warns(UserWarning, match="under load"):
        (note,) = fit_battery(SLOW, PULSES, validate=late, pairs=2).notes
    # The 30 mV in the slow pair, which the replay lacks at first, are worth up to 3 points.
    assert float(note.split()[-1].rstrip(".")) == pytest.approx(soc, abs=0.03)


def test_a_poor_prediction_is_pointed_out():
    with pytest.warns(UserWarning, match="follows 'drive' poorly"):
        fit_battery(SLOW, PULSES, validate=cell.drive(soc=0.7, resistance=0.06), pairs=1)


def test_the_command_writes_a_file_and_says_that_it_reversed_a_current(tmp_path, capsys):
    warnings.simplefilter("always")
    slow = cell.write_csv(tmp_path / "slow.csv", SLOW)
    pulses = cell.write_csv(tmp_path / "pulses.csv", PULSES, sign=-1)
    drive = cell.write_csv(tmp_path / "drive.csv", cell.drive(soc=0.7))
    words = ["fit", "--ocv", slow, "--test", pulses, "--pairs", "2"]
    outputs = ["--out", str(tmp_path / "cell.json"), "--plot", str(tmp_path / "cell.svg")]
    assert main([*words, "--validate", drive, *outputs, "--json"]) == 0
    printed = capsys.readouterr()
    figures = json.loads(printed.out)
    assert figures["rms_mv"] == pytest.approx(1, rel=0.1)
    assert figures["validation_rms_mv"] < 1
    assert "'pulses' has the other sign" in printed.err
    assert Battery.load(tmp_path / "cell.json").rc == 2
    assert "<svg" in (tmp_path / "cell.svg").read_text()

    assert main([*words, "--discharge", "positive"]) == 2
    assert "other sign" in capsys.readouterr().err
    assert main([*words, "--out", slow]) == 2
    assert "overwrite an input" in capsys.readouterr().err


def test_a_slow_discharge_that_did_not_start_full_is_named():
    late = cell.logged(SLOW.time[:1081], SLOW.current[:1081], soc=0.9, name="late")
    with pytest.warns(UserWarning) as caught:
        fit_battery(late, cell.pulses(8), pairs=2)
    assert any("'late' at only" in str(warning.message) for warning in caught)


def test_noise_in_the_current_of_the_slow_discharge_is_no_pulse():
    noise = np.random.default_rng(0).normal(0, 0.015, SLOW.time.size)
    noisy = dataclasses.replace(SLOW, current=SLOW.current + noise)
    assert fit_battery(noisy, PULSES, validate=cell.drive(soc=0.7), pairs=2).figures["validation_rms_mv"] < 3
