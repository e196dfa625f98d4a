"""Which components are a battery's ageing."""

import pytest
from benches import calendar_days, cooled_battery, steps
from disguise import Solder
from rigs import parallel

import tellegen as tg
from tellegen import systems
from tellegen.components import (
    Battery,
    CalendarAgeing,
    FuelCellAgeing,
    FuelCellSystem,
    Signal,
    Supercapacitor,
    ThermostatStrategy,
    VoltageSource,
)
from tellegen.cycles import Cycle
from tellegen.studies import lifetime, pareto

REST = steps([0], 600)
ON_THE_SHELF = calendar_days(298.15, 0.5)
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


class Timer(tg.Component):
    """Wears out in 100 days, whatever it reads."""

    reading = tg.Input("1", "Anything", default=0)
    damage = tg.Variable("1", "Share of the life", start=0)

    def equations(self):
        yield tg.Eq(tg.der(self.damage), 1 / tg.constant(f"{100 * 86400} s"))


def shelved():
    rig = cooled_battery()
    rig.add("shelf", CalendarAgeing()).attach(rig.battery)
    return rig


def life(rig, duty=REST, **options):
    study = lifetime(rig, duty, seasons=["25 degC"], **options)
    return pytest.approx(study.figures["life_years"] * 365.25, rel=1e-3), " ".join(study.assumptions)


@pytest.mark.parametrize("duty", [REST, 600])
def test_the_wear_of_another_part_is_not_the_batterys(duty):
    rig = shelved()
    rig.add("joint", Solder(temperature=rig.core.temperature))
    days, assumptions = life(rig, duty)
    assert days == ON_THE_SHELF and "The damage of joint is left out" in assumptions


def test_an_undeclared_law_that_reads_the_battery_counts_with_a_warning():
    rig = shelved()
    rig.add("timer", Timer(reading=rig.battery.soc))
    with pytest.warns(UserWarning, match=r"'timer' declares no role.*role=\[\]") as caught:
        days, assumptions = life(rig)
    assert days == 100 and "role='battery_ageing'" in assumptions
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(("role", "expected"), [("battery_ageing", 100), ([], ON_THE_SHELF)])
def test_a_declaration_decides_in_silence(role, expected):
    rig = shelved()
    rig.add("timer", Timer(reading=rig.battery.soc), role=role)
    days, assumptions = life(rig)
    assert days == expected and "role=" not in assumptions


def test_a_law_counts_for_the_battery_that_it_reads_through_other_signals():
    rig = shelved()
    spare = rig.add("spare", Battery(capacity=1, ocv=12, resistance=0.01))
    gauge = rig.add("gauge", Signal(unit="1", value=spare.soc))
    rig.add("timer", Timer(reading=gauge.value), role="battery_ageing")
    rig.expose("battery_damage", rig.shelf.damage)
    assert life(rig, 600)[0] == ON_THE_SHELF
    study = lifetime(rig, 600, battery="spare")
    assert study.figures["life_years"] * 365.25 == pytest.approx(100)
    assert "CalendarAgeing" not in " ".join(study.assumptions)


def test_a_law_on_a_supercapacitor_is_not_the_batterys():
    rig = shelved()
    bank = rig.add("bank", Supercapacitor(capacitance=10, resistance=0.01))
    rig.add("timer", Timer(reading=bank.soc), role="battery_ageing")
    assert life(rig, 600)[0] == ON_THE_SHELF


def test_among_several_batteries_a_law_that_reads_none_is_left_out_with_a_word():
    rig = shelved()
    rig.add("timer", Timer(), role="battery_ageing")
    assert life(rig, 600)[0] == 100
    rig.add("spare", Battery(capacity=1, ocv=12, resistance=0.01))
    days, assumptions = life(rig, 600)
    assert days == ON_THE_SHELF and "timer is left out, since it reads none" in assumptions


def test_a_subsystem_can_be_a_law():
    rig, law = cooled_battery(), tg.System()
    law.expose("damage", law.add("inner", Timer(reading=rig.battery.soc)).damage)
    rig.add("law", law, role="battery_ageing")
    assert life(rig)[0] == 100


def test_an_exposed_damage_may_be_worked_out_from_undeclared_laws():
    rig = cooled_battery()
    joint = rig.add("joint", Solder(temperature=rig.core.temperature))
    rig.expose("battery_damage", rig.add("twice", Signal(unit="1", value=2 * joint.damage)).value)
    assert life(rig)[0] == 15


def test_a_battery_may_have_a_damage_of_its_own():
    class Mortal(Battery):
        damage = tg.Variable("1", "Share of the life", start=0)

        def shared_equations(self):
            yield tg.Eq(tg.der(self.damage), 1 / tg.constant(f"{40 * 86400} s"))

    assert life(Mortal(capacity=1, ocv=4, resistance=0.01))[0] == 40


def test_seasons_go_to_the_heat_sink_that_is_named():
    rig = shelved()
    wall = rig.add("wall", tg.components.Conduction(conductance=1e-9))
    rig.connect(rig.core.port, wall.a)
    rig.connect(wall.b, rig.add("floor", tg.components.TemperatureSource(temperature=280)).port)
    assert "floor.temperature is 25 °C" in life(rig, heat_sink="floor")[1]
    assert life(rig)[0] == ON_THE_SHELF


@pytest.mark.slow
def test_a_fuel_cell_that_is_not_on_board_does_not_end_a_vehicles_life():
    site = parallel(stack=FuelCellSystem(rated_power=85e3, demand=5e3), sink=VoltageSource(voltage=400))
    site.add("wear", FuelCellAgeing()).attach(site.stack)
    site.add("car", systems.ev())
    figures = lifetime(site, Cycle([0, 10, 20], [0, 10, 0]), laps=1, years=0.003).figures
    assert figures["battery_damage"] > 0 and "fuel_cell_damage" not in figures


@pytest.mark.slow
def test_pareto_counts_the_worst_of_batteries_that_nothing_tells_apart():
    car = tg.System()
    car.add("car", systems.p4_phev())
    spare = car.add("battery_b", Battery(capacity=1, ocv=12, resistance=0.01))
    car.add("timer", Timer(reading=spare.soc), role="battery_ageing")
    car.add("spare", tg.System()).add("battery", Battery(capacity=1, ocv=12, resistance=0.01))
    study = pareto(car, Cycle([0, 10, 20], [10, 10, 10.001]), grid={"car.strategy.s1": 2.5}, warm_up=0)
    # 100 days at 36 km/h.
    assert study.table["life_km"][0] == pytest.approx(86_400, rel=1e-3)


@pytest.mark.slow
def test_pareto_varies_the_strategy_that_is_named_or_else_the_one_that_splits():
    car, cycle = systems.p4_phev(), Cycle([0, 10, 20], [0, 10, 10])
    car.add("idle", ThermostatStrategy(demand=0, soc=0.5, source_power=2))
    assert "strategy.s1" in pareto(car, cycle, warm_up=0).table
    assert "idle.source_power" in pareto(car, cycle, warm_up=0, strategy="idle").table
    with pytest.raises(tg.InputError, match="Give one of the two"):
        pareto(car, cycle, strategy="idle", grid={"strategy.s1": 2})
