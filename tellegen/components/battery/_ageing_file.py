"""The ageing file: the coefficients of `CellAgeing` for one cell, and what they rest on, as JSON."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from tellegen._atomic import replacing
from tellegen.components.battery._ageing_form import COEFFICIENTS
from tellegen.components.battery._file import _content, _entries
from tellegen.components.battery.circuit import CHEMISTRIES
from tellegen.errors import InputError, listing, suggestion
from tellegen.files._source import reading

CELLS = ("lfp-sony", "nmc622-denso", "nmc811-lgm50", "nmc-id3")
FOLDER = Path(__file__).with_name("data")
STRESSES = {
    "calendar": ("temperature_k", "soc"),
    "cycle": ("temperature_k", "soc", "depth", "charge_c_rate", "discharge_c_rate"),
}
_FORMAT, _VERSION = "tellegen-ageing", 1
_LARGEST = 5_000_000
_KEYS = ("parameters", "ranges", "format", "version", "chemistry", "assumed", "notes")

# For "calendar" and "cycle", the lowest and highest value of each stress. A kind that was not tested is absent.
Ranges = Mapping[str, Mapping[str, tuple[float, float]]]


class Calibration(NamedTuple):
    chemistry: str | None
    parameters: Mapping[str, float]
    assumed: tuple[str, ...]
    ranges: Ranges


def write_ageing_file(path: str | os.PathLike[str], law: Calibration, notes: Mapping[str, Any]) -> None:
    content = {"format": _FORMAT, "version": _VERSION, **law._asdict(), "notes": notes}
    text = json.dumps(content, indent=2, allow_nan=False)
    with replacing(path) as stream:
        stream.write(f"{text}\n".encode())


def located(cell: Any) -> Path:
    """The file of a shipped cell's name, or of a path."""
    if isinstance(cell, str) and cell in CELLS:
        return FOLDER / f"{cell}.json"
    if isinstance(cell, str | os.PathLike) and (Path(cell).suffix or os.path.exists(cell)):
        return Path(os.path.expanduser(cell)).absolute()
    hint = "" if cell is None else f", not {cell!r}. {suggestion(str(cell), CELLS)}"
    raise InputError(
        f"CellAgeing.cell must be one of {listing(CELLS)}, or a file from `tellegen fit --ageing`{hint or '.'}"
    )


def read_ageing_file(path: Path) -> Calibration:
    names = tuple(COEFFICIENTS)
    with reading(path, _LARGEST) as data:
        content = _content(data)
        if not isinstance(content, dict) or content.get("format") != _FORMAT:
            raise InputError(f'it lacks "format": "{_FORMAT}". `tellegen fit --ageing` writes such a file.')
        if content.get("version") not in (_VERSION, str(_VERSION)):
            raise InputError(
                f"its version is {content.get('version')!r}, and this Tellegen reads version {_VERSION}. "
                "Upgrade Tellegen, or fit the cell again."
            )
        _entries(content, "it", _KEYS[:2], _KEYS)
        parameters, assumed = content["parameters"], content.get("assumed", [])
        _entries(parameters, "'parameters'", (), names)
        for name in names:
            if not _is_number(parameters.get(name)):
                raise InputError(f"its parameter '{name}' must be given, as a number.")
            try:
                COEFFICIENTS[name].accept(parameters[name])
            except InputError as error:
                raise InputError(f"its parameter '{name}': {error}") from None
        if not isinstance(assumed, list) or not all(isinstance(one, str) and one in names for one in assumed):
            raise InputError("'assumed' must be a list of its parameters' names.")
        if (chemistry := content.get("chemistry")) not in (None, *CHEMISTRIES):
            raise InputError(f"'chemistry' must be null, or one of {listing(CHEMISTRIES, 20)}.")
        return Calibration(chemistry, parameters, tuple(assumed), _ranges(content["ranges"]))


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e300


def _ranges(content: Any) -> Ranges:
    _entries(content, "'ranges'", (), tuple(STRESSES))
    for kind, spans in content.items():
        _entries(spans, f"the range '{kind}'", STRESSES[kind], STRESSES[kind])
        for name, span in spans.items():
            is_pair = isinstance(span, list) and len(span) == 2 and all(map(_is_number, span))
            if not is_pair or not 0 <= span[0] <= span[1] or (name.endswith("c_rate") and not span[1]):
                raise InputError(f"the {kind} range of '{name}' must be its lowest and its highest value.")
    return {kind: {name: tuple(span) for name, span in spans.items()} for kind, spans in content.items()}
