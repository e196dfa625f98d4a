"""Optimal control: the public call, which returns only what the simulator has confirmed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from tellegen.errors import InputError, suggestion
from tellegen.model import Profile, System
from tellegen.solver import Model, Result, Settings
from tellegen.studies._core.points import whole
from tellegen.studies._optimal.policy import find_optimum
from tellegen.studies._optimal.problem import Problem
from tellegen.studies._optimal.smooth import load_casadi

Cost = str | Sequence[str] | Mapping[str, float] | None
Values = Mapping[str, Any] | None
_SOLVERS = ("ipopt", "dp")


@dataclass(frozen=True, kw_only=True)
class Optimum:
    """The outcome of `optimal_control`.

    Attributes
    ----------
    cost, replayed_cost : float
        By the optimiser, and by the simulator with the optimal inputs.
    starts : tuple
        The cost that each start of Ipopt reached before corners were sharpened, or None where it did not
        converge. Starts that differ show local optima.
    searches : tuple of str
        The reason for each search after the first, such as "limit_widened". The manual lists them.
    inputs : dict of str to Profile
        The optimal course of each free input, as `parameters=` takes it.
    result : Result
        The simulator's run with those inputs.
    """

    cost: float
    replayed_cost: float
    starts: tuple[float | None, ...]
    searches: tuple[str, ...] = ()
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
    method: str = "native",
    rtol: float = 1e-6,
    progress: bool = True,
) -> Optimum:
    """Find the course of some inputs that costs least, and confirm it with the simulator.

    Parameters
    ----------
    system : System or Model
        What is optimised. It is left as it is.
    stop : float or str
        The length of the run, in s or with a unit.
    free : mapping
        The inputs to optimise, each with `(lowest, highest)`, or None for its declared bounds.
    running_cost, final_cost : str, list of str or mapping, optional
        What is integrated over the run, and what is read at its end: a name, names, or names with weights.
        The cost is their sum, in their declared units. A negative weight maximises.
    constraints, final_constraints : mapping, optional
        Names with `(lowest, highest)` and None for an open end: throughout, and at the end, where one value
        is an equality.
    step : float or str, optional
        The longest time for which an input holds, in s. By default a 200th of the run.
    solver : {"ipopt", "dp"}
        Ipopt, which is local and needs CasADi; or dynamic programming, which is global but takes one state.
    restarts : int
        Starts of Ipopt from random inputs, beside that from the system's own run.
    parameters, initial : mapping, optional
        As for `Model.simulate`. A value for a free input is the first guess.
    method, rtol : str, float
        As for `Model.simulate`, in the replay that gives `result` and `replayed_cost`.
    progress : bool
        Whether a long search counts its solves on a terminal.

    Returns
    -------
    Optimum

    Raises
    ------
    InputError
        If a name or value is wrong, a free input has no effect, or CasADi is missing.
    SimulationError
        If the constraints cannot be kept, the search does not converge, or the replay does not confirm it.
    ModelError
        If a component cannot be made smooth, or "dp" meets more than one state. The message names it.

    Examples
    --------
    >>> best = optimal_control(
    ...     rig, "15 min", free={"source.current": (0, 15)}, running_cost="cell.loss",
    ...     final_constraints={"cell.soc": 0.8},
    ... )
    >>> rig.simulate("15 min", parameters=best.inputs)
    """
    if solver not in _SOLVERS:
        raise InputError(f"There is no solver {solver!r}. {suggestion(solver, _SOLVERS)}")
    restarts, settings = whole(restarts, "restarts", 0), Settings(method, rtol)
    if solver == "ipopt":
        load_casadi()
    problem = Problem(
        compiled(system), stop, free=free, running_cost=running_cost, final_cost=final_cost,
        constraints=constraints, final_constraints=final_constraints, step=step,
        parameters=parameters, initial=initial, settings=settings,
    )  # fmt: skip
    history = find_optimum(problem, solver, restarts, progress)
    replay = history.optimum
    return Optimum(
        cost=float(replay.candidate.cost), replayed_cost=replay.cost, starts=history.confirmed[0].starts,
        searches=tuple(history.reasons), inputs=replay.inputs, result=replay.result,
    )  # fmt: skip
