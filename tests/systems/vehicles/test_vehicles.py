"""The shipped vehicles and the drive study, on cycles whose answer is known."""

from functools import cache

import numpy as np
import pytest
from pytest import approx
from rigs import at

import tellegen as tg
from tellegen import components as parts
from tellegen import cycles, studies, systems
from tellegen.cycles import Cycle

GRAVITY = 9.80665
TRIP = Cycle([0, 5, 25, 45, 55, 60], [0, 0, 20, 20, 0, 0], name="trip")
LOSSLESS = {"differential.efficiency": 1, "motor.efficiency": 1, "motor.*_loss": 0, "auxiliaries.power": 0}


@cache
def model(name, **options):
    return systems.build(name, **options).compile()


def drive(vehicle, cycle, **options):
    return studies.drive(vehicle, cycle, **{"method": "native", "progress": False, **options})


def test_electric_car_follows_the_wltc_and_closes_its_balance():
    figures = drive(model("ev"), "wltc", record=()).figures
    assert figures["speed_error_max_kmh"] < 2
    assert figures["distance_km"] == approx(23.266, rel=0.005)
    assert figures["energy_residual"] < 1e-4
    assert figures["soc_end"] < figures["soc_start"] == 0.9
    assert figures["battery_temperature_max_c"] > 25


def test_cruise_takes_the_road_load_and_range_follows_from_the_usable_energy():
    ideal = {"battery.ocv": 3.5, "battery.resistance": 1e-9, "battery.rc1_resistance": 1e-9}
    ideal["battery.rc1_capacitance"] = 1e9
    figures = drive(model("ev"), Cycle([0, 100], [25, 25], 0.02), parameters=LOSSLESS | ideal).figures
    force = 1800 * GRAVITY * (0.009 + 0.02) / np.hypot(1, 0.02) + 0.6 * 0.28 * 2.3 * 25**2
    assert figures["battery_kwh_per_100km"] == approx(force / 36, rel=1e-5)
    assert figures["range_km"] == approx(0.93 * 216 * 78 * 3.5 * 3.6 / force, rel=1e-5)


def test_range_counts_faded_capacity_every_cell_of_a_pack_and_a_voltage_over_temperature():
    def reach(battery, **options):
        car = systems.ev(battery=battery, **options)
        return drive(car, Cycle([0, 100], [25, 25]), parameters=LOSSLESS).figures["range_km"]

    def cell(**values):
        return parts.Battery(**{"capacity": 100, "ocv": 175, "resistance": 1e-9, "series": 2} | values)

    full = 0.93 * 100 * 350 * 3.6 / (1800 * GRAVITY * 0.009 + 0.6 * 0.28 * 2.3 * 25**2)
    assert reach(cell(capacity_fade=0.2)) == approx(0.8 * full, rel=1e-5)
    assert reach(systems.BatteryPack(cell())) == approx(full, rel=1e-5)
    warming = tg.Table([0, 1], [288.15, 308.15], [[170, 180], [170, 180]])
    assert reach(cell(ocv=warming)) == approx(full, rel=1e-5)
    battery, law = cell(), parts.WangHealth(initial={"damage": 0.5})
    law.attach(battery, feedback=True)
    assert reach(battery, ageing=law) == approx(0.9 * full, rel=1e-5)


def test_consumption_counts_the_converters_loss_and_what_the_bank_gives():
    ideal = {"battery.supercapacitor.resistance": 1e-9, "battery.supercapacitor_converter.efficiency": 1}
    ideal["battery.battery_converter.efficiency"] = 1
    car, cruise = model("ev", storage="two-converters"), Cycle([0, 20], [25, 25])
    full = {"battery.supercapacitor.soc": 0.95}
    force = 1800 * GRAVITY * 0.009 + 0.6 * 0.28 * 2.3 * 25**2
    figures = drive(car, cruise, parameters=LOSSLESS | ideal, initial=full).figures
    assert figures["battery_kwh_per_100km"] == approx(force / 36, rel=1e-3)
    lossy = drive(car, cruise, parameters=LOSSLESS, initial=full).figures
    assert lossy["battery_kwh_per_100km"] > force / 36 / 0.97


@pytest.mark.parametrize("grade", [0, 0.2, -0.2])
def test_a_stopped_car_stays_stopped_on_a_grade(grade, method):
    result = drive(model("ev"), Cycle([0, 5, 10, 15, 30], [0, 0, 5, 0, 0], grade), method=method).result
    assert np.abs(result["speed"][(result.t <= 5) | (result.t > 15.5)]).max() < 1e-6
    assert result["distance"][-1] == approx(25, rel=1e-3)


def test_a_car_too_weak_for_the_hill_does_not_roll_back_and_says_why():
    run = drive(model("ev"), Cycle([0, 10, 20], [0, 5, 5], 0.3), parameters={"motor.max_torque": 50})
    assert np.abs(run.result["distance"]).max() < 1e-6
    assert "'motor' is at its limit" in run.notes[1]


