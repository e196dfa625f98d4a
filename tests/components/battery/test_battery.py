"""The equivalent-circuit battery and the presets, against closed forms."""

import numpy as np
import pytest
from pytest import approx
from rigs import parallel

import tellegen as tg
from tellegen import components as parts
from tellegen.components import Battery, battery_preset, battery_presets, datasheet_ocv


def cell(**values):
    return Battery(**{"capacity": 1, "ocv": 3.6, "resistance": 0.05, "initial": {"soc": 0.5}, **values})


def loaded(battery, current):
    return parallel(cell=battery, load=parts.CurrentLoad(current=current))


def run(battery, current, stop, method="native", **options):
    return loaded(battery, current).simulate(stop, method=method, **options)


@pytest.mark.parametrize("cells", [{"series": 1, "parallel": 1}, {"series": 12, "parallel": 2}])
def test_the_van_cell_and_its_pack_warm_as_the_closed_form_says(cells, method):
    preset, count = battery_preset("van"), cells["series"] * cells["parallel"]
    rig = loaded(preset.build(**cells), 16 * cells["parallel"])
    core = rig.add(
        "core",
        parts.HeatCapacity(capacity=count * preset["heat_capacity"], initial={"temperature": "30 degC"}),
    )
    film = rig.add("film", parts.Convection(h=5, area=count * preset["cooled_area"]))
    rig.connect(rig.cell.heat, core.port, film.a)
    rig.connect(film.b, rig.add("air", parts.TemperatureSource(temperature="30 degC")).port)
    model = rig.compile()
    for h, celsius in {5: 32.763, 15: 32.261, 30: 31.722, 50: 31.258}.items():
        result = model.simulate(3600, method=method, parameters={"film.h": h})
        assert result["core.temperature"][-1] - 273.15 == approx(celsius, abs=1e-3)


def test_the_van_pack_has_its_published_voltages_resistance_and_capacity():
    result = run(battery_preset("van").build(), 32, 1800)
    assert result["cell.voltage"][[0, -1]] == approx(np.array([50.4, 44.4]) - 32 * 0.012)
    assert result["cell.soc"][-1] == approx(0.5)


def test_the_id3_pack_answers_a_step_with_its_published_rc_pair():
    result = run(battery_preset("id3").build(ocv=3.7), 100, 300)
    drop = 100 * (0.07575 + 0.059 * (1 - np.exp(-result.t / (0.059 * 1470.05))))
    assert result["cell.voltage"] == approx(108 * 3.7 - drop, abs=1e-4)


def test_the_datasheet_table_follows_its_law():
    soc = np.linspace(0, 1, 5001)
    shape = (1 - 0.5 * 4.2 / 3.7) / 0.5
    table = datasheet_ocv(full_voltage="4.2 V", voltage=3.7)
    assert table(soc) == approx(4.2 * soc / (1 - shape * (1 - soc)), abs=5e-5)
    warm = datasheet_ocv(full_voltage=4.2, voltage=3.7, voltage_coefficient=1e-3, shape_coefficient=5e-4)
    law = 4.2 * 1.021 * soc / (1 - shape * 1.0105 * (1 - soc))
    assert warm(soc, 298.15 + 21) == approx(law, abs=1e-4)
    result = run(cell(ocv=warm, temperature="46 degC"), 0, 1)
    assert result["cell.voltage"] == approx(law[2500], abs=1e-4)


def test_rc_pairs_relax_with_their_own_time_constants_and_heat_while_they_do(method):
    battery = cell(
        rc=[(0.01, 1000), (0.02, 5000)], initial={"soc": 0.5, "rc1_voltage": 0.1, "rc2_voltage": 0.2}
    )
    result = run(battery, 0, 2000, method)
    assert result["cell.voltage"] == approx(
        3.6 - 0.1 * np.exp(-result.t / 10) - 0.2 * np.exp(-result.t / 100), abs=1e-5
    )
    assert result.energy().lost["cell"] == approx(1000 * 0.1**2 / 2 + 5000 * 0.2**2 / 2, rel=1e-4)


def test_resistance_follows_charge_temperature_and_current():
    table = tg.Table([0, 20], [0.1, 0.06], over="temperature", axis_units=["degC"])
    assert run(cell(resistance=table, temperature="5 degC"), 2, 1)["cell.voltage"] == approx(3.6 - 0.18)
    result = run(cell(resistance=lambda soc, current: 0.1 * soc + 0.01 * current, parallel=2), 2, 900)
    assert result["cell.voltage"] == approx(3.6 - 0.1 * (0.5 - result.t / 3600) - 0.01)


