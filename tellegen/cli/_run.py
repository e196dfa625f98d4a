"""`tellegen run`: drive a vehicle over a cycle, or run any model for a time."""

from __future__ import annotations

import math
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from tellegen.cli._frame import Outcome, Outputs, add_command, add_out, output_paths, table
from tellegen.cli._subject import Subject, add_subject, subject_of
from tellegen.errors import InputError, SimulationError, listing

if TYPE_CHECKING:
    from tellegen.solver import Result

Plotter = Callable[..., object]
_MOST_PLOTTED = 24
_MOST_KEPT = 2000
_MOST_NUMBERS = 100_000_000


def add_parser(commands: Any) -> None:
    parser = add_command(commands, "run", "drive a vehicle over a cycle, or run a model for a time", _handle)
    add_subject(parser)
    parser.add_argument("--stop", metavar="TIME", help='how long to run with no cycle, as in 600 or "2 h"')
    parser.add_argument(
        "--record",
        action="append",
        default=[],
        metavar="NAME",
        help="one more variable to write; may hold a *",
    )
    add_out(parser)


def _handle(arguments: Namespace) -> Outcome:
    from tellegen.model import View
    from tellegen.modelfile._library import routes_of

    subject = subject_of(arguments)
    if arguments.stop is not None and arguments.cycle is not None:
        raise InputError("A cycle sets the time of the run. Give either --cycle or --stop.")
    is_vehicle = bool(routes_of(View(subject.system)))
    if arguments.cycle is not None and not is_vehicle:
        raise InputError(
            f"{subject.name} cannot drive a cycle: it has no component of type Route. Give --stop."
        )
    stop = arguments.stop
    if stop is None and subject.cycle is None and subject.file:
        stop = subject.file.stop
    if stop is None and not is_vehicle:
        raise InputError("Say how long to run, as in --stop 600, or in the file with 'run: {stop: 10 min}'.")
    if stop is None:
        subject.need_cycle()
    names = _recorded(subject, arguments.record)
    paths = output_paths(arguments.out, ["run.csv", "run.png"], subject.inputs)
    try:
        with subject.naming_lines():
            outcome, result, plot = (
                _drive(subject, names) if stop is None else _simulate(subject, stop, names)
            )
    except SimulationError as error:
        outcome = Outcome({"failed_at_s": error.time}, "", str(error))
        if error.result is None or not error.result.t.size:
            return outcome
        result, plot = error.result, _plot_of(error.result, names)
    _check_size(result.t.size, names)
    outputs = Outputs()
    outputs.write(paths[0], lambda path: result.to_csv(path, *names))
    outputs.write(paths[1], lambda path: plot(path=path))
    outcome.figures["files"] = outputs.files
    if outputs.files:
        written = f"Wrote {listing(map(str, outputs.files))}" + ", up to the failure" * bool(outcome.failure)
        outcome.text = f"{outcome.text}\n\n{written}".lstrip("\n")
    outcome.failure = outputs.failure(outcome.failure)
    return outcome


def _recorded(subject: Subject, patterns: list[str]) -> list[str]:
    """The file's outputs, or what the system exposes, or else its variables; and those asked for."""
    from tellegen.model import Variable, View
    from tellegen.modelfile._library import matching, recordable

    view = View(subject.system)
    known = recordable(view)
    names = list(subject.file.outputs) if subject.file else []
    names = names or [name for name in view.exposed if name in known]
    if not names and not patterns:
        variables = {name: member.declaration for name, member in known.items()}
        names = [name for name, kind in variables.items() if isinstance(kind, Variable) and not kind.on_port]
    for pattern in patterns:
        try:
            names += matching(pattern, known, "variable")
        except InputError as error:
            raise InputError(f"--record {pattern}: {error}") from None
    return list(dict.fromkeys(names or known))


def _drive(subject: Subject, names: list[str]) -> tuple[Outcome, Result, Plotter]:
    from tellegen import studies
    from tellegen.model import Variable, View
    from tellegen.modelfile._library import recordable

    view, model = View(subject.system), subject.system.compile()
    vehicles = view.find("vehicle")
    vehicle = vehicles[0] if len(vehicles) == 1 else view
    speed = f"{vehicle.prefix}speed"
    # The plot and the notes draw on many variables, but a pack of separate cells has too many to keep.
    is_large = len(model.variables) > _MOST_KEPT
    exposed = {vehicle.prefix + name for name in vehicle.exposed}
    record = [*names, *sorted(exposed & recordable(view).keys())] if is_large else None
    start = view.members(speed, Variable)
    initial = {name: member.value for name, member in start.items() if member.value is not None}
    run = studies.drive(
        model,
        subject.need_cycle(),
        record=record,
        initial=initial or None,
        **subject.run_options,
    )
    printed = {**run.figures, "notes": run.notes, "assumptions": run.assumptions}
    return Outcome(printed, str(run)), run.result, run.plot


def _simulate(subject: Subject, stop: Any, names: list[str]) -> tuple[Outcome, Result, Plotter]:
    import numpy as np

    from tellegen.model import positive

    seconds, times = positive(stop, "s", "--stop"), None
    if subject.file and (interval := subject.file.interval):
        _check_size(seconds / interval + 1, names)
        times = np.append(np.arange(max(math.ceil(seconds / interval - 1e-9), 1)) * interval, seconds)
    result = subject.system.compile().simulate(
        seconds, t_eval=times, record=names, energy=True, **subject.run_options
    )
    outputs = {name: _ends(result, name) for name in names}
    figures = {
        "duration_s": result.t[-1],
        "stop_reason": result.stop_reason,
        "energy_residual": result.energy_residual,
        "outputs": outputs,
    }
    rows = [
        (name, *(f"{value:.6g}" if isinstance(value, float) else value for value in found.values()))
        for name, found in list(outputs.items())[:_MOST_PLOTTED]
    ]
    ended = f", ended by {result.stop_reason}" if result.stop_reason else ""
    lines = [
        f"{subject.name} ran for {result.t[-1]:g} s{ended}. Energy residual: {result.energy_residual:.1e}\n",
        table([("Variable", "Start", "End", "Least", "Most", "Unit"), *rows]),
        *[f"... and {len(names) - len(rows)} more"] * (len(names) > len(rows)),
    ]
    return Outcome(figures, "\n".join(lines)), result, _plot_of(result, names)


def _ends(result: Result, name: str) -> dict[str, Any]:
    values = result[name]
    found = {"start": values[0], "end": values[-1], "minimum": values.min(), "maximum": values.max()}
    return {**found, "unit": result.unit(name)}


def _check_size(rows: float, names: list[str]) -> None:
    if rows * (len(names) + 1) > _MOST_NUMBERS:
        raise InputError(
            f"The table would hold more than {_MOST_NUMBERS:,} numbers, which is the limit. "
            "In the model file, name fewer 'outputs', or give 'run' a longer 'interval'."
        )


def _plot_of(result: Result, names: list[str]) -> Plotter:
    return partial(result.plot, names[:_MOST_PLOTTED])