def test_the_driver_does_not_wind_up_and_needs_no_feed_forward():
    sprint = Cycle([0, 2, 60], [0, 30, 30])
    speed = drive(model("ev"), sprint).result["speed"]
    assert speed.max() < 30.3 and speed[-1] == approx(30, abs=0.01)
    result = drive(model("ev"), Cycle([0, 100], [20, 20], 0.05), parameters={"driver.feed_forward": 0}).result
    assert result["speed"].min() < 19.7 and result["speed"][-1] == approx(20, abs=1e-3)


def test_friction_brakes_take_what_a_full_battery_cannot():
    lost = [
        drive(model("ev"), TRIP, initial={"soc": soc}).result.energy()["lost"]["brake"] for soc in (0.5, 1)
    ]
    stop = 1850 * 20**2 / 2 - 1800 * GRAVITY * 0.009 * 100 - 0.6 * 0.28 * 2.3 * 20**3 * 10 / 4
    assert lost[0] < 0.02 * stop
    assert 0.95 * stop < lost[1] < stop


def test_backward_run_reports_the_force_that_is_missing():
    run = drive(model("ev", backward=True), Cycle([0, 2, 10], [0, 10, 10]))
    needed = 1850 * 5 + 1800 * GRAVITY * 0.009 + 0.6 * 0.28 * 2.3 * 10**2
    assert run.figures["shortfall_max_n"] == approx(needed - 320 * 8 * 0.97 / 0.32, rel=1e-4)
    assert run.result["track.force"] == approx(run.result["shortfall"], abs=0.01)
    assert run.notes[1].startswith("From 0.0 to")


def test_van_keeps_its_charge_its_current_limit_and_saves_fuel():
    run = drive(model("p1-van"), "wltc", record=(), summaries=["battery_current", "gearbox.shift_loss"])
    soc, current = run.result.summary("soc"), run.result.summary("battery_current")
    assert 0.54 < soc.minimum < 0.56 and 0.64 < soc.maximum < 0.7
    assert max(current.maximum, -current.minimum) < 404
    assert run.result.summary("gearbox.shift_loss").integral > 0 and not run.notes
    baseline = drive(model("p1-van-conventional"), "wltc", record=()).figures
    assert run.figures["fuel_corrected_l_per_100km"] < baseline["fuel_l_per_100km"]


def test_van_stops_its_engine_until_the_battery_is_drained():
    result = drive(model("p1-van"), Cycle([0, 900], [0, 0]), parameters={"manager.min_soc": 0.58}).result
    assert at(result, "engine.fuel", 200) == 0
    assert result["engine.starts"][-1] >= 1 and result["soc"].min() > 0.579


def test_fuel_is_corrected_by_the_energy_that_the_battery_gave():
    run = drive(model("p1-van"), TRIP, recharge_efficiency=0.4)
    owed = -run.result.energy()["stored"]["battery"] / 0.4 / 43e6 / 0.835 * 100 / 0.7
    assert run.figures["fuel_corrected_l_per_100km"] - run.figures["fuel_l_per_100km"] == approx(
        owed, rel=1e-4
    )


def test_one_call_finds_the_charge_sustaining_factor():
    vehicle, cycle = model("p2-hybrid", strategy="ecms"), cycles.load("udds").slice(0, 505)
    factor = studies.charge_sustaining_factor(vehicle, cycle)
    figures = drive(vehicle, cycle, parameters={"strategy.s1": factor}, record=()).figures
    assert figures["soc_end"] == approx(figures["soc_start"], abs=0.002)
    with pytest.raises(tg.InputError, match="No factor"):
        studies.charge_sustaining_factor(vehicle, Cycle([0, 20], [20, 0]))
    with pytest.raises(tg.InputError, match="strategy='ecms'"):
        studies.charge_sustaining_factor(model("ev"))


def test_a_manual_split_is_obeyed_and_the_engine_gives_the_rest():
    vehicle, cruise = model("p4-phev", strategy="manual", backward=True), Cycle([0, 10], [25, 25])
    alone, helped = (drive(vehicle, cruise, parameters={"split": power}).result for power in (0, 5e3))
    assert helped["motor.shaft_power"][-1] == approx(5e3 / 0.97)
    assert alone["engine.power"][-1] - helped["engine.power"][-1] == approx(5e3 / 0.97 / 0.96)
    assert helped["track.force"][-1] == approx(0, abs=1e-6)


def test_battery_ageing_and_strategy_swap_by_an_argument():
    battery = parts.Battery(capacity=20, ocv=48, resistance=0.01)
    strategy = parts.ThermostatStrategy(low_soc=0.7, high_soc=0.8, source_power=15e3)
    van = systems.p1_van(battery=battery, ageing=parts.CalendarAgeing(), strategy=strategy)
    result = drive(van, TRIP).result
    assert at(result, "engine.power", 40) == approx(15e3, rel=1e-6)
    assert result["battery_voltage"] == approx(48 - 0.01 * result["battery_current"])
    assert result["core.capacity"][0] == approx(600 * 20 * 48 / (16 * 3.7))
    with pytest.raises(tg.InputError, match="part of a system already"):
        systems.p1_van(strategy=strategy)


