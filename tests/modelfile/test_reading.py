import math

import pytest
from model_texts import CHARGING, HEAD, MODULES, saved
from tellegen.components._battery_file import write_battery_file

import tellegen as tg
from tellegen import modelfile
from tellegen.components import battery_preset


def test_a_capacitor_charges_as_the_closed_form_says(tmp_path):
    file = modelfile.load(saved(tmp_path, CHARGING))
    result = file.system.simulate(file.stop, method=file.method)
    assert result[file.outputs[0]][-1] == pytest.approx(10 * (1 - math.exp(-1)), rel=1e-5)


def test_subsystems_take_values_from_their_users_and_keep_following_parameters(tmp_path):
    file = modelfile.load(saved(tmp_path, MODULES))
    assert (file.stop, file.interval, file.rtol) == (3600, 600, 1e-7)
    assert file.outputs == ("soc", "lower.soc", "upper.core.temperature", "lower.core.temperature")
    model = file.system.compile()
    result = model.simulate(file.stop, method="native")
    assert (result["soc"][-1], result["lower.soc"][-1]) == pytest.approx((0.9 - 1 / 2, 1 - 1 / 4))
    assert result["upper.cell.voltage"][0] == pytest.approx(3.4 + 0.8 * 0.9 - 0.020)
    assert result["lower.cell.voltage"][0] == pytest.approx(4.2 - 0.010)
    assert result["upper.cell.rc1_voltage"][-1] == pytest.approx(0.010, rel=1e-4)
    assert result["upper.h"] == pytest.approx(10 + (result["lower.core.temperature"] - 293.15) / 10)
    result = model.simulate(3600, method="native", parameters={"ambient": "0 degC", "demand": 0.5})
    assert result["lower.air.temperature"][0] == pytest.approx(278.15)
    assert result["soc"][-1] == pytest.approx(0.9 - 1 / 4)


def test_data_files_are_found_beside_the_model_file_and_converted(tmp_path):
    (tmp_path / "data").mkdir()
    saved(tmp_path, "Zeit [min];Leistung\n0;1,5\n2;3,0\n", "data/load.csv")
    saved(tmp_path, "SOC (%),OCV (mV)\n0,3000\n100,4000\n", "data/ocv.csv")
    text = """parts:
      load: {type: PowerLoad, power: {file: data\\load.csv, unit: kW, repeat: true}}
      cell: {type: Battery, capacity: 1, resistance: 0, ocv: {file: data/ocv.csv}}
      named: {type: Signal, unit: kW, value: {file: data/load.csv, unit: kW}}
    """
    parts = modelfile.load(saved(tmp_path, HEAD + text)).system.parts
    assert parts["load"]._values["power"](180) == pytest.approx(2250)
    assert parts["named"]._values["value"](60) == pytest.approx(2.25)
    assert parts["cell"]._values["ocv"](0.25) == pytest.approx(3.25)


def test_a_battery_comes_from_a_preset_and_a_law_attaches_to_it(tmp_path):
    text = """parts:
      ageing: {type: WangHealth, attach: cell}
      cell: {type: Battery, preset: a123, series: 3, initial: {soc: 0.8}}
      load: {type: CurrentLoad, current: 2.5}\nconnections: [[cell.p, load.p], [cell.n, load.n]]
    """
    result = modelfile.load(saved(tmp_path, HEAD + text)).system.simulate(360, method="native")
    assert result["cell.soc"][-1] == pytest.approx(0.8 - 0.25 / battery_preset("a123")["capacity"])
    assert result["ageing.current"][-1] == pytest.approx(2.5)
    assert result["cell.series"][0] == 3


