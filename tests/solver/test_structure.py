"""The solver's modules and folders import each other one way, and its runtime is plain Python too."""

import ast
import sys
from pathlib import Path

import networkx
import numpy as np
import pytest
import sympy
from pytest import approx
from rigs import parallel

import tellegen as tg
from tellegen import components as parts

ROOT = Path(__file__).parents[2]


def imports():
    modules = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
        for path in ROOT.glob("tellegen/solver/**/*.py")
    }
    for module, path in modules.items():
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module in modules:
                for alias in node.names:
                    inner = f"{node.module}.{alias.name}"
                    yield module, inner if inner in modules else node.module


@pytest.mark.parametrize("depth", [3, 4], ids=["folders", "modules"])
def test_the_solver_has_no_circle_of_imports(depth):
    edges = {tuple(".".join(name.split(".")[:depth]) for name in edge) for edge in imports()}
    graph = networkx.DiGraph(edge for edge in edges if edge[0] != edge[1])
    assert len(graph) > 10 and list(networkx.simple_cycles(graph)) == []


def test_the_runtime_runs_as_plain_python(method, monkeypatch):
    """A stiff rectifier: events, a loop, a Jacobian and a profile. The capacitor ends at the crest."""
    rig = parallel(
        cap=parts.Capacitor(capacitance=1e-3), load=parts.CurrentLoad(current=tg.Profile([0, 1], [0, 0]))
    )
    source = rig.add("source", parts.VoltageSource(voltage=10 * sympy.sin(100 * tg.t)))
    diode = rig.add("diode", parts.Diode())
    rig.connect(source.p, diode.p)
    rig.connect(diode.n, rig.cap.p)
    rig.connect(source.n, rig.cap.n)
    options = {"method": method, "t_eval": np.linspace(0, 0.03, 7), "summaries": ["cap.voltage"]}
    compiled, entered = rig.simulate(0.03, **options), set()

    monkeypatch.setenv("TELLEGEN_RUNTIME", "python")
    model, tracer = rig.compile(), sys.gettrace()
    sys.settrace(lambda frame, *_: entered.add(frame.f_code.co_name))
    try:
        plain = model.simulate(0.03, **options)
    finally:
        sys.settrace(tracer)
    assert {"scan", "settle", "first_crossing"} <= entered
    assert plain["cap.voltage"][-1] == approx(10, rel=1e-5)
    assert plain["cap.voltage"] == approx(compiled["cap.voltage"], rel=1e-12) and plain.work == compiled.work


def test_an_unknown_runtime_is_refused(monkeypatch):
    monkeypatch.setenv("TELLEGEN_RUNTIME", "pyton")
    with pytest.raises(tg.InputError, match="TELLEGEN_RUNTIME is 'pyton'"):
        parallel(a=parts.Capacitor(capacitance=1), b=parts.Resistor(resistance=1)).simulate(1)
