"""The options that every study takes."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from tellegen.solver import Settings
from tellegen.studies._core.points import named


class RunOptions:
    """A study's `parameters`, `initial`, `method`, `rtol` and `progress`, checked before any work is done."""

    def __init__(
        self,
        parameters: Mapping[str, Any] | None,
        initial: Mapping[str, Any] | None,
        method: str,
        rtol: float,
        progress: bool,
    ) -> None:
        Settings(method, rtol)
        self.parameters, self.initial = named(parameters, "parameters"), named(initial, "initial")
        self.progress = progress
        # For each of a study's many runs, which has no progress bar of its own.
        self.solver: dict[str, Any] = {"method": method, "rtol": rtol, "progress": False}