def test_a_users_own_vehicle_needs_only_the_agreed_names():
    cart = tg.System()
    route, body = cart.add("cycle", parts.Route()), cart.add("body", parts.VehicleBody(mass=100))
    with pytest.raises(tg.InputError, match="expose speed and distance"):
        drive(cart, TRIP)
    cart.connect(body.port, cart.add("push", parts.ForceSource(force=100 * (route.speed - body.speed))).port)
    cart.expose("speed", body.speed)
    cart.expose("distance", body.distance)
    run = drive(cart, Cycle([0, 20], [0, 20]))
    assert run.figures["speed_error_max_kmh"] == approx(3.6, rel=1e-4)
    assert "From 1.0 to 20.0 s" in str(run)
    with pytest.raises(tg.InputError, match="no Engine"):
        run.plot_maps()


def test_plots_show_the_run(tmp_path):
    run = drive(model("p1-van"), TRIP)
    traces = run.plot(tmp_path / "traces.svg")
    assert traces.axes[0].lines[1].get_ydata().max() == approx(72, rel=1e-3)
    assert [axes.get_title() for axes in run.plot_maps(tmp_path / "maps.svg").axes[:2]] == ["engine", "motor"]
    sources, sinks = (
        sum(bar.get_width() for bar in axes.patches) for axes in run.plot_energy(tmp_path / "e.svg").axes
    )
    assert sources == approx(sinks, rel=1e-3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: systems.build("p1-vam"), "p1-van"),
        (lambda: systems.build("ev", strategy="ecms"), "no option 'strategy'"),
        (lambda: systems.ev(backward="no"), "True or False"),
        (lambda: systems.ev(battery=parts.Resistor(resistance=1)), "has no soc"),
        (lambda: systems.ev(ageing="wang"), "takes a part"),
        (lambda: systems.ev(storage=3), "topology"),
        (lambda: systems.p1_van(strategy="emcs"), "ecms"),
        (lambda: systems.p1_van(strategy=False), "takes a part"),
        (lambda: systems.build("p1-van-conventional", storage="passive"), "leave out storage="),
        (lambda: drive(3, TRIP), "A vehicle is"),
        (lambda: drive(model("ev"), TRIP, parameters={"cycle.grade": 0.1}), "The cycle sets"),
        (lambda: drive(model("ev"), TRIP, parameters={"body.mas": 1}), "body.mass"),
        (lambda: drive(model("ev"), TRIP, recharge_efficiency=35), "percentage"),
    ],
)
def test_mistakes_are_named(call, message):
    with pytest.raises(tg.InputError, match=message):
        call()


def test_a_users_strategy_gets_its_inputs_wired_and_keeps_its_parameters():
    class Share(tg.Component):
        demand = tg.Input("W", "Power that both paths must give")
        gain = tg.Parameter("1", "Share of the machine", default=0.1)
        split = tg.Variable("W", "Power of the machine")

        def equations(self):
            yield tg.Eq(self.split, self.gain * self.demand)

    result = drive(systems.mild_hybrid(strategy=Share()), TRIP).result
    assert at(result, "engine.power", 40) == approx(9 * at(result, "motor.shaft_power", 40))


def test_with_hybrid_storage_the_consumption_is_what_battery_and_bank_give():
    run = drive(systems.ev(storage="shared-converter"), TRIP)
    books = run.result.energy()
    battery = -books["received"]["battery.battery"] - books["lost"]["battery.battery"]
    given = battery - books["stored"]["battery.supercapacitor"]
    assert run.figures["battery_kwh_per_100km"] == approx(given / 3.6e6 * 100 / 0.7, rel=1e-4)


def test_a_vehicles_own_start_speed_is_kept():
    car = systems.ev()
    car.body._initial["speed"] = 5.0
    assert drive(car, Cycle([0, 10], [20, 20])).result["speed"][0] == 5


@pytest.mark.parametrize(
    ("battery", "cells"),
    [
        (lambda: parts.Battery(capacity=4.2, ocv=3.7, resistance=0.02, series=13, parallel=4), 104),
        (lambda: parts.ElectrochemicalCell(series=13, parallel=8), 104),
        (lambda: systems.BatteryPack(parts.Battery(capacity=21, ocv=3.7, resistance=0.002), series=13), 130),
    ],
)
def test_cooling_follows_the_size_of_any_kind_of_battery(battery, cells):
    run = drive(systems.p1_car(battery=battery()), Cycle([0, 5], [0, 5]))
    assert run.result["core.capacity"][0] == approx(45 * cells, rel=0.005)
    assert run.figures["soc_start"] == approx(0.5)
