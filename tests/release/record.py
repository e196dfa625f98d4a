"""Pin the imported Tellegen as a release: `python tests/release/record.py NAME`.

Run it with a checkout of the release first on the path, since the manual is read from beside the package. It
writes `tests/release/NAME`, and the tests hold every later version to each such folder. Never edit a folder
to make a test pass: a failure means that something which users of that release rely on has broken.

The lists below hold what no signature shows. Add to them what a new release brings.
"""

import argparse
import ast
import inspect
import json
import os
import pkgutil
import re
import shutil
import tempfile
import typing
from collections.abc import Mapping
from contextlib import chdir
from importlib import import_module
from pathlib import Path

import numpy as np
import surface

import tellegen as tg
from tellegen import components, cycles, modelfile, studies, systems

ROOT = Path(tg.__file__).parents[1]
PACKAGES = ("", ".cli", ".components", ".cycles", ".files", ".modelfile", ".studies", ".systems")
SOLVER = ("analysis", "model", "result", "stepping", "storage")
STRATEGIES = ["default", "manual", "adaptive-ecms", "ageing-ecms", "charge-depleting", "ecms"]
STRATEGIES += ["heat-cost-ecms", "power-follower", "range-extender", "relay-ecms", "thermostat"]
STUDIES = ("cooling", "hess", "life", "pareto", "optimal")

# Values that shape a part, or that a plain number in bounds cannot stand in for. Each is one way to build it.
_PAIRS = {"rc": [[0.01, 1000], [0.02, 5000]]}
_LIMITS = {"max_voltage": 5, "min_voltage": 2, "max_current": 9, "max_temperature": 330, "temperature": 300}
_STEPS = [
    {"charge": 1, "duration": 9, "until_voltage": 4.2, "until_soc": 0.9, "pulse": 1, "pause": 1},
    {"hold": 4.2, "until_current": 0.1},
    {"rest": 9},
    *({kind: 1, "duration": 9} for kind in ("discharge", "charge_power", "discharge_power")),
]
SHAPES = {
    "Battery": [{}, {**_PAIRS, "charge_resistance": 0.01, "hysteresis": 0.01, "hysteresis_rate": 40}],
    "KalmanFilter": [_PAIRS],
    "Charger": [{}, _LIMITS],
    "Cycler": [{"steps": _STEPS, **_LIMITS}],
    "DcDcConverter": [{}, {"control": "current", "command": 1}, {"control": "voltage", "command": 1}],
    "Gearbox": [{"ratios": [3, 2, 1]}],
    "Signal": [{}, {"unit": "V", "value": 1}],
    "Threshold": [{"unit": "V", "value": 1, "level": 2}],
}

# Each function that hands its `**options` on: what takes them, and which of those it refuses.
FORWARDS = {
    "System.simulate": ("Model.simulate", ()),
    "Battery.load": ("Battery", ()),
    "BatteryPreset.build": ("Battery", ()),
    "BatteryFit.battery": ("Battery", ()),
    "KalmanFilter.of": ("KalmanFilter", ()),
    "estimate": ("KalmanFilter", ("current", "voltage", "period", "initial")),
    "build": ("p1_van", ()),
}

