"""Solving with a multiple of the identity minus the Jacobian of the states.

That Jacobian can be dense although the model is sparse, as in a parallel group of cells. So it is never formed:
the linearised equations are solved whole, with the algebraic unknowns in them.
"""

from __future__ import annotations

from tellegen.solver.runtime.record import Floats
from tellegen.solver.runtime.records import Run
from tellegen.solver.runtime.sparse import factor, solve


def factor_shifted(run: Run, own: float, rate: float) -> bool:
    """Factor so that `solve_shifted` inverts `own` times the identity, minus `rate` times the Jacobian."""
    jacobian = run.jacobian
    for index in range(run.plan.states):
        jacobian.matrix.entries[jacobian.own_entries[index]] = own
        jacobian.matrix.entries[jacobian.rate_entries[index]] = -rate
    jacobian.shift = own
    run.work.budget -= 8
    return factor(jacobian.matrix)


def solve_shifted(run: Run, vector: Floats, elapsed: float) -> None:
    """Solve in place, with `elapsed` times the rates' own change in time added to the right side."""
    jacobian = run.jacobian
    for index in range(run.plan.states):
        jacobian.right[index] = vector[index]
    for position in range(jacobian.timed):
        jacobian.right[jacobian.timed_rows[position]] = -elapsed * jacobian.timed_entries[position]
    solve(jacobian.matrix, jacobian.right, jacobian.solution)
    for index in range(run.plan.states):
        vector[index] = jacobian.solution[index]
