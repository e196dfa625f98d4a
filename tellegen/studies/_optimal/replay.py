"""Running inputs through the ordinary simulator, and judging a search's answer by it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from tellegen.errors import SimulationError
from tellegen.solver import Result
from tellegen.studies._optimal.problem import Candidate, Problem

# The most by which a replay may differ from the search, in its cost and at any constraint.
TOLERANCE = 5e-3
# A cost of zero, as perfect tracking has, is held against this share of what the inputs could have made of it.
_LEAST_COST = 1e-2


def cost_terms(result: Result, running: Mapping[str, float], final: Mapping[str, float]) -> list[float]:
    integrals = [weight * result.summary(name).integral for name, weight in running.items()]
    return integrals + [weight * float(result[name][-1]) for name, weight in final.items()]


class Replay:
    """`error` is the worst mismatch, as a share, which `complaint` describes; `breach` is that of the constraints.

    A failed run has no `result`. Given `inputs` are run in place of the candidate's.
    """

    def __init__(self, problem: Problem, candidate: Candidate, inputs: Any = None) -> None:
        self.candidate, self.inputs = candidate, inputs or problem.profiles(candidate.controls)
        self.result: Any = None
        self.error, self.breach, self.cost = np.inf, np.inf, np.nan
        try:
            result = problem.plant.simulate(
                problem.stop, self.inputs, summaries=list(problem.running_weights),
                method=problem.settings.method, rtol=problem.settings.rtol,
            )  # fmt: skip
        except SimulationError as error:
            self.complaint = f"the run fails ({str(error).rstrip('.')})"
            return
        if result.t[-1] < problem.stop - problem.inset:
            self.complaint = f"the run stops at {result.t[-1]:g} s on '{result.stop_reason}'"
            return
        terms = cost_terms(result, problem.running_weights, problem.final_weights)
        self.result, self.cost = result, sum(terms)
        size = max(sum(map(abs, terms)), _LEAST_COST * problem.cost_spread())
        misses = [
            (abs(self.cost - candidate.cost) / size, f"the cost is {self.cost:.6g}, not {candidate.cost:.6g}")
        ]
        # Rounding may move an event a hair past its knot, which is no breach.
        after = np.searchsorted(problem.knots, result.t).clip(1, problem.knots.size - 1)
        clear = (
            np.minimum(problem.knots[after] - result.t, result.t - problem.knots[after - 1]) > problem.inset
        )
        during = np.concatenate([problem.times, result.t[clear]])
        spreads = problem.spreads([problem.plant.variable(wanted.name) for wanted in problem.ranges])
        for wanted, spread in zip(problem.ranges, spreads, strict=True):
            times = result.t[-1:] if wanted.at_end else during
            values = np.interp(times, result.t, result[wanted.name])
            excess = np.maximum(wanted.low - values, values - wanted.high)
            worst = excess.argmax()
            text = f"{wanted.name} is {values[worst]:.6g}{wanted.unit} at {times[worst]:.6g} s, outside its constraint"
            misses.append((excess[worst] / max(np.ptp(result[wanted.name]), spread), text))
        self.error, self.complaint = max(misses)
        self.breach = max((miss for miss, _ in misses[1:]), default=0.0)
