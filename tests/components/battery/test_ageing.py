"""The ageing laws against the papers' figures, and cycle counting against the standard's example."""

import numpy as np
import pytest
from pytest import approx
from rigs import parallel, system

import tellegen as tg
from tellegen import components as parts
from tellegen.components import rainflow, rainflow_damage

DAY = 86400
LAWS = [parts.WangAgeing, parts.WangHealth, parts.SeverityAgeing, parts.CalendarAgeing, parts.SeiAgeing]


def alone(law, stop, method="native", **options):
    return system(law=law).simulate(stop, method=method, **options)


def aged(law, current=0, feedback=False, **values):
    values = {"capacity": 2.5, "ocv": 3.3, "resistance": 0.01, "temperature": "25 degC", **values}
    rig = parallel(
        cell=parts.Battery(initial={"soc": 0.5}, **values), load=parts.CurrentLoad(current=current)
    )
    rig.add("law", law).attach(rig.cell, feedback=feedback)
    return rig


def square(amperes):
    return tg.Profile([0, 100, 200], [amperes, -amperes, amperes], hold=True, repeat=True)


@pytest.mark.parametrize(("c_rate", "ampere_hours"), [(0.5, 16693), (2, 22071), (6, 19050), (10, 4619)])
def test_wang_loses_a_fifth_after_the_published_throughput(c_rate, ampere_hours, method):
    law = parts.WangAgeing(current=2.5 * c_rate, soc=0.5, temperature="25 degC")
    life = 3600 * ampere_hours / (2.5 * c_rate)
    result = alone(law, life, method, t_eval=[life / 100, life])
    assert result["law.capacity_loss"] == approx([0.2 * 0.01**0.55, 0.2], rel=1e-4)


@pytest.mark.parametrize(("c_rate", "prefactor"), [(0.1, 31630), (4, (21681 + 12934) / 2), (15, 15512)])
def test_wangs_prefactor_is_linear_between_points_and_constant_outside(c_rate, prefactor):
    result = alone(parts.WangAgeing(current=-2.5 * c_rate, soc=0.5, temperature=310), 3600)
    percent = prefactor * np.exp(-(31700 - 370.3 * c_rate) / (8.314 * 310)) * (2.5 * c_rate) ** 0.55
    assert result["law.capacity_loss"][-1] == approx(percent / 100)


def test_the_three_counts_of_health_give_lives_of_four_two_and_one():
    model = aged(parts.WangHealth(), square(5)).compile()
    for factor in (2, 1, 0.5):
        result = model.simulate(3600, method="native", parameters={"law.throughput_factor": factor})
        assert 1 - result["law.health"][-1] == approx(5 / (factor * 22071), rel=1e-4)


def test_a_large_lumped_pack_ages_as_one_cell_at_the_same_c_rate():
    rig = aged(parts.WangHealth(), square(2 * 16 * 3), capacity=16, series=12, parallel=3)
    assert rig.simulate(3600, method="native")["law.damage"][-1] == approx(5 / 22071, rel=1e-4)


@pytest.mark.parametrize(("soc", "alpha", "beta"), [(0.3, 2896.6, 7411.2), (0.7, 2694.5, 6022.2)])
def test_the_severity_factor_follows_its_formula(soc, alpha, beta, method):
    law = parts.SeverityAgeing(current=5 * 3.78, current_divisor=3.78, soc=soc, temperature="20 degC")
    percent = (alpha * soc + beta) * np.exp((-31500 + 152.5 * 2) / (8.314 * 293.15)) * 500**0.57
    assert alone(law, 360_000, method)["law.capacity_loss"][-1] == approx(percent / 100, rel=1e-5)


def test_ten_years_of_storage_cost_thirty_percent(method):
    rig = aged(parts.CalendarAgeing(end_of_life=0.3), temperature="31.7 degC", feedback=True)
    result = rig.simulate(3650 * DAY, method=method)
    assert result["law.capacity_loss"][-1] == approx(0.300, abs=5e-4)
    assert result["law.damage"][-1] == approx(1, abs=4e-3)


def test_loss_never_falls_when_the_stress_does():
    soc = tg.Profile([0, 100 * DAY], [0.9, 0.2], hold=True)
    loss = alone(parts.CalendarAgeing(current=0, soc=soc, temperature=300), 200 * DAY)["law.capacity_loss"]
    rates = 6972.5 * np.exp(-24204 / (8.314 * 300) + 0.024 * np.array([40, -30]))
    assert (np.diff(loss) >= 0).all()
    assert loss[-1] == approx(np.sqrt(100 * (rates**2).sum()) / 100)


