import numpy as np
import pytest
from rigs import parallel
from scipy.integrate import solve_ivp

import tellegen as tg
from tellegen.components import (
    CurrentLoad,
    LadderSupercapacitor,
    MusolinoSupercapacitor,
    PowerLoad,
    Supercapacitor,
    TwoBranchSupercapacitor,
    ZubietaSupercapacitor,
)

CELL = {"capacitance": 100, "resistance": 0.01}
DELAYED = {"delayed_resistance": 1, "delayed_capacitance": 20}
LONG = {"long_resistance": 10, "long_capacitance": 30}
MODELS = {
    Supercapacitor: {"slope": 10},
    TwoBranchSupercapacitor: {"slope": 10, **DELAYED},
    ZubietaSupercapacitor: {"slope": 10, **DELAYED, **LONG},
    MusolinoSupercapacitor: {"slope": 10, "pore_resistance": 0.02, **DELAYED, **LONG},
    LadderSupercapacitor: {"pore_resistance": 0.02},
}


def discharge(cap, current, stop, method="native", **options):
    return parallel(cap=cap, load=CurrentLoad(current=current)).simulate(stop, method=method, **options)


def test_series_rc_drops_by_its_resistance_and_then_linearly(method):
    result = discharge(Supercapacitor(**CELL), 10, 10, method)
    assert result["cap.voltage"] == pytest.approx(2.7 - 0.1 - 0.1 * result.t, abs=1e-6)
    assert result["cap.loss"] == pytest.approx(1)


def test_capacitance_that_rises_with_voltage_holds_its_charge():
    result = discharge(Supercapacitor(**CELL, slope=20), 10, 20)
    inner = 2.7 * result["cap.soc"]
    assert 100 * (2.7 - inner) + 10 * (2.7**2 - inner**2) == pytest.approx(10 * result.t, abs=2e-3)


def test_leakage_empties_it_exponentially():
    result = discharge(Supercapacitor(**CELL, leakage=1e-3), 0, 1e5)
    assert result["cap.soc"] == pytest.approx(np.exp(-result.t / (100 * 1000.01)), rel=1e-5)


def test_two_branches_share_their_charge_at_rest():
    result = discharge(
        TwoBranchSupercapacitor(**CELL, **DELAYED), tg.Profile([0, 6, 600], [20, 0, 0], hold=True), 600
    )
    assert result["cap.voltage"][-1] == pytest.approx(2.7 - 120 / 120, abs=1e-5)


def test_three_branches_follow_the_circuit_solved_by_scipy(method):
    conductances = np.array([100, 1, 0.1])

    def terminal(voltages):
        return (conductances @ voltages - 2) / (conductances.sum() + 1e-3)

    def rates(_, voltages):
        return conductances * (terminal(voltages) - voltages) / [100 + 10 * voltages[0], 20, 30]

    times = np.linspace(0, 100, 21)
    circuit = solve_ivp(rates, (0, 100), [2.7] * 3, t_eval=times, rtol=1e-10, atol=1e-12)
    cap = ZubietaSupercapacitor(**CELL, **MODELS[ZubietaSupercapacitor], leakage=1e-3)
    assert discharge(cap, 2, 100, method, t_eval=times)["cap.voltage"] == pytest.approx(
        terminal(circuit.y), abs=2e-5
    )


@pytest.mark.parametrize("kind", [MusolinoSupercapacitor, LadderSupercapacitor])
def test_pores_follow_the_diffusion_equation(kind):
    slow = {name: 1e-9 if "capacitance" in name else 1e12 for name in DELAYED | LONG}
    cap = kind(**CELL, pore_resistance=0.03, stages=20, **(slow if kind is MusolinoSupercapacitor else {}))
    times = np.array([0.05, 0.1, 0.3, 1, 3, 10])
    modes = (np.pi * np.arange(1, 500)[:, None]) ** 2
    pores = 0.03 * (1 / 3 - (2 / modes * np.exp(-modes * times / 3)).sum(axis=0))
    expected = 2.7 - 10 * (0.01 + times / 100 + pores)
    assert discharge(cap, 10, 10, t_eval=times)["cap.voltage"] == pytest.approx(expected, abs=5e-4)


@pytest.mark.parametrize("kind", MODELS)
def test_a_bank_starts_at_rest_scales_from_its_cell_and_balances(kind):
    cap = kind(**CELL, **MODELS[kind], initial={"soc": 0.8})
    model = parallel(cap=cap, load=PowerLoad(power=0)).compile()
    run = {"method": "native", "t_eval": np.linspace(0, 30, 7)}
    assert model.simulate(30, **run)["cap.voltage"] == pytest.approx(0.8 * 2.7)
    sizes = {"cap.series": 18, "cap.parallel": 2, "load.power": 36 * 4}
    cell, bank = (model.simulate(30, parameters=values, **run) for values in ({"load.power": 4}, sizes))
    assert bank["cap.voltage"] == pytest.approx(18 * cell["cap.voltage"], rel=1e-6)
    assert bank.energy_residual < 1e-5


@pytest.mark.parametrize(
    ("current", "message", "time"), [(10, "is empty", 27), (-10, "is overcharged", 1.35)]
)
def test_leaving_the_voltage_range_stops_the_run(current, message, time):
    with pytest.raises(tg.SimulationError, match=message) as caught:
        discharge(Supercapacitor(**CELL), current, 100)
    assert caught.value.time == pytest.approx(time, abs=1e-3)


@pytest.mark.parametrize("stages", [0, 2.5, "5", 10**6])
def test_a_bad_number_of_stages_is_refused(stages):
    with pytest.raises(tg.InputError, match="whole number"):
        LadderSupercapacitor(**CELL, pore_resistance=0.02, stages=stages)


@pytest.mark.parametrize("kind", MODELS)
def test_a_start_voltage_sets_the_charge_of_every_branch(kind):
    cap = kind(**CELL, **MODELS[kind], series=100, parallel=30, initial={"voltage": 200})
    assert discharge(cap, 0, 100)["cap.voltage"] == pytest.approx(200)