_FIT = "fit --ocv c20.csv --test hppc.csv --validate us06.csv --pairs 1 --out fitted.json"
QUICK_COMMANDS = [
    *(f"list {what}".strip() for what in ("", "systems", "cycles", "parts", "Battery", "ev", "cell.yaml")),
    "cycle wltc",
    "cycle trip.txt --unit mph --column 2 --decimal . --gaps interpolate",
    "cycle trip.txt --unit km/h --gaps stop",
    "check cell.yaml --equations",
    "export cell.yaml --out copy.yaml",
    "run no-such-system",
    "run cell.yaml --method native --stop 60 --record film.h",
    "run ev --cycle trip.txt --unit km/h --method native",
]
SLOW_COMMANDS = [
    *(f"run cell.yaml --method {method} --stop 60" for method in ("LSODA", "Radau", "BDF")),
    'run cell.yaml --method native --stop "10 h"',
    "run p1-van --cycle sort1 --method native",
    "run fuel-cell-bus --cycle sort1 --method native",
    f"{_FIT} --discharge positive",
    "study cooling pack.yaml --current current.csv --limit 35degC --coolant 25degC --h 20,80",
    "study hess pack.yaml --power log.csv --topologies passive,supercapacitor-converter --sizes 20",
    "study life pack.yaml --current current.csv --seasons 25degC --set film.h=1e4 --charge-rate 1",
    "study life ev --cycle sort1 --laps 1 --calendar",
    "study pareto p1-van --cycle sort1 --warm-up 0 --warranty 1",
    "study optimal p1-car --cycle sort1",
]
PYTHON_STUDIES = {
    "sweep": [
        "rig = modelfile.load('cell.yaml').system",
        "study = studies.sweep(rig, 9, grid={'film.h': [5, 9]}, outputs=['cell.soc'], progress=False)",
    ],
    "strategy_gaps": [
        "rig = modelfile.load('pack.yaml').system",
        "load = rig.add('load', tg.components.CurrentLoad(current=tg.Profile([0, 100], [60, 20])))",
        "rig.connect(rig.battery.p, load.p)",
        "rig.connect(rig.battery.n, load.n)",
        "options = {'free': {'load.current': (0, 90)}, 'running_cost': 'battery.loss', 'match': 'battery.soc'}",
        "study = studies.strategy_gaps({'falling': rig}, 100, step=10, **options)",
    ],
    "drive": ["study = studies.drive('series-hybrid', 'sort1', method='native')"],
    "fit_battery": ["study = studies.fit_battery('c20.csv', 'hppc.csv', pairs=1)"],
}

# Written as a user would, with every section, and so that the answers have a closed form.
RC = """\
format: tellegen-model
version: 1
description: A current that charges a capacitor with a resistor across it, so v = 6 (1 - exp(-t / 2)).

parameters:
  leak: 2 ohm
  level: {unit: V, value: 3, above: 0, description: The voltage to watch for}

tables:
  doubled: {axes: [0, 10], values: [0, 20]}

subsystems:
  Warmer:
    parameters:
      size: {unit: J/K, above: 0}
    parts:
      body: {type: HeatCapacity, capacity: size, initial: {temperature: 25 degC}}
      coil: {type: HeatSource, heat_flow: {times: [0, 1], time_unit: min, values: [0, 0.6], unit: kW}}
    connections:
      - [coil.port, body.port]
    expose: {temperature: body.temperature}

parts:
  source: {type: CurrentSource, current: 3000 mA}
  store: {type: Capacitor, capacitance: 1 F, initial: {voltage: 0}}
  load: {type: Resistor, resistance: leak}
  watch: {type: Threshold, unit: V, level: level}
  twice: {type: Signal, value: doubled(store.voltage / 1 V)}
  heater: {type: Warmer, size: 20 J/K}

connections:
  - [source.p, store.p, load.p]
  - [source.n, store.n, load.n]
  - [store.voltage, watch.value]

expose: {voltage: store.voltage}
run: {stop: 4 s, interval: 0.5 s, method: native, rtol: 1e-8}
outputs: [voltage, "twice.*", heater.temperature]
"""
PACK = """\
format: tellegen-model
version: 1
parts:
  battery: {type: Battery, capacity: 50 Ah, ocv: 40 V, resistance: 20 mohm, initial: {soc: 0.5}}
  core: {type: HeatCapacity, capacity: 5000 J/K, initial: {temperature: 25 degC}}
  film: {type: Convection, h: 10, area: 0.1}
  coolant: {type: TemperatureSource, temperature: 25 degC}
connections:
  - [battery.heat, core.port, film.a]
  - [film.b, coolant.port]
"""
EXPORTS = ("ev", "p1-van", "fuel-cell-bus")


def public_modules():
    found = [f"tellegen{name}" for name in (*PACKAGES, ".errors", ".model", ".solver")]
    for package in ("components", "model", "systems"):
        listed = pkgutil.walk_packages([str(ROOT / "tellegen" / package)], f"tellegen.{package}.")
        found += [each.name for each in listed if "._" not in each.name]
    return sorted([*found, *(f"tellegen.solver.{name}" for name in SOLVER)])


