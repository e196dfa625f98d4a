"""Keeping a step from passing over a whole piece of a table, such as the peak of a latent heat.

Where the table is flat on both sides of that piece, no error estimate would see it.
"""

from __future__ import annotations

from tellegen.solver.runtime.record import Floats
from tellegen.solver.runtime.records import Run


def _piece(points: Floats, count: int, value: float) -> int:
    """How many of the points lie at or below the value."""
    low, high = 0, count
    while low < high:
        middle = int((low + high) / 2)
        if points[middle] <= value:
            low = middle + 1
        else:
            high = middle
    return low


def allowed_share(run: Run) -> float:
    """1, or the share of the step from `state` to `ahead` that ends in the next piece of every table."""
    solution = run.solution
    plan, share = run.plan, 1.0
    for axis in range(plan.axes):
        table = run.data[int(run.values[plan.axis_tables[axis]]) :]
        count, index = int(table[4 * plan.axis_numbers[axis]]), plan.axis_states[axis]
        if count < 4:
            continue
        points = table[int(table[4 * plan.axis_numbers[axis] + 1]) :]
        start = (
            plan.axis_slopes[axis] * (solution.state[index] + solution.offsets[index])
            + plan.axis_offsets[axis]
        )
        change = plan.axis_slopes[axis] * (solution.ahead[index] - solution.state[index])
        here = _piece(points, count, start)
        near, far = here if change > 0 else here - 1, here + 1 if change > 0 else here - 2
        if far >= 0 and far < count and abs(change) > abs(points[far] - start):
            share = min(share, (0.2 * points[near] + 0.8 * points[far] - start) / change)
    return share
