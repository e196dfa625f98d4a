"""Walking along a solver's step in intervals short enough to resolve every guard and integrand.

A solver controls the error of the states alone. A guard or a power can change much faster than they do,
or belong to a model without states, so this has a step-size control of its own.
"""

from __future__ import annotations

from math import sqrt

from tellegen.solver.runtime.evaluation import evaluate_at
from tellegen.solver.runtime.records import Run
from tellegen.solver.runtime.roots import (
    INNER,
    first_crossing,
    is_crossed,
    lowest,
    nearest,
    node,
    observe,
    quartic,
    samples,
    spread,
)

CLEAR, CROSSED, BROKEN = range(3)
# No ratio of small numbers, so that samples do not fall into step with a periodic signal.
GROWTH = 3.71
# A channel is noise if it is rough again and again: by very little, by little within a sliver of the step, or
# however closely it is sampled.
ROUNDING, AMPLIFIED, MOST_STRIKES = 1e-9, 1e-5, 12


def _is_far(run: Run) -> bool:
    """Whether three samples show every guard far from zero beside how much it moves."""
    start, middle, end = samples(run, 0), samples(run, 2), samples(run, 4)
    far = True
    for switch in range(run.plan.watched):
        least, most = (
            min(start[switch], middle[switch], end[switch]),
            max(start[switch], middle[switch], end[switch]),
        )
        bend = abs(start[switch] + end[switch] - 2 * middle[switch])
        if least < most - least + 8 * bend:
            far = False
    return far


def _departure(run: Run, channel: int) -> float:
    """How far the two inner samples lie from the parabola through the other three."""
    start, middle, end = samples(run, 0)[channel], samples(run, 2)[channel], samples(run, 4)[channel]
    offset = 1 - 2 * INNER
    even, odd = middle + ((start + end) / 2 - middle) * offset * offset, (end - start) / 2 * offset
    return max(abs(samples(run, 1)[channel] - even + odd), abs(samples(run, 3)[channel] - even - odd))


def _roughness(run: Run, first: int) -> float:
    """At most 1 if the five samples resolve every channel from the `first` on."""
    totals = run.totals
    watched, worst = run.plan.watched, 0.0
    accuracy, largest_power = sqrt(max(run.tolerances.relative, 1e-12)), 0.0
    for channel in range(watched, watched + totals.powers):
        largest_power = max(largest_power, abs(samples(run, 2)[channel]), abs(samples(run, 4)[channel]))
    for channel in range(first, watched + totals.integrands):
        error = _departure(run, channel)
        if error == 0:
            continue
        if channel < watched:
            allowed = 0.05 * max(spread(run, channel), nearest(run, channel)) + 1e-10 * (
                1 + run.switches.peaks[channel]
            )
        else:
            # The rule that integrates is of much higher order than the parabola, hence the root of the tolerance.
            usual = totals.magnitudes[channel - watched] / max(run.time.origin + run.time.now, 1e-300)
            size = (
                abs(samples(run, 0)[channel]) + abs(samples(run, 2)[channel]) + abs(samples(run, 4)[channel])
            )
            if channel < watched + totals.powers:
                allowed = 30 * accuracy * (size + usual) + 1e-6 * largest_power + 1e-12
            else:
                allowed = 3 * accuracy * (min(size, 10 * spread(run, channel)) + 1e-3 * usual) + 1e-14
        allowed += run.scan.noise[channel]
        if error > worst * allowed:
            worst = error / allowed
            run.scan.roughest, run.scan.roughest_error = channel, error
    return worst


def _sample(run: Run, left: float, right: float) -> float:
    """Sample an interval. Returns its roughness, 0 if three samples were enough, or -1 if it has no solution."""
    if not observe(run, right, 4):
        return -1.0
    if run.plan.watched + run.totals.integrands == 0:
        return 0.0
    if not observe(run, (left + right) / 2, 2):
        return -1.0
    run.scan.guards_far = _is_far(run)
    if run.totals.integrands == 0 and run.scan.guards_far:
        return 0.0
    if not observe(run, left + INNER * (right - left), 1) or not observe(
        run, right - INNER * (right - left), 3
    ):
        return -1.0
    run.scan.guards_far = run.scan.guards_far and not is_crossed(run, 1) and not is_crossed(run, 3)
    return max(_roughness(run, run.plan.watched if run.scan.guards_far else 0), 1e-300)