def public_names(module):
    """What a module offers or defines, without what it only imports, and without names of types."""
    names = set(getattr(module, "__all__", ()))
    for node in surface.syntax(module.__name__).body:
        if isinstance(node, ast.ClassDef | ast.FunctionDef):
            names.add(node.name)
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            stores = (each for each in ast.walk(node) if isinstance(getattr(each, "ctx", None), ast.Store))
            names |= {each.id for each in stores if isinstance(each, ast.Name) and each.id in vars(module)}

    def is_type(value):
        return isinstance(value, typing.TypeVar) or typing.get_origin(value) is not None

    # No public function takes or returns the dimension check's own record.
    names -= {"Unit"} if module.__name__ == "tellegen.model.dimensions" else set()
    return sorted(name for name in names if name[0] != "_" and not is_type(getattr(module, name)))


def api():
    modules = {name: import_module(name) for name in public_modules()}
    paths = {f"{path}.{name}" for path, module in modules.items() for name in public_names(module)}
    homes, found = {}, {"functions": {}, "classes": {}, "constants": {}}
    # The longest path to a thing is where it is defined. The others must stay the very same object.
    for path in sorted(paths, key=lambda path: (-path.count("."), path)):
        if callable(thing := surface.resolve(path)):
            homes.setdefault(thing, []).append(path)
        elif isinstance(thing, Mapping | tuple | list) and all(isinstance(each, str) for each in thing):
            found["constants"][path] = list(thing)
    for thing, (path, *_) in sorted(homes.items(), key=lambda item: item[1]):
        if isinstance(thing, type):
            found["classes"][path] = described(thing, homes)
        else:
            found["functions"][path] = surface.arguments(thing)
    also = {}
    for home, *others in homes.values():
        for other in others:
            also.setdefault(other.rpartition(".")[0], set()).add(home.rpartition(".")[0])
    return {
        "version": tg.__version__,
        "modules": {path: " ".join(public_names(module)) for path, module in modules.items()},
        "all": [path for path, module in modules.items() if hasattr(module, "__all__")],
        "dir": [name for name in dir(tg) if name not in tg.__all__],
        "gathers": {module: sorted(sources) for module, sources in sorted(also.items())},
        "catalogues": {
            "tellegen.components.battery_presets": list(components.battery_presets()),
            "tellegen.cycles.names": cycles.names(),
            "tellegen.systems.names": systems.names(),
        },
        **found,
        "forwards": forwards(found, homes),
    }


def described(kind, homes):
    ancestors = [base for base in kind.__mro__[1:] if base in homes]
    # The further ancestors follow from the entries of these.
    nearest = [base for base in ancestors if not any(base in other.__mro__[1:] for other in ancestors)]
    builtins = [
        base.__name__ for base in kind.__bases__ if base.__module__ == "builtins" and base is not object
    ]
    entry = {"bases": [homes[base][0] for base in nearest] + [f"builtins.{name}" for name in builtins]}
    members = surface.members(kind)
    if nearest and (inherited := surface.members(nearest[0])).keys() <= members.keys():
        entry["like"] = homes[nearest[0]][0]
        members = {name: each for name, each in members.items() if inherited.get(name) != each}
    entry["members"] = members
    if issubclass(kind, tg.Component) and surface.members(kind)["__init__"][-1].startswith("**"):
        entry["builds"] = [build(kind, shape) for shape in SHAPES.get(kind.__name__, [{}])]
    return {key: value for key, value in entry.items() if value or key == "members"}


def build(kind, shape):
    values = {}
    for name, entry in surface.members(kind).items():
        if entry[0] in ("Parameter", "Lookup") and entry[2] == "required":
            for value in (0.5, 2, 300):
                try:
                    getattr(kind, name).accept(value)
                except tg.InputError:
                    continue
                values.setdefault(name, value)
    declares = surface.declared_when_built(kind, values | shape)
    return {"values": values | shape} | ({"declares": declares} if declares else {})


