"""Saying which constraints cannot be kept, when, and by how much."""

from __future__ import annotations

from tellegen.errors import SimulationError
from tellegen.studies._optimal.plant import Samples
from tellegen.studies._optimal.problem import Bound, Problem

# Misses that are no breach, as shares of what moves: rounding in data, and the solver's error in start values.
_DATA_ERROR, _START_ERROR = 1e-9, 1e-6


def check_what_is_given(problem: Problem) -> None:
    """Refuse at once the constraints that are broken where no input can help: at the start, or throughout."""
    graph, states = problem.graph, problem.plant.closure(problem.roots)[0].keys()
    for bound in problem.bounds:
        moved = graph.slots([bound.node])
        if not moved and not problem.deciders:
            error = infeasible(problem, [bound], problem.prior, _DATA_ERROR)
        elif moved and moved <= states and not bound.at_end:
            error = infeasible(problem, [bound], problem.prior, _START_ERROR, points=1)
        else:
            continue
        if error:
            raise error


def infeasible(
    problem: Problem, bounds: list[Bound], samples: Samples, tolerance: float, points: int | None = None
) -> SimulationError | None:
    """The error that names the constraints which these values break, and when, if they break any."""
    nodes, times, stop = [bound.node for bound in bounds], problem.times, problem.stop
    excesses, spreads = problem.values(nodes, samples)[:, :points], problem.spreads(nodes)
    broken: dict[str, tuple[float, str]] = {}
    for bound, excess, spread in zip(bounds, excesses, spreads, strict=True):
        wrong = times[:points][excess > tolerance * spread]
        if bound.at_end and excess[-1] > tolerance * spread:
            broken[bound.text] = stop, f"{bound.text} at the end, {stop:g} s, by {excess[-1]:.3g}"
        elif not bound.at_end and wrong.size:
            first, last, worst = (round(time, 2) for time in (wrong[0], wrong[-1], times[excess.argmax()]))
            when = (
                f"at {first:g} s" if first == last else f"from {first:g} s to {last:g} s, most at {worst:g} s"
            )
            broken[bound.text] = first, f"{bound.text} {when}, by {excess.max():.3g}"
    if not broken:
        return None
    return SimulationError(
        "The problem is infeasible: no inputs were found that keep every constraint. The nearest ones miss "
        f"{'; and '.join(text for _, text in sorted(broken.values()))}. "
        "Loosen a constraint, widen the range of the free inputs or, if the miss is slight, shorten the step.",
        float(min(broken.values())[0]),
    )
