"""All that is used of scipy's integrators beyond their documented interface. A test holds scipy to it."""

from __future__ import annotations

import weakref
from collections import defaultdict
from collections.abc import Callable
from typing import Any

_spare: dict[tuple[int, int], list[tuple[Any, Any]]] = defaultdict(list)


def nordsieck(dense: Any) -> tuple[Any, float]:
    """The polynomial of LSODA's last step about its end, a row for each power, and the step that scales it."""
    return dense.yh.T, dense.h


def use_linear_solver(solver: Any, factor: Callable[[Any], Any], solve: Callable[[Any, Any], Any]) -> None:
    """Replace the LU decomposition of Radau or BDF."""
    solver.lu, solver.solve_lu = factor, solve


def set_limits(solver: Any, atol: Any, max_step: float) -> None:
    """Change what Radau or BDF holds its next step to."""
    solver.atol, solver.max_step = atol, max_step


class LsodaMemory:
    """One pair of work arrays for every LSODA of a run, and then for those of later runs.

    scipy never releases the arrays that an LSODA has stepped with, and there is a new one at every event.
    """

    def __init__(self) -> None:
        self._arrays: Any = None

    def lend(self, solver: Any) -> None:
        """Put the pair in place of a new solver's own."""
        integrator = solver._lsoda_solver._integrator
        own = integrator.rwork, integrator.iwork
        if self._arrays is None:
            spare = _spare[own[0].size, own[1].size]
            try:
                self._arrays = spare.pop()
            except IndexError:
                self._arrays = own
            weakref.finalize(self, spare.append, self._arrays)
        self._arrays[0][:], self._arrays[1][:] = own
        integrator.rwork, integrator.iwork = integrator.call_args[4:6] = self._arrays


def raise_on_failure(solver: Any) -> None:
    """Make LSODA raise `RuntimeError` where it would warn. A filter would be shared with every other thread."""
    integrator = solver._lsoda_solver._integrator
    runner = integrator.runner

    def run(*arguments: Any) -> Any:
        outcome = runner(*arguments)
        if outcome[2] < 0:
            raise RuntimeError(f"LSODA returned {outcome[2]}")
        return outcome

    integrator.runner = run
