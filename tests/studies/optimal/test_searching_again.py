"""Each reason to search again, on a problem whose optimum is known; and the options of the replay."""

import pytest
import sympy
from pytest import approx

import tellegen as tg
from tellegen.solver import Settings
from tellegen.studies import optimal_control, strategy_gaps
from tellegen.studies._optimal import policy
from tellegen.studies._optimal.problem import NotConverged, Problem

pytest.importorskip("casadi")

SECOND = tg.constant("1 s")
LEAST = {"free": {"part.input": (-2, 2)}, "running_cost": "part.cost", "step": 1}


def rig(cost, clauses=lambda part: (), start=0.0):
    class Part(tg.Component):
        input = tg.Input("1", "The decision")
        level = tg.Variable("s", "Integral of the input", nominal=1)
        cost = tg.Variable("1", "Running cost")
        mode = tg.Discrete("1", "A mode", start=1)

        def equations(self):
            yield tg.Eq(tg.der(self.level), self.input)
            yield tg.Eq(self.cost, cost(self))
            yield from clauses(self)

    system = tg.System()
    system.add("part", Part(input=start))
    return system.compile()


def search(model, *guesses):
    unset = dict.fromkeys(["final_cost", "constraints", "final_constraints", "parameters", "initial"])
    problem = Problem(model, 10, **LEAST, **unset, settings=Settings("native"))
    return policy.find_optimum(problem, "ipopt", 0, False, guesses)


@pytest.fixture(scope="module")
def bowl():
    return rig(lambda part: 1 + (part.input - 1) ** 2)


def sampled(part):
    return [tg.When(tg.Clock(5), {part.mode: sympy.Piecewise((2, part.level > 3 * SECOND), (1, True))})]


def test_a_plain_problem_takes_one_search(bowl):
    history = search(bowl, policy.Guess({"part.input": 0.5}, 12.5))
    assert history.reasons == [] and history.optimum.cost == approx(10)


def test_modes_that_the_optimum_changes_are_taken_from_its_replay():
    # An input of 1 is best in either mode, and makes the second five seconds cost 2 each.
    best = optimal_control(
        rig(lambda part: part.mode + (part.input - 1) ** 2, sampled), 10, restarts=0, **LEAST
    )
    assert best.searches == ("modes_changed",) and best.replayed_cost == approx(15)


def test_a_limit_that_widens_is_searched_again():
    # The input counts up to the mode, which is 1 for five seconds and then 2.
    model = rig(lambda part: -tg.no_event(sympy.Min(part.input, part.mode)), sampled)
    best = optimal_control(model, 10, restarts=0, **LEAST)
    assert best.searches == ("limit_widened",) and best.replayed_cost == approx(-15, rel=5e-3)


def test_a_strategy_that_costs_less_lends_its_ramps():
    ramp = tg.t / (10 * SECOND)
    best = optimal_control(rig(lambda part: 1 + 2 * (part.input - ramp) ** 2, start=ramp + 0.01), 10, **LEAST)
    assert best.searches == ("strategy_is_cheaper",) and best.replayed_cost == approx(10, rel=5e-5)
    assert len(best.starts) == 3


def test_a_guess_that_costs_less_leaves_a_local_optimum():
    # The well at 1.6 costs 2 a second, and the one at -1 costs 1.
    model = rig(lambda part: 1 + sympy.Min(1 + 9 * (part.input - 1.6) ** 2, (part.input + 1) ** 2), start=1.6)
    assert search(model).optimum.cost == approx(20, rel=5e-3)
    history = search(model, policy.Guess({"part.input": -0.5}, 12.5))
    assert history.reasons == ["guess_is_cheaper"] and history.optimum.cost == approx(10, rel=1e-3)


def test_a_search_that_does_not_converge_goes_on_to_the_guesses(bowl, monkeypatch):
    run, failures = policy.Search.run, []

    def failing(self):
        if failures:
            raise NotConverged(failures.pop(0))
        return run(self)

    monkeypatch.setattr(policy.Search, "run", failing)
    failures[:] = ["first"]
    history = search(bowl, policy.Guess({"part.input": 0.5}))
    assert history.reasons == ["not_converged"] and history.optimum.cost == approx(10)
    failures[:] = ["first", "second"]
    with pytest.raises(NotConverged, match="first"):
        _ = search(bowl, policy.Guess({"part.input": 0.5})).optimum


def test_the_method_and_rtol_are_those_of_the_reported_runs(bowl, monkeypatch):
    simulate, seen = tg.Model.simulate, []

    def watched(self, stop, **options):
        if options.get("summaries"):
            seen.append((options["method"], options["rtol"]))
        return simulate(self, stop, **options)

    monkeypatch.setattr(tg.Model, "simulate", watched)
    study = strategy_gaps({"idle": bowl}, 10, match=(), method="Radau", rtol=1e-7, **LEAST)
    assert len(seen) > 1 and set(seen) == {("Radau", 1e-7)} and study.table["gap_percent"][0] == approx(100)
