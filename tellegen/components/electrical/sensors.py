"""Ideal sensors of voltage and current."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from tellegen.components.base import TwoPin
from tellegen.model import Energy, Eq


class VoltageSensor(TwoPin):
    """Reads `voltage`, and passes no current."""

    def equations(self) -> Iterable[Any]:
        yield Eq(self.current, 0)
        yield Energy()


class CurrentSensor(TwoPin):
    """Reads `current` from `p` to `n`, and drops no voltage."""

    def equations(self) -> Iterable[Any]:
        yield Eq(self.voltage, 0)
        yield Energy()
