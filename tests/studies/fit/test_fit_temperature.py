"""A battery over temperature, from logs of a made-up cell that is stepped here and not by Tellegen."""

import json
import warnings

import numpy as np
import pytest
import synthetic_cell as cell
from pytest import approx
from rigs import parallel

from tellegen.components import Battery, CurrentLoad
from tellegen.files import CellTest
from tellegen.studies import fit_battery

HEAT_CAPACITY, CONDUCTANCE = 45.0, 0.15
PHOSPHATE = [0, 0.05, 0.2, 0.95, 1], [2.6, 3.15, 3.25, 3.33, 3.5]


def arrhenius(kilojoules, kelvin):
    return np.exp(1e3 * kilojoules / 8.314 * (1 / kelvin - 1 / 298.15))


def series_drop(current, kelvin):
    scale = 6 / arrhenius(50, kelvin)
    transfer = 0.01 * arrhenius(50, kelvin) * scale * np.arcsinh(current / scale)
    return 0.02 * arrhenius(12, kelvin) * current + transfer


def logged(current, celsius, soc=1.0):
    """Rows of 1 s, in which the cell warms itself."""
    air = kelvin = celsius + 273.15
    held, rows = 0.0, []
    for amperes in current:
        ohms = 0.015 * arrhenius(25, kelvin)
        held += (ohms * amperes - held) * (1 - np.exp(-1 / 20))
        soc -= amperes / 3600 / cell.CAPACITY
        drop = series_drop(amperes, kelvin)
        kelvin += (drop * amperes + held**2 / ohms - CONDUCTANCE * (kelvin - air)) / HEAT_CAPACITY
        rows.append((np.interp(soc, cell.SOCS, cell.OCV) - drop - held, kelvin))
    voltage, temperature = np.array(rows).T
    return CellTest(np.arange(current.size, dtype=float), current, voltage, temperature, name=f"{celsius} C")


def pulses(celsius):
    block = np.repeat([0, 8, 0, -2, 0, 1, 0, 3, 0], [20, 20, 60, 20, 60, 20, 60, 370, 200])
    return logged(np.tile(block, 5).astype(float), celsius)


def quietly(*logs, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return fit_battery(*logs, **options)


@pytest.fixture(scope="module")
def fitted():
    drive = logged(2 * cell.drive(800).current, -5, soc=0.8)
    return quietly(cell.slow_discharge(), [pulses(25), pulses(5), pulses(-15)], validate=drive, pairs=1)


def test_a_drive_between_the_temperatures_is_predicted_with_its_heating(fitted):
    figures = fitted.figures
    assert figures["validation_rms_mv"] < 3
    assert figures["resistance_mohm"] == approx(30, rel=0.03)
    assert figures["rc"] == [approx({"resistance_mohm": 15, "time_constant_s": 20}, rel=0.05)]
    assert "diffusion_time_s" not in figures
    assert [figures["heat_capacity_j_k"], figures["conductance_w_k"]] == approx(
        [HEAT_CAPACITY, CONDUCTANCE], rel=0.03
    )
    (prediction,) = figures["predictions"]
    assert prediction["measured_rise_k"] > 5
    assert prediction["predicted_rise_k"] == approx(prediction["measured_rise_k"], rel=0.03)
    assert any("fitted from -15 to" in note and "8 A of discharge" in note for note in fitted.notes)


def test_the_saved_battery_goes_on_beyond_its_tests(fitted, tmp_path):
    fitted.save(tmp_path / "cell.json")
    content = json.loads((tmp_path / "cell.json").read_text())
    assert (content["version"], content["range"]["current_a"]) == (2, [-2, 8])
    battery = Battery.load(tmp_path / "cell.json", initial={"soc": 0.6})
    model = parallel(cell=battery, load=CurrentLoad(current=0)).compile()

    def drop(amperes, kelvin):
        settings = {"load.current": amperes, "cell.temperature": kelvin}
        return 3.8 - model.simulate(1, method="native", parameters=settings)["cell.voltage"][0]

    for amperes, kelvin in [(15, 298.15), (-8, 273.15), (4, 243.15), (8, 323.15)]:
        assert drop(amperes, kelvin) == approx(series_drop(amperes, kelvin), rel=0.05)
    assert drop(4, 200) > drop(4, 243.15) > drop(4, 400) > 0


def test_a_linear_cell_is_saved_as_version_1_unless_it_names_its_chemistry(tmp_path):
    for chemistry, version in ((None, 1), ("nmc", 2)):
        quietly(cell.slow_discharge(), cell.pulses(3), pairs=2, chemistry=chemistry).save(tmp_path / "c.json")
        assert json.loads((tmp_path / "c.json").read_text())["version"] == version
        assert Battery.load(tmp_path / "c.json").chemistry == chemistry


@pytest.mark.parametrize("every", [3, 7])
def test_thinning_a_log_leaves_its_values(every):
    log = cell.pulses()
    columns = log.time, log.current, log.voltage
    drawn = np.cumsum(log.current) / 3600
    thinned = CellTest(*(column[::every] for column in columns), discharged=drawn[::every])
    figures = quietly(cell.slow_discharge(), thinned, pairs=2).figures
    assert figures["resistance_mohm"] == approx(1e3 * cell.RESISTANCE, rel=0.01)
    for pair, (ohms, seconds) in zip(figures["rc"], cell.PAIRS, strict=True):
        assert list(pair.values()) == approx([1e3 * ohms, seconds], rel=0.04)


def phosphate(time, current, soc, state):
    """With 20 mV of hysteresis either way, at 30 e-foldings for each capacity."""
    voltage = []
    for amperes, seconds in zip(current, np.diff(time, prepend=0), strict=True):
        moved = amperes * seconds / 3600 / cell.CAPACITY
        soc -= moved
        state += (-np.sign(moved) - state) * (1 - np.exp(-30 * abs(moved)))
        voltage.append(np.interp(soc, *PHOSPHATE) + 0.02 * state - 0.01 * amperes)
    return CellTest(time, current, np.array(voltage))


def test_a_slow_charge_gives_the_hysteresis_of_iron_phosphate():
    slow, test = cell.slow_discharge(), cell.pulses()
    discharge, charge = phosphate(slow.time, slow.current, 1, 1), phosphate(slow.time, -slow.current, 0, -1)
    pulsed = phosphate(test.time, test.current, 1, 1)
    assert any("cannot identify its hysteresis" in note for note in quietly(discharge, pulsed, pairs=0).notes)
    found = quietly(discharge, [pulsed, charge], pairs=0)
    assert found.figures["hysteresis_mv"] == approx(20, abs=1)
    assert found.figures["resistance_mohm"] == approx(10, rel=0.05)
