"""A named signal, and a threshold that watches one."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from tellegen.model import Component, Discrete, Eq, Input, Option, Stop, Transition, parse_unit


class Signal(Component):
    """Gives a name to a number, profile or expression, to record it or to use it in several places.

    Parameters
    ----------
    unit : str
        The unit of `value`, such as "W".
    value : float, str, Profile or expression
        The signal, which is an input.
    """

    unit = Option("The unit of `value`", default="1")

    def __init__(self, *, unit: str = "1", **values: Any) -> None:
        parse_unit(unit)
        self.declare("value", Input(unit, "The signal"))
        super().__init__(unit=unit, **values)


class Threshold(Signal):
    """Logs an event each time `value` rises above `level` or falls below it, and can end the run there.

    Parameters
    ----------
    unit : str
        The unit of `value` and `level`.
    value, level : float, str, Profile or expression
        The signal, and the level to watch for. Both are inputs.
    """

    stop = Option(
        "End the run when the value is 'above' or 'below' the level", choices=(None, "above", "below")
    )

    side = Discrete("1", "1 above the level, -1 below it")

    def __init__(self, *, unit: str = "1", **values: Any) -> None:
        self.declare("level", Input(unit, "The level to watch for"))
        super().__init__(unit=unit, **values)

    def equations(self) -> Iterable[Any]:
        for sign, name, holds in (
            (1, "above", self.value > self.level),
            (-1, "below", self.value < self.level),
        ):
            if name == self.stop:
                yield Stop(holds, name)
            yield Transition(
                holds & ~Eq(self.side, sign), {self.side: sign}, None if name == self.stop else name
            )
