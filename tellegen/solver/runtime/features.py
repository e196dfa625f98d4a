"""Whether an interval is short enough for its samples to show every table's bends, every wave and every pulse."""

from __future__ import annotations

from math import sqrt

from tellegen.solver.runtime.record import Floats
from tellegen.solver.runtime.records import SATURATING, TABLE, WAVE, Run

# The most that one interval spans: of a wave, in radians; of the argument of exp or tanh, near zero.
RADIANS, ACTIVE_WIDTH = 2.0, 2.0
# An interval may pass several points of a table if its length times their bends is within so many times the
# table's range. A single hump over the whole table is then crossed in two intervals.
BEND_ALLOWANCE = 2.0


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


def _table_excess(run: Run, feature: int, start: float, end: float) -> float:
    """An interval may always end within the next piece. `data.pack` has the layout."""
    table = run.data[int(run.values[run.plan.feature_tables[feature]]) :]
    header = table[4 * run.plan.feature_axes[feature] :]
    count, points = int(header[0]), table[int(header[1]) :]
    bends, length = points[count:], abs(end - start)
    if bends[count] * length <= BEND_ALLOWANCE:
        return 0.0
    here, there = _piece(points, count, start), _piece(points, count, end)
    if here - there <= 1 and there - here <= 1:
        return 0.0
    far = points[here + 1] if end > start else points[here - 2]
    return min(sqrt(abs(bends[there] - bends[here]) * length / BEND_ALLOWANCE), length / abs(far - start))


def feature_excess(run: Run, has_middle: bool) -> float:
    """At most 1 if the interval resolves every feature, or else about how many times too long it is."""
    count, arguments, worst = run.scan.features, run.scan.arguments, 0.0
    for feature in range(count):
        kind, start, end = run.plan.feature_kinds[feature], arguments[feature], arguments[4 * count + feature]
        middle = arguments[2 * count + feature] if has_middle else (start + end) / 2
        least, most = min(start, middle, end), max(start, middle, end)
        # The bend allows for a turn between the samples.
        extent = most - least + 2 * abs(start + end - 2 * middle)
        # What is not finite belongs to a branch that is not in use.
        if not extent > 0 or not extent < 1e300:
            continue
        distance = max(least, -most, 0.0)
        if kind == TABLE:
            worst = max(
                worst, _table_excess(run, feature, start, least), _table_excess(run, feature, start, most)
            )
        elif kind == WAVE:
            worst = max(worst, extent / RADIANS)
        elif kind == SATURATING:
            worst = max(worst, sqrt(extent / (ACTIVE_WIDTH + distance)))
        elif distance > 0:
            worst = max(worst, sqrt(extent / distance))
    return worst
