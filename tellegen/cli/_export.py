"""`tellegen export`: a system as a model file, to be edited."""

from __future__ import annotations

import os
from argparse import Namespace
from typing import Any

from tellegen._atomic import LockedError
from tellegen.cli._frame import Outcome, add_command, check_output
from tellegen.cli._subject import add_system, subject_of
from tellegen.errors import InputError


def add_parser(commands: Any) -> None:
    parser = add_command(commands, "export", "write a system as one model file that runs the same", _handle)
    add_system(parser)
    parser.add_argument(
        "--out", metavar="FILE", help="where to write (default: SYSTEM.yaml, if that is free)"
    )


def _handle(arguments: Namespace) -> Outcome:
    from tellegen.modelfile._writer import document_of, write

    subject = subject_of(arguments)
    path = check_output(f"{subject.name}.yaml" if arguments.out is None else arguments.out, subject.inputs)
    if arguments.out is None and os.path.lexists(path):
        raise InputError(
            f"'{path}' exists, and may hold your edits. Name a file with --out to write it anyway."
        )
    document = document_of(subject.system)
    if subject.file:
        given = {key: getattr(subject.file, key) for key in ("stop", "interval", "method", "rtol")}
        run = document.get("run", {}) | {key: value for key, value in given.items() if value is not None}
        if "stop" in run or "interval" in run:
            document = document_of(subject.system, name_cycle=False)
            run.pop("cycle", None)
        document |= {key: value for key, value in (("run", run), ("outputs", subject.file.outputs)) if value}
    try:
        write(document, path)
    except LockedError as error:
        return Outcome({"files": [error.beside]}, f"Wrote {error.beside}", str(error))
    return Outcome({"files": [path]}, f"Wrote {path}")
