import numpy as np
import pytest
import sympy
from rigs import at, system

import tellegen as tg
from tellegen.components import (
    Battery,
    Capacitor,
    CurrentLoad,
    DcDcConverter,
    PowerLoad,
    Resistor,
    VoltageSource,
)


def between(load, source=None, across=None, **values):
    rig = system(source=source or VoltageSource(voltage=48), dc=DcDcConverter(**values), load=load)
    rig.connect(rig.source.p, rig.dc.p1)
    rig.connect(rig.source.n, rig.dc.n1)
    for part in [load, *([rig.add("across", across)] if across else [])]:
        rig.connect(part.p, rig.dc.p2)
        rig.connect(part.n, rig.dc.n2)
    return rig


def battery(volts):
    return Battery(capacity=1000, ocv=volts, resistance=0.01, initial={"soc": 0.5})


@pytest.mark.parametrize("volts", [12, 400])
def test_it_bucks_and_boosts_and_loses_both_ways(volts, method):
    command = tg.Profile([0, 2], [1000, -1000])
    result = between(battery(volts), battery(48), command=command, efficiency=0.9).simulate(2, method=method)
    asked = 1000 - 1000 * result.t
    assert -result["load.voltage"] * result["load.current"] == pytest.approx(asked, abs=1e-4)
    drawn = result["source.voltage"] * result["source.current"]
    assert drawn == pytest.approx(np.where(asked > 0, asked / 0.9, asked * 0.9), abs=1e-4)
    assert result.energy_residual < 1e-6


def test_the_three_losses_add():
    efficiency = tg.Table([0, 1000], [0.7, 0.9])
    losses = {"efficiency": efficiency, "resistance": 0.1, "standby_power": 7}
    result = between(Resistor(resistance=5), control="current", command=10, **losses).simulate(
        1, method="native"
    )
    assert result["source.current"] == pytest.approx((500 / 0.8 + 10 + 7) / 48)


def test_the_current_follows_with_the_bandwidth():
    result = between(battery(12), control="current", command=10, time_constant=0.1).simulate(
        1, method="native"
    )
    assert result["dc.output_current"] == pytest.approx(10 * (1 - np.exp(-result.t / 0.1)), abs=1e-4)


def test_a_held_voltage_feeds_a_power_load_from_the_start_and_lags_a_step(method):
    command = tg.Profile([0, 1, 2], [400, 300, 300], hold=True)
    rig = between(PowerLoad(power=1000), control="voltage", command=command, time_constant=0.1)
    result = rig.simulate(2, method=method, t_eval=[0, 0.5, 1.1, 2])
    assert result["load.voltage"] == pytest.approx([400, 400, 300 + 100 / np.e, 300], abs=0.01)


@pytest.mark.parametrize(("control", "size"), [("current", 100), ("power", 1200)])
def test_the_output_current_is_limited_each_way(control, size):
    command = tg.Profile([0, 2], [size, -size])
    rig = between(battery(12), control=control, command=command, max_current=50, max_reverse_current=20)
    result = rig.simulate(2, method="native", t_eval=[0, 1, 2])
    assert result["dc.output_current"] == pytest.approx([50, 0, -20], abs=1e-6)


def test_the_input_current_is_limited_each_way():
    values = {"max_input_current": 30, "resistance": 0.1, "standby_power": 5}
    rig = between(battery(400), battery(48), command=tg.Profile([0, 2], [5000, -5000]), **values)
    assert rig.simulate(2, method="native", t_eval=[0, 2])["source.current"] == pytest.approx([30, -30])


def test_an_overloaded_output_gives_up_its_voltage(method):
    rig = between(
        Resistor(resistance=1), control="voltage", command=tg.Profile([0, 1], [0, 20]), max_current=10
    )
    result = rig.simulate(1, method=method)
    assert result["load.voltage"] == pytest.approx(np.minimum(20 * result.t, 10), abs=2e-4)


