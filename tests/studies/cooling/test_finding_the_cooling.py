"""Which components are a battery's cooling. Each least h is heat over area and rise."""

import pytest
from benches import cooled_battery, liquid_pack, steps

import tellegen as tg
from tellegen.components import (
    Battery,
    Convection,
    FlowSource,
    HeatCapacity,
    HeatSource,
    Resistor,
    Supercapacitor,
    TemperatureSource,
)
from tellegen.studies import cooling

# 50 W, which 20 K drive through 2.5 W/K.
STEADY = steps([50, -50], 300)


def least_h(rig, duty=STEADY, **options):
    return cooling(rig, duty, **{"coolant": "25 degC"} | options).figures["best"]["h"]


def close_to(h):
    return pytest.approx(h, rel=0.007)


def cell_in_air(films, sinks=None):
    """Films of 0.05 m² with these h, each to the sink of its place, or all to one."""
    rig = cooled_battery()
    for name in ("film", "coolant"):
        tg.View(rig)[name].remove()
    sinks = [
        rig.add(name, TemperatureSource(temperature=t)) for name, t in (sinks or {"air": 298.15}).items()
    ]
    for number, (name, h) in enumerate(films.items()):
        film = rig.add(name, Convection(h=h, area=0.05))
        rig.connect(rig.core.port, film.a)
        rig.connect(film.b, sinks[number % len(sinks)].port)
    return rig


@pytest.mark.parametrize("top", ["top", "film_top", "film"])
def test_a_name_does_not_change_the_answer(top):
    assert least_h(cell_in_air({top: 10, "side": 10})) == close_to(2.5 / 0.1)


def test_films_that_differ_are_a_choice():
    rig = cell_in_air({"film_top": 20, "side": 10})
    assert least_h(rig) == close_to(2.5 / 0.1)
    asked = "film_top and side, which differ in h. Say which to vary, as in convection='film_top'"
    assert asked in " ".join(cooling(rig, STEADY, coolant="25 degC").assumptions)
    assert least_h(rig, convection="film_top") == close_to((2.5 - 0.5) / 0.05)
    assert least_h(rig, convection=rig.side) == close_to((2.5 - 1) / 0.05)
    assert least_h(rig, convection=["film_top", "side"]) == close_to(2.5 / 0.1)
    assert least_h(cell_in_air({"film": 20, "side": 10})) == close_to((2.5 - 0.5) / 0.05)


def test_a_value_that_follows_a_parameter_in_another_unit_is_converted():
    class Duct(tg.Component):
        h = tg.Parameter("kW/(m^2 K)", "Heat transfer coefficient", default=0.02)

    rig = cell_in_air({"top": 10, "side": 10})
    rig.top.h = 0.5 * rig.add("duct", Duct()).h
    assert "differ" not in " ".join(cooling(rig, STEADY, coolant="25 degC").assumptions)


def test_sinks_that_differ_are_a_choice():
    films = {"top": 10, "side": 10}
    rig = cell_in_air(films, {"coolant_a": "15 degC", "air": "35 degC"})
    with pytest.raises(tg.InputError, match="air and coolant_a, which differ in temperature.*heat_sink="):
        least_h(rig)
    assert least_h(rig, heat_sink="air") == close_to(50 / 0.05 / (30 + 20))
    named = cell_in_air(films, {"coolant": "15 degC", "air": "35 degC"})
    assert least_h(named) == close_to(50 / 0.05 / (20 + 10))
    study = cooling(rig, STEADY)
    assert study.figures["best"]["h"] == close_to(50 / 0.05 / (30 + 10))
    assert "heat_sink='air'" in " ".join(study.assumptions)


def test_a_component_that_the_heat_does_not_reach_is_refused():
    rig = cooled_battery()
    rig.add("far", Convection(h=1, area=1))
    with pytest.raises(tg.InputError, match="convection= names far, which the battery's heat does not reach"):
        least_h(rig, convection="far")


def test_a_body_that_never_settles_elsewhere_does_not_stop_the_battery_from_settling():
    rig = cooled_battery()
    load = rig.add("load", tg.components.CurrentLoad(current=STEADY))
    rig.connect(rig.battery.p, load.p)
    rig.connect(rig.battery.n, load.n)
    rig.connect(
        rig.add("oven", HeatCapacity(capacity=100)).port, rig.add("fire", HeatSource(heat_flow=9)).port
    )
    assert least_h(rig, 600) == close_to(2.5 / 0.1)


