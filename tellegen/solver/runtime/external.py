"""What an integrator outside the machine code, one of scipy's, calls."""

from __future__ import annotations

from tellegen.solver.runtime.driver import follow
from tellegen.solver.runtime.evaluation import evaluate
from tellegen.solver.runtime.records import Run
from tellegen.solver.runtime.shifted import factor_shifted
from tellegen.solver.runtime.sparse import solve
from tellegen.solver.runtime.stiff import GAMMA, interpolation_error, linearise


def derivatives(run: Run, time: float) -> bool:
    """From the state in `trial`, the rates in `rate`."""
    return evaluate(run, time, run.solution.trial, run.solution.rate)


def sparse_jacobian(run: Run, time: float) -> bool:
    return linearise(run, time, run.solution.trial, run.solution.rate)


def dense_jacobian(run: Run, time: float) -> bool:
    """Fill the record's `dense` array, a column of the Jacobian in each row."""
    jacobian, count = run.jacobian, run.plan.states
    if not linearise(run, time, run.solution.trial, run.solution.rate) or not factor_shifted(run, 1.0, 0.0):
        return False
    for row in range(jacobian.matrix.size):
        jacobian.right[row] = 0.0
    for column in range(count):
        jacobian.right[column] = 1.0
        solve(jacobian.matrix, jacobian.right, jacobian.solution)
        jacobian.right[column] = 0.0
        for row in range(count):
            jacobian.dense[column * count + row] = jacobian.solution[jacobian.rate_columns[row]]
    return True


def check_interpolant(run: Run, end: float, centre: float, scale: float, degree: int) -> int:
    """The error, in thousandths of its tolerance, between the ends of a step that is not yet adopted."""
    time, solution = run.time, run.solution
    solution.centre, solution.scale, solution.degree, solution.polishing = (
        centre,
        scale,
        degree,
        0,
    )
    if not linearise(run, end, solution.ahead, solution.rate) or not factor_shifted(
        run, 1 / (GAMMA * (end - time.now)), 1.0
    ):
        return 0
    return int(1000 * min(interpolation_error(run, time.now + 0.4 * (end - time.now)), 1e6))


def adopt(run: Run, end: float, centre: float, scale: float, degree: int) -> int:
    """Follow a step whose polynomial and last state have been filled in."""
    solution = run.solution
    solution.centre, solution.scale, solution.degree = centre, scale, degree
    run.time.reach, solution.step_length, solution.ahead_evaluated = end, end - run.time.now, 0
    run.work.steps += 1
    # A multistep method at low order is itself little more than the trapezoid rule.
    run.audit.rough_share = run.audit.share
    return follow(run)
