"""The steps of current in a cell's tests, and what they leave open."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from tellegen.errors import InputError, listing
from tellegen.studies._fit.cell_log import Array, Log
from tellegen.studies._fit.circuit_regression import LEAST_STEP


def _step_rows(log: Log, least: float) -> NDArray[np.intp]:
    """The rows in which the current has just stepped. A fast log spreads a step over a few rows."""
    current = log.current
    earlier = current[np.maximum(np.arange(current.size) - 3, 0)]
    change = np.abs(np.diff(current, prepend=current[0]))
    ramping = (np.abs(current - earlier) > least) & (change > least / 4)
    return np.flatnonzero(((change > least) | ramping) & log.measured)


class Steps:
    """The steps of current in the tests, which alone tell resistance from open-circuit voltage."""

    def __init__(self, logs: list[Log], capacity: float) -> None:
        self.capacity = capacity
        self.rows = [_step_rows(log, LEAST_STEP * capacity) for log in logs]
        names = listing(f"'{log.name}'" for log in logs)
        if not any(own.size for own in self.rows):
            raise InputError(
                f"{names} cannot identify the resistance: the current never steps by more than C/8 "
                f"({LEAST_STEP * capacity:.3g} A). Give a pulse or drive test, "
                "and check the unit of its current."
            )

        def changes(quantity: str) -> Array:
            columns = [getattr(log, quantity) for log in logs]
            return np.concatenate([x[own] - x[own - 1] for x, own in zip(columns, self.rows, strict=True)])

        amperes, volts = changes("current"), changes("voltage")
        if (amperes > 0).all() or (amperes < 0).all():
            raise InputError(
                f"{names} cannot identify the resistances: the current never steps back, "
                "so a slow drop under load looks like open-circuit voltage. "
                "Give a test with rests, such as pulses or a drive."
            )
        self.resistance = float(-(amperes @ volts) / (amperes @ amperes))
        self.interval = float(np.median(changes("time")))
        scatter = np.sqrt(np.mean((volts + self.resistance * amperes) ** 2) / (amperes @ amperes))
        if not self.resistance > 3 * scatter:
            raise InputError(
                f"{names} cannot identify the resistance: the voltage does not clearly fall where the "
                "current steps up. Check the columns, the sign of the current, and that both share one clock."
            )

    def socs(self, socs: Sequence[Array]) -> Array:
        """The states of charge at the steps, from those at each log's rows."""
        return np.concatenate([soc[rows] for soc, rows in zip(socs, self.rows, strict=True)])


def note_coverage(stepped: Array, interval: float, duration: float, notes: list[str]) -> None:
    ordered = np.sort(stepped)
    low, high, gap = ordered[0], ordered[-1], int(np.diff(ordered).argmax())
    if low > 0.25 or high < 0.75:
        notes.append(
            f"The current steps only between states of charge of {low:.2f} and {high:.2f}, so the tests "
            "cannot identify the resistances outside that. The nearest values are used there."
        )
    if (pair := ordered[gap : gap + 2])[1] - pair[0] > 0.3:
        notes.append(
            f"The current never steps between states of charge of {pair[0]:.2f} and {pair[1]:.2f}, "
            "so the tests cannot tell resistance from open-circuit voltage there."
        )
    if interval > 5:
        notes.append(
            f"Steps of current are logged {interval:.0f} s late, so the tests cannot identify anything "
            "faster. It is counted as series resistance."
        )
    if duration < 600:
        notes.append(f"The tests last only {duration:.0f} s, so they cannot identify the slow polarisation.")