@pytest.mark.parametrize("law", LAWS)
def test_states_of_ageing_grow_linearly_under_a_repeated_duty(law):
    model = aged(law(), square(5)).compile()
    result = model.simulate(2000, method="native", t_eval=[200, 2000])
    for state in set(model.states) - {"cell.soc"}:
        assert state.endswith("damage")
        assert result[state][1] == approx(10 * result[state][0], rel=1e-4, abs=0)
        assert result[state][0] > 0


def test_feedback_shrinks_the_capacity_and_raises_the_resistance(method):
    law = parts.CalendarAgeing(resistance_rise=0.6, initial={"damage": 0.25})
    result = aged(law, 2.5, feedback=True).simulate(900, method=method)
    assert result["cell.soc"][-1] == approx(0.5 - 0.25 / 0.9, rel=1e-5)
    assert result["cell.voltage"][0] == approx(3.3 - 2.5 * 0.013)


def test_two_laws_on_one_battery_add_their_losses():
    rig = aged(parts.CalendarAgeing(initial={"damage": 0.25}), feedback=True)
    rig.add("cycling", parts.WangHealth(initial={"damage": 0.25})).attach(rig.cell, feedback=True)
    assert rig.simulate(1, method="native")["cell.capacity_fade"][0] == approx(0.1 + 0.05)


@pytest.mark.slow
@pytest.mark.parametrize("law", LAWS)
def test_every_law_feeds_back_from_new_into_an_electrochemical_cell(law, method):
    cell = parts.ElectrochemicalCell(initial={"soc": 0.5})
    rig = parallel(cell=cell, load=parts.CurrentLoad(current=4))
    rig.add("law", law()).attach(cell, feedback=True)
    result = rig.simulate(100, method=method)
    assert result["cell.capacity_fade"][0] == 0
    assert 0 < result["cell.capacity_fade"][-1] == approx(result["law.capacity_loss"][-1])


def test_an_input_that_is_given_is_not_rewired():
    rig = aged(parts.CalendarAgeing(temperature="31.7 degC"))
    assert rig.simulate(3650 * DAY, method="native")["law.capacity_loss"][-1] == approx(0.3, abs=5e-4)


def test_the_film_grows_with_the_root_of_time_and_material_goes_with_throughput(method):
    law = parts.SeiAgeing(current=-5, soc=0.8, temperature=310, anode_potential=0.12)
    result = alone(law, 100 * DAY, method, t_eval=[DAY, 100 * DAY])
    warmed = np.exp(39000 / 8.314 * (1 / 298.15 - 1 / 310))
    film = 9e-6 * np.sqrt(result.t) / (1 + 5e4 * np.exp(96487 * (0.12 - 0.4) / (8.314 * 310)))
    assert result["law.capacity_loss"] == approx(warmed * (film + 5e-5 * 0.8 * 2 * result.t / 3600), rel=1e-5)


def test_the_film_grows_faster_at_high_charge_and_while_charging():
    cell = parts.ElectrochemicalCell()
    rig = parallel(cell=cell, load=parts.CurrentLoad(current=0))
    rig.add("law", parts.SeiAgeing()).attach(cell)
    model = rig.compile()

    def growth(soc, current):
        options = {"initial": {"cell.soc": soc}, "parameters": {"load.current": current}}
        return model.simulate(10, method="native", **options)["law.sei_damage"][-1]

    assert growth(0.2, 0) < growth(0.8, 0)
    assert growth(0.8, 10) < growth(0.8, 0) < growth(0.8, -10)


def test_health_is_read_from_the_resistance():
    law = parts.ResistanceHealth(new_resistance="10 mohm", end_resistance="20 mohm")
    result = aged(law, resistance_growth=tg.Profile([0, 10], [0, 1])).simulate(10, method="native")
    assert result["law.health"] == approx(1 - result.t / 10)


def test_a_law_attaches_once_and_only_to_a_battery():
    with pytest.raises(tg.InputError, match="attaches to a battery"):
        parts.WangHealth().attach(parts.Resistor(resistance=1))
    rig = aged(parts.WangHealth())
    with pytest.raises(tg.ModelError, match="attached already"):
        rig.law.attach(rig.cell, feedback=True)


