"""Reading a model file."""

from __future__ import annotations

import os
import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from tellegen import cycles
from tellegen.cycles._standard import known_name
from tellegen.errors import InputError
from tellegen.model import System, View, to_number
from tellegen.modelfile import _limits
from tellegen.modelfile._builder import Builder
from tellegen.modelfile._data import FILE_KEYS, Data, options, options_as_keys
from tellegen.modelfile._library import matching, recordable, route_of
from tellegen.modelfile._outline import SYSTEM_KEYS, check_size, check_version, section
from tellegen.modelfile._wiring import wiring_doubts
from tellegen.modelfile._yaml import Items, Map, at, check_keys, reading_yaml

_RUN_UNITS = {"stop": "s", "interval": "s", "rtol": "1"}


@dataclass(frozen=True, kw_only=True)
class ModelFile:
    """What a model file holds: a system, and how to run it. What the file leaves out is None.

    Attributes
    ----------
    system : System
        The system, with the cycle set on its route if there is one.
    cycle : Cycle or None
        The drive cycle of the `run` section.
    stop, interval : float or None
        How long to run, and the time between rows of the result, in s.
    method : str or None
        The integrator.
    rtol : float or None
        Its relative tolerance.
    outputs : tuple of str
        The variables to write, with each `*` expanded.
    """

    system: System
    cycle: cycles.Cycle | None = None
    stop: float | None = None
    interval: float | None = None
    method: str | None = None
    rtol: float | None = None
    outputs: tuple[str, ...] = ()
    # The files that were read, and the line of each component.
    _paths: tuple[Path, ...] = field(default=(), repr=False)
    _lines: dict[str, int] = field(default_factory=dict, repr=False)


def load(path: str | os.PathLike[str]) -> ModelFile:
    """Read a model file and the data files that it names. Nothing in them is run as code.

    Parameters
    ----------
    path : str or path
        The YAML file. Paths inside it are relative to its folder.

    Returns
    -------
    ModelFile
        The system, and how to run it.

    Raises
    ------
    InputError
        If a file cannot be read, is too large, or holds a wrong name or value. The message gives the line.

    Warns
    -----
    UserWarning
        If a component has no port connected, or both ends at one node.

    Examples
    --------
    >>> file = modelfile.load("cell.yaml")
    >>> result = file.system.simulate(file.stop)
    """
    with reading_yaml(path) as document:
        check_version(document)
        check_keys(document, ("format", "version", *SYSTEM_KEYS, "subsystems", "run", "outputs"), ("parts",))
        subsystems = section(document, "subsystems")
        check_size(document, subsystems)
        data = Data(Path(os.path.expanduser(path)).parent)
        builder = Builder(subsystems, data)
        with at(document, "parameters"):
            system = builder.build(document)
        run = _run(section(document, "run"), data)
        if "cycle" in run:
            with at(document["run"], "cycle"):
                _follow(View(system), run["cycle"])
        outputs = _outputs(section(document, "outputs", Items), View(system))
    for name, doubt in wiring_doubts(View(system))[:10]:
        line = f"line {builder.lines[name]}: " if name in builder.lines else ""
        warnings.warn(f"In '{os.fspath(path)}', {line}{doubt}", stacklevel=2)
    return ModelFile(
        system=system, outputs=outputs, **run, _paths=(Path(path), *data.paths), _lines=builder.lines
    )


def _run(entry: Map, data: Data) -> dict[str, Any]:
    check_keys(entry, ("cycle", *_RUN_UNITS, "method"))
    found: dict[str, Any] = {}
    for key, value in entry.items():
        with at(entry, key):
            if key == "cycle":
                with options_as_keys():
                    found[key] = _cycle(value, data)
            elif key == "method":
                from tellegen.solver import Settings

                found[key] = Settings(str(value)[:80], 1e-6, None, None, None, None, None).method
            else:
                found[key] = to_number(value, _RUN_UNITS[key], key)
                if isinstance(value, bool) or found[key] <= 0:
                    raise InputError(f"{key} must be a number above 0.")
            if "cycle" in found and found.keys() & {"stop", "interval"}:
                raise InputError(
                    "a cycle sets the times of the run, so 'stop' and 'interval' do not go with it."
                )
    return found


def _cycle(value: Any, data: Data) -> cycles.Cycle:
    if isinstance(value, Map):
        check_keys(value, FILE_KEYS, ("file",))
        return cycles.load(data.path(options(value, ["file"])["file"]), **options(value, FILE_KEYS))
    if not isinstance(value, str):
        raise InputError("'cycle' is the name of a cycle or a file, or {file: trip.csv, unit: mph}.")
    if not known_name(value) and os.path.exists(path := data.path(value)):
        return cycles.load(path)
    if known_name(value) or not any(mark in value for mark in "./\\") and not os.path.exists(value):
        return cycles.load(value)
    return cycles.load(data.path(value))


def _follow(view: View, cycle: cycles.Cycle) -> None:
    route = route_of(view)
    if route is None:
        raise InputError(
            "only a vehicle drives a cycle. Add the component 'cycle: {type: Route}', or give 'stop'."
        )
    if route.given & {"speed", "grade"}:
        raise InputError(
            f"the component '{route.path}' has a speed or a grade of its own. Keep either that or this cycle."
        )
    route.set({"speed": cycle.speed_profile(), "grade": cycle.grade_profile()})


def _outputs(entries: Items, view: View) -> tuple[str, ...]:
    if not entries:
        return ()
    known = recordable(view)
    names: dict[str, None] = {}
    patterns = 0
    for index, pattern in enumerate(entries):
        with at(entries, index):
            if not isinstance(pattern, str):
                raise InputError("an output is the name of a variable, such as cell.soc.")
            # Each pattern is tried on every name.
            patterns += "*" in pattern
            if patterns > _limits.PATTERNS:
                raise InputError(f"more than {_limits.PATTERNS} outputs hold a *, which is the limit.")
            names.update(dict.fromkeys(matching(pattern, known, "variable")))
    return tuple(names)
