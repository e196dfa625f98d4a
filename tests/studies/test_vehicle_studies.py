"""The studies on the shipped vehicles, against plain runs and the papers."""

import numpy as np
import pytest
from benches import cooled_battery

import tellegen as tg
from tellegen import cycles, systems
from tellegen.components import CalendarAgeing, WangHealth, battery_preset
from tellegen.files import read_profile
from tellegen.studies import cooling, drive, hybrid_storage_study, lifetime, pareto, sweep
from tellegen.studies._core.battery import cooled

pytestmark = pytest.mark.slow
FOUR = {"h": [20, 30], "coolant": ["25 degC", "30 degC"]}


def test_a_sweep_of_a_vehicle_gives_the_figures_of_its_drives():
    model = systems.build("ev").compile()
    table = sweep(model, "udds", grid={"body.mass": [1500, 2000]}).table
    heavy = drive(model, "udds", method="native", parameters={"body.mass": 2000}, record=()).figures
    assert (
        table["battery_kwh_per_100km"][0]
        < table["battery_kwh_per_100km"][1]
        == heavy["battery_kwh_per_100km"]
    )


@pytest.mark.parametrize("phase", ["wltc", "urban", "rural"])
def test_of_donofrios_four_combinations_the_cold_strong_one_is_best(phase):
    cycle = cycles.load("wltc") if phase == "wltc" else cycles.load("rde-synthetic").phase(phase)
    table = cooling("p1-van", cycle, limit="90 degC", **FOUR).table.set_index(["h", "coolant_c"])
    print(phase, table[["first_peak_c", "peak_c"]].round(1))
    assert table["first_peak_c"].idxmin() == (30, 25) and table["first_peak_c"].idxmax() == (20, 30)


def test_the_settled_peak_is_that_of_many_plain_repeats():
    model, start = systems.build("p1-van").compile(), {}
    for _ in range(12):
        run = drive(model, "wltc", method="native", initial=start, record=["core.temperature"])
        start = {"core.temperature": run.result["core.temperature"][-1]}
    study = cooling("p1-van", "wltc", h=30, coolant="25 degC")
    assert study.table["peak_c"][0] == pytest.approx(run.figures["battery_temperature_max_c"], abs=0.05)


def test_a_measured_log_warms_a_cell_by_its_mean_loss(check_data):
    log = read_profile(check_data / "cells" / "pan18650pf_25c_us06.csv", "A")
    start, end = log.values[:-1], log.values[1:]
    square = (np.diff(log.times) * (start**2 + start * end + end**2) / 3).sum() / log.times[-1]
    rig = cooled_battery(capacity=2.9, ocv=3.6, resistance=0.035, area=0.004, heat_capacity=1e5, soc=1)
    best = cooling(rig, log, limit="35 degC", coolant="25 degC").figures["best"]
    assert best["h"] == pytest.approx(0.035 * square / (0.004 * 10), rel=0.01)


def test_a_supercapacitor_does_not_pay_in_the_van():
    figures = hybrid_storage_study("p1-van", "wltc").figures
    assert not figures["pays"] and len(figures["topologies"]) == 7
    converted = [row["loss_wh"] for row in figures["topologies"] if row["converter_kw"]]
    assert len(converted) == 6 and min(converted) > figures["battery_alone"]["loss_wh"]
    alone = drive("p1-van", "wltc", method="native", record=(), summaries=["battery.loss"]).result
    loss = alone.summary("battery.loss").integral / 3600
    assert figures["battery_alone"]["loss_wh"] == pytest.approx(loss, rel=0.01)


def test_a_supercapacitor_pays_under_short_strokes():
    strokes = tg.Profile(range(61), [5e3, -4.8e3] * 30 + [0], hold=True, unit="W")
    options = {"initial": {"battery.soc": 0.6}, "topologies": ["passive", "supercapacitor-converter"]}
    rig = cooled(battery_preset("van"))
    rig.add("ageing", WangHealth()).attach(rig.battery)
    study = hybrid_storage_study(rig, strokes, **options)
    print(study.answer)
    assert all(row["pays"] for row in study.figures["topologies"]) and study.figures["saves_energy"]


def test_skipping_a_vans_days_stays_within_one_percent():
    # A frail battery and short seasons, so that the plain run has a whole life and still ends soon.
    van = systems.p1_van(ageing=WangHealth(throughput_factor=0.12))
    seasons = ["25 degC", "35 degC", "15 degC"] * 6
    skipped, plain = (lifetime(van, "wltc", seasons=seasons, skip=skip).figures for skip in (True, False))
    print(skipped, plain)
    assert skipped["life_km"] == pytest.approx(plain["life_km"], rel=0.01)
    assert plain["life_km"] == pytest.approx(plain["life_years"] * 365.25 * 2 * 23.266, rel=1e-3)
    assert skipped["days_run"] < plain["days_run"]


def test_an_electric_car_is_charged_each_night_and_one_that_is_not_runs_empty():
    charged = lifetime("ev", "wltc", years=1).figures
    assert charged["limited_by"] is None and charged["battery_damage"] > 0
    stranded = lifetime("ev", "wltc", years=1, charge_to=False).figures
    reach = drive("ev", "wltc", method="native", record=()).figures["range_km"]
    assert stranded["limited_by"] == "duty" and stranded["life_km"] == pytest.approx(reach, abs=2 * 46.5)


def test_of_geringers_five_designs_a_lower_charge_ages_less_and_a_smaller_pack_more():
    def damage(size, soc):
        parameters = {
            "battery.capacity": 8 * size,
            "battery.resistance": 1.5e-3 * (1.25 if size < 1 else 1),
            "strategy.target_soc": soc,
            "strategy.soc_window": 0.3 / size,
        }
        options = {"seasons": ["30 degC"], "parameters": parameters, "initial": {"soc": soc}}
        car = systems.mild_hybrid(ageing=CalendarAgeing(end_of_life=0.3))
        return 1 / lifetime(car, "wltc", **options).figures["life_years"]

    found = [damage(*design) for design in [(1, 0.4), (0.8, 0.4), (1, 0.5), (0.8, 0.5), (0.5, 0.5)]]
    print([1 / each for each in found])
    assert found == sorted(found)
    # By his eq. 7, ten points of charge change the rate by exp(2 * 0.24).
    assert found[2] / found[0] == pytest.approx(np.exp(0.48), rel=0.05)


def test_on_di_talias_front_life_costs_fuel():
    study = pareto(systems.p4_phev(ageing=WangHealth()), "wltc")
    print(study.table.to_string())
    first, *_, last = study.figures["points"]
    assert (
        last["life_km"] > 2 * first["life_km"] and last["fuel_l_per_100km"] > 1.02 * first["fuel_l_per_100km"]
    )
    assert last["strategy.s2"] > first["strategy.s2"]
