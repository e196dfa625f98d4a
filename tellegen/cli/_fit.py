"""`tellegen fit`: a battery parameter file from a cell's tests."""

from __future__ import annotations

import warnings
from argparse import Namespace
from pathlib import Path
from typing import Any

from tellegen.cli import _fit_ageing
from tellegen.cli._frame import (
    Outcome,
    Outputs,
    add_command,
    add_file_options,
    check_output,
    file_options,
    table,
)
from tellegen.errors import InputError, listing

_PLOTS = (".png", ".svg", ".pdf")
_FURTHER_ROWS = (
    ("exchange_current_a", "Exchange current", "A"),
    ("diffusion_time_s", "Diffusion time", "s"),
    ("hysteresis_mv", "Hysteresis", "mV"),
    ("heat_capacity_j_k", "Heat capacity", "J/K"),
    ("conductance_w_k", "Conductance", "W/K"),
)


def add_parser(commands: Any) -> None:
    purpose = "fit a battery to a slow discharge and pulse or drive tests, or an ageing law to check-ups"
    parser = add_command(commands, "fit", purpose, _handle)
    several: dict[str, Any] = {"metavar": "FILE", "nargs": "+", "action": "extend", "default": []}
    parser.add_argument("--ocv", action="append", default=[], metavar="FILE", help="a slow, full discharge")
    parser.add_argument("--test", help="pulse or drive tests to fit, at any temperatures", **several)
    parser.add_argument("--validate", help="tests to simulate, but not to fit", **several)
    parser.add_argument("--pairs", type=int, default=3, metavar="N", help="the most RC pairs (default: 3)")
    parser.add_argument("--out", metavar="FILE", help="where to write the parameter file, as JSON")
    parser.add_argument("--plot", metavar="FILE", help="where to save a plot: .png, .svg or .pdf")
    add_file_options(parser, cell_test=True)
    _fit_ageing.add_arguments(parser)


def _handle(arguments: Namespace) -> Outcome:
    from tellegen.studies._fit.battery import fit_logs
    from tellegen.studies._fit.cell_log import read

    _fit_ageing.check_kind(arguments)
    if len(arguments.ocv) > 1:
        raise InputError("Give --ocv once, with the slow discharge.")
    inputs = [*arguments.ocv, *arguments.test, *arguments.validate, *arguments.ageing]
    out = None if arguments.out is None else check_output(arguments.out, inputs)
    plot = None if arguments.plot is None else check_output(arguments.plot, inputs, "--plot")
    if plot and plot.suffix.lower() not in _PLOTS:
        raise InputError(f"Cannot save a plot as '{plot}'. End its name in one of {listing(_PLOTS)}.")
    if out and plot and out.resolve() == plot.resolve():
        raise InputError("--out and --plot name the same file. Give each its own.")
    if arguments.ageing:
        return _fit_ageing.fit_ageing(arguments, out, plot)
    notes: list[str] = []
    logs = {path: read(path, notes, **file_options(arguments)) for path in dict.fromkeys(inputs)}
    tests, held_out = ([logs[path] for path in paths] for paths in (arguments.test, arguments.validate))
    if any(Path(a).resolve() == Path(b).resolve() for a in arguments.test for b in arguments.validate):
        notes.append(
            "A file is given to both --test and --validate, so its validation error is no prediction."
        )
    fitted = fit_logs(
        logs[arguments.ocv[0]], tests, held_out, arguments.pairs, notes, chemistry=arguments.chemistry
    )
    for note in fitted.notes:
        warnings.warn(note, stacklevel=1)
    outputs = Outputs()
    if out:
        out = outputs.write(out, fitted.save)
    if plot:
        outputs.write(plot, fitted.plot)

    figures = fitted.figures
    where = "50 % state of charge" + " and 25 °C" * fitted.over_temperature
    rows = [
        ("Capacity", f"{figures['capacity_ah']:.4g} Ah"),
        ("Series resistance", f"{figures['resistance_mohm']:.3g} mohm at {where}"),
    ]
    for number, pair in enumerate(figures["rc"], 1):
        rows.append(
            (f"RC pair {number}", f"{pair['resistance_mohm']:.3g} mohm, {pair['time_constant_s']:.4g} s")
        )
    rows += [(label, f"{figures[key]:.4g} {unit}") for key, label, unit in _FURTHER_ROWS if key in figures]
    for label, comparisons in (("Fitted", fitted.tests), ("Validated", fitted.validation)):
        rows += [(label, f"{1e3 * each.rms:.1f} mV RMS on {each.name}") for each in comparisons]
    for each in figures.get("predictions", ()):
        rise = f"{each['predicted_rise_k']:.1f} K, measured {each['measured_rise_k']:.1f} K"
        rows.append(("Predicted rise", f"{rise}, with {each['rms_mv']:.1f} mV RMS on {each['name']}"))
    rows.append(("Parameter file", str(out) if out else "not written; name one with --out"))
    return Outcome({**figures, "notes": fitted.notes, "files": outputs.files}, table(rows), outputs.failure())
