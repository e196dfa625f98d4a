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
from tellegen.model import Profile, System
from tellegen.solver import Settings

Array = NDArray[np.float64]
Source = CellTest | str | os.PathLike[str]
# A step this many times longer than the next is a pause in the logging.
_PAUSE = 20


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

    @property
    def steps(self) -> Array:
        return np.diff(self.time, prepend=self.time[0])

    @property
    def drawn(self) -> Array:
        """Net charge in Ah since the first row."""
        return np.cumsum(self.current * self.steps) / 3600

    def profile(self) -> Profile:
        """The current, which moves on a moment after each row, so that a row's time sees its own current."""
        moment = np.minimum(np.diff(self.time) / 4, 1e-6 + 1e-10 * self.time[:-1])
        return Profile(np.append(0, self.time[:-1] + moment), self.current, hold=True)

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
    """The first row after a pause tells nothing of the current during it, so a row is put in that does."""
    time, steps = test.time - test.time[0], np.diff(test.time)
    following = np.append(steps[1:], steps[-1])
    # Both sides of a step logged at one time are no sign of a faster rate.
    following = np.where(following < 2e-3, steps, following)
    if test.discharged is None:
        during = test.current[:-1]
        paused = (steps > _PAUSE * following) & (during != test.current[1:])
    else:
        during = np.diff(test.discharged) * 3600 / steps
        missed = np.abs(during - test.current[1:]) * steps / 3600
        # The last digit of the counter is no current.
        paused = (steps > _PAUSE * following) & (missed > 1e-3 * np.ptp(test.discharged))
        paused |= missed > 0.01 * np.ptp(test.discharged)
    before = np.flatnonzero(paused)
    last = np.minimum(following, steps / _PAUSE)[before]

    def widened(values: Any, added: Any) -> Any:
        return np.insert(values, before + 1, added)

    return Log(
        test.name,
        widened(time, time[before + 1] - last),
        widened(test.current, during[before]),
        widened(test.voltage, test.voltage[before]),
        None if test.temperature is None else widened(test.temperature, test.temperature[before]),
        widened(np.ones(time.size, dtype=bool), False),
    )


class Bench:
    """A battery under the current of a log."""

    def __init__(self, battery: Any, settings: Settings) -> None:
        from tellegen.components import CurrentLoad

        rig = System()
        cell = rig.add("cell", battery)
        load = rig.add("load", CurrentLoad(current=Profile([0], [0], hold=True)))
        rig.connect(cell.p, load.p)
        rig.connect(cell.n, load.n)
        self._model, self._settings = rig.compile(), settings

    def voltage(self, log: Log, soc: float) -> Array:
        result = self._model.simulate(
            log.time[-1],
            t_eval=log.time,
            method=self._settings.method,
            rtol=self._settings.rtol,
            parameters={"load.current": log.profile()},
            initial={"cell.soc": soc},
            record=["cell.voltage"],
            progress=False,
        )
        return result["cell.voltage"]
