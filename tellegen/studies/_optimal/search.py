"""The search with Ipopt: several starts, ever sharper corners, and the model's limits as they are met."""

from __future__ import annotations

import numpy as np

from tellegen.errors import ModelError, SimulationError, listing
from tellegen.studies._optimal.corners import Corners
from tellegen.studies._optimal.feasibility import infeasible
from tellegen.studies._optimal.plant import Samples
from tellegen.studies._optimal.problem import Bound, NotConverged, Problem
from tellegen.studies._optimal.program import Solution
from tellegen.studies._optimal.replay import TOLERANCE, Replay
from tellegen.studies._optimal.transcription import Transcription

# Corners are sharpened only as far as the replay needs.
_ROUNDINGS = tuple(5e-3 / 4**number for number in range(4))
# A replay this close ends the sharpening early.
_CLOSE = TOLERANCE / 3
# How far to stay from a limit of the model that has stopped a replay, as a share of what moves there.
_CLEARANCE = 2e-3
# Solves that may each meet new corners, and the share of points at which the first may cross one unrounded.
_MOST_PASSES, _FEW = 12, 0.02
# Sharper corners that leave more than this share of the replay's error are not its cause.
_STALLED = 0.8
# Misses, as shares of what moves: one that rounded corners cannot explain, and one just above Ipopt's slack.
_CLEAR_MISS, _ANY_MISS = 1e-3, 1e-7
# Inputs may be denied this share of their ranges, over the whole run, before the ranges are widened.
_CRAMPED = 1e-3


