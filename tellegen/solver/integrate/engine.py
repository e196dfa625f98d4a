"""The course of one run: starting, advancing, and handing back a result."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from typing import Any

from tellegen.errors import InputError, SimulationError
from tellegen.solver.cancellation import check_cancelled
from tellegen.solver.integrate import failures, report
from tellegen.solver.integrate.fallback import Fallback, Trouble
from tellegen.solver.integrate.start import solve_start
from tellegen.solver.integrate.workspace import Workspace
from tellegen.solver.results import Result
from tellegen.solver.runtime import records
from tellegen.solver.runtime.records import (
    FAILED,
    FINISHED,
    GOING,
    NEEDS_JACOBIAN,
    PAUSED,
    RESTARTED,
    STOPPED,
)

MOST_TICKS = 1e10


class Engine(Workspace):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.started = self.ended = False
        self.on_progress: Callable[[float], None] | None = None
        self._fallback = Fallback(self.settings.method, self.run)
        self._driver: Any = None

    def prepare(self, starts: dict[int, float]) -> None:
        self.library.begin(self.run)
        solve_start(self, starts)

    def advance(self, target: float, changed: bool = False) -> None:
        """Run to `target`, or to a stop before it."""
        run = self.run
        run.time.target, run.time.span = target, max(target - run.time.origin, run.time.span)
        if not run.stepper.step:
            run.stepper.step = run.scan.scan_step = 1e-6 * run.time.span
        self._check_clocks()
        try:
            self._advance(changed)
        except KeyboardInterrupt as interrupt:
            interrupt.time, interrupt.result = self.time, self._end()  # type: ignore[attr-defined]
            raise
        except SimulationError as error:
            error.time, error.result = self.time, self._end()
            raise

    def _advance(self, changed: bool) -> None:
        run, first = self.run, not self.started
        self.make_room()
        status = self.library.resume(run, first, changed)
        self.started = True
        if first and (status != FAILED or run.failure == records.LIMIT_BROKEN):
            self.first_values = self.observed() if self.summarised or self.settings.energy else None
            self.first_stores = run.values[self.program.store_slots]
        while status not in (FINISHED, STOPPED, FAILED):
            check_cancelled()
            status = self._integrate()
        if status == FAILED:
            raise SimulationError(failures.describe(self))
        if notice := self._fallback.notice():
            warnings.warn(notice, stacklevel=4)
        if status == STOPPED:
            self.stop_reason = report.clause_name(self.flat.clauses[run.culprit])
            self.library.salvage(run)

    def _integrate(self) -> int:
        """Go on with the present method until it hands back, and then do what Python must do."""
        run, fallback = self.run, self._fallback
        if fallback.method == "native" or not run.plan.states:
            outcome = self.library.integrate(run)
        else:
            if self._driver is None:
                from tellegen.solver.integrate.scipy_driver import ScipyDriver

                self._driver = ScipyDriver(self, fallback)
            outcome = self._driver.advance()
        if outcome == NEEDS_JACOBIAN:
            self.require_jacobian()
        elif outcome == PAUSED:
            self.make_room()
            if self.on_progress:
                self.on_progress(self.time)
            if fallback.has_stalled():
                outcome = Trouble.STALLED
            elif run.work.single_step and run.time.now == run.time.reach:
                return self.reselect()
        return self._fall_back(outcome) if isinstance(outcome, Trouble) else int(outcome)

    def _fall_back(self, trouble: Trouble) -> int:
        run = self.run
        if not self._fallback.escalate(trouble):
            run.failure = records.STEP_TOO_SMALL
            return FAILED
        if self._fallback.method != "native":
            return GOING
        solution = run.solution
        solution.ahead[:], solution.ahead_evaluated, solution.polishing = solution.state, 0, 0
        run.failure, run.stepper.step = 0, 1e-6 * (run.time.horizon - run.time.now)
        self.make_room()
        status = self.library.halt(run)
        return int(self.library.resume(run, False, True) if status == RESTARTED else status)

    def reselect(self) -> int:
        """Change to other states if the present ones are about to stop describing the motion."""
        dummies = self.structure.selection.revise(self.program.reduction.dummies, self.observed())
        if dummies == self.program.reduction.dummies:
            return records.GOING
        status = self.library.halt(self.run)
        if status != records.RESTARTED:
            return int(status)
        self.install(self.compiled.program(dummies), self.observed())
        self._driver = None
        self.load_states()
        self.run.clauses.continuous_before[: len(self.program.continuous)] = self.run.values[
            self.program.plan.continuous_slots
        ]
        return int(self.library.resume(self.run, False, True))

    def observed(self) -> Any:
        """A copy of all values at the present time."""
        if not self.library.observe_all(self.run):
            raise SimulationError(failures.describe(self), self.time)
        return self.run.values.copy()

    def _check_clocks(self) -> None:
        base = self.program.plan.clock_base
        for number, clause in enumerate(self.program.clocks):
            period, offset = self.run.values[base + 2 * number : base + 2 * number + 2]
            if not (period > self.run.time.target / MOST_TICKS and offset >= 0):
                raise InputError(
                    f"The clock of '{clause.origin.part}' has a period of {period:g} s and an offset of {offset:g} s. "
                    f"Give it an offset of at least 0, and a period that ticks fewer than {MOST_TICKS:g} times."
                )

    def _end(self) -> Result:
        self.ended = True
        self.library.salvage(self.run)
        return self.result()

    def result(self) -> Result:
        result = report.assemble(self)
        for sentence in () if self.ended else report.open_accounts(self, result._balance):
            warnings.warn(sentence, stacklevel=3)
        return result
