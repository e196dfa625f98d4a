"""Print the figures of some runs as JSON. Given a processor's name and such a file, compare with it instead."""

import json
import math
import platform
import sys
from pathlib import Path

import sympy

import tellegen as tg
from tellegen import components, studies

# Ten times the runs' rtol: other rounding may choose other steps, and each answer is good to about rtol.
AGREEMENT = 1e-5


def loop(**parts):
    """The first component, a source, with the others in series across it."""
    rig = tg.System()
    source, *rest = (rig.add(name, part) for name, part in parts.items())
    ends = [source.p, *(pin for part in rest for pin in (part.p, part.n)), source.n]
    for first, second in zip(ends[::2], ends[1::2], strict=True):
        rig.connect(first, second)
    return rig


def rectifier():
    rig = loop(
        source=components.VoltageSource(voltage=10 * sympy.sin(tg.t)),
        diode=components.Diode(),
        coil=components.Inductor(inductance=1),
        load=components.Resistor(resistance=1),
    )
    return rig, 18, "coil.current"


def chopper():
    gate = sympy.Piecewise((1, sympy.Mod(tg.t, 1e-4) < 3e-5), (0, True))
    rig = loop(
        source=components.VoltageSource(voltage=48),
        switch=components.Switch(closed=gate),
        load=components.Resistor(resistance=2),
        capacitor=components.Capacitor(capacitance="1 mF"),
    )
    return rig, 2.05e-3, "capacitor.voltage"


def clutch():
    rig = tg.System()
    rig.add("engine", components.Inertia(inertia=1, initial={"speed": 100}))
    rig.add("clutch", components.Clutch(capacity=30))
    rig.add("load", components.Inertia(inertia=3))
    rig.connect(rig.engine.shaft, rig.clutch.a)
    rig.connect(rig.clutch.b, rig.load.shaft)
    return rig, 5, "load.speed"


def figures():
    van = studies.drive("p1-van", "wltc").figures
    found = {f"p1-van {name}": van[name] for name in ("distance_km", "fuel_l_per_100km", "soc_end")}
    for case in (rectifier, chopper, clutch):
        rig, stop, name = case()
        model = rig.compile()
        for method in ("native", "LSODA", "Radau", "BDF"):
            result = model.simulate(stop, method=method, summaries=[name])
            found[f"{case.__name__} {method} mean"] = result.summary(name).mean
            found[f"{case.__name__} {method} events"] = len(result.events)
    return found


def compare(processor, path):
    if platform.machine() != processor:
        sys.exit(f"This is {platform.machine()}, not {processor}.")
    expected, found = json.loads(Path(path).read_text()), figures()
    wrong = [name for name in expected if not math.isclose(found[name], expected[name], rel_tol=AGREEMENT)]
    if wrong:
        sys.exit("\n".join(f"{name}: {found[name]} on {processor}, not {expected[name]}" for name in wrong))
    worst = max(abs(found[name] / value - 1) for name, value in expected.items() if value)
    print(f"{processor}: {len(expected)} figures agree with the host's, the worst to {worst:.1e}")


if __name__ == "__main__":
    if sys.argv[1:]:
        compare(*sys.argv[1:])
    else:
        print(json.dumps(figures(), indent=2))