def test_resistance_may_differ_on_charge(method):
    power = tg.Profile([0, 10], [7, -7.6], hold=True)
    rig = parallel(cell=cell(charge_resistance=0.1), load=parts.PowerLoad(power=power))
    result = rig.simulate(20, method=method, t_eval=[5, 15])
    assert result["cell.current"] == approx([2, -2])
    assert result["cell.loss"] == approx([0.2, 0.4])


def test_self_discharge_turns_charge_into_heat(method):
    result = run(cell(self_discharge=lambda soc: 0.01 * soc), 0, 360_000, method)
    assert result["cell.soc"][-1] == approx(0.5 / np.e, rel=1e-4)
    assert result.energy().lost["cell"] == approx(3.6 * 3600 * 0.5 * (1 - 1 / np.e), rel=1e-4)


def test_hysteresis_follows_the_charge_moved_and_stays_at_rest(method):
    current = tg.Profile([0, 72, 200], [1, 0, -2], hold=True)
    result = run(cell(hysteresis="20 mV", resistance=0), current, 236, method, t_eval=[100, 190, 236])
    discharged = 1 / np.e - 1
    states = np.array([discharged, discharged, 1 + (discharged - 1) / np.e])
    assert result["cell.voltage"] == approx(3.6 + 0.02 * states, abs=1e-6)
    assert result.energy_residual < 1e-6


def test_entropic_heat_changes_sign_with_the_current(method):
    battery = cell(entropic_coefficient="-0.5 mV/K", temperature=300, series=2)
    result = run(battery, tg.Profile([0, 10], [2, -2], hold=True), 15, method, t_eval=[5, 15])
    assert -result["cell.heat.heat_flow"] == approx([2 * (0.2 + 0.3), 2 * (0.2 - 0.3)])
    assert result.energy_residual < 1e-9


def test_options_that_are_not_used_leave_no_trace():
    model = loaded(cell(rc=[(1e-3, 2e4)]), tg.Profile([0, 10], [1, -1])).compile()
    assert sorted(model.states) == ["cell.rc1_voltage", "cell.soc"]
    for word in ("fade", "growth", "self_discharge", "entropic", "hysteresis"):
        assert word not in model.equations()
    faded = model.simulate(5, method="native", parameters={"cell.capacity_fade": 0.5})
    assert faded["cell.soc"][-1] == approx(0.5 - 2.5 / 1800)


def test_rc_pairs_may_be_given_by_number_and_name():
    named = run(cell(rc=1, rc1_resistance="10 mohm", rc1_capacitance=1000), 1, 10)
    assert named["cell.rc1_voltage"][-1] == approx(0.01 * (1 - 1 / np.e), rel=1e-5)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: cell(rc=(1e-3, 2e4)), "list of"),
        (lambda: cell(rc=-1), "list of"),
        (lambda: cell(rc=1), "rc1_resistance"),
        (lambda: cell(hysteresis_rate=3), "Give hysteresis"),
        (lambda: setattr(cell(), "hysteresis", 0.01), "when you create"),
        (lambda: datasheet_ocv(full_voltage=4.2, voltage=4.3), "voltage.*below 4.2"),
        (lambda: battery_preset("vann"), "van"),
    ],
)
def test_a_wrong_battery_is_refused(build, message):
    with pytest.raises(tg.InputError, match=message):
        build()


@pytest.mark.parametrize("name", battery_presets())
def test_a_preset_marks_every_value_and_gives_its_current(name):
    preset = battery_preset(name)
    lines = str(preset).splitlines()[1:]
    assert [("published" if entry.published else "assumed") for entry in preset.values.values()] == [
        next(word for word in line.split() if word in ("published", "assumed")) for line in lines
    ]
    result = run(preset.build(initial={"soc": 0.6}), preset["max_current"] * preset["parallel"], 2)
    assert 2.4 < result["cell.voltage"][-1] / preset["series"] < 4.2


@pytest.mark.parametrize(
    ("name", "chemistry"),
    [("a123", "lfp"), ("phev", "lfp"), ("van", "nmc"), ("id3", "nmc"), ("sony-18650", "nmc")],
)
def test_a_preset_and_its_pack_name_their_chemistry(name, chemistry):
    battery = battery_preset(name).build(series=2, parallel=1)
    assert battery.chemistry == tg.systems.BatteryPack(battery).chemistry == chemistry


def test_a_chemistry_is_unknown_unless_given():
    assert cell().chemistry is tg.systems.BatteryPack(cell(), series=2).chemistry is None
    with pytest.raises(tg.InputError, match="lfp"):
        cell(chemistry="LFP")
