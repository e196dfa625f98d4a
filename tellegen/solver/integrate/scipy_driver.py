"""Taking steps with scipy's integrators, restarted at every event. The machine code does all the rest."""

from __future__ import annotations

import weakref
from functools import cache
from typing import Any

import numpy as np
from scipy import integrate, linalg, sparse

from tellegen.solver.integrate import scipy_internals
from tellegen.solver.integrate.fallback import Fallback, Trouble
from tellegen.solver.integrate.workspace import Workspace
from tellegen.solver.runtime.records import FAILED, GOING, PAUSED, RESTARTED

# With more states than this, the Jacobian is never formed as a matrix.
_MOST_DENSE_STATES = 150
_DEGREE = {"Radau": 3, "BDF": 5}
# LSODA can fail to notice stiffness that sets in at once. So many steps without, at a pace that would need a
# hundred times as many, show that it has.
_ADAMS_STEPS = 500
_ATTEMPTS_PER_TURN = 100
# BDF starts at first order after each event, where its errors all have one sign and add up.
# From rest, LSODA's first step is the span times the root of rtol. A round one could be whole periods of a source.
_CAUTION = {"BDF": 0.1, "LSODA": 0.9}
# Radau does not control the error of its interpolant. It is aimed at the first multiple of the tolerance, and a
# step is taken again beyond the second.
_INTERPOLANT_AIM, _INTERPOLANT_LIMIT = 5, 20


@cache
def _interpolation(degree: int) -> tuple[Any, Any]:
    """Chebyshev's points on a step, and the matrix that turns values there into a polynomial."""
    shares = (1 - np.cos(np.linspace(0, np.pi, degree + 1))) / 2
    return shares, np.linalg.inv(np.vander(shares, increasing=True))


def _dense_factors(matrix: Any) -> tuple[Any, Any]:
    """As `lu_factor`, but with no warning for a singular matrix, from which the solver recovers by itself."""
    (getrf,) = linalg.get_lapack_funcs(("getrf",), (matrix,))
    return getrf(np.asarray_chkfinite(matrix), overwrite_a=True)[:2]


