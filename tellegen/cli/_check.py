"""`tellegen check`: whether a model is complete and can start, without running it."""

from __future__ import annotations

from argparse import Namespace
from typing import Any

from tellegen.cli._frame import Outcome, add_command
from tellegen.cli._subject import add_system, subject_of
from tellegen.errors import ModelError, SimulationError, listing


def add_parser(commands: Any) -> None:
    parser = add_command(commands, "check", "read a model, and check its equations and start values", _handle)
    add_system(parser)
    parser.add_argument("--equations", action="store_true", help="show the reduced equations too")


def _handle(arguments: Namespace) -> Outcome:
    from tellegen.model import System, View

    subject = subject_of(arguments)
    with subject.naming_lines():
        model = subject.system.compile()
        try:
            model.start(method="native", record=())
        except SimulationError as error:
            raise ModelError(f"The model cannot start. {error}") from None
    count = sum(not isinstance(view.component, System) for view in View(subject.system).walk())
    figures = {
        "name": subject.name,
        "parts": count,
        "variables": len(model.variables),
        "states": model.states,
    }
    lines = [
        f"{subject.name} is ready to run. Components: {count}. Variables: {len(model.variables)}.",
        f"States: {listing(model.states, 30) or 'none'}.",
    ]
    if arguments.equations:
        figures["equations"] = equations = model.equations()
        lines += ["", equations]
    return Outcome(figures, "\n".join(lines))
