"""Fits and the filter on measured data. docs/validation/fitting.md reports what these print."""

import json

import numpy as np
import pytest
from rigs import parallel

import tellegen as tg
from tellegen.cli import main
from tellegen.components import (
    Battery,
    Conduction,
    CurrentLoad,
    FuelCellStack,
    HeatCapacity,
    Supercapacitor,
    TemperatureSource,
)
from tellegen.files import CellTest, read_cell_test
from tellegen.studies import Experiment, estimate, fit, fit_battery

pytestmark = pytest.mark.slow
# The charge of the C/20 discharge, as the data's own description gives it.
PANASONIC_AH = 2.997


@pytest.fixture(scope="module")
def panasonic(check_data):
    return lambda test: str(check_data / "cells" / f"pan18650pf_25c_{test}.csv")


@pytest.fixture(scope="module")
def a123(check_data):
    return lambda test: str(check_data / "cells" / f"a123_25c_{test}.csv")


@pytest.fixture(scope="module")
def panasonic_fit(panasonic):
    return fit_battery(
        panasonic("ocv_c20"), panasonic("hppc"), validate=[panasonic("la92"), panasonic("us06")]
    )


def test_panasonic_fitted_on_pulses_predicts_drive_tests(panasonic_fit):
    print(panasonic_fit.tests, panasonic_fit.validation)
    la92, us06 = panasonic_fit.validation
    assert panasonic_fit.figures["capacity_ah"] == pytest.approx(PANASONIC_AH, abs=1e-3)
    assert la92.rms < 0.015
    assert us06.rms < 0.025
    assert not panasonic_fit.notes


def test_the_saved_panasonic_gives_the_reported_error_on_scipy(panasonic, tmp_path, capsys):
    files = ["--ocv", panasonic("ocv_c20"), "--test", panasonic("hppc"), "--validate", panasonic("us06")]
    assert main(["fit", *files, "--out", str(tmp_path / "cell.json"), "--json"]) == 0
    reported = json.loads(capsys.readouterr().out)["validation_rms_mv"]
    log = read_cell_test(panasonic("us06"))
    load = CurrentLoad(current=tg.Profile(log.time[:-1], log.current[1:], hold=True))
    rig = parallel(cell=Battery.load(tmp_path / "cell.json"), load=load)
    result = rig.simulate(log.time[-1], t_eval=log.time[1:] - 1e-6, method="LSODA", record=["cell.voltage"])
    assert 1e3 * np.sqrt(np.mean((result["cell.voltage"] - log.voltage[1:]) ** 2)) == pytest.approx(
        reported, abs=0.1
    )


def counted(log):
    return 1 - np.cumsum(log.current * np.diff(log.time, prepend=0)) / 3600 / PANASONIC_AH


@pytest.mark.parametrize("test", ["la92", "us06", "hppc"])
@pytest.mark.parametrize(("share", "wrong"), [(0, -0.2), (0.5, -0.2), (0.5, 0.2)])
def test_the_filter_finds_the_counted_charge_in_ten_minutes(panasonic, panasonic_fit, test, share, wrong):
    log = read_cell_test(panasonic(test))
    rows = slice(int(share * log.time.size), None)
    truth = counted(log)[rows]
    part = CellTest(log.time[rows], log.current[rows], log.voltage[rows])
    found = estimate(panasonic_fit.battery(), part, soc=truth[0] + wrong)
    error = np.abs(found.soc - truth)
    print(
        test,
        share,
        wrong,
        f"{100 * error[found.time >= 600].max():.2f} points, health {found.health[-1]:.2f}",
    )
    assert error[found.time >= 600].max() < 0.03


def test_a123_thermal_model_predicts_the_udds_temperature(a123):
    with pytest.warns(UserWarning, match="cannot"):
        cell = fit_battery(a123("ocv_discharge"), a123("pulse")).battery()
    rig = parallel(cell=cell, load=CurrentLoad(current=0))
    body = rig.add("body", HeatCapacity(capacity=100))
    film = rig.add("film", Conduction(conductance=1))
    air = rig.add("air", TemperatureSource(temperature="25 degC"))
    rig.connect(cell.heat, body.port, film.a)
    rig.connect(film.b, air.port)

    def experiment(test):
        log = read_cell_test(a123(test))
        return Experiment.from_cell_test(
            log,
            current="load.current",
            temperature="body.temperature",
            parameters={"air.temperature": log.temperature[0]},
            initial={"body.temperature": log.temperature[0]},
        )

    fitted = fit(rig, ["body.capacity", "film.conductance"], experiment("pulse"))
    (udds,) = fitted.compare(experiment("udds"))
    print(fitted, udds, udds.largest, np.ptp(udds.measured), np.ptp(udds.simulated), sep="\n")
    assert np.ptp(udds.measured) > 1.4
    assert udds.largest < 0.4
    assert not fitted.notes