class ScipyDriver:
    def __init__(self, workspace: Workspace, fallback: Fallback) -> None:
        # The workspace holds the driver, and its memory should not have to wait for the garbage collector.
        self._workspace, self._library, self._fallback = weakref.proxy(workspace), workspace.library, fallback
        self._run = run = workspace.run
        # The bare structures, which are quicker to read.
        self._time, self._work, self._limits = run.raw.time, run.raw.work, run.raw.tolerances
        self._audit = run.raw.audit
        self._solution, self._count = run.solution, run.plan.states
        self._large = self._count > _MOST_DENSE_STATES
        self._polynomial = run.solution.polynomial.reshape(-1, self._count)
        self._memory = scipy_internals.LsodaMemory()
        self._solver: Any = None
        self._taken = 0
        # The end and the first step of the next solver, after a step that had to be thrown away.
        self._retry: tuple[float, float | None] | None = None
        self._unsolved: tuple[float, Any] | None = None
        self._wants_jacobian = False
        self._entries: Any = None

    def _rates(self, time: float, state: Any) -> Any:
        solution = self._solution
        solution.trial[:] = state
        if self._library.derivatives(self._run, time):
            return solution.rate.copy()
        # An exception cannot pass through every integrator, so let the step finish, and then discard it.
        self._unsolved = self._unsolved or (time, np.array(state))
        return np.zeros(self._count)

    def _dense_jacobian(self, time: float, state: Any) -> Any:
        run, count = self._run, self._count
        if not self._wants_jacobian:
            self._wants_jacobian = True
            self._workspace.require_jacobian()
            run.jacobian.dense = np.zeros(count * count)
        run.solution.trial[:] = state
        if not self._library.dense_jacobian(run, time):
            return np.zeros((count, count))
        return run.jacobian.dense.reshape(count, count).T.copy()

    def _diagonal(self, time: float, state: Any) -> Any:
        """LSODA has no sparse algebra, so on a large model its asking for a Jacobian is only noted."""
        self._wants_jacobian = True
        return np.zeros((1, self._count))

    def _marker(self, time: float, state: Any) -> Any:
        """A stand-in with one entry, from which `_factor` reads the multiple that scipy takes of the Jacobian."""
        self._workspace.require_jacobian()
        self._solution.trial[:] = state
        self._library.sparse_jacobian(self._run, time)
        self._entries = self._run.jacobian.matrix.entries.copy()
        return sparse.csc_matrix(([-1.0], ([0], [1])), shape=(self._count, self._count))

    def _factor(self, shifted: Any) -> Any:
        return self._workspace.program.jacobian.solver(self._entries, shifted[0, 0], shifted[0, 1])

    def _new_solver(self, method: str, end: float, first_step: float | None) -> Any:
        options: dict[str, Any] = {"jac": self._marker if self._large else self._dense_jacobian}
        if self._large and method == "LSODA":
            options = {"jac": self._diagonal, "lband": 0, "uband": 0}
        limits = self._limits
        tolerance = limits.relative * _CAUTION.get(method, 1.0)
        solver = getattr(integrate, method)(
            self._rates, self._time.now, self._solution.state.copy(), end, rtol=max(tolerance, 3e-14),
            atol=tolerance * self._run.tolerances.floors + limits.absolute, first_step=first_step,
            max_step=limits.longest_step, **options,
        )  # fmt: skip
        if method == "LSODA":
            self._memory.lend(solver)
            scipy_internals.raise_on_failure(solver)
        elif self._large:
            count = self._count
            scipy_internals.use_linear_solver(solver, self._factor, lambda lu, right: lu.solve(right)[:count])
        else:
            scipy_internals.use_linear_solver(solver, _dense_factors, linalg.lu_solve)
        return solver

    def advance(self) -> int | Trouble:
        """Integrate until the run ends, the method is in trouble, or it is Python's turn."""
        with np.errstate(all="ignore"):
            for _ in range(1 if self._work.single_step else _ATTEMPTS_PER_TURN):
                pending = self._time.now < self._time.reach
                outcome = self._library.follow(self._run) if pending else self._attempt()
                if outcome not in (GOING, PAUSED):
                    redo, self._audit.redo = self._audit.redo, 0.0
                    self._solver, self._retry = None, (self._time.horizon, redo) if redo else None
                    if not redo and not isinstance(outcome, Trouble):
                        self._fallback.restart()
                if outcome not in (GOING, RESTARTED):
                    return outcome
        return PAUSED

    def _attempt(self) -> int | Trouble:
        """Try one step, with a new solver if the last one is done with."""
        time, method = self._time, self._fallback.method
        if self._solver is None or self._solver.status != "running":
            end, first_step = self._retry or (time.horizon, None)
            self._retry, self._unsolved, self._wants_jacobian, self._taken = None, None, False, 0
            if end - time.now <= 1e-13 * end:
                # Too short for an integrator to resolve, and for anything to change.
                self._polynomial[0] = self._solution.ahead[:] = self._solution.state
                self._solution.polishing = 0
                return int(self._library.adopt(self._run, end, 0.0, 1.0, 0))
            self._solver = self._new_solver(method, end, first_step and min(first_step, end - time.now))
        solver = self._solver
        try:
            solver.step()
        except (ValueError, RuntimeError):
            # The matrix of a step was singular or not finite.
            solver.status = "failed"
        if self._unsolved:
            return self._back_off(*self._unsolved)
        if solver.status == "failed" or solver.t <= time.now:
            return Trouble.FAILED
        self._taken += 1
        if method == "LSODA" and self._needs_stiff_method(solver.t - time.now):
            return Trouble.STIFF
        return self._accept(solver, method)

    def _needs_stiff_method(self, step: float) -> bool:
        if self._wants_jacobian:
            return self._large
        left = self._solver.t_bound - self._time.now
        return not self._taken % _ADAMS_STEPS and step * 100 * _ADAMS_STEPS < left

    def _discard(self, end: float, first_step: float | None) -> int:
        self._solver, self._retry = None, (end, first_step)
        self._work.rejected += 1
        return GOING

    def _back_off(self, unsolved_at: float, state: Any) -> int | Trouble:
        """Close in on a point where the equations have no solution, in case an event comes before it."""
        time = self._time
        gap = min(unsolved_at, self._solver.t_bound) - time.now
        if gap > max(1e-12 * (time.origin + time.now), 1e-18 * time.span):
            return self._discard(time.now + gap / 2, gap / 8)
        # Once more, so that the failure is the last thing that the run knows of.
        self._rates(unsolved_at, state)
        return FAILED if self._run.failure else Trouble.FAILED

    def _accept(self, solver: Any, method: str) -> int:
        run, solution, library = self._run, self._solution, self._library
        start, end, dense = self._time.now, solver.t, solver.dense_output()
        solution.ahead[:], length = solver.y, end - start
        if method == "LSODA":
            terms, scale = scipy_internals.nordsieck(dense)
            self._polynomial[: len(terms)], degree = terms, len(terms) - 1
            solution.raw.polishing = 0
            if self._wants_jacobian:
                library.check_interpolant(run, end, end, scale, degree)
            return int(library.adopt(run, end, end, scale, degree))
        degree, longest = _DEGREE[method], self._limits.longest_step
        shares, fit = _interpolation(degree)
        self._polynomial[: degree + 1] = fit @ (dense(start + length * shares).T - solution.state)
        self._polynomial[0] = solution.state
        error = library.check_interpolant(run, end, start, length, degree) / 1000
        if method == "Radau":
            allowed = length * 0.9 * max(error / _INTERPOLANT_AIM, 1e-8) ** -0.25
            if error > _INTERPOLANT_LIMIT and length > 1e-12 * end:
                return self._discard(solver.t_bound, max(allowed, length / 10))
            longest = min(longest, allowed)
        # A current that dies away must not be held to ever less, down to the rounding of the voltages that drive it.
        scipy_internals.set_limits(
            solver, solver.rtol * run.tolerances.floors + self._limits.absolute, longest
        )
        return int(library.adopt(run, end, start, length, degree))