class Search:
    """`starts` holds what each start came to, before any sharpening: its cost, or None."""

    def __init__(self, problem: Problem, restarts: int) -> None:
        self.problem, self._restarts = problem, restarts
        graph = problem.graph
        known = graph.slots(problem.roots)
        bounds = problem.bounds + [limit for limit in problem.limits if graph.slots([limit.node]) <= known]
        # Most bounds are never reached, and each costs time unless it is on a single variable.
        self._waiting = [bound for bound in bounds if self._can_wait(bound)]
        self._corners = Corners(problem)
        active = [bound for bound in bounds if bound not in self._waiting]
        self._transcription = Transcription(problem, self._corners, active)
        self.starts: list[float | None] = []

    def _can_wait(self, bound: Bound) -> bool:
        problem = self.problem
        single = problem.graph.single(bound.node)
        if bound.at_end or single and problem.graph.nodes[single[0]].operation == "variable":
            return False
        return all(problem.values([bound.node], run).max() < 0 for run in (problem.prior, *problem.probes))

    @property
    def jumping(self) -> list[str]:
        return self._transcription.jumping

    def run(self) -> Replay:
        """The closest replay of a solve that converged."""
        problem = self.problem
        starts = [problem.prior, *problem.probes, *map(problem.probe, range(2, self._restarts))]
        found = [self._transcription.solve(start, _ROUNDINGS[0]) for start in starts[: self._restarts + 1]]
        self.starts = [self._transcription.candidate(one).cost if one.converged else None for one in found]
        solution = min(found, key=lambda one: (not one.converged, one.cost))
        if not solution.converged:
            solution = self._rescue(solution)
        replay = self._sharpen(solution)
        if replay.result is None and problem.limits:
            start = self._transcription.samples(solution)
            self._add(self._with_clearance(problem.limits))
            solution = self._transcription.solve(start, _ROUNDINGS[0])
            solution = solution if solution.converged else self._rescue(solution)
            self.starts = [self._transcription.candidate(solution).cost]
            replay = self._sharpen(solution)
        return replay

    def _add(self, limits: list[Bound]) -> None:
        self._waiting = [limit for limit in self._waiting if limit not in limits]
        self._transcription = Transcription(self.problem, self._corners, self._transcription.bounds + limits)

    def _with_clearance(self, limits: list[Bound]) -> list[Bound]:
        problem, nodes = self.problem, [limit.node for limit in limits]
        room = -problem.values(nodes, problem.prior)[:, 0]
        clearances = (_CLEARANCE * problem.spreads(nodes)).clip(max=room.clip(min=0))
        return [
            limit._replace(node=problem.graph.minus(limit.node, problem.graph.constant(-clearance)))
            for limit, clearance in zip(limits, clearances, strict=True)
        ]

    def _sharpen(self, solution: Solution) -> Replay:
        replays: list[Replay] = []
        for rounding in _ROUNDINGS:
            sharper = self._transcription.solve(solution, rounding) if replays else solution
            sharper = self._confirmed(sharper, rounding)
            if not sharper.converged:
                if replays:
                    break
                sharper = self._confirmed(self._rescue(sharper), rounding)
                if not sharper.converged:
                    raise self._failure(sharper)
            solution = sharper
            replays.append(Replay(self.problem, self._transcription.candidate(solution)))
            # What sharper corners no longer mend comes from the step or the modes.
            stalled = len(replays) > 1 and not replays[-1].error < _STALLED * replays[-2].error
            if replays[-1].error < _CLOSE or stalled or not self._transcription.sharp:
                break
        return min(replays, key=lambda replay: replay.error)

    def _confirmed(self, solution: Solution, rounding: float) -> Solution:
        """Solve again until nothing that was left out of the problem turns out to matter."""
        for _ in range(_MOST_PASSES):
            if not solution.converged:
                return solution
            samples = self._transcription.samples(solution)
            excess = self.problem.values([bound.node for bound in self._waiting], samples)
            broken = [bound for bound, row in zip(self._waiting, excess, strict=True) if row.max() > 0]
            cramped = self._is_cramped(samples)
            if cramped:
                self.problem.widen(samples)
            # A few crossings matter only if the replay shows it, and then the corners are sharpened too.
            ignored = _FEW if rounding == _ROUNDINGS[0] else 0.0
            released = self._corners.release(samples, rounding, self._transcription.sharp, ignored)
            if not (released or broken or cramped):
                return solution
            self._add(broken)
            blunted = solution._replace(shared=8 * rounding)
            solution = self._transcription.solve(samples if broken else blunted, rounding)
        return solution._replace(status="Each_Solution_Meets_New_Corners")

    def _is_cramped(self, samples: Samples) -> bool:
        """Whether inputs rest on the ends of their ranges, where at these states they could have done more."""
        problem = self.problem
        controls = problem.controls_in(samples)
        low, high = problem.useful(samples)
        low, high = np.where(low < high, np.clip([low, high], *problem.allowed), controls)
        return problem.is_cramped(controls, (problem.lowest, problem.highest), (low, high), _CRAMPED)

    def _rescue(self, failed: Solution) -> Solution:
        """Look for any inputs that keep the constraints. Say which cannot be kept, or try once more from there."""
        problem, bounds = self.problem, self._transcription.bounds + self._waiting
        start: Samples = problem.prior
        if bounds:
            elastic = Transcription(problem, self._corners, bounds, elastic=True)
            nearest = elastic.solve(start, _ROUNDINGS[0])
            for rounding in _ROUNDINGS[1:2] if elastic.is_rounded else ():
                nearest = elastic.solve(nearest, rounding) if nearest.converged else nearest
            if nearest.converged:
                start = elastic.samples(nearest)
                if error := infeasible(problem, bounds, start, _CLEAR_MISS):
                    raise error
        if self._waiting:
            self._add(self._waiting)
        solution = self._transcription.solve(start, _ROUNDINGS[0])
        if solution.converged:
            return solution
        if solution.status == "Infeasible_Problem_Detected" and start is not problem.prior:
            raise infeasible(problem, bounds, start, _ANY_MISS) or self._failure(solution)
        raise self._failure(failed)

    def _failure(self, solution: Solution) -> SimulationError | ModelError:
        status = solution.status.replace("_", " ").lower()
        if self.jumping:
            return not_smooth(self.jumping, f"Ipopt does not converge ({status})")
        return NotConverged(
            f"Ipopt did not converge ({status}), so there is no optimum to report. Try more restarts, narrower "
            "ranges for the free inputs, another step, or a start nearer the optimum in parameters=."
        )


def not_smooth(parts: list[str], evidence: str) -> ModelError:
    return ModelError(
        f"{listing(map(repr, parts))} cannot be made smooth: the free inputs move a jump or a change of mode "
        f"there, and {evidence}. Replace the jump with a ramp or, for a model of one state, try solver='dp'."
    )
