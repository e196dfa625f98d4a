"""Optimal control: the public call, which returns only what the simulator has confirmed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import Any

from tellegen.errors import InputError, ModelError, SimulationError, listing, suggestion
from tellegen.model import Profile, System
from tellegen.solver import Model, Result
from tellegen.studies._optimal.dynamic import Dynamic
from tellegen.studies._optimal.problem import Candidate, NotConverged, Problem
from tellegen.studies._optimal.replay import TOLERANCE, Replay
from tellegen.studies._optimal.search import Search, not_smooth
from tellegen.studies._optimal.smooth import load_casadi

Cost = str | Sequence[str] | Mapping[str, float] | None
Values = Mapping[str, Any] | None
_SOLVERS = ("ipopt", "dp")
# How often the modes are taken from the last replay before their part is blamed.
_MODE_PASSES = 3


@dataclass(frozen=True, kw_only=True)
class Optimum:
    """The best inputs found, as profiles that `parameters=` takes, and the simulator's run with them.

    `cost` is the optimiser's and `replayed_cost` the simulator's. `starts` has the cost that each start of Ipopt
    reached before corners were sharpened, or None where it did not converge.
    """

    cost: float
    replayed_cost: float
    starts: tuple[float | None, ...]
    inputs: dict[str, Profile] = field(repr=False)
    result: Result = field(repr=False)


def compiled(system: Any) -> Model:
    if not isinstance(system, System | Model):
        raise InputError(f"Give a tg.System or a compiled model, not a {type(system).__name__}.")
    return system if isinstance(system, Model) else system.compile()


def optimal_control(
    system: System | Model,
    stop: Any,
    *,
    free: Mapping[str, Any],
    running_cost: Cost = None,
    final_cost: Cost = None,
    constraints: Values = None,
    final_constraints: Values = None,
    step: Any = None,
    solver: str = "ipopt",
    restarts: int = 2,
    parameters: Values = None,
    initial: Values = None,
) -> Optimum:
    """The course of the `free` inputs, from 0 to `stop` seconds, that costs least.

    `free`, `constraints` and `final_constraints` map names to (lowest, highest), with None for an open end; a
    final constraint may be one value. The cost is the integral of `running_cost` plus the end value of
    `final_cost`, each a name, a list of names, or names with weights. Inputs hold for at most `step` seconds.
    `solver` is "ipopt", which starts from the system's own run and from `restarts` random ones, or "dp", which
    finds the global optimum of a problem with one state.
    """
    if solver not in _SOLVERS:
        raise InputError(f"There is no solver {solver!r}. {suggestion(solver, _SOLVERS)}")
    if not isinstance(restarts, Integral) or restarts < 0:
        raise InputError(f"restarts must be a whole number of at least 0, not {restarts!r}.")
    if solver == "ipopt":
        load_casadi()
    problem = Problem(
        compiled(system), stop, free=free, running_cost=running_cost, final_cost=final_cost,
        constraints=constraints, final_constraints=final_constraints, step=step,
        parameters=parameters, initial=initial,
    )  # fmt: skip
    problem.begin()
    _check_what_is_given(problem)
    best, controls = _solve(problem, solver, int(restarts))
    # A sampled limit, such as a battery manager's, can be wider along the optimum than it was in the prior run.
    with suppress(ModelError, SimulationError):
        for _ in range(_MODE_PASSES if problem.deciders else 0):
            if not problem.gains_room(controls):
                break
            other, controls = _solve(problem, solver, 0)
            if other.replayed_cost >= best.replayed_cost:
                break
            best = replace(other, starts=best.starts)
    if problem.own and _own_inputs_cost_less(problem, best):
        # A strategy can follow a ramp of the demand, which a held input cannot. So let the search do that too.
        with suppress(ModelError, SimulationError):
            problem.refer(problem.own, ramps=True)
            if problem.tilts.any():
                best = min(best, _solve(problem, solver, 0, ramps=True)[0], key=lambda one: one.replayed_cost)
    return best


def _own_inputs_cost_less(problem: Problem, best: Optimum) -> bool:
    own = Replay(problem, Candidate(problem.controls, best.cost), problem.own)
    return own.breach <= TOLERANCE and own.cost < best.replayed_cost


def _solve(problem: Problem, solver: str, restarts: int, ramps: bool = False) -> tuple[Optimum, Any]:
    """An optimum that the simulator confirms, and its controls."""
    for remaining in reversed(range(_MODE_PASSES if problem.deciders else 1)):
        if solver == "dp":
            replay, starts, jumping = _program_dynamically(problem), [], []
        else:
            search = Search(problem, restarts)
            replay, starts, jumping = search.run(), search.starts, search.jumping
        if replay.error <= TOLERANCE:
            return Optimum(
                cost=float(replay.candidate.cost), replayed_cost=replay.cost, starts=tuple(starts),
                inputs=replay.inputs, result=replay.result,
            ), replay.candidate.controls  # fmt: skip
        if not remaining or replay.result is None:
            break
        problem.refer(problem.stairs(replay.candidate.controls), ramps)
    evidence = f"when the optimiser's inputs are simulated, {replay.complaint}"
    if problem.deciders or jumping:
        raise not_smooth(problem.deciders + jumping, evidence)
    raise NotConverged(
        f"There is no optimum to report: {evidence}. Take a step shorter than {problem.step:g} s."
    )


def _check_what_is_given(problem: Problem) -> None:
    """Refuse at once the constraints that are broken where no input can help: at the start, or throughout."""
    graph, states = problem.graph, problem.plant.closure(problem.roots)[0].keys()
    for bound in problem.bounds:
        moved = graph.slots([bound.node])
        if not moved and not problem.deciders:
            error = problem.infeasible([bound], problem.prior, 1e-9)
        elif moved and moved <= states and not bound.at_end:
            error = problem.infeasible([bound], problem.prior, 1e-6, points=1)
        else:
            continue
        if error:
            raise error


def _program_dynamically(problem: Problem) -> Replay:
    dynamic = Dynamic(problem)
    candidate, samples = dynamic.run()
    replay = Replay(problem, candidate)
    if replay.error > TOLERANCE and (error := problem.infeasible(dynamic.bounds, samples, 4 * TOLERANCE)):
        raise error
    if dynamic.idle:
        replay.complaint += (
            f", perhaps since {listing(map(problem.plant.label, dynamic.idle))} matters after all"
        )
    return replay
