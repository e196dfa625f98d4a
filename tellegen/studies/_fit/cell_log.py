"""A cell's log as fitting and estimation read it, and its replay through a battery."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tellegen._warnings import caught
from tellegen.errors import InputError
from tellegen.files import CellTest, read_cell_test
from tellegen.files._polarity import discharge_sign, lacks_sign
from tellegen.model import Profile

Array = NDArray[np.float64]
Source = CellTest | str | os.PathLike[str]
SAME_CELL = "Check that the files are of one cell, and the units of current and time."
# In K, for a log that gives none.
ASSUMED_TEMPERATURE = 298.15
# A step this many times longer than the next is a pause in the logging.
_PAUSE = 20
# The share of such a pause in which the charge that the counter shows is taken to have moved.
_BUSY = 1 / 3
# A counter is read a moment apart from the current, so it can place a step this share beyond its interval.
_COUNTER_SLACK = 0.05


@dataclass(frozen=True, eq=False)
class Log:
    """Rows whose `current` has flowed for the `steps` seconds since the row before.

    Rows that are not `measured` were put in to carry the current of a pause in the logging.
    """

    name: str
    time: Array
    current: Array
    voltage: Array
    temperature: Array | None
    measured: NDArray[np.bool_]
    ambient: Array | None = None

    @property
    def steps(self) -> Array:
        return np.diff(self.time, prepend=self.time[0])

    @property
    def drawn(self) -> Array:
        """Net charge in Ah since the first row."""
        return np.cumsum(self.current * self.steps) / 3600

    @property
    def has_temperature(self) -> bool:
        return self.temperature is not None or self.ambient is not None

    @property
    def kelvin(self) -> Array:
        """The cell's temperature, or else that of its surroundings, or else 25 °C."""
        known = self.ambient if self.temperature is None else self.temperature
        return np.full(self.time.size, ASSUMED_TEMPERATURE) if known is None else known

    def profile(self, column: Array | None = None) -> Profile:
        """The current or a `column`, which moves on a moment after each row, so that a row sees its own."""
        moment = np.minimum(np.diff(self.time) / 4, 1e-6 + 1e-10 * self.time[:-1])
        values = self.current if column is None else column
        return Profile(np.append(0, self.time[:-1] + moment), values, hold=True)

    def __getitem__(self, rows: slice) -> Log:
        time = self.time[rows]
        temperature = None if self.temperature is None else self.temperature[rows]
        return Log(
            self.name,
            time - time[0],
            self.current[rows],
            self.voltage[rows],
            temperature,
            self.measured[rows],
            None if self.ambient is None else self.ambient[rows],
        )


def read(path: str | os.PathLike[str], notes: list[str], **options: Any) -> CellTest:
    """Read a log, with a note if its current had to be turned round."""
    test = read_cell_test(path, **options)
    if "discharge" not in options:
        with caught():
            as_written = read_cell_test(path, discharge="positive", **options)
        if as_written.current @ test.current < 0:
            notes.append(
                f"The current of '{test.name}' has the other sign: its voltage shows that discharge is "
                "negative there, so the sign was reversed."
            )
    return test


def log_of(source: Source, notes: list[str]) -> Log:
    test = read(source, notes) if isinstance(source, str | os.PathLike) else source
    if not isinstance(test, CellTest):
        raise InputError(f"A cell's log is a file's path or a CellTest, not a {type(test).__name__}.")
    if np.median(test.voltage) <= 0:
        raise InputError(f"The voltage of '{test.name}' is not above zero. Check its column and its sign.")
    if test.current.any() and lacks_sign(test.time, test.current, test.voltage):
        raise InputError(
            f"The current of '{test.name}' has one sign, but the voltage both rises and falls under it. "
            "Give charge and discharge opposite signs."
        )
    if test.current.any() and discharge_sign(test.time, test.current, test.voltage) < 0:
        raise InputError(
            f"The current of '{test.name}' has the other sign: the voltage rises where it says discharge. "
            "Discharge must be positive. Reverse the current, or say that discharge is negative in the file."
        )
    return _with_pauses(test)


def _with_pauses(test: CellTest) -> Log:
    """Put in rows wherever the current of the next one has not flowed for the whole step before it."""
    time, steps = test.time - test.time[0], np.diff(test.time)
    following = np.append(steps[1:], steps[-1])
    # Both sides of a step logged at one time are no sign of a faster rate.
    following = np.where(following < 2e-3, steps, following)
    last = np.minimum(following, steps / _PAUSE)
    if test.discharged is None:
        split = (steps > _PAUSE * following) & (np.diff(test.current) != 0)
        unlogged = np.zeros(steps.size)
    else:
        split, last, unlogged = _by_counter(test, test.discharged, following, last)
    # A cycler that stops logging moves the charge first, and then lets the cell rest.
    busy, before = _BUSY * (steps - last), np.flatnonzero(split)
    moving, earlier = np.flatnonzero(unlogged), test.current[:-1]
    rows = np.append(moving, before)

    def widened(values: Any, added: Any = None) -> Any:
        if values is None:
            return None
        return np.insert(values, rows + 1, values[rows] if added is None else added)

    return Log(
        test.name,
        widened(time, np.append(time[moving] + busy[moving], time[before + 1] - last[before])),
        widened(test.current, np.append(earlier[moving] + unlogged[moving] / busy[moving], earlier[before])),
        widened(test.voltage),
        widened(test.temperature),
        widened(np.ones(time.size, dtype=bool), False),
        widened(test.ambient),
    )


def _by_counter(
    test: CellTest, discharged: Array, following: Array, last: Array
) -> tuple[NDArray[np.bool_], Array, Array]:
    """Which steps to split, for how long their later current flowed, and the coulombs that neither explains."""
    steps, earlier, later = np.diff(test.time), test.current[:-1], test.current[1:]
    counted, span = np.diff(discharged) * 3600, np.ptp(discharged) * 3600
    missed, paused = counted - later * steps, steps > _PAUSE * following
    # The last digit of the counter is no current.
    seen = np.abs(missed) > 2 * np.abs(counted[counted != 0]).min(initial=span)
    with np.errstate(divide="ignore", invalid="ignore"):
        share = 1 - missed / ((earlier - later) * steps)
    since = np.maximum(np.nan_to_num(share, posinf=0, neginf=0) * steps, last / _PAUSE)
    stepped = seen & (share > -_COUNTER_SLACK) & (share < 1)
    # A load that is logged quickly did not begin long before its first row.
    stepped &= (np.abs(later) < np.abs(earlier)) | (since < _PAUSE * following)
    # A whole pulse can fall between two rows. What would take more current than any is a counter catching up.
    hidden = seen & (np.maximum(np.abs(earlier), np.abs(later)) * steps < np.abs(missed))
    hidden &= np.abs(missed) < steps * np.abs(test.current).max()
    lost = ~stepped & (hidden | (np.abs(missed) > np.where(paused, 1e-3, 0.01) * span))
    last = np.where(stepped, since, last)
    return stepped | lost, last, lost * (counted - later * last - earlier * (steps - last))