def test_an_empty_capacitor_charges_at_the_limit_and_is_then_held(method):
    values = {"control": "voltage", "command": 12, "max_current": 10}
    result = between(CurrentLoad(current=4), across=Capacitor(capacitance=0.5), **values).simulate(
        3, method=method
    )
    assert at(result, "load.voltage", [0.5, 2, 3]) == pytest.approx([6, 12, 12], abs=1e-3)


def test_power_into_a_resistor_takes_the_positive_voltage():
    result = between(Resistor(resistance=4), command=100).simulate(1, method="native")
    assert result["load.voltage"] == pytest.approx(20)


def test_a_wrong_control_or_unit_is_refused():
    with pytest.raises(tg.InputError, match="voltage"):
        DcDcConverter(control="volts")
    with pytest.raises(tg.InputError, match="command"):
        DcDcConverter(control="current", command="48 V")


STEPS = np.random.default_rng(1).uniform(-1, 1, 60)


def stepped(rig):
    return rig.simulate(STEPS.size - 1, method="native", t_eval=np.arange(STEPS.size - 1) + 0.5)


def steps(size, offset=0):
    return tg.Profile(np.arange(STEPS.size), offset + size * STEPS, hold=True)


@pytest.mark.parametrize("volts", [12, 100, 800])
def test_a_power_load_within_the_limits_is_never_fed_at_a_collapsed_voltage(volts):
    limits = {"max_current": 1000 / volts, "max_input_current": 25}
    rig = between(PowerLoad(power=steps(990)), battery(48), control="voltage", command=volts, **limits)
    assert stepped(rig)["load.voltage"] == pytest.approx(volts, abs=1e-3)


@pytest.mark.parametrize("control", ["voltage", "current", "power"])
def test_steps_into_and_out_of_the_limits_are_followed(control):
    wanted = 100 * STEPS[:-1]
    volts = 12 + 0.01 * 100 * STEPS
    values = {"voltage": volts, "current": 100 * STEPS, "power": 100 * STEPS * volts}[control]
    command = tg.Profile(np.arange(STEPS.size), values, hold=True)
    limits = {"max_current": 50, "max_reverse_current": 20, "max_input_current": 100, "droop": 0}
    result = stepped(between(battery(12), battery(48), control=control, command=command, **limits))
    assert result["dc.output_current"] == pytest.approx(np.clip(wanted, -20, 50), abs=1e-6)


def test_a_power_load_beyond_the_limit_stops_the_run():
    rig = between(PowerLoad(power=200 * tg.t), control="voltage", command=100, max_current=10)
    with pytest.raises(tg.SimulationError, match="cannot feed its load") as caught:
        rig.simulate(10, method="native")
    assert caught.value.time == pytest.approx(5, abs=1e-3)


@pytest.mark.parametrize("control", ["power", "voltage"])
def test_the_input_limit_protects_a_source_that_could_not_meet_the_command(control):
    command = tg.Profile(
        [0, 1, 2, 3], [100, 1e6, 100, 100] if control == "power" else [399, 500, 399, 399], hold=True
    )
    rig = between(battery(399), battery(48), control=control, command=command, max_input_current=100)
    result = rig.simulate(3, method="native", t_eval=[0.5, 1.5, 2.5])
    assert result["source.current"][1] == pytest.approx(100)
    assert result["source.current"][2] == pytest.approx(result["source.current"][0], abs=1e-6)


def test_whichever_of_two_limits_is_nearer_holds():
    power = 2400 * sympy.sin(tg.t)
    model = between(battery(12), battery(48), command=power, max_current=1, max_input_current=25).compile()
    for amperes in np.linspace(5, 190, 12):
        result = model.simulate(20, method="native", parameters={"dc.max_current": amperes})
        shares = result["dc.output_current"] / amperes, result["dc.input_current"] / 25
        assert np.abs(shares).max() == pytest.approx(1, abs=1e-5)