def test_maxwell_fitted_at_3_amperes_predicts_a_tenth_of_that(check_data):
    def experiment(rate):
        log = read_cell_test(check_data / "maps" / f"supercap_maxwell25f_discharge_{rate}.csv")
        initial = {"cell.soc": log.voltage[0] / 3}
        return Experiment.from_cell_test(log, current="load.current", voltage="cell.voltage", initial=initial)

    cell = Supercapacitor(capacitance=25, slope=1, resistance=0.025, rated_voltage=3)
    rig = parallel(cell=cell, load=CurrentLoad(current=0))
    fitted = fit(rig, ["cell.capacitance", "cell.slope", "cell.resistance"], experiment("3a"))
    (slow,) = fitted.compare(experiment("0p3a"))
    print(fitted, slow, slow.largest, sep="\n")
    # Between 2.4 and 1.2 V the two logs show 26.50 and 27.12 F. That 2.3 % of their 2.65 V swing, which no
    # fit to the first can know, grows evenly to 61 mV, or 35 mV RMS.
    assert slow.rms < 0.05


def test_the_zsw_polarisation_curve_is_fitted(check_data):
    density, voltage = np.loadtxt(
        check_data / "maps" / "pem_polarisation_zsw_genstack.csv", delimiter=",", skiprows=1, unpack=True
    )
    # Round first guesses, since the stack's defaults come from this curve.
    guesses = {
        "ocv": 1.0,
        "tafel_slope": 0.03,
        "exchange_current_density": 10,
        "area_resistance": 1e-5,
        "transport_slope": 0.03,
        "limiting_current_density": 4e4,
    }
    rig = parallel(stack=FuelCellStack(cells=26, area="283.87 cm^2", **guesses), load=CurrentLoad(current=0))
    seconds = np.arange(density.size)
    current = tg.Profile(seconds, density * 283.87, hold=True)
    curve = Experiment(seconds + 0.5, {"stack.cell_voltage": voltage}, parameters={"load.current": current})
    with pytest.warns(UserWarning, match="area_resistance|transport_slope"):
        fitted = fit(rig, [f"stack.{name}" for name in guesses], curve)
    print(fitted)
    assert fitted.comparisons[0].rms < 0.01


def test_other_cells_are_fitted_with_what_their_tests_leave_open(a123, check_data):
    leaf = check_data / "files" / "bitrode_leaf_hppc_25c.csv"
    with pytest.warns(UserWarning):
        phosphate = fit_battery(a123("ocv_discharge"), a123("dynamic"), validate=a123("udds"))
        pulses_alone = fit_battery(leaf, leaf)
    print(phosphate, phosphate.validation, pulses_alone)
    assert phosphate.figures["capacity_ah"] == pytest.approx(2.578, abs=1e-3)
    assert max(phosphate.tests[0].rms, pulses_alone.tests[0].rms) < 0.015
    assert any("other sign" in note for note in pulses_alone.notes)


def test_the_filter_says_that_a_phosphate_plateau_hides_the_charge(a123):
    with pytest.warns(UserWarning, match="never steps"):
        cell = fit_battery(a123("ocv_discharge"), a123("udds")).battery()
    with pytest.warns(UserWarning, match="nearly flat"):
        estimate(cell, a123("dynamic"), soc=0.8)


def test_logs_that_do_not_belong_together_are_refused(panasonic, a123):
    with pytest.raises(tg.InputError, match="one cell"):
        fit_battery(panasonic("ocv_c20"), a123("udds"))
    with pytest.raises(tg.InputError, match="cannot identify the resistance"):
        fit_battery(panasonic("hppc"), panasonic("ocv_c20"))
    with pytest.raises(tg.InputError, match="holds no discharge"):
        fit_battery(a123("ocv_charge"), a123("udds"))
