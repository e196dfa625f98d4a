"""What editors and type checkers make of a user's program."""

import ast
import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

import tellegen as tg
from tellegen import components, systems

ROOT = Path(__file__).parents[1]
STUB = ROOT / "tellegen" / "components" / "__init__.pyi"
IMPORTS = """\
import tellegen as tg
from tellegen import components, studies, systems
from tellegen.components import *
"""
BAD = [
    "Capacitor(capacitanse=1)",
    "Resistor(resistance=1, temprature=300)",
    "tg.components.Motor(max_torqe=1)",
    "DcDcConverter(control='voltage', comand=1)",
    "Battery(capacty=1, ocv=3, resistance=0)",
    "Capacitor(1)",
    "tg.Sistem",
    "components.Capacitr",
    "studies.coling",
]
GOOD = """
from typing import Any, assert_type
import numpy, pint, sympy

rig = tg.System()
cell = rig.add("cell", Battery(capacity=pint.Quantity(2, "Ah"), ocv=tg.Table([0, 1], [3, 4]), resistance="2 mohm"))
assert_type(cell, Battery)
load = rig.add("load", CurrentLoad(current=2 * cell.soc + sympy.sin(tg.t), initial={}))
rig.connect(cell.p, load.p)
load.current = tg.Profile([0, 1], [0, 1])
CurrentLoad()
Resistor(resistance=numpy.float32(1), temperature=None)
Battery(capacity=1, ocv=lambda soc: 3 + soc, resistance=0, rc=2, rc1_resistance=1, rc2_capacitance=1, hysteresis=0.1)
Charger(charge_current=1, charge_voltage=4.2, cutoff_current=0.1, max_temperature="45 degC")
Signal(unit="V", value=1)
values = {"capacitance": 1.0}
Capacitor(**values)

pins: list[TwoPin] = [cell, load]
laws: list[AgeingLaw] = [WangHealth(), CalendarAgeing()]
any_component: tg.Component = cell
loaded: Battery = Battery.load("cell.json")
fitted: Battery = studies.fit_battery("a.csv", "b.csv").battery()
estimator: KalmanFilter = KalmanFilter.of(cell)
systems.BatteryPack(cell, series=2, balancer=Balancer(resistance=30), ageing=WangHealth())

def tune(strategy: ECMS, other: tg.Component) -> Signal | None:
    return other if isinstance(other, Threshold) else None

tune(AdaptiveECMS(**values), cell)

class Warming(Resistor):
    coefficient = tg.Parameter("1/K", default=0.004)

class Hotter(Warming):
    extra: Any = tg.Input("K")

class Sized(Capacitor):
    def __init__(self, size: float, **values: Any) -> None:
        super().__init__(capacitance=2 * size, **values)

class Own(TwoPin):
    gain = tg.Parameter("1")

resistors: list[Resistor] = [Warming(resistance=1, coefficient=0.1), Hotter(resistance=1, extra=2)]
Sized(2, initial={"voltage": 1})
Own(gain=2)
"""


def test_the_stub_is_current():
    made = runpy.run_path(str(ROOT / "docs" / "make_stubs.py"))["stub"]()
    is_current = STUB.read_text(encoding="utf-8") == made
    assert is_current, "Run: python docs/make_stubs.py"
    assert "capacitance : parameter in F, required" in made


def test_the_stub_takes_every_value_of_the_examples_and_of_the_vehicles():
    constructors = {
        line.name: line.body[-1].args
        for line in ast.parse(STUB.read_text(encoding="utf-8")).body
        if isinstance(line, ast.ClassDef) and line.name in components.__all__
    }
    examples = [runpy.run_path(str(path))["EXAMPLES"] for path in ROOT.glob("tests/components/examples_*.py")]
    subjects = [make() for found in examples for make in found.values()] + [systems.p1_van(), systems.ev()]
    views = [view for subject in subjects for view in tg.View(subject).walk()]
    assert len(views) > len(constructors) > 50
    for view in views:
        if arguments := constructors.get(type(view.component).__name__):
            keywords = dict(
                zip((one.arg for one in arguments.kwonlyargs), arguments.kw_defaults, strict=True)
            )
            assert arguments.kwarg or view.values.keys() <= keywords.keys(), view
            assert {name for name, default in keywords.items() if default is None} <= view.given, view


@pytest.mark.slow
def test_an_editor_completes_keywords_and_shows_their_units(tmp_path, monkeypatch):
    jedi = pytest.importorskip("jedi")
    monkeypatch.setattr(jedi.settings, "cache_directory", str(tmp_path))
    script = jedi.Script(
        "from tellegen.components import Capacitor\nCapacitor(cap", project=jedi.Project(ROOT)
    )
    assert "capacitance=" in [completion.name for completion in script.complete()]
    assert "capacitance : parameter in F" in script.get_signatures()[0].docstring()


@pytest.mark.slow
def test_mypy_rejects_misspellings_and_accepts_correct_programs_and_the_manual(tmp_path):
    pytest.importorskip("mypy")
    (tmp_path / "bad.py").write_text(IMPORTS + "\n".join(BAD))
    (tmp_path / "good.py").write_text(IMPORTS + GOOD)
    for number, page in enumerate([ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]):
        samples = re.findall(r"^```python\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)
        (tmp_path / f"{page.stem.replace('-', '_')}{number}.py").write_text("".join(samples), "utf-8")
    # A page may use one name for two things in turn, and some dependencies have no types.
    flags = ["--allow-redefinition", "--disable-error-code=import-untyped"]
    # On PYTHONPATH, and with no settings of ours, mypy reads the package as an installed one.
    done = subprocess.run(
        [sys.executable, "-m", "mypy", "--config-file=", *flags, "."],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(ROOT)},
        capture_output=True,
        text=True,
    )
    faults = {
        (name, int(line)) for name, line in re.findall(r"^(\S+):(\d+): error", done.stdout, re.MULTILINE)
    }
    first = IMPORTS.count("\n") + 1
    assert faults == {("bad.py", first + index) for index in range(len(BAD))}, done.stdout + done.stderr
