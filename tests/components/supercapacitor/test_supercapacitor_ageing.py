import pytest
from benches import steps
from pytest import approx
from rigs import parallel

import tellegen as tg
from tellegen import components as parts
from tellegen.components import CurrentLoad, Supercapacitor, SupercapacitorAgeing
from tellegen.studies import lifetime
from tellegen.systems import hybrid_storage

HOUR, YEAR_HOURS = 3600, 8766
CELL = {"capacitance": 100, "resistance": 0.01}
SLOW = {"delayed_resistance": 1, "delayed_capacitance": 10, "long_resistance": 10, "long_capacitance": 5}


def at_rest(volts, celsius, feedback=False):
    bank = Supercapacitor(**CELL, series=4, temperature=f"{celsius} degC", initial={"soc": volts / 2.7})
    rig = parallel(bank=bank, load=CurrentLoad(current=0))
    rig.add("wear", SupercapacitorAgeing()).attach(bank, feedback=feedback)
    return rig


# The first two are the endurance ratings in Maxwell's data sheet of the BCAP0005 P270.
@pytest.mark.parametrize(("volts", "celsius", "hours"), [(2.7, 65, 1500), (2.3, 85, 1500), (2.5, 45, 12_000)])
def test_life_halves_for_each_10_kelvin_and_each_fifth_of_a_volt(volts, celsius, hours):
    result = at_rest(volts, celsius, feedback=True).simulate(hours * HOUR)
    ends = [result[name][-1] for name in ("wear.damage", "bank.capacitance_fade", "bank.resistance_growth")]
    assert ends == approx([1, 0.2, 1], rel=1e-5)


@pytest.mark.parametrize(
    ("kind", "more"),
    [
        (parts.ZubietaSupercapacitor, SLOW | {"slope": 5}),
        (parts.MusolinoSupercapacitor, SLOW | {"pore_resistance": 0.02}),
        (parts.LadderSupercapacitor, {"pore_resistance": 0.02}),
    ],
)
def test_a_bank_at_its_end_of_life_has_four_fifths_of_each_capacitance_and_twice_each_resistance(kind, more):
    new = CELL | more
    aged, law = kind(**new), SupercapacitorAgeing(initial={"damage": 1})
    law.attach(aged, feedback=True)
    worn = parallel(bank=aged, load=CurrentLoad(current=5))
    worn.add("wear", law)
    scaled = kind(**{name: value * (2 if "resistance" in name else 0.8) for name, value in new.items()})
    found = worn.simulate(20, t_eval=[1, 20], energy=True)
    exact = parallel(bank=scaled, load=CurrentLoad(current=5)).simulate(20, t_eval=[1, 20])
    for name in "bank.voltage", "bank.max_power", "bank.full_energy":
        assert found[name] == approx(exact[name], rel=1e-4)
    assert found.energy_residual < 1e-5


def test_a_bank_ages_while_it_is_parked():
    figures = lifetime(at_rest(2.5, 45), "10 min").figures
    assert figures["limited_by"] == "supercapacitor"
    assert figures["life_years"] == approx(12_000 / YEAR_HOURS, rel=1e-3)


def test_the_bank_of_a_hybrid_storage_gets_its_life_beside_the_batterys():
    cell = parts.Battery(capacity=10, ocv=10, resistance=0.01, initial={"soc": 0.5})
    bank, rig = Supercapacitor(**CELL, series=4, temperature="45 degC"), tg.System()
    store = rig.add("store", hybrid_storage("passive", battery=cell, supercapacitor=bank))
    rig.connect(store.heat, rig.add("air", parts.TemperatureSource(temperature="45 degC")).port)
    rig.add("wear", SupercapacitorAgeing()).attach(store.supercapacitor)
    rig.add("shelf", parts.CalendarAgeing()).attach(cell)
    figures = lifetime(rig, steps([0], 600), seasons=["45 degC"]).figures
    assert figures["supercapacitor_life_years"] == approx(12_000 / YEAR_HOURS, rel=1e-3)
    assert figures["life_years"] == min(figures["battery_life_years"], figures["supercapacitor_life_years"])


def test_it_attaches_once_and_only_to_a_supercapacitor():
    with pytest.raises(tg.InputError, match="attaches to a supercapacitor"):
        SupercapacitorAgeing().attach(parts.Battery(capacity=1, ocv=3, resistance=1))
    rig = at_rest(2.5, 25)
    with pytest.raises(tg.ModelError, match="attached already"):
        rig.wear.attach(rig.bank)
