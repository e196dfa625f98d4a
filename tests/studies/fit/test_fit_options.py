"""The options that the fits share with every study, and a fit of a disguised system."""

import numpy as np
import pytest
import synthetic_cell as cell
from disguise import disguise
from pytest import approx
from rigs import loop

import tellegen as tg
from tellegen.components import Battery, Capacitor, CurrentSource, Resistor
from tellegen.files import CellTest
from tellegen.studies import Experiment, estimate, fit, fit_battery

TIME = np.linspace(0, 10, 101)
# 4 A into 0.3 ohm and 5 F, which starts at 1 V.
VOLTS = 4 * 0.3 + 1 + 4 * TIME / 5
UNKNOWNS, HELD, START = ["resistor.resistance", "cap.capacitance"], {"source.current": 4}, {"cap.voltage": 1}


def circuit():
    return loop(
        source=CurrentSource(current=2), resistor=Resistor(resistance=1), cap=Capacitor(capacitance=1)
    )


@pytest.mark.parametrize("seed", range(3))
def test_held_values_reach_every_experiment_of_a_disguised_system(seed):
    hidden = disguise(circuit(), seed)
    model, voltage = hidden.system.compile(), hidden.name("source.voltage")
    fitted = fit(
        model, map(hidden.name, UNKNOWNS), Experiment(TIME, {voltage: VOLTS}),
        parameters=hidden.names(HELD), initial=hidden.names(START),
    )  # fmt: skip
    assert list(fitted.values.values()) == approx([0.3, 5], rel=1e-6)
    again = model.simulate(10, method="native", parameters=fitted.parameters, initial=fitted.initial)
    assert again[voltage][-1] == approx(VOLTS[-1])


def test_a_held_value_without_effect_is_refused():
    model, measured = circuit().compile(), Experiment(TIME, {"source.voltage": VOLTS}, parameters=HELD)
    with pytest.raises(tg.InputError, match="both fitted and held"):
        fit(model, UNKNOWNS, measured, parameters={"*.capacitance": 2})
    with pytest.raises(tg.InputError, match="every experiment sets it"):
        fit(model, UNKNOWNS, measured, parameters=HELD)


def test_a_battery_is_checked_with_the_method_and_rtol_that_are_given(monkeypatch):
    simulate, seen = tg.Model.simulate, set()

    def watched(self, stop, **options):
        seen.add((options["method"], options["rtol"]))
        return simulate(self, stop, **options | {"method": "native"})

    logs = cell.slow_discharge(), cell.pulses(noise=1e-3)
    monkeypatch.setattr(tg.Model, "simulate", watched)
    assert fit_battery(*logs, pairs=2, method="BDF", rtol=1e-7).figures["rms_mv"] == approx(1, rel=0.1)
    assert seen == {("BDF", 1e-7)}


def test_a_filter_that_is_sure_of_its_first_guesses_keeps_them():
    battery = Battery(capacity=2, ocv=tg.Table([0, 1], [3, 4]), resistance=0.05)
    rest = CellTest(TIME, 0 * TIME, 3.71 + 0 * TIME)
    sure = {"soc_uncertainty": 1e-6, "soc_drift": 1e-6}
    found = estimate(battery, rest, parameters=sure, initial={"soc": 0.7, "resistance_growth": 0.4})
    assert (found.soc[-1], found.series_resistance[-1]) == approx((0.7, 0.07), rel=1e-4)
    with pytest.raises(tg.InputError, match="soc is given twice"):
        estimate(battery, rest, soc=0.6, initial={"soc": 0.7})