def forwards(found, homes):
    def full(short):
        name, dot, method = short.partition(".")
        (path,) = (paths[0] for paths in homes.values() if paths[0].endswith(f".{name}"))
        return path + dot + method

    def pieces(short):
        name, _, method = short.partition(".")
        thing = surface.resolve(full(name))
        return (
            surface.members(thing)[method or "__init__"][1:]
            if inspect.isclass(thing)
            else found["functions"][full(name)]
        )

    listed = {}
    for source, (target, refused) in FORWARDS.items():
        names = list(surface.parsed(pieces(target))[1])
        if builds := found["classes"].get(full(target), {}).get("builds"):
            members = surface.members(surface.resolve(full(target))) | builds[-1]["declares"]
            names += ["initial", *(name for name, entry in members.items() if entry[0] in surface.SETTABLE)]
        own = surface.parsed(pieces(source))[1]
        listed[full(source)] = " ".join(name for name in dict.fromkeys(names) if name not in (*own, *refused))
    return listed


def commands():
    (chooser,) = (each for each in surface.parsers("")[0]._actions if each.nargs == argparse.PARSER)
    found = {"": surface.command_line("")}
    for command in chooser.choices:
        found[command] = {
            name: entry for name, entry in surface.command_line(command).items() if name not in found[""]
        }
    # A study refuses the flags of the other studies, which the help lists under "for cooling" and the like.
    common = found.pop("study")
    groups = [
        group for group in surface.parsers("study")[-1]._action_groups if group.title.startswith("for ")
    ]
    served = {
        flag: re.findall(r"\w+", group.title)
        for group in groups
        for action in group._group_actions
        for flag in action.option_strings
    }
    found["study"] = {name: entry for name, entry in common.items() if name not in served}
    for kind in STUDIES:
        found[f"study {kind}"] = {name: common[name] for name, kinds in served.items() if kind in kinds}
    return found


def outputs():
    def of(line):
        status, figures = surface.run_json(line)
        print(status, line, figures.get("error", ""))
        return {"status": status, "keys": " ".join(sorted(surface.keys(figures)))}

    return {
        "quick": {line: of(line) for line in QUICK_COMMANDS},
        "slow": {line: of(line) for line in SLOW_COMMANDS},
        "python": {
            name: {"source": source, "keys": " ".join(sorted(surface.figures_of(source)))}
            for name, source in PYTHON_STUDIES.items()
        },
    }


def vehicles():
    """Each part's names are stored once, as a group. A vehicle lists its groups, and a strategy those it adds."""
    labels, found = {}, {}

    def groups(names):
        parts = {}
        for kind, listed in names.items():
            for name in sorted(listed):
                part, dot, rest = name.partition(".")
                parts.setdefault(part if dot else "", {}).setdefault(kind, []).append(rest if dot else name)
        for part, kinds in parts.items():
            key = part, tuple((kind, " ".join(listed)) for kind, listed in kinds.items())
            yield labels.setdefault(key, f"{part}#{1 + sum(other == part for other, _ in labels)}")

    for name in systems.names():
        conventional = name.endswith("-conventional")
        maker = getattr(systems, name.removesuffix("-conventional").replace("-", "_"))
        options = {key: each.default for key, each in inspect.signature(maker).parameters.items()}
        strategies = STRATEGIES if "strategy" in options and not conventional else ["default"]
        each = {strategy: set(groups(surface.vehicle_names(name, strategy))) for strategy in strategies}
        common = set.intersection(*each.values())
        found[name] = {
            "options": options | ({"conventional": True} if conventional else {}),
            "groups": " ".join(sorted(common)),
            "strategies": {strategy: " ".join(sorted(own - common)) for strategy, own in each.items()},
        }
    return {"vehicles": found, "groups": dict(sorted((label, dict(key[1])) for key, label in labels.items()))}


