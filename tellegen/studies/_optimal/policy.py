"""When to search again. Every optimal control study goes through the one loop in `find_optimum`.

A search holds the modes of one prior run, and Ipopt is local, so a search from another run may do better.
Each of `REASONS` looks at the searches so far. If it applies, it makes that other run the problem's prior one.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import takewhile
from math import inf
from typing import Any, NamedTuple

from tellegen.errors import ModelError, SimulationError, listing
from tellegen.studies._core.runner import progress_bar
from tellegen.studies._optimal.dynamic import Dynamic
from tellegen.studies._optimal.feasibility import check_what_is_given, infeasible
from tellegen.studies._optimal.problem import Candidate, NotConverged, Problem
from tellegen.studies._optimal.replay import TOLERANCE, Replay
from tellegen.studies._optimal.search import Search, not_smooth

# Modes that have not settled after so many more searches seldom do, and then their component is named.
_MOST_MODE_CHANGES = 2
# Each widening gains less than the last, and costs a whole search.
_MOST_WIDENINGS = 3
# A miss of the grid's path is blamed on the constraints only where it is well beyond the grid's own error.
_BEYOND_THE_GRID = 4 * TOLERANCE


class Guess(NamedTuple):
    """Values for the free inputs that the caller knows of, and their cost if they solve this problem."""

    inputs: Mapping[str, Any]
    cost: float = inf


class Plan(NamedTuple):
    """How to make a search, and how often each reason has led to it since the last new start."""

    restarts: int
    ramps: bool = False
    mode_changes: int = 0
    widenings: int = 0


class Attempt(NamedTuple):
    """One search. It has an `error` unless its replay confirms it; `starts` has the cost from each start."""

    plan: Plan
    replay: Any
    starts: tuple[float | None, ...]
    error: ModelError | SimulationError | None


@dataclass
class History:
    """The searches so far, the reason for each after the first, and what is left to try."""

    problem: Problem
    restarts: int
    guesses: list[Guess]
    attempts: list[Attempt] = field(default_factory=list)
    reasons: list[str] = field(default_factory=list)
    tried_ramps: bool = False

    @property
    def confirmed(self) -> list[Attempt]:
        return [attempt for attempt in self.attempts if attempt.error is None]

    @property
    def best(self) -> Attempt | None:
        return min(self.confirmed, key=lambda attempt: attempt.replay.cost, default=None)

    @property
    def optimum(self) -> Replay:
        """The cheapest confirmed replay. If there is none, this raises the `failure`."""
        if self.best is None:
            raise self.failure
        return self.best.replay

    @property
    def failure(self) -> Any:
        """The error in which the searches from the first start ended."""
        return self.attempts[len(list(takewhile("modes_changed".__eq__, self.reasons)))].error

    def start_from(self, guesses: list[Guess]) -> Plan | None:
        while guesses:
            self.guesses.remove(guess := guesses.pop(0))
            with suppress(ModelError, SimulationError):
                self.problem.refer(self.problem.inputs_in_run(guess.inputs))
                return Plan(self.restarts)
        return None


def modes_changed(history: History) -> Plan | None:
    """The replay differs, and the inputs decide modes: take the modes of that replay."""
    problem, (plan, replay, _, error) = history.problem, history.attempts[-1]
    differs = error is not None and replay is not None and replay.result is not None
    if not (differs and problem.deciders) or plan.mode_changes >= _MOST_MODE_CHANGES:
        return None
    problem.refer(problem.stairs(replay.candidate.controls), plan.ramps)
    return plan._replace(mode_changes=plan.mode_changes + 1)


def limit_widened(history: History) -> Plan | None:
    """The best inputs rest on a sampled limit, such as a battery manager's, that is wider along their own run."""
    problem, last = history.problem, history.attempts[-1]
    if last is not history.best or not problem.deciders or last.plan.widenings >= _MOST_WIDENINGS:
        return None
    if not problem.gains_room(last.replay.candidate.controls, last.plan.ramps):
        return None
    return Plan(0, last.plan.ramps, widenings=last.plan.widenings + 1)


def not_converged(history: History) -> Plan | None:
    """No search has converged: start from the next guess."""
    if history.best or not isinstance(history.failure, NotConverged):
        return None
    return history.start_from(list(history.guesses))


def strategy_is_cheaper(history: History) -> Plan | None:
    """The system's own inputs cost less, by following ramps that a held input cannot: keep their slopes."""
    problem, best = history.problem, history.best
    if not best or not problem.own or history.tried_ramps:
        return None
    history.tried_ramps = True
    own = Replay(problem, Candidate(problem.controls, best.replay.cost), problem.own)
    if own.breach > TOLERANCE or own.cost >= best.replay.cost:
        return None
    problem.refer(problem.own, ramps=True)
    return Plan(0, ramps=True) if problem.tilts.any() else None


def guess_is_cheaper(history: History) -> Plan | None:
    """A guess costs less, so its modes are better, such as when it stops an engine: start from it."""
    best = history.best
    return best and history.start_from([guess for guess in history.guesses if guess.cost < best.replay.cost])


REASONS = (modes_changed, limit_widened, not_converged, strategy_is_cheaper, guess_is_cheaper)


def find_optimum(
    problem: Problem, solver: str, restarts: int, progress: bool, guesses: Sequence[Guess] = ()
) -> History:
    """Search until no reason is left to."""
    history = History(problem, restarts, list(guesses))
    plan: Plan | None = Plan(restarts)
    with progress_bar(0, progress, unit="solve") as bar:
        problem.on_solve = bar.update
        problem.begin()
        check_what_is_given(problem)
        while plan:
            history.attempts.append(_attempt(problem, solver, plan))
            plan = _next_plan(history)
    return history


def _next_plan(history: History) -> Plan | None:
    for reason in REASONS:
        # A prior run that fails gives no search, and takes nothing from those before it.
        with suppress(ModelError, SimulationError):
            if plan := reason(history):
                history.reasons.append(reason.__name__)
                return plan
    return None


def _attempt(problem: Problem, solver: str, plan: Plan) -> Attempt:
    try:
        if solver == "dp":
            replay, starts, jumping = _program_dynamically(problem), [], []
        else:
            search = Search(problem, plan.restarts)
            replay, starts, jumping = search.run(), search.starts, search.jumping
    except (ModelError, SimulationError) as error:
        return Attempt(plan, None, (), error)
    if replay.error <= TOLERANCE:
        return Attempt(plan, replay, tuple(starts), None)
    evidence = f"when the optimiser's inputs are simulated, {replay.complaint}"
    if problem.deciders or jumping:
        return Attempt(plan, replay, (), not_smooth(problem.deciders + jumping, evidence))
    advice = f"Take a step shorter than {problem.step:g} s."
    return Attempt(plan, replay, (), NotConverged(f"There is no optimum to report: {evidence}. {advice}"))


def _program_dynamically(problem: Problem) -> Replay:
    dynamic = Dynamic(problem)
    candidate, samples = dynamic.run()
    replay = Replay(problem, candidate)
    if replay.error > TOLERANCE and (error := infeasible(problem, dynamic.bounds, samples, _BEYOND_THE_GRID)):
        raise error
    if dynamic.idle:
        replay.complaint += (
            f", perhaps since {listing(map(problem.plant.label, dynamic.idle))} matters after all"
        )
    return replay
