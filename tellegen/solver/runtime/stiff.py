"""One step of RODAS, Hairer and Wanner's L-stable Rosenbrock method of order 4 (1996)."""

from __future__ import annotations

from tellegen.solver.runtime.evaluation import copy, evaluate, measure_defect, tolerance
from tellegen.solver.runtime.explicit import NO_STEP
from tellegen.solver.runtime.record import Floats
from tellegen.solver.runtime.records import MAIN, Run
from tellegen.solver.runtime.shifted import factor_shifted, solve_shifted

GAMMA = 0.25
# Where a mode is this much faster than the step, points between its ends are polished: see `evaluate_at`.
VERY_STIFF = 30.0


def linearise(run: Run, time: float, state: Floats, rates: Floats) -> bool:
    jacobian = run.jacobian
    if not evaluate(run, time, state, rates):
        return False
    entries = jacobian.matrix.entries
    jacobian.kernel(0, run.values, run.data, jacobian.index, entries)
    # A square root has no slope at zero. Any finite one serves there, since the error is still controlled.
    for entry in range(jacobian.matrix.starts[jacobian.matrix.size] + jacobian.timed):
        if not abs(entries[entry]) < 1e300:
            entries[entry] = 0.0
    run.work.jacobians += 1
    return True


def _norm(run: Run, vector: Floats) -> float:
    largest = 0.0
    for index in range(run.plan.states):
        if not abs(vector[index]) < NO_STEP:
            return NO_STEP
        largest = max(largest, abs(vector[index]) / tolerance(run, index))
    return largest


def interpolation_error(run: Run, time: float) -> float:
    """The polynomial's error at a time, over its tolerance, from how badly it meets the equations there.

    A stiffly accurate method ends each step right however long the step is, so its own estimate misses this.
    """
    defect = run.stepper.stages
    if not measure_defect(run, time, defect):
        return NO_STEP
    unfiltered = _norm(run, defect)
    solve_shifted(run, defect, 0.0)
    error = _norm(run, defect)
    run.solution.polishing = unfiltered > VERY_STIFF * run.jacobian.shift * error
    return error


def stiff_step(run: Run, end: float) -> float:
    """Step to `end`, and return the error over its tolerance."""
    solution, stepper = run.solution, run.stepper
    count, now, h = run.plan.states, run.time.now, end - run.time.now
    y, trial, ahead, terms = (
        solution.state,
        solution.trial,
        solution.ahead,
        solution.polynomial,
    )
    k1, k2, k3 = stepper.stages, stepper.stages[count:], stepper.stages[2 * count :]
    k4, k5, k6 = (
        stepper.stages[3 * count :],
        stepper.stages[4 * count :],
        stepper.stages[5 * count :],
    )
    if not stepper.jacobian_current and not linearise(run, now, y, solution.rate):
        return NO_STEP
    stepper.jacobian_current = 1
    if not factor_shifted(run, 1 / (GAMMA * h), 1.0):
        return NO_STEP
    copy(solution.rate, k1, count)
    solve_shifted(run, k1, 0.25 * h)
    for i in range(count):
        trial[i] = y[i] + 1.544 * k1[i]
    if not evaluate(run, now + 0.386 * h, trial, k2):
        return NO_STEP
    for i in range(count):
        k2[i] += -5.6688 * k1[i] / h
    solve_shifted(run, k2, -0.1043 * h)
    for i in range(count):
        trial[i] = y[i] + 0.9466785280815826 * k1[i] + 0.2557011698983284 * k2[i]
    if not evaluate(run, now + 0.21 * h, trial, k3):
        return NO_STEP
    for i in range(count):
        k3[i] += (-2.430093356833875 * k1[i] - 0.2063599157091915 * k2[i]) / h
    solve_shifted(run, k3, 0.1035 * h)
    for i in range(count):
        trial[i] = y[i] + 3.314825187068521 * k1[i] + 2.896124015972201 * k2[i] + 0.9986419139977817 * k3[i]
    if not evaluate(run, now + 0.63 * h, trial, k4):
        return NO_STEP
    for i in range(count):
        k4[i] += (-0.1073529058151375 * k1[i] - 9.594562251023355 * k2[i] - 20.47028614809616 * k3[i]) / h
    solve_shifted(run, k4, -0.0362 * h)
    for i in range(count):
        ahead[i] = y[i] + 1.221224509226641 * k1[i] + 6.019134481288629 * k2[i]
        ahead[i] += 12.53708332932087 * k3[i] - 0.687886036105895 * k4[i]
    if not evaluate(run, end, ahead, k5):
        return NO_STEP
    for i in range(count):
        k5[i] += (7.496443313967647 * k1[i] - 10.24680431464352 * k2[i]) / h
        k5[i] += (-33.99990352819905 * k3[i] + 11.7089089320616 * k4[i]) / h
    solve_shifted(run, k5, 0.0)
    for i in range(count):
        ahead[i] += k5[i]
    if not evaluate(run, end, ahead, k6):
        return NO_STEP
    for i in range(count):
        k6[i] += (8.083246795921522 * k1[i] - 7.981132988064893 * k2[i] - 31.52159432874371 * k3[i]) / h
        k6[i] += (16.31930543123136 * k4[i] - 6.058818238834054 * k5[i]) / h
    solve_shifted(run, k6, 0.0)
    for i in range(count):
        ahead[i] += k6[i]
    error = _norm(run, k6)
    if error > 1:
        return error
    for i in range(count):
        second = 10.12623508344586 * k1[i] - 7.487995877610167 * k2[i] - 34.80091861555747 * k3[i]
        second += -7.992771707568823 * k4[i] + 1.025137723295662 * k5[i]
        third = -0.6762803392801253 * k1[i] + 6.087714651680015 * k2[i] + 16.43084320892478 * k3[i]
        third += 24.76722511418386 * k4[i] - 6.594389125716872 * k5[i]
        terms[i], terms[count + i] = y[i], ahead[i] - y[i] + second
        terms[2 * count + i], terms[3 * count + i] = third - second, -third
    solution.degree, solution.centre, solution.scale = 3, now, h
    error = max(error, interpolation_error(run, now + 0.4 * h) / 2)
    if error > 1:
        return error
    if not evaluate(run, end, ahead, k1):
        return NO_STEP
    copy(k1, solution.rate, count)
    solution.ahead_evaluated, stepper.jacobian_current = 0 if solution.polishing else MAIN, 0
    return error
