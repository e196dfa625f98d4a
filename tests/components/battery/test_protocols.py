"""Chargers and cyclers on a cell whose response has a closed form."""

import numpy as np
import pytest
from pytest import approx
from rigs import at, parallel, times_of

import tellegen as tg
from tellegen.components import Battery, Charger, CurrentLoad, Cycler, ElectrochemicalCell, HeatCapacity

HOLD_TIME = 150 * np.log(20)


def cell(soc=0.5):
    return Battery(capacity=1, ocv=tg.Table([0, 1], [3, 4.2]), resistance="50 mohm", initial={"soc": soc})


def charger(**values):
    return Charger(**{"charge_current": 2, "charge_voltage": 4.2, "cutoff_current": 0.1, **values})


def cycled(steps, stop=10_000, method="native", soc=0.5, **values):
    return parallel(cell=cell(soc), cycler=Cycler(steps=steps, **values)).simulate(stop, method=method)


def test_a_charger_changes_to_constant_voltage_and_ends_at_the_cutoff(method):
    model = parallel(cell=cell(), charger=charger()).compile()
    result = model.simulate(3000, method=method)
    assert times_of(result, "holds") == approx([750])
    assert (result.stop_reason, result.t[-1]) == ("charged", approx(750 + HOLD_TIME, abs=0.1))
    assert result["charger.charge"][-1] == approx(0.5 - 0.1 * 0.05 / 1.2, rel=1e-5)
    full = model.simulate(3000, method=method, initial={"cell.soc": 1})
    assert (full.stop_reason, full.t[-1]) == ("charged", 0)


def test_a_charger_never_discharges_a_battery_that_is_above_its_voltage():
    result = parallel(cell=cell(0.9), charger=charger(charge_voltage=4, stop=False)).simulate(
        100, method="native"
    )
    assert result["cell.soc"] == approx(0.9)
    assert result["charger.current"] == approx(0)


def test_a_charger_keeps_its_current_limit_when_a_load_comes_on():
    load = CurrentLoad(current=tg.Profile([0, 800], [0, 5], hold=True))
    result = parallel(cell=cell(), charger=charger(), load=load).simulate(900, method="native")
    assert times_of(result, "limits the current") == approx([800])
    assert result["cell.current"][-1] == approx(3)


def test_a_charge_ends_at_the_temperature_limit():
    battery = cell(0.1)
    rig = parallel(cell=battery, charger=charger(max_temperature="30 degC", temperature=battery.temperature))
    core = rig.add("core", HeatCapacity(capacity=10, initial={"temperature": "25 degC"}))
    rig.connect(battery.heat, core.port)
    result = rig.simulate(3000, method="native")
    assert (result.stop_reason, result.t[-1]) == ("max_temperature", approx(5 * 10 / 0.2))


def test_an_electrochemical_cell_is_charged_to_its_voltage():
    rig = parallel(cell=ElectrochemicalCell(initial={"soc": 0.2}), charger=charger(cutoff_current=0.002))
    result = rig.simulate(20_000, method="native")
    assert result.stop_reason == "charged"
    assert result["cell.voltage"].max() == approx(4.2)
    assert result["cell.open_circuit_voltage"][-1] == approx(4.2, abs=1e-3)


def test_a_cycler_runs_its_steps_in_order_and_repeats_them(method):
    steps = [
        {"charge": "2 A", "until_voltage": 4.2},
        {"hold": 4.2, "until_current": "100 mA"},
        {"rest": "10 min"},
        {"discharge": 1, "until_voltage": 3.55},
    ]
    result = cycled(steps, method=method, repeat=2, max_voltage=4.2, min_voltage=3.55, max_current=2)
    ends = np.cumsum([750, HOLD_TIME, 600, 1800 - 15] * 2)
    assert [event.time for event in result.events if "ends step" in event.name] == approx(ends, abs=0.1)
    assert (result.stop_reason, result["cycler.cycle"][-1]) == ("finished", 2)


def test_pulses_go_on_until_one_reaches_the_voltage(method):
    result = cycled([{"discharge": 4, "pulse": 10, "pause": 30, "until_voltage": 3.35}], method=method)
    # 50 mV of open-circuit voltage take 37.5 s of current: three pulses and most of the fourth.
    assert result.t[-1] == approx(3 * 40 + 7.5)
    assert at(result, "cell.current", [5, 25, 45]) == approx([4, 0, 4])


def test_a_pulsed_step_may_end_on_the_edge_of_a_pulse():
    steps = [{"charge": 1, "pulse": 10, "pause": 10, "duration": 50}, {"discharge": 2, "duration": 5}]
    assert cycled(steps)["cycler.charge"][-1] == approx((30 - 10) / 3600)


def test_power_steps_move_their_energy():
    result = cycled([{"discharge_power": 10, "duration": 100}, {"charge_power": 4, "duration": 50}])
    assert result.energy().supplied["cycler"] == approx(-1000 + 200)
    assert at(result, "cell.current", 0) == approx((3.6 - np.sqrt(3.6**2 - 4 * 0.05 * 10)) / 0.1)


def test_a_step_ends_at_a_state_of_charge_and_its_numbers_are_parameters():
    battery = cell()
    rig = parallel(cell=battery, cycler=Cycler(steps=[{"charge": 1, "until_soc": "80 %"}], soc=battery.soc))
    model = rig.compile()
    assert model.simulate(5000, method="native").t[-1] == approx(1080)
    assert model.simulate(5000, method="native", parameters={"cycler.step1_charge": 2}).t[-1] == approx(540)


def test_steps_that_are_met_already_are_skipped():
    steps = [{"charge": 2, "until_voltage": 4.2}, {"hold": 4.2, "until_current": 0.1}, {"rest": 5}]
    result = cycled(steps, soc=1, stop=100)
    assert (result.t[-1], result["cell.soc"][-1]) == approx((5, 1))


def test_a_cycler_that_does_not_stop_rests_after_its_steps():
    rig = parallel(cell=cell(), cycler=Cycler(steps=[{"discharge": 1, "duration": 360}], stop=False))
    result = rig.simulate(1000, method="native")
    assert (result.t[-1], result["cell.soc"][-1]) == approx((1000, 0.4))


@pytest.mark.parametrize(
    ("step", "limit", "time"),
    [
        ({"charge": 2, "duration": 800}, {"max_voltage": 4.0}, 450),
        ({"discharge": 2, "duration": 800}, {"min_voltage": 3.2}, 450),
        ({"hold": 4.2, "duration": 800}, {"max_current": 5}, 0),
    ],
)
def test_a_limit_ends_the_run_and_is_named(step, limit, time):
    result = cycled([step], **limit)
    assert (result.stop_reason, result.t[-1]) == (*limit, approx(time, abs=0.01))


@pytest.mark.parametrize(
    ("steps", "message"),
    [
        ([], "needs steps"),
        (["charge"], "Step 1.*dict"),
        ([{"rest": 1}, {"charge": 2}], "Step 2.*never ends"),
        ([{"charge": 2, "until_volts": 4}], "until_voltage"),
        ([{"charge": 2, "hold": 4, "duration": 1}], "exactly one"),
        ([{"hold": 4, "until_voltage": 4}], "cannot have until_voltage"),
        ([{"charge": 2, "pulse": 1, "duration": 9}], "both pulse and pause"),
        ([{"charge": -2, "duration": 9}], "step1_charge.*above 0"),
        ([{"charge": "2 V", "duration": 9}], "step1_charge"),
    ],
)
def test_a_wrong_step_is_named(steps, message):
    with pytest.raises(tg.InputError, match=message):
        Cycler(steps=steps)
