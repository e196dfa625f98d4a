"""The fits over temperature on measured cells. docs/validation/fitting.md reports what these print."""

import functools
import json
import runpy
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from rigs import parallel

import tellegen as tg
from tellegen.components import CurrentLoad, battery_preset
from tellegen.files import CellTest, read_cell_test
from tellegen.studies import fit_battery

pytestmark = pytest.mark.slow
COMMAND = runpy.run_path(str(Path(__file__).parents[3] / "benchmarks" / "calibrate_cells.py"))
fresh = functools.cache(COMMAND["calibrated"])
# In mV, in the order of the command's logs. Those at 25 °C are the release's errors, to their last digit.
TARGETS = [9.35, 19.15, 20, 35, 35, 55]


def test_the_panasonic_fitted_on_pulses_predicts_cold_drives(check_data):
    fit = fresh("panasonic-18650pf", check_data / "cells")
    print(fit.validation, fit.figures, sep="\n")
    for log, prediction, target in zip(fit.validation, fit.figures["predictions"], TARGETS, strict=True):
        assert 1e3 * log.rms < target
        assert prediction["predicted_rise_k"] == approx(prediction["measured_rise_k"], rel=0.2)
    shipped = json.loads((COMMAND["SHIPPED"] / "pulse-factors.json").read_text())
    assert list(shipped.values()) == approx(list(COMMAND["pulse_factors"](fit).values()), rel=0.03)


@pytest.mark.parametrize("name", COMMAND["CELLS"])
def test_a_shipped_cell_has_the_errors_of_a_fresh_fit(check_data, name):
    fit, preset = fresh(name, check_data / "cells"), battery_preset(name)
    for expected in fit.validation:
        log = read_cell_test(check_data / "cells" / f"{expected.name}.csv")
        current = tg.Profile(log.time[:-1], log.current[1:], hold=True)
        if fit.over_temperature:
            cell = preset.build(temperature=tg.Profile(log.time[:-1], log.temperature[1:], hold=True))
        else:
            cell = preset.build(temperature="25 degC", initial={"hysteresis_state": 1})
        rig = parallel(cell=cell, load=CurrentLoad(current=current))
        result = rig.simulate(
            log.time[-1], t_eval=log.time[1:] - 1e-6, method="native", record=["cell.voltage"]
        )
        error = np.sqrt(np.mean((result["cell.voltage"] - log.voltage[1:]) ** 2))
        assert error == approx(expected.rms, rel=0.05), expected.name


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_thinning_the_cold_pulse_test_leaves_its_values(check_data):
    slow, log = (
        read_cell_test(check_data / "cells" / f"pan18650pf_{name}.csv") for name in ("25c_ocv_c20", "0c_hppc")
    )

    def values(rows):
        columns = (own[rows] for own in (log.time, log.current, log.voltage))
        figures = fit_battery(slow, CellTest(*columns, discharged=log.discharged[rows])).figures
        print(found := [figures["resistance_mohm"], *figures["rc"][-1].values()])
        return found

    whole = values(slice(None))
    every_two_seconds = np.unique(np.searchsorted(log.time, np.arange(0, log.time[-1], 2)))
    for rows in (slice(None, None, 2), slice(None, None, 5), every_two_seconds):
        assert values(rows) == approx(whole, rel=0.08)
