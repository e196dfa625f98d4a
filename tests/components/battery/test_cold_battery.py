"""Charge transfer, diffusion and temperature in the equivalent circuit, against closed forms."""

import numpy as np
import pytest
from pytest import approx
from rigs import parallel
from scipy.optimize import brentq

import tellegen as tg
from tellegen.components import Battery, CurrentLoad, KalmanFilter, PowerLoad, battery_preset, battery_presets

LINE = tg.Table([0, 1], [3, 4])


def cell(**values):
    return Battery(**{"capacity": 1, "ocv": LINE, "resistance": 0.02, "initial": {"soc": 0.8}, **values})


def run(battery, current, stop):
    return parallel(cell=battery, load=CurrentLoad(current=current)).simulate(stop, method="native")


@pytest.mark.parametrize("current", [-12, 0.3, 12])
def test_charge_transfer_follows_butler_and_volmer(current):
    # With the resistance RT/(F I0), the current is 2 I0 sinh(F v / 2RT).
    battery = cell(resistance=0, transfer_resistance=0.0257 / 0.5, exchange_current=0.5, parallel=3)
    drop = 3.8 - run(battery, current, 1)["cell.voltage"][0]
    assert 2 * 0.5 * np.sinh(drop / (2 * 0.0257)) == approx(current / 3)


def test_the_surface_leads_by_the_two_slowest_modes_of_a_sphere():
    result = run(cell(diffusion_time=4000), 1, 900)
    roots = [brentq(lambda x: np.tan(x) - x, *ends) for ends in ((4, 4.7), (7.5, 7.8))]
    lead = sum(2 * 4000 / 3600 / 3 / x**2 * (1 - np.exp(-(x**2) * result.t / 4000)) for x in roots)
    assert result["cell.surface_soc"] == approx(0.8 - result.t / 3600 - lead, abs=1e-5)
    assert result["cell.voltage"] == approx(3 + result["cell.surface_soc"] - 0.02)
    assert result["cell.loss"] == approx(lead + 0.02, abs=1e-5)


def test_the_factor_multiplies_every_resistance():
    factor = tg.Table([0, 25], [3, 1], axis_units=["degC"])
    values = {"ocv": 3.6, "rc": [(0.01, 1000)], "transfer_resistance": 0.01, "exchange_current": 1e6}
    result = run(cell(resistance_factor=factor, temperature="0 degC", **values), 2, 60)
    assert result["cell.voltage"] == approx(3.6 - 2 * (0.09 + 0.03 * (1 - np.exp(-result.t / 30))), abs=1e-5)


def test_half_a_charge_transfer_is_refused():
    with pytest.raises(tg.InputError, match="both or neither"):
        cell(exchange_current=1)
    with pytest.raises(tg.InputError, match="when you create"):
        cell().diffusion_time = 100


def test_the_filter_follows_a_cold_cell():
    values = {"transfer_resistance": 0.05, "exchange_current": 0.3, "diffusion_time": 8000}
    load = CurrentLoad(current=tg.Profile([0, 10, 20], [0, 3, 0], hold=True, repeat=True))
    rig = parallel(cell=cell(resistance_factor=2, **values), load=load)
    rig.add("filter", KalmanFilter.of(rig.cell, initial={"soc": 0.6}))
    result = rig.simulate(600, method="native")
    assert result["cell.soc"][-1] - result["cell.surface_soc"][-1] > 0.1
    assert result["filter.soc"][-1] == approx(result["cell.soc"][-1], abs=0.005)
    assert result["filter.health"][-1] == approx(1, abs=0.05)


@pytest.mark.parametrize("name", battery_presets())
def test_every_preset_names_its_chemistry_and_loses_more_in_the_cold(name):
    battery = battery_preset(name).build(series=1, parallel=1, initial={"soc": 0.6})
    assert battery.chemistry in ("lfp", "nmc", "nca")
    model = parallel(cell=battery, load=CurrentLoad(current=0.1)).compile()
    losses = [
        model.simulate(5, method="native", parameters={"cell.temperature": kelvin})["cell.loss"][-1]
        for kelvin in (253.15, 273.15, 298.15, 333.15)
    ]
    assert losses[0] > 1.3 * losses[1] > 1.7 * losses[2] >= 1.7 * losses[3] > 0


@pytest.mark.parametrize(("name", "ohms"), [("a123", 0.01), ("mild-hybrid", 1.5e-3), ("van", 2e-3)])
@pytest.mark.parametrize(
    "changes", [{"temperature": "25 degC"}, {"temperature": 250, "resistance_factor": 1}]
)
def test_a_preset_has_its_stated_resistance_at_25_degrees_or_without_its_factor(name, ohms, changes):
    battery = battery_preset(name).build(series=1, parallel=1, **changes)
    assert run(battery, 1, 1)["cell.loss"][0] == approx(ohms)


@pytest.mark.slow
def test_a_cold_fitted_cell_feeds_a_power_load_and_its_energy_balances(method):
    battery = battery_preset("panasonic-18650pf").build(temperature="-10 degC", initial={"soc": 0.9})
    result = parallel(cell=battery, load=PowerLoad(power=8)).simulate(
        600, method=method, t_eval=np.arange(601)
    )
    soc = np.linspace(result["cell.soc"][-1], 0.9, 200)
    given = np.trapezoid(battery_preset("panasonic-18650pf")["ocv"](soc, 263.15), soc) * 2.997 * 3600
    # The pairs still hold a few joules.
    assert given == approx(8 * 600 + np.trapezoid(result["cell.loss"], result.t), rel=0.003)
