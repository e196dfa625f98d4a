"""Run Tellegen beside its peers, check every answer, and print the tables of docs/performance.md.

pip install -e ".[peers]" && python benchmarks/run.py [cell pack scale vehicle design_studies optimal]
"""

import os

# One core for all, so that seconds of CPU compare.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import functools
import json
import resource
import shutil
import statistics
import subprocess
import sys
import time

import peers
import studies as study_workloads
import workloads
from workloads import SECONDS

from tellegen import cycles, studies, systems

TIMES, TARGETS = {}, []
PACK_OUTPUT = {"t_eval": SECONDS, "record": ["load.voltage", "core*.port.temperature"], "method": "native"}


def cpu():
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def measure(name, run, repeats=5, check=None):
    """The median CPU time. A quick run is warmed up first; every answer must pass `check`."""
    if repeats > 3:
        run()
    times = []
    for _ in range(repeats):
        began = cpu()
        answer = run()
        times.append(cpu() - began)
    if check and not check(answer):
        raise SystemExit(f"{name} gave a wrong answer: {answer}")
    TIMES[name] = statistics.median(times)
    print(f"{name}: {TIMES[name]:.4g} s", file=sys.stderr)
    return TIMES[name]


def target(name, value, relation, bound):
    met = value <= bound if relation == "at most" else value >= bound
    TARGETS.append((name, f"{value:.3g}", f"{relation} {bound:g}", "yes" if met else "**no**"))


def in_new_process(script):
    """For peak memory, which counts all that a process has done."""
    here = os.path.dirname(workloads.__file__)
    return subprocess.run([sys.executable, "-c", script], cwd=here, capture_output=True, check=True).stdout


def cell_is_right(figures):
    return all(
        abs(ours - truth) <= error for ours, (truth, error) in zip(figures, workloads.CELL_TRUTH, strict=True)
    )


@functools.cache
def casadi_cell():
    return measure("Cell, CasADi IDAS", peers.casadi_cell(), check=cell_is_right)


@functools.cache
def fastsim(hybrid):
    return measure(
        f"WLTC, FASTSim's {'hybrid' if hybrid else 'electric car'}",
        peers.fastsim_car(cycles.load("wltc"), hybrid),
        21,
    )


def cell():
    model = workloads.cell().compile()

    def ours(**options):
        result = model.simulate(1800, t_eval=SECONDS, **options)
        return result["cell.soc"][-1], result["core.temperature"][-1], result["cell.voltage"].min()

    floor = measure("Cell, hand-reduced RK4 in numba (the floor)", peers.floor_cell(), 101, cell_is_right)
    native = measure("Cell, **native**", lambda: ours(method="native"), 101, cell_is_right)
    three = {"method": "native", "record": ["cell.soc", "core.temperature", "cell.voltage"]}
    measure("Cell, **native**, three variables recorded", lambda: ours(**three), 101, cell_is_right)
    by_hand = measure("Cell, hand-reduced scipy LSODA", peers.scipy_cell(), 7, cell_is_right)
    target(
        "Cell: default method over hand-reduced LSODA",
        measure("Cell, **LSODA**", ours, 7, cell_is_right) / by_hand,
        "at most",
        1.5,
    )
    target("Cell: CasADi over native", casadi_cell() / native, "at least", 100)
    target("Cell: native over the floor", native / floor, "at most", 15)
    measure("Cell, PyBaMM Thevenin", peers.pybamm_cell(), check=cell_is_right)


