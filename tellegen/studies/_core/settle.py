"""The state that a duty reaches when it is repeated without end."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from tellegen.errors import TellegenError
from tellegen.solver import Result

TEMPERATURE_TOLERANCE = 0.02
_MOST_RUNS = 30
_MEMORY, _USUAL_RUNS = 6, 8
# In tolerances: no leap is longer than 40 K, and a battery that has gained 250 K is beyond any model of it.
_LONGEST_LEAP, _RUNAWAY = 2000.0, 12500.0
# A controller's switching makes repeats differ a little. Within so many tolerances, that is settled too.
_JITTER = 10.0


class Settled(NamedTuple):
    first: Result
    last: Result
    # The values from which `last` started.
    start: dict[str, float]
    settled: bool


def settle(
    run: Callable[[dict[str, float]], Result],
    start: Mapping[str, float],
    tolerances: Mapping[str, float],
    reach: Mapping[str, float] | None = None,
) -> Settled:
    """Repeat a run, which records the states in `tolerances`, until they end as they began.

    A pack may need hundreds of repeats, so Anderson's method leaps towards where they lead. `reach` is how
    many times its first gain each state is expected to go, where a like run has shown that.
    """
    names, scale = list(tolerances), np.array(list(tolerances.values()))
    given = dict(start)
    first = last = run(given)
    origin = np.array([first[name][0] for name in names]) / scale
    starts: list[np.ndarray] = []
    gains: list[np.ndarray] = []
    for count in range(_MOST_RUNS):
        begin, end = (np.array([last[name][row] for name in names]) / scale for row in (0, -1))
        starts, gains = [*starts, begin], [*gains, end - begin]
        if count:
            leap = _leap(np.array(starts[-_MEMORY - 1 :]), np.array(gains[-_MEMORY - 1 :]))
        else:
            leap = (end - begin) * [(reach or {}).get(name, 1.0) for name in names]
        length = np.abs(leap).max(initial=0)
        # One small gain alone proves nothing: a heavy pack warms slowly.
        if length < (1 if count or reach else 1e-3) or count >= _USUAL_RUNS and length < _JITTER:
            return Settled(first, last, given, True)
        if (begin - origin).max() > _RUNAWAY:
            break
        if count >= _USUAL_RUNS:
            leap = _bracketed(leap, np.array(starts), np.array(gains))
        aim = begin + leap * min(1, _LONGEST_LEAP / np.abs(leap).max())
        given = dict(zip(names, map(float, aim * scale), strict=True))
        try:
            last = run(given)
        except TellegenError:
            # The leap may have left the model's range where the repeats themselves would not.
            given = dict(zip(names, map(float, end * scale), strict=True))
            last = run(given)
    return Settled(first, last, given, False)


def _leap(starts: np.ndarray, gains: np.ndarray) -> np.ndarray:
    gain, size = gains[-1], np.abs(gains[-1]).max()
    memory = min(len(starts) - 1, gain.size)
    moves, changes = np.diff(starts, axis=0)[-memory:].T, np.diff(gains, axis=0)[-memory:].T
    if np.abs(changes).max() < 1e-7 * np.abs(moves).max():
        # The gain is the same from anywhere, so no balance is in sight.
        return gain * _LONGEST_LEAP / size if size > 1e-3 else gain
    leap = gain - (moves + changes) @ np.linalg.lstsq(changes, gain, rcond=1e-6)[0]
    if leap @ gain > 0:
        return leap
    # A balance that lies behind is unstable, and the repeats run away from it.
    return gain * max(2, 2 * np.abs(moves[:, -1]).max() / size) if size > 1 else gain


def _bracketed(leap: np.ndarray, starts: np.ndarray, gains: np.ndarray) -> np.ndarray:
    """Half way to a start whose gain led back, if the leap would pass it, as at a manager's corner."""
    ways = starts - starts[-1]
    opposed = ways[(ways @ gains[-1] > 0) & (gains @ gains[-1] < 0)]
    nearest = min(opposed, key=np.linalg.norm, default=None)
    return leap if nearest is None or leap @ nearest < 0.9 * nearest @ nearest else nearest / 2


def reach_of(found: Settled, names: list[str]) -> dict[str, float]:
    """How many times their first gain these states went, if all of them gained enough to tell."""
    gains = {name: found.first[name][-1] - found.first[name][0] for name in names}
    if any(abs(gain) < TEMPERATURE_TOLERANCE for gain in gains.values()):
        return {}
    return {name: max(1.0, (found.last[name][0] - found.first[name][0]) / gains[name]) for name in names}
