"""One step of Dormand and Prince's explicit Runge-Kutta pair of orders 5 and 4 (1980)."""

from __future__ import annotations

from math import sqrt

from tellegen.solver.runtime.evaluation import evaluate, tolerance
from tellegen.solver.runtime.records import MAIN, Run

NO_STEP = 1e300


def explicit_step(run: Run, end: float) -> float:
    """Step to `end`. Returns the error over its tolerance, and leaves step times eigenvalue in `stiffness`."""
    solution, stepper = run.solution, run.stepper
    count, now, h = run.plan.states, run.time.now, end - run.time.now
    y, trial, ahead, k1 = solution.state, solution.trial, solution.ahead, solution.rate
    k2, k3, k4 = stepper.stages, stepper.stages[count:], stepper.stages[2 * count :]
    k5, k6, k7 = (
        stepper.stages[3 * count :],
        stepper.stages[4 * count :],
        stepper.stages[5 * count :],
    )
    stepper.stiffness, solution.polishing = 0.0, 0
    for i in range(count):
        trial[i] = y[i] + h * (1 / 5 * k1[i])
    if not evaluate(run, now + 1 / 5 * h, trial, k2):
        return NO_STEP
    for i in range(count):
        trial[i] = y[i] + h * (3 / 40 * k1[i] + 9 / 40 * k2[i])
    if not evaluate(run, now + 3 / 10 * h, trial, k3):
        return NO_STEP
    for i in range(count):
        trial[i] = y[i] + h * (44 / 45 * k1[i] - 56 / 15 * k2[i] + 32 / 9 * k3[i])
    if not evaluate(run, now + 4 / 5 * h, trial, k4):
        return NO_STEP
    for i in range(count):
        trial[i] = y[i] + h * (
            19372 / 6561 * k1[i] - 25360 / 2187 * k2[i] + 64448 / 6561 * k3[i] - 212 / 729 * k4[i]
        )
    if not evaluate(run, now + 8 / 9 * h, trial, k5):
        return NO_STEP
    for i in range(count):
        trial[i] = y[i] + h * (
            9017 / 3168 * k1[i]
            - 355 / 33 * k2[i]
            + 46732 / 5247 * k3[i]
            + 49 / 176 * k4[i]
            - 5103 / 18656 * k5[i]
        )
    if not evaluate(run, end, trial, k6):
        return NO_STEP
    for i in range(count):
        ahead[i] = y[i] + h * (
            35 / 384 * k1[i] + 500 / 1113 * k3[i] + 125 / 192 * k4[i] - 2187 / 6784 * k5[i] + 11 / 84 * k6[i]
        )
    if not evaluate(run, end, ahead, k7):
        return NO_STEP
    solution.ahead_evaluated = MAIN
    error, rate_change, state_change = 0.0, 0.0, 1e-300
    for i in range(count):
        weight = 1 / tolerance(run, i)
        estimate = 71 / 57600 * k1[i] - 71 / 16695 * k3[i] + 71 / 1920 * k4[i] - 17253 / 339200 * k5[i]
        error = max(error, abs(h * (estimate + 22 / 525 * k6[i] - 1 / 40 * k7[i])) * weight)
        # The last two stages are at one time, so their difference probes the Jacobian.
        rate_change += (k7[i] - k6[i]) * weight * (k7[i] - k6[i]) * weight
        state_change += (ahead[i] - trial[i]) * weight * (ahead[i] - trial[i]) * weight
    stepper.stiffness = h * sqrt(rate_change / state_change) if state_change > 1e-16 else 0.0
    if error > 1:
        return error
    terms = solution.polynomial
    for i in range(count):
        # The continuous extension of order 4, from Hairer, Nørsett and Wanner, in powers of the step's share.
        change = ahead[i] - y[i]
        first = h * k1[i] - change
        second = change - h * k7[i] - first
        third = -12715105075 / 11282082432 * k1[i] + 87487479700 / 32700410799 * k3[i]
        third += -10690763975 / 1880347072 * k4[i] + 701980252875 / 199316789632 * k5[i]
        third = h * (third - 1453857185 / 822651844 * k6[i] + 69997945 / 29380423 * k7[i])
        terms[i], terms[count + i] = y[i], change + first
        terms[2 * count + i], terms[3 * count + i] = second + third - first, -second - 2 * third
        terms[4 * count + i] = third
        k1[i] = k7[i]
    solution.degree, solution.centre, solution.scale = 4, now, h
    return error