def test_the_battery_that_is_named_is_studied():
    rig = tg.System()
    for name, resistance in ("front", 0.02), ("rear", 0.04):
        rig.add(name, cooled_battery(resistance=resistance))
    with pytest.raises(tg.InputError, match="front.battery and rear.battery.*battery='front.battery'"):
        least_h(rig)
    assert least_h(rig, battery="front.battery") == close_to(25)
    assert least_h(rig, battery=rig.rear.battery) == close_to(50)


def test_a_subsystem_named_battery_may_group_several():
    rig, group = cooled_battery(), tg.System()
    tg.View(rig)["battery"].remove()
    cells = [
        group.add(name, Battery(capacity=50, ocv=20, resistance=0.01, initial={"soc": 0.5})) for name in "ab"
    ]
    group.connect(cells[0].n, cells[1].p)
    group.connect(cells[0].heat, cells[1].heat)
    group.p, group.n, group.heat = cells[0].p, cells[1].n, cells[0].heat
    rig.connect(rig.add("battery", group).heat, rig.core.port)
    assert least_h(rig) == close_to(25)


def test_a_supercapacitor_named_battery_is_studied_where_there_is_no_other():
    rig = cooled_battery()
    tg.View(rig)["battery"].remove()
    bank = rig.add("battery", Supercapacitor(capacitance=1e5, resistance=0.02, initial={"soc": 0.8}))
    rig.connect(bank.heat, rig.core.port)
    assert least_h(rig) == close_to(25)


def test_a_system_with_equations_of_its_own_goes_on_the_bench():
    class Metered(tg.System):
        drawn = tg.Variable("A", "Current of the lamp")

        def equations(self):
            yield tg.Eq(self.drawn, self.lamp.current)

    rig = Metered()
    pack, lamp = rig.add("pack", cooled_battery()), rig.add("lamp", Resistor(resistance=1))
    rig.connect(pack.battery.p, lamp.p)
    rig.connect(pack.battery.n, lamp.n)
    assert least_h(rig) == close_to(25)


class Fins(tg.Component, role="convection"):
    a, b = tg.ThermalPort(), tg.ThermalPort()
    h = tg.Parameter("W/(m^2 K)", "Heat transfer coefficient", default=10)
    area = tg.Parameter("m^2", "Area, of which half works", default=0.1)

    def equations(self):
        yield tg.Eq(self.a.heat_flow, self.h * self.area / 2 * (self.a.temperature - self.b.temperature))
        yield tg.Eq(self.a.heat_flow + self.b.heat_flow, 0)


class Lake(tg.Component, role="heat_sink"):
    shore = tg.ThermalPort()
    temperature = tg.Parameter("K", "Temperature", default=280)

    def equations(self):
        yield tg.Eq(self.shore.temperature, self.temperature)


class Guard(tg.Component, role="battery_manager"):
    max_temperature = tg.Parameter("K", "Where the current ends", default="50 degC")
    temperature_band = tg.Parameter("K", "Range over which it falls", default=8)
    watching = tg.Input("K", "The battery's temperature")


def test_a_users_convection_heat_sink_and_manager_work_as_the_librarys():
    rig = cell_in_air({})
    fins, load = rig.add("fins", Fins()), rig.add("load", tg.components.CurrentLoad(current=STEADY))
    rig.connect(rig.core.port, fins.a)
    rig.connect(fins.b, rig.add("lake", Lake()).shore)
    rig.connect(rig.battery.p, load.p)
    rig.connect(rig.battery.n, load.n)
    rig.add("guard", Guard(watching=rig.battery.temperature))
    study = cooling(rig, 600, coolant="25 degC")
    assert study.figures["best"]["h"] == close_to(2.5 / 0.05)
    assert "Above 42 °C the manager derates" in study.answer


def test_a_users_pump_works_as_the_librarys():
    station = tg.System()
    inner = station.add("impeller", FlowSource(mass_flow=0.01, fluid="water"), role=[])
    for name in ("a", "b", "mass_flow", "electric_power"):
        station.expose(name, getattr(inner, name))
    tg.View(station).set(role="pump")
    options = {"flow": [0.005, 0.02], "coolant": "25 degC", "limit": "60 degC", "spread_limit": "3 K"}
    best = cooling(liquid_pack(station), STEADY, **options).figures["best"]
    # The heat of three cells upstream, over 3 K of water.
    assert best["flow"] == pytest.approx(150 / (3 * 4181), rel=0.015) and best["pump_wh"] > 0
