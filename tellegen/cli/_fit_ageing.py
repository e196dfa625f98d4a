"""`tellegen fit --ageing`: an ageing law from tables of check-ups."""

from __future__ import annotations

import warnings
from argparse import ArgumentParser, Namespace
from pathlib import Path

from tellegen.cli._frame import Outcome, Outputs, file_options, table
from tellegen.errors import InputError, listing

_BATTERY_FLAGS = ("ocv", "test", "validate", "pairs", "step", "gaps", "discharge")


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("an ageing law, in place of --ocv and --test").add_argument
    add("--ageing", metavar="FILE", nargs="+", action="extend", default=[], help="tables of check-ups")
    add("--chemistry", metavar="NAME", help="of the aged cell, such as lfp or nmc")
    parser.set_defaults(usage_error=parser.error, default_of=parser.get_default)


def check_kind(arguments: Namespace) -> None:
    """Refuse a mix of the flags for a battery and those for an ageing law."""
    given = [f"--{name}" for name in _BATTERY_FLAGS if getattr(arguments, name) != arguments.default_of(name)]
    if arguments.ageing:
        if given:
            raise InputError(f"--ageing has no use for {listing(given)}. Fit the battery separately.")
    elif missing := [flag for flag in ("--ocv", "--test") if flag not in given]:
        arguments.usage_error(f"the following arguments are required: {', '.join(missing)} (or --ageing)")


def fit_ageing(arguments: Namespace, out: Path | None, plot: Path | None) -> Outcome:
    from tellegen import studies

    fit = studies.fit_ageing(arguments.ageing, chemistry=arguments.chemistry, **file_options(arguments))
    for note in fit.assumptions:
        warnings.warn(note, stacklevel=1)
    outputs = Outputs()
    if out:
        out = outputs.write(out, fit.save)
    if plot:
        outputs.write(plot, fit.plot)
    rows: list[tuple[str, ...]] = [("Condition", "Kind", "Fit", "Left out (RMS, points of capacity)")]
    for row in fit.figures["conditions"]:
        errors = (row["fit_rms_points"], row["held_out_rms_points"])
        rows.append(
            (row["condition"], row["kind"], *("-" if one is None else f"{one:.1f}" for one in errors))
        )
    summary = [
        ("Assumed", ", ".join(fit.figures["assumed"])),
        ("Ageing file", str(out) if out else "not written; name one with --out"),
    ]
    return Outcome(
        {**fit.figures, "notes": fit.assumptions, "files": outputs.files},
        "\n\n".join([table(rows), fit.answer, table(summary)]),
        outputs.failure(),
    )