def blocks(page, language):
    pattern = rf"^```(?:{language})\n(.*?)^```"
    return re.findall(pattern, (ROOT / page).read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


def manual(folder):
    folder.mkdir()
    for page in [Path("README.md"), *sorted(path.relative_to(ROOT) for path in ROOT.glob("docs/**/*.md"))]:
        lines = "".join(blocks(page, "sh|console")).splitlines()
        found = [re.search(r"(?:^|/bin/)(tellegen .*)", line) for line in lines]
        name = "-".join(page.with_suffix("").parts).removeprefix("docs-")
        # No suffix is one that a formatter or a linter takes for its own.
        if samples := blocks(page, "python"):
            write(folder / f"{name}.python.txt", "# ---- next sample\n".join(samples))
        if any(found):
            write(folder / f"{name}.shell.txt", "".join(f"{each[1]}\n" for each in found if each))


def cell_log(path, time, current):
    """A cell of 2 Ah whose voltage runs from 3.2 to 4.2 V, with 30 mohm and a pair of 20 mohm and 100 s."""
    held, rows = 0.0, ["time_s,current_a,voltage_v"]
    steps = np.diff(time, prepend=0)
    for now, step, amperes, used in zip(time, steps, current, np.cumsum(current * steps) / 7200, strict=True):
        held += (0.02 * amperes - held) * (1 - np.exp(-step / 100))
        rows.append(f"{now:g},{amperes:g},{4.2 - used - 0.03 * amperes - held:.5f}")
    write(path, "\n".join(rows) + "\n")


def files():
    """The saved forms, and the inputs that the manual's commands name but do not hold."""
    for name, text in zip(("cell.yaml", "modules.yaml"), blocks("docs/model-files.md", "yaml"), strict=True):
        write(name, text)
    write("manual-battery.json", blocks("docs/fitting.md", "json")[0])
    write("rc.yaml", RC)
    write("pack.yaml", PACK)
    write("trip.txt", "0\t0\n20\t30\n60\t30\n80\t0\n")
    write("current.csv", "time (s),current (A)\n0,50\n300,50\n300.001,-50\n600,-50\n")
    write("log.csv", "time (s),power (W)\n0,0\n5,3000\n10,0\n15,-3000\n20,0\n")
    slow, pulses, drive = np.arange(0, 72001, 720), np.arange(0, 6400, 25), np.arange(0, 1500, 25)
    cell_log("c20.csv", slow, 0.1 * (slow > 0))
    cell_log("hppc.csv", pulses, 2.0 * (pulses // 400 % 2))
    cell_log("us06.csv", drive, 1.0 * (drive // 100 % 3))
    studies.fit_battery("c20.csv", "hppc.csv", pairs=1).save("battery.json")
    for name in EXPORTS:
        modelfile.save(systems.build(name), f"{name}.export.yaml")
    options = {
        "t_eval": np.linspace(0, 4, 9),
        "method": "native",
        "rtol": 1e-9,
        "summaries": ["store.voltage"],
    }
    result = modelfile.load("rc.yaml").system.simulate(4, **options)
    result.save("rc.tgr")
    for kind in ("own", "library"):
        surface.sweep_of(kind, [1, 2, 4], f"{kind}.jsonl")
    return {"units": {name: result.unit(name) for name in result.names}, "work": result.work}


def write(path, text):
    Path(path).write_text(text, encoding="utf-8", newline="\n")


def dumped(value, indent=""):
    """JSON with a line for each name, so that it is short and its differences can be read."""
    line, inner = json.dumps(value, ensure_ascii=False), indent + " "
    if isinstance(value, dict) and len(line) > 100:
        rows = [f"{inner}{json.dumps(key)}: {dumped(item, inner)}" for key, item in value.items()]
        return "{\n" + ",\n".join(rows) + f"\n{indent}}}"
    if isinstance(value, list) and len(line) > 100 and isinstance(value[0], dict):
        return "[" + ", ".join(dumped(item, indent) for item in value) + "]"
    return line


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", help="the release's commit or version")
    folder = Path(__file__).resolve().parent / parser.parse_args().name
    if folder.exists():
        parser.error(f"{folder} exists, and a release does not change.")
    if not (ROOT / "docs").is_dir():
        parser.error(f"{ROOT} has no manual. Put a checkout of the release on PYTHONPATH.")
    print(f"Recording {tg.__file__}")
    os.environ["MPLBACKEND"] = "Agg"
    # A recording that fails half way must leave nothing for the tests to find.
    with tempfile.TemporaryDirectory() as made, tempfile.TemporaryDirectory() as scratch:
        new = Path(made)
        (new / "files").mkdir()
        with chdir(new / "files"):
            data = {"result": files(), "api": api(), "commands": commands()}
        manual(new / "manual")
        surface.copy_files(new, scratch)
        with chdir(scratch):
            data |= {"outputs": outputs(), "vehicles": vehicles()}
        for name, value in data.items():
            write(new / f"{name}.json", dumped(value) + "\n")
        folder.mkdir()
        for path in new.iterdir():
            shutil.move(path, folder)


if __name__ == "__main__":
    main()