def pack():
    builds, theirs, lowest = {}, {}, dict(workloads.LOWEST_PACK_VOLTAGE)
    for parallel in (4, 20):
        size = f"Pack 96×{parallel}"
        builds[parallel] = measure(
            f"{size}, **building and compiling**", lambda n=parallel: workloads.pack(96, n).compile(), 3
        )
        model = workloads.pack(96, parallel).compile()

        def agrees(voltage, key=(96, parallel)):
            return abs(voltage - lowest.setdefault(key, voltage)) <= 1e-3

        theirs[parallel] = measure(f"{size}, CasADi IDAS", peers.casadi_pack(96, parallel), 1, agrees)
        ours = measure(
            f"{size}, **native**",
            lambda m=model: m.simulate(1800, **PACK_OUTPUT)["load.voltage"].min(),
            3,
            agrees,
        )
        target(f"{size}: CasADi over native", theirs[parallel] / ours, "at least", 20)
        if parallel == 4 and shutil.which("ngspice"):
            measure(f"{size}, ngspice", peers.ngspice_pack(96, 4), 1, agrees)
    target("Pack 96×20: our build over CasADi's run of 96×4", builds[20] / theirs[4], "at most", 1)
    target("Pack 96×20: our build over our build of 96×4", builds[20] / builds[4], "at most", 6)
    script = (
        f"import workloads; workloads.pack(96, 20).simulate(1800, **{PACK_OUTPUT | {'t_eval': range(1801)}});"
        "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    target("Pack 96×20: peak memory of the process, in GB", int(in_new_process(script)) / 2**20, "at most", 1)


def scale():
    shapes = (
        ("Busbar group of {} cells", workloads.busbar_group, 1920, 1800, "load.voltage"),
        ("RC ladder of {} stages", workloads.ladder, 4000, 1, "source.current"),
    )
    for name, make, size, stop, output in shapes:
        builds, runs = [], []
        for count in (size // 5, size):
            builds.append(
                measure(
                    f"{name.format(count)}, **building and compiling**",
                    lambda n=count, f=make: f(n).compile(),
                    3,
                )
            )
            run = functools.partial(
                make(count).compile().simulate, stop, t_eval=[stop], method="native", record=[output]
            )
            runs.append(measure(f"{name.format(count)}, **native**", run))
        target(f"{name.format(size)}: build over that of a fifth", builds[1] / builds[0], "at most", 6)
        TARGETS.append((f"{name.format(size)}: run over that of a fifth", f"{runs[1] / runs[0]:.3g}", "", ""))


def vehicle():
    for name, hybrid in (("ev", False), ("p1-van", True)):
        # The first build also pays for sympy's own caches, as a user's does.
        build = measure(f"`{name}`, **building and compiling**", lambda n=name: systems.build(n).compile(), 1)
        run = functools.partial(
            studies.drive, systems.build(name).compile(), "wltc", method="native", record=()
        )
        for life, label in ((True, ""), (False, ", `life=False`")):
            ours = measure(
                f"WLTC, `{name}`, **native**{label}",
                functools.partial(run, life=life),
                61,
                lambda trip: trip.figures["speed_error_max_kmh"] < 2,
            )
            target(f"`{name}`: FASTSim over native{label}", fastsim(hybrid) / ours, "at least", 3)
        target(f"`{name}`: build over CasADi's run of the cell", build / casadi_cell(), "at most", 5)


def design_studies():
    """These targets are about waiting, so two of them are on the clock and use both cores."""
    hybrid = fastsim(True)
    TIMES["1,000 WLTCs of `p1-van`, **sweep** on 2 cores (clock)"] = sweep = study_workloads.van_sweep()[
        "wall_s"
    ]
    TIMES["Ten years of `p1-van`, **lifetime**"] = life = study_workloads.van_life()["cpu_s"]
    target("Sweep of 1,000 runs over FASTSim's hybrid run", sweep / hybrid, "at most", 200)
    target("Ten-year life over FASTSim's hybrid run", life / hybrid, "at most", 100)
    target("Sweep: 2 cores over 1", study_workloads.sweep_scaling()["speed_up"], "at least", 1.7)
    longer = study_workloads.longer_run()
    target("A run ten times as long, summaries only: time", longer["time_ratio"], "at most", 11)
    target("A run ten times as long, summaries only: memory", longer["memory_ratio"], "at most", 1.2)


def optimal():
    solve = json.loads(in_new_process("import json, optimal; print(json.dumps(optimal.measure()))"))
    if solve["replay_error_percent"] > 0.5:
        raise SystemExit(f"The optimum does not replay: {solve}")
    TIMES["WLTC of `p1-car` at 0.5 s, **optimal control** (clock)"] = solve["seconds"]
    target("Optimal control over FASTSim's hybrid run", solve["seconds"] / fastsim(True), "at most", 500)
    target("Optimal control: peak memory, in GB", solve["peak_mb"] / 1000, "at most", 2)


SECTIONS = {section.__name__: section for section in (cell, pack, scale, vehicle, design_studies, optimal)}


def table(head, rows):
    return "\n".join(f"| {' | '.join(row)} |" for row in (head, ["---"] * len(head), *rows))


if __name__ == "__main__":
    workloads.cell().simulate(1, method="native")
    for chosen in sys.argv[1:] or SECTIONS:
        SECTIONS[chosen]()
    print(table(("Ratio", "Measured", "Target", "Met"), TARGETS), end="\n\n")
    print(table(("Workload", "Seconds"), ((name, f"{seconds:.3g}") for name, seconds in TIMES.items())))