def test_a_pack_is_made_of_a_pattern_cell_and_one_cell_may_differ(tmp_path):
    text = """parameters: {size: 2 Ah}\nparts:
      pack:
        type: BatteryPack
        cell: {type: Battery, capacity: size, ocv: 3.6, resistance: 0.01}
        series: 2
        cell1.capacity: 1 Ah
        initial: {soc: 0.9, cell0.soc: 0.8}
      load: {type: CurrentLoad, current: 1}\nconnections: [[pack.p, load.p], [pack.n, load.n]]
    """
    result = modelfile.load(saved(tmp_path, HEAD + text)).system.simulate(360, method="native")
    assert [result[f"pack.cell{number}.soc"][-1] for number in (0, 1)] == pytest.approx([0.75, 0.8])


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (CHARGING, "version: 1", "version: 2", "line 2: it has version 2.*Upgrade"),
        (CHARGING, "format: tellegen-model\n", "", "line 1: a model file starts with"),
        (CHARGING, "connections:", "conections:", "line 12: .*Did you mean 'connections'"),
        (CHARGING, "type: Resistor", "type: resistor", "line 6: .*Did you mean 'Resistor'"),
        (CHARGING, "type: Resistor", "type: TwoPin", "line 6: there is no type"),
        (CHARGING, "    type: Resistor\n", "", "line 5: the part 'resistor' needs a type"),
        (CHARGING, "resistance:", "resistence:", "line 7: resistor has no .*Did you mean 'resistance'"),
        (CHARGING, "2000 mohm", "2 V", "line 7: resistor.resistance: 'V' is the wrong unit"),
        (CHARGING, "2000 mohm", "2,5 ohm", "line 7: .*with a point"),
        (CHARGING, "2000 mohm", "", "line 7: resistor.resistance: it has no value"),
        (CHARGING, "2000 mohm", "true", "line 7: .*takes a number in ohm"),
        (CHARGING, "2000 mohm", "[1, 2]", "line 7: .*a list is no value"),
        (CHARGING, "5e-1", "-1", "line 10: capacitor.capacitance: must be above 0"),
        (CHARGING, "    capacitance: 5e-1\n", "", "line 8: capacitor needs 'capacitance'"),
        (CHARGING, "{voltage: 0}", "{volts: 0}", "line 11: .*Did you mean 'voltage'"),
        (CHARGING, "initial: {voltage: 0}", "voltage: 0", r"line 11: .*initial: \{voltage"),
        (CHARGING, "resistor.n,", "resistr.n,", "line 14: .*Did you mean 'resistor'"),
        (CHARGING, "resistor.n,", "resistor.heat,", "line 14: Cannot connect.*thermal"),
        (CHARGING, "resistor.n,", "resistor.__class__,", "line 14: there is no"),
        (CHARGING, "resistor.n,", "capacitor.p,", "line 14: .*one end twice"),
        (CHARGING, "stop: 1 s", "stop: 1 V", "line 16: stop: 'V' is the wrong unit"),
        (CHARGING, "stop: 1 s", "cycle: wltc", "line 16: only a vehicle drives a cycle"),
        (CHARGING, "native", "nativ", "line 16: .*Did you mean 'native'"),
        (CHARGING, "[capacitor.voltage]", "[capacitor.volts]", "line 17: .*'capacitor.voltage'"),
        (CHARGING, "10 V", "{file: absent.csv}", "line 4: Cannot read .*absent.csv"),
        (CHARGING, "10 V", "{times: [0, 1], values: [1, true]}", "line 4: 'values' holds 'True'"),
        (
            CHARGING,
            "10 V",
            "{times: [0, 1], values: [1, 2], hold: no}",
            "line 4: 'hold' must be true or false",
        ),
        (CHARGING, "10 V", "10 V, attach: resistor", "line 4: this VoltageSource takes no 'attach'"),
        (MODULES, "ambient: 25 degC", "ambient: 25 degc", "line 5: 'degc' is not a unit"),
        (MODULES, "value: 1,", "value: -1,", "line 6: .*demand: must be at least 0"),
        (MODULES, "warmth: ambient,", "", "line 31: upper needs 'warmth'"),
        (MODULES, "size: 4000", "sise: 4000", "line 32: lower has no .*Did you mean 'size'"),
        (MODULES, "cell.resistance", "cell.resistence", "line 32: lower.cell has no .*'resistance'"),
        (MODULES, "10 mohm}", "10 mohm, h: 1, film.h: 2}", "line 32: lower.film.h is given twice"),
        (MODULES, "type: HeatCapacity", "type: Module", "line 22: the subsystem 'Module' contains itself"),
        (MODULES, "{type: CurrentLoad}", "{type: CurrentLoad, current: 1}", "line 42: .*already has a value"),
    ],
    ids=lambda value: "" if "\n" in value else value[:20],
)
def test_an_error_gives_its_line_and_what_to_do(tmp_path, text, old, new, message):
    assert old in text
    with pytest.raises(tg.InputError, match=f"Cannot read '.*model.yaml': {message}"):
        modelfile.load(saved(tmp_path, text.replace(old, new, 1)))


def test_a_battery_comes_from_a_parameter_file_with_changes(tmp_path):
    values = {"capacity": 2.0, "ocv": tg.Table([0, 1], [3, 4]), "resistance": 0.01, "rc": [(0.02, 100.0)]}
    write_battery_file(tmp_path / "cell.json", values, {})
    text = HEAD + "parts: {cell: {type: Battery, file: cell.json, series: 10, initial: {soc: 0.5}}}"
    result = modelfile.load(saved(tmp_path, text)).system.simulate(1, method="native")
    assert result["cell.voltage"][-1] == pytest.approx(35)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "connections:",
            "  spare: {type: Resistor, resistance: 1}\nconnections:",
            "line 12: no port of 'spare'",
        ),
        ("[capacitor.n, source.n]", "[capacitor.n, resistor.n]", "capacitor.p and capacitor.n meet"),
    ],
)
def test_a_slip_in_the_connections_is_warned_of(tmp_path, old, new, message):
    with pytest.warns(UserWarning, match=message):
        modelfile.load(saved(tmp_path, CHARGING.replace(old, new)))


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("volts.csv", "as {file: volts.csv}"),
        ("{value: 10, unit: V}", "side by side"),
        ("{file: volts.csv}", 'Give it with unit: "V", or put'),
        ("{times: [0], values: [1], unit: %}", "quotes round a lone %"),
    ],
)
def test_advice_is_spelled_as_in_a_model_file(tmp_path, value, message):
    saved(tmp_path, "time,supply\n0,1\n1,2\n", "volts.csv")
    with pytest.raises(tg.InputError, match=message):
        modelfile.load(saved(tmp_path, CHARGING.replace("10 V", value)))
