import runpy
from pathlib import Path

import numpy as np
import pytest
import sympy
from model_texts import MODULES, saved

import tellegen as tg
from tellegen import components as parts
from tellegen import modelfile, studies, systems
from tellegen.model import class_declarations
from tellegen.modelfile._library import part_types
from tellegen.modelfile._outline import RESERVED

EXAMPLES = {
    name: make
    for path in sorted(Path(__file__).parents[1].glob("components/examples_*.py"))
    for name, make in runpy.run_path(str(path))["EXAMPLES"].items()
}


def reloaded(system, folder):
    modelfile.save(system, folder / "saved.yaml")
    return modelfile.load(folder / "saved.yaml").system


def assert_same_run(system, again, stop):
    first, second = (
        one.simulate(stop, method="native", t_eval=np.linspace(0, stop, 7)) for one in (system, again)
    )
    assert first.names == second.names
    for name in first.names:
        assert second[name] == pytest.approx(first[name], rel=1e-6, abs=1e-9), name


def comparable(value):
    if isinstance(value, tg.Table | tg.Profile):
        return {key: comparable(item) for key, item in vars(value).items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [comparable(item) for item in value]
    return "an expression" if isinstance(value, sympy.Basic) else value


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_part_comes_back_with_its_values(tmp_path, name):
    rig = tg.System()
    part = rig.add("part", EXAMPLES[name]())
    again = reloaded(rig, tmp_path).part
    assert type(again) is type(part)
    assert again._initial == part._initial
    assert again._values.keys() == part._values.keys()
    for key, value in part._values.items():
        assert comparable(again._values[key]) == comparable(value), key


def test_files_know_the_parts_that_have_examples_and_no_bases():
    assert set(EXAMPLES) <= set(part_types())
    assert not [name for name, kind in part_types().items() if kind.__doc__.startswith("Base of")]


def test_no_part_declares_a_key_that_files_keep_for_themselves():
    declared = {name for kind in part_types().values() for name in class_declarations(kind)}
    assert not declared & {*RESERVED, "role"}


def test_a_file_runs_the_same_once_exported(tmp_path):
    system = modelfile.load(saved(tmp_path, MODULES)).system
    assert_same_run(system, reloaded(system, tmp_path), 600)


class Branch(tg.System):
    resistance = tg.Parameter("ohm", "Series resistance", above=0)
    drive = tg.Input("V", "Source voltage", default=1)

    def __init__(self, **values):
        super().__init__(**values)
        source = self.add("source", parts.VoltageSource(voltage=self.drive))
        resistor = self.add("resistor", parts.Resistor(resistance=2 * self.resistance))
        store = self.add("store", parts.Capacitor(capacitance=self.resistance / 10))
        self.connect(source.p, resistor.p)
        self.connect(resistor.n, store.p)
        self.connect(store.n, source.n)
        self.expose("voltage", store.voltage)


@pytest.mark.filterwarnings("ignore:.*no port of")
def test_nested_systems_with_wires_across_them_run_the_same(tmp_path):
    rig = tg.System()
    first = rig.add("=first one", Branch(resistance=2))
    second = rig.add(
        "no", Branch(resistance=3, drive=tg.Table([0, 2], [1, 5], outside="hold")(first.voltage))
    )
    third = rig.add("t", Branch(resistance=4))
    step = sympy.Heaviside(tg.t - 0.4) - sympy.Rational(1, 3) / (1 + tg.t) ** 2
    third.source.voltage = sympy.Piecewise(
        (-second.voltage, (tg.t > 0.7) | (first.voltage < 0)), (step, True)
    )
    cell = rig.add("a", parts.Battery(capacity=1, ocv=tg.Table([0, 1], [3, 4]), resistance=0.1))
    rig.add("b", parts.Battery(capacity=2 * cell.capacity + 1, ocv=cell.ocv, resistance=0.1))
    rig.add("read", parts.Signal(unit="V", value=cell.ocv(third.voltage**2, 300) * rig.b.capacity))
    assert_same_run(rig, reloaded(rig, tmp_path), 1.2)
    text = (tmp_path / "saved.yaml").read_text()
    assert text.count("type: Branch\n") + text.count("type: Branch,") == 2


def test_a_pack_with_spread_runs_the_same(tmp_path):
    cell = parts.Battery(capacity=2, ocv=tg.Table([0, 1], [3, 4]), resistance=0.02, initial={"soc": 0.8})
    pack = systems.BatteryPack(
        cell, series=2, parallel=2, spread={"capacity": 0.05}, heat_capacity=50, plate_conductance=0.1
    )
    rig = systems.storage_bench(pack, power=20)
    assert_same_run(rig, reloaded(rig, tmp_path), 300)
    assert (tmp_path / "saved.yaml").read_text().count("values: [3, 4]") == 1


@pytest.mark.parametrize("name", [name for name in systems.names() if "conventional" not in name])
def test_a_shipped_system_is_written_the_same_after_reading_it_back(tmp_path, name):
    again = reloaded(systems.build(name), tmp_path)
    first = (tmp_path / "saved.yaml").read_text()
    modelfile.save(again, tmp_path / "again.yaml")
    assert "cycle: wltc" in first
    assert (tmp_path / "again.yaml").read_text().count("\n") == first.count("\n")


SHIPPED = [(name, {}) for name in systems.names()] + [("p1-van", {"backward": True})]
SHIPPED += [("ev", {"storage": topology}) for topology in systems.STORAGE_TOPOLOGIES]


@pytest.mark.slow
@pytest.mark.parametrize(("name", "options"), SHIPPED, ids=str)
def test_a_shipped_system_runs_the_same_from_its_file(tmp_path, name, options):
    system = systems.build(name, **options)
    first, second = (
        studies.drive(one, "sort2", method="native", record=()).figures
        for one in (system, reloaded(system, tmp_path))
    )
    assert second == pytest.approx(first, rel=1e-4, abs=1e-6)


def test_what_a_file_cannot_hold_is_refused_by_name(tmp_path):
    class Mine(parts.Resistor):
        pass

    rig = tg.System()
    rig.add("cell", parts.Battery(capacity=1, resistance=0, ocv=lambda soc: 3 + soc))
    with pytest.raises(tg.InputError, match="cell.ocv: it is a Python function"):
        modelfile.save(rig, tmp_path / "model.yaml")
    rig.cell.ocv = 3
    rig.add("mine", Mine(resistance=1))
    with pytest.raises(tg.InputError, match="'mine': a Mine has equations of its own"):
        modelfile.save(rig, tmp_path / "model.yaml")
    assert not list(tmp_path.iterdir())