def counts(soc, **options):
    found = {}
    for depth, _, count in rainflow(soc, **options):
        found[round(10 * depth)] = found.get(round(10 * depth), 0) + count
    return found


def test_rainflow_counts_the_textbook_history():
    peaks = 0.5 + np.array([-2, 1, -3, 5, -1, 3, -4, 4, -2]) / 10
    sampled = np.repeat(np.interp(np.arange(0, 8.1, 0.25), np.arange(9), peaks), 2)
    assert counts(peaks) == counts(sampled) == {3: 0.5, 4: 1.5, 6: 0.5, 8: 1, 9: 0.5}
    assert counts(peaks, repeated=True) == {3: 1, 4: 1, 7: 1, 9: 1}


def test_rainflow_counts_every_swing_once():
    soc = np.random.default_rng(0).uniform(size=500)
    depth, _, count = rainflow(soc).T
    assert 2 * depth @ count == approx(np.abs(np.diff(soc)).sum())


def test_cycles_are_summed_against_the_woehler_curve():
    soc = [0.9, 0.5, 0.55, 0.1, 0.9]
    expected = (0.05**2 + 0.8**2) / 1000
    table = tg.Table([10, 100], [1e5, 1e3], axis_units=["%"])
    assert rainflow_damage(soc, cycles_to_failure=table) == approx(expected)
    assert rainflow_damage(soc, cycles_to_failure=lambda depth: 1000 / depth**2) == approx(expected)
    assert rainflow_damage([0.5, 0.5], cycles_to_failure=table) == 0


@pytest.mark.parametrize(
    ("soc", "curve", "message"),
    [
        ([90, 10], lambda depth: 1, "percent"),
        ([0.5, np.nan], lambda depth: 1, "state of charge"),
        ([], lambda depth: 1, "state of charge"),
        ([0.9, 0.1], tg.Table([10, 100], [1e5, 1e3]), "not percent"),
        ([0.9, 0.1], lambda depth: 0, "above 0"),
        ([0.9, 0.1], 1000, "Table or a function"),
    ],
)
def test_a_wrong_record_or_curve_is_refused(soc, curve, message):
    with pytest.raises(tg.InputError, match=message):
        rainflow_damage(soc, cycles_to_failure=curve)


@pytest.mark.parametrize(("kwh", "published_km"), [(5.16, 60_668), (16, 462_980)])
@pytest.mark.slow
def test_the_life_on_wltc_is_the_sum_of_each_moments_wear(kwh, published_km):
    """The thesis prints no vehicle, so this one is assumed, and its figure is only shown beside ours."""
    wltc = tg.cycles.load("wltc")
    speed = np.asarray(wltc.speed)
    wheels = speed * (1770 * (np.gradient(speed) + 0.01 * 9.81) + 0.5 * 1.2 * 0.35 * 2.5 * speed**2)
    c_rate = np.where(wheels > 0, wheels / 0.85, wheels * 0.85) / (1000 * kwh)
    seconds, capacity = np.arange(len(speed)), 7.3 / 3.34
    current = tg.Profile(seconds, c_rate * capacity)
    law = parts.WangHealth(
        current=current, soc=0.5, temperature="25 degC", capacity=capacity, reference_capacity=capacity
    )
    damage = alone(law, 1800)["law.damage"][-1]
    rates = np.abs(np.interp(np.arange(0.005, 1800, 0.01), seconds, c_rate))
    prefactor = np.interp(rates, [0.5, 2, 6, 10], [31630, 21681, 12934, 15512])
    lives = (20 / prefactor * np.exp((31700 - 370.3 * rates) / (8.314 * 298.15))) ** (1 / 0.55)
    assert damage == approx(np.sum(rates * capacity / lives) * 0.01 / 3600, rel=1e-3)
    print(f"{kwh} kWh, up to {rates.max():.1f} C: {23.266 / damage:,.0f} km, published {published_km:,}")


def test_a_law_says_that_it_is_attached_and_can_be_fed_back_later():
    rig = tg.System()
    battery = rig.add("cell", tg.components.Battery(capacity=1, ocv=3.7, resistance=0.01))
    law = rig.add("law", tg.components.WangHealth(initial={"damage": 0.5}))
    assert not law.attached
    law.attach(battery)
    law.feed_back(battery)
    assert law.attached
    assert rig.simulate(1, method="native")["cell.capacity_fade"] == pytest.approx(0.5 * 0.2)
