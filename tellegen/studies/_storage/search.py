"""The cheapest design of each storage topology, and the converters with which it breaks even."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from operator import itemgetter
from typing import Any

import numpy as np

from tellegen.studies._core.runner import Failure, attempt, run_all
from tellegen.studies._storage.designs import Accounts, Bench, Design

TIME_CONSTANTS = (1.0, 3.0, 10.0, 30.0, 90.0)
LOWEST_EFFICIENCY = 0.5
_SHARES = (0.125, 0.25, 0.5, 1.0, 2.0)
# Where a walk starts among the time constants and the shares.
_START = (2, 3)
Row = dict[str, Any]
Place = tuple[int, ...]
_COST = itemgetter("lifetime_cost")


class _Search:
    def __init__(
        self, bench: Bench, accounts: Accounts, alone: Row, sizes: list[float], efficiency: float
    ) -> None:
        self.bench, self.accounts, self.alone, self.efficiency = bench, accounts, alone, efficiency
        self.axes: list[Sequence[float]] = [sizes, *([TIME_CONSTANTS, _SHARES] if bench.commanded else [])]
        self.tried: dict[tuple[Place, float], Any] = {}

    def design(self, place: Place) -> Design:
        return Design(*(axis[index] for axis, index in zip(self.axes, place, strict=True)))

    def row(self, place: Place, efficiency: float | None = None) -> Any:
        key = place, efficiency or self.efficiency
        if key not in self.tried:
            found = attempt(partial(self.bench.measure, self.design(place)), key[1])
            self.tried[key] = found if isinstance(found, Failure) else self.accounts.priced(found)
        return self.tried[key]

    def score(self, rule: Callable[[Row], float], place: Place, efficiency: float | None = None) -> float:
        row = self.row(place, efficiency)
        return np.inf if isinstance(row, Failure) else rule(row)

    def best(self, rule: Callable[[Row], float], walk: bool) -> Place:
        """The lowest of the designs so far, from which to `walk` downhill along each axis."""
        height, count = partial(self.score, rule), len(self.axes[0])
        scanned = [(index, *_START)[: len(self.axes)] for index in (*range(0, count, 2), count - 1)]
        best = min(sorted({*scanned, *(place for place, _ in self.tried)}), key=height)
        while walk:
            start = best
            for axis, values in enumerate(self.axes):
                around = [index for index in (best[axis] - 1, best[axis] + 1) if 0 <= index < len(values)]
                best = min(
                    [best, *((*best[:axis], index, *best[axis + 1 :]) for index in around)], key=height
                )
            walk = best != start
        return best

    def least_efficiency(self, name: str, walk: bool) -> float | None:
        """From which a figure is no worse than the battery's alone, in the design that bears most loss."""

        def excess(row: Row) -> float:
            return float(row[name] - self.alone[name])

        place = self.best(lambda row: excess(row) / max(row["converter_loss_wh"], 1e-9), walk)
        at = partial(self.score, excess, place)
        if at(1.0) > 0:
            return None
        low, high, trial = None, 1.0, min(self.efficiency, 0.99)
        for _ in range(12):
            low, high = (trial, high) if at(trial) > 0 else (low, trial)
            if high == LOWEST_EFFICIENCY:
                break
            # The figure is nearly linear in the efficiency, so secants need few runs.
            other, before = low or 1.0, trial
            slope = (at(other) - at(high)) / (other - high)
            trial = high - at(high) / slope if -np.inf < slope < 0 else (high + (low or 0)) / 2
            trial = max(trial, LOWEST_EFFICIENCY)
            if abs(trial - before) < 5e-4:
                return trial
        return high

    def price(self, row: Row) -> float:
        """Of the converters, at which a design costs as much as the battery alone."""
        saving = _COST(self.alone) - _COST(row)
        return float(self.accounts.prices["converter"] + saving / max(row["converter_kw"], 1e-9))

    def cheapest(self) -> float:
        return self.score(_COST, self.best(_COST, walk=True))

    def findings(self, thorough: bool) -> Row:
        if isinstance(row := self.row(self.best(_COST, walk=False)), Failure):
            return {"pays": False, "error": f"No size runs. {row.reason}"}
        found: Row = {"error": ""}
        if self.bench.converters:
            highest = self.price(self.row(self.best(lambda row: -self.price(row), thorough)))
            found["break_even_price"] = highest if highest >= 0 else None
            found["break_even_efficiency"] = self.least_efficiency("lifetime_cost", thorough)
            found["loss_break_even_efficiency"] = self.least_efficiency("loss_wh", thorough)
        loss = itemgetter("loss_wh")
        found["least_loss_wh"] = self.score(loss, self.best(loss, walk=False))
        # The other walks may have met a cheaper design.
        place = self.best(_COST, walk=False)
        row = self.row(place)
        return row | found | {"pays": bool(_COST(row) < _COST(self.alone)), "design": self.design(place)}


def search(
    benches: list[Bench],
    accounts: Accounts,
    alone: Row,
    sizes: list[float],
    efficiency: float,
    progress: bool,
) -> list[Row]:
    """A row for each bench. The cheapest that has a converter gets a search for each break-even."""
    searches = [_Search(bench, accounts, alone, sizes, efficiency) for bench in benches]
    costs = dict(zip(searches, run_all(_Search.cheapest, searches, progress=progress), strict=True))
    leader = min((each for each in searches if each.bench.converters), key=costs.__getitem__, default=None)
    return run_all(lambda each: each.findings(each is leader), searches, progress=progress)