def _note_noise(run: Run) -> None:
    run.scan.strikes += 1
    if run.scan.strikes > MOST_STRIKES:
        run.scan.noise[run.scan.roughest], run.scan.strikes = 4 * run.scan.roughest_error, 0


def scan(run: Run) -> int:
    """Examine the next interval of the step, and leave its end in `run.scan.scanned`."""
    time, solution = run.time, run.solution
    left = time.now
    width = time.reach - left if time.reach - left <= 1.3 * run.scan.scan_step else run.scan.scan_step
    shortest, halved = max(1e-7 * solution.step_length, 4e-16 * time.reach), False
    while True:
        right = time.reach if width >= time.reach - left else left + width
        roughness = _sample(run, left, right)
        if roughness < 0 and width <= 1e-13 * max(time.origin + right, 1e-6 * solution.step_length):
            return BROKEN
        if roughness >= 0 and (roughness <= 1 or width <= shortest):
            break
        if roughness > 1 and run.scan.roughest_error < (
            ROUNDING if width > 1e-3 * solution.step_length else AMPLIFIED
        ):
            _note_noise(run)
        width, halved = width * 0.47, True
    # What stays rough however closely it is sampled is one jump, or else rounding noise.
    run.scan.rough_in_a_row = run.scan.rough_in_a_row + 1 if roughness > 1 else 0
    if run.scan.rough_in_a_row > 2:
        _note_noise(run)
    proposal = max(width * (GROWTH if roughness < 0.03 else 1.2), shortest)
    run.scan.scan_step = proposal if halved else max(proposal, run.scan.scan_step)
    run.scan.scanned = right
    if roughness == 0:
        return CLEAR
    root = -1.0 if run.scan.guards_far else first_crossing(run, left, right)
    if root >= 0:
        run.scan.scanned = root
        for row in range(1, 5 if run.totals.integrands else 0):
            if not observe(run, root if row == 4 else left + node(row) * (root - left), row):
                return BROKEN
    _accumulate(run, run.scan.scanned - left)
    return CLEAR if root < 0 else CROSSED


def _accumulate(run: Run, width: float) -> None:
    """Add an interval to the integrals, by Lobatto's five-point rule, and to the extremes."""
    totals = run.totals
    watched = run.plan.watched
    for row in range(5):
        weight = width * (1 / 20 if row == 0 or row == 4 else 16 / 45 if row == 2 else 49 / 180)
        values = samples(run, row)[watched:]
        for integrand in range(totals.integrands):
            totals.integrals[integrand] += weight * values[integrand]
            totals.magnitudes[integrand] += weight * abs(values[integrand])
        for integrand in range(totals.powers, totals.integrands):
            totals.squares[integrand] += weight * values[integrand] * values[integrand]
            totals.minima[integrand] = min(totals.minima[integrand], values[integrand])
            totals.maxima[integrand] = max(totals.maxima[integrand], values[integrand])
    for integrand in range(totals.powers, totals.integrands):
        channel = watched + integrand
        least, extent = nearest(run, channel), spread(run, channel)
        if extent > 0 and least - 0.2 * extent < totals.minima[integrand]:
            totals.minima[integrand] = -_peak(run, channel, -1.0, width, -totals.minima[integrand])
        if extent > 0 and least + 1.2 * extent > totals.maxima[integrand]:
            totals.maxima[integrand] = _peak(run, channel, 1.0, width, totals.maxima[integrand])


def _peak(run: Run, channel: int, sign: float, width: float, record: float) -> float:
    """The record, or a higher peak between the samples. It is evaluated, so it never overshoots a corner."""
    share = lowest(run, channel, -sign)
    if share < 0 or sign * quartic(run, channel, share) <= record:
        return record
    if not evaluate_at(run, run.time.now + share * width, run.totals.integrand_stage):
        return record
    return max(record, sign * run.values[run.totals.integrand_slots[channel - run.plan.watched]])
