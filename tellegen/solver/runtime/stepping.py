"""The native integrator's control: the length of each step, and which of its two methods takes it."""

from __future__ import annotations

from math import sqrt

from tellegen.solver.runtime.evaluation import copy, fail
from tellegen.solver.runtime.explicit import NO_STEP, explicit_step
from tellegen.solver.runtime.records import FAILED, GOING, NEEDS_JACOBIAN, STEP_TOO_SMALL, Run
from tellegen.solver.runtime.stiff import stiff_step

# The explicit pair is stable up to about 3.3 for step times eigenvalue.
STABILITY_BOUND = 2.5
STIFF_SCORE = 12.0
FIRST_PATIENCE, LONGEST_PATIENCE = 20, 640


def _choose_method(run: Run, error: float) -> None:
    """Turn stiff when stability limits the steps; from time to time, see whether it still does."""
    stepper = run.stepper
    stepper.steps_in_mode += 1
    if stepper.stiff:
        if stepper.steps_in_mode > stepper.patience and error <= 1:
            stepper.stiff, stepper.steps_in_mode, stepper.stiff_score = 0, 0, STIFF_SCORE / 2
        return
    if stepper.stiffness > 10 * STABILITY_BOUND or not error < 1e12:
        stepper.stiff_score += 3
    elif stepper.stiffness > STABILITY_BOUND:
        stepper.stiff_score += 1
    else:
        stepper.stiff_score = max(stepper.stiff_score - 0.5, 0.0)
    if stepper.stiff_score >= STIFF_SCORE:
        soon = stepper.steps_in_mode < FIRST_PATIENCE
        stepper.patience = (
            min(max(2 * stepper.patience, FIRST_PATIENCE), LONGEST_PATIENCE) if soon else FIRST_PATIENCE
        )
        stepper.stiff, stepper.steps_in_mode, stepper.jacobian_current = 1, 0, 0
        stepper.step = max(stepper.step, stepper.last_step)


def take_step(run: Run) -> int:
    """Try one step. If it is accepted, `reach` moves ahead of `now`."""
    work, time, solution, tolerances, stepper = run.work, run.time, run.solution, run.tolerances, run.stepper
    left = time.horizon - time.now
    if run.plan.states == 0:
        length = min(left, tolerances.longest_step, 4 * run.scan.scan_step)
        time.reach, solution.step_length = (
            time.horizon if length == left else time.now + length,
            length,
        )
        solution.ahead_evaluated = 0
        work.steps += 1
        return GOING
    if stepper.stiff and not run.has_jacobian:
        return NEEDS_JACOBIAN
    length = min(stepper.step, tolerances.longest_step)
    length = left if min(1.1 * length, tolerances.longest_step) >= left else min(length, left / 2)
    end = time.horizon if length == left else time.now + length
    run.failure = 0
    error = stiff_step(run, end) if stepper.stiff else explicit_step(run, end)
    # Where the trapezoid rule is off by some share, these methods are off by about its square.
    run.audit.rough_share = sqrt(run.audit.share)
    exponent = -0.25 if stepper.stiff else -0.2
    if error <= 1:
        # A step cut short by an event says nothing against the longer one that was planned.
        growth = 8.0 if error < 1e-5 else 0.87 * pow(error, exponent) if length < left or error > 0.3 else 1.1
        planned = stepper.step if length < stepper.step and error <= 0.3 else 0.0
        stepper.step = max(planned, length * (min(growth, 1.0) if stepper.just_rejected else growth))
        time.reach, solution.step_length, stepper.last_step, stepper.just_rejected = (
            end,
            length,
            length,
            0,
        )
        work.steps += 1
        work.stiff_steps += stepper.stiff
    else:
        stepper.step = length * (max(0.87 * pow(error, exponent), 0.1) if error < NO_STEP else 0.25)
        work.rejected += 1
        stepper.just_rejected = 1
        copy(solution.state, solution.ahead, run.plan.states)
        solution.ahead_evaluated = 0
        # An equation without a solution is closed in on no further than the time can be told.
        shortest = 1e-13 * (time.origin + time.now) if run.failure else 0.0
        if stepper.step <= max(shortest, 2e-15 * time.now, 1e-30 * time.span):
            if not run.failure:
                fail(run, STEP_TOO_SMALL, -1)
            return FAILED
    if not stepper.locked_mode:
        _choose_method(run, error)
    return GOING
