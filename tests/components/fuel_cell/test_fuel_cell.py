import numpy as np
import pytest
from rigs import parallel, system

import tellegen as tg
from tellegen.components import (
    CurrentLoad,
    FuelCellAgeing,
    FuelCellStack,
    FuelCellSystem,
    PowerLoad,
    VoltageSource,
)

CURVE = {
    "cells": 100,
    "area": "100 cm^2",
    "ocv": 1.0,
    "tafel_slope": 0.03,
    "exchange_current_density": "1e-4 A/cm^2",
    "area_resistance": "0.1 ohm cm^2",
    "transport_slope": 0.05,
    "limiting_current_density": "2 A/cm^2",
}
AT_100_A = 100 * (1 - 0.03 * np.log(1e4) - 0.1 + 0.05 * np.log(0.5))


def loaded(load, **values):
    return parallel(stack=FuelCellStack(**CURVE | values), load=load)


def on_bus(**values):
    return parallel(bus=VoltageSource(voltage=600), cell=FuelCellSystem(rated_power="85 kW", **values))


def test_voltage_hydrogen_and_heat_follow_tafel_and_faraday(method):
    result = loaded(CurrentLoad(current=100), utilisation=0.8).simulate(10, method=method)
    assert result["stack.voltage"] == pytest.approx(AT_100_A)
    assert result["stack.hydrogen"][-1] == pytest.approx(
        10 * 100 * 100 / (2 * 96485) * 2.016e-3 / 0.8, rel=1e-4
    )
    assert result["stack.loss"] == pytest.approx((125.3 - AT_100_A) * 100, rel=1e-3)


def test_a_power_load_takes_the_efficient_side_and_feeds_the_auxiliaries():
    rig = loaded(PowerLoad(power=0.9 * 100 * AT_100_A - 300), auxiliary_power=300, auxiliary_share=0.1)
    result = rig.simulate(1, method="native")
    assert result["stack.current_density"] == pytest.approx(1e4)
    assert result.energy_residual < 1e-9


def test_the_double_layer_delays_the_activation_loss(method):
    result = loaded(CurrentLoad(current=100), double_layer=200).simulate(
        0.05, method=method, t_eval=[1e-3, 0.05]
    )
    assert result["stack.activation"] == pytest.approx([1e4 * 1e-3 / 200, 0.03 * np.log(1e4)], rel=1e-3)
    assert result.energy_residual < 1e-6


def test_the_default_curve_is_the_measured_one(check_data):
    density, volts = np.loadtxt(
        check_data / "maps/pem_polarisation_zsw_genstack.csv", delimiter=",", skiprows=1
    ).T
    rig = parallel(stack=FuelCellStack(cells=1, area="1 cm^2"), load=CurrentLoad(current=tg.t))
    result = rig.simulate(density[-1], t_eval=density, method="native")
    assert np.sqrt(np.mean((result["stack.voltage"] - volts) ** 2)) < 0.010


@pytest.mark.parametrize(
    ("current", "values", "message"),
    [
        (250, {}, "starved"),
        (300 * tg.t, {}, "starved"),
        (-5, {}, "backwards"),
        (5, {"running": 0}, "shut down"),
    ],
)
def test_misuse_of_a_stack_stops_the_run(current, values, message):
    with pytest.raises(tg.SimulationError, match=message):
        loaded(CurrentLoad(current=current), **values).simulate(1, method="native")


def test_a_system_gives_the_demand_within_its_range(method):
    rig = on_bus(demand=tg.Profile([0, 1, 2], [-5e3, 17e3, 100e3]), idle_consumption=1000)
    result = rig.simulate(2, t_eval=[0, 1, 2], method=method)
    assert -600 * result["bus.current"] == pytest.approx([0, 17e3, 85e3])
    assert result["cell.hydrogen_rate"] * 119.96e6 == pytest.approx([1000, 17e3 / 0.6, 85e3 / 0.54])
    assert result.energy_residual < 1e-6


def test_a_system_lags_and_uses_nothing_while_shut_down():
    rig = on_bus(
        demand=1e4,
        time_constant=2,
        idle_consumption=1000,
        running=tg.Profile([0, 4, 6], [1, 0, 0], hold=True),
    )
    result = rig.simulate(6, t_eval=[2, 5], method="native")
    assert result["cell.power"] == pytest.approx([1e4 * (1 - 1 / np.e), 0], rel=1e-5)
    assert result["cell.hydrogen_rate"][-1] == 0


@pytest.mark.parametrize(
    ("changing", "idle", "severity", "hours"),
    [(476.47, 451.93, 1.8, 2399.5), (476.47, 451.93, 0.4319, 10000), (386.26, 348.54, 0.4319, 9893)],
)
def test_life_on_the_sort_cycles_is_chiofalos(changing, idle, severity, hours):
    stop = 5 + changing + idle
    rig = on_bus(demand=tg.Profile([0, 5 + idle, stop], [5e3, 40e3, 40e3], hold=True))
    rig.add("law", FuelCellAgeing(severity=severity)).attach(rig.cell)
    assert stop / 3600 / rig.simulate(stop, method="native")["law.damage"][-1] == pytest.approx(
        hours, rel=1e-4
    )


def test_the_printed_braunschweig_shares_give_7876_hours():
    # They sum to 0.975, and the rest of the time counts for nothing, as while it is shut down.
    stop = 5 / 0.002901
    ends = np.cumsum([0, 0.002901 + 0.14246, 0.8297]) * stop
    power, running = (
        tg.Profile([*ends, stop], values, hold=True) for values in ([0, 4e4, 0, 0], [1, 1, 0, 0])
    )
    result = system(law=FuelCellAgeing(power=power, running=running, rated_power=85e3)).simulate(
        stop, method="native"
    )
    assert stop / 3600 / result["law.damage"][-1] == pytest.approx(7876, rel=1e-4)


def test_each_start_counts_and_time_shut_down_does_not(method):
    rig = on_bus(
        demand=80e3, running=tg.Profile([0, 10, 30, 50, 70, 72, 80], [0, 1, 0, 1, 0, 1, 1], hold=True)
    )
    rig.add("law", FuelCellAgeing()).attach(rig.cell)
    result = rig.simulate(80, method=method)
    times = [result[f"law.{state}_time"][-1] for state in ("start_stop", "high_power", "idle", "load_change")]
    assert times == pytest.approx([15, 33, 0, 0], abs=1e-5)


def test_at_the_end_of_life_a_tenth_of_the_voltage_is_gone():
    rig = loaded(CurrentLoad(current=100))
    rig.add("law", FuelCellAgeing(rated_power=6e3, initial={"damage": 1})).attach(rig.stack, feedback=True)
    assert rig.simulate(1, method="native")["stack.voltage"] == pytest.approx(0.9 * AT_100_A)


def test_ageing_asks_for_what_it_cannot_know():
    with pytest.raises(tg.InputError, match="rated_power"):
        FuelCellAgeing().attach(FuelCellStack(**CURVE))
    with pytest.raises(tg.InputError, match="attaches to"):
        FuelCellAgeing().attach(PowerLoad(power=1))
