"""Optimal control against optima that are known in closed form, and its refusals."""

import sys

import numpy as np
import pytest
import sympy

import tellegen as tg
from tellegen.components import (
    Battery,
    Capacitor,
    Convection,
    CurrentLoad,
    CurrentSource,
    HeatCapacity,
    PowerLoad,
    Resistor,
    TemperatureSource,
    WangHealth,
)
from tellegen.studies import optimal_control, strategy_gaps

pytest.importorskip("casadi")

TIMES, AMPERES = np.array([0, 10, 25.3, 40, 60]), np.array([80, -20, 120, 10, 10])
BATTERY_OHMS, BANK_OHMS = 0.03, 0.01
MEAN = np.diff(TIMES) @ AMPERES[:-1] / 60
VARIANCE = np.diff(TIMES) @ (AMPERES[:-1] - MEAN) ** 2 / 60


def across(rig, *parts):
    rig.connect(*(part.p for part in parts))
    rig.connect(*(part.n for part in parts))


def shared_load(share=0.0):
    """A battery and a supercapacitor, which a converter makes carry a current of our choice."""
    rig = tg.System()
    battery = rig.add("battery", Battery(capacity=10, ocv=48, resistance=BATTERY_OHMS, initial={"soc": 0.6}))
    load = rig.add("load", CurrentLoad(current=tg.Profile(TIMES, AMPERES, hold=True)))
    boost = rig.add("boost", CurrentSource(current=share * (load.current - MEAN) if share else 0))
    across(rig, battery, load, boost)
    bank = rig.add("bank", Capacitor(capacitance=200, initial={"voltage": 30}))
    inner = rig.add("inner", Resistor(resistance=BANK_OHMS))
    draw = rig.add("draw", CurrentLoad(current=boost.current))
    rig.connect(bank.p, inner.p)
    rig.connect(inner.n, draw.p)
    rig.connect(draw.n, bank.n)
    return rig


def split_loss(share):
    return 60 * (BATTERY_OHMS * (MEAN**2 + (1 - share) ** 2 * VARIANCE) + BANK_OHMS * share**2 * VARIANCE)


SPLIT = {"free": {"boost.current": (-150, 150)}, "running_cost": ["battery.loss", "inner.loss"], "step": 1}
BEST_SHARE = BATTERY_OHMS / (BATTERY_OHMS + BANK_OHMS)


@pytest.fixture(scope="module")
def storage():
    return shared_load().compile()


def test_least_loss_shares_the_ripple_in_inverse_proportion_to_resistance(storage):
    best = optimal_control(storage, 60, final_constraints={"bank.voltage": 30}, **SPLIT)
    assert best.cost == pytest.approx(split_loss(BEST_SHARE), rel=1e-5)
    assert best.replayed_cost == pytest.approx(split_loss(BEST_SHARE), rel=1e-5)
    inside = [5, 25.2, 25.4, 50]
    assert best.inputs["boost.current"](inside) == pytest.approx(BEST_SHARE * (AMPERES[:-1] - MEAN), abs=0.05)
    again = storage.simulate(60, parameters=best.inputs, summaries=["battery.loss", "inner.loss"])
    lost = again.summary("battery.loss").integral + again.summary("inner.loss").integral
    assert lost == pytest.approx(best.cost, rel=1e-4)


def test_dynamic_programming_finds_the_same_split_without_casadi(storage, monkeypatch):
    monkeypatch.setitem(sys.modules, "casadi", None)
    limits = {"constraints": {"bank.voltage": (20, 40)}, "final_constraints": {"bank.voltage": (30, None)}}
    best = optimal_control(storage, 60, solver="dp", **limits, **SPLIT)
    assert best.replayed_cost == pytest.approx(split_loss(BEST_SHARE), rel=2e-3)
    with pytest.raises(tg.InputError, match="pip install casadi"):
        optimal_control(storage, 60, **SPLIT)


def test_each_strategy_is_as_far_from_the_optimum_as_the_closed_form_says():
    shares = {"battery alone": 0.0, "all ripple": 1.0}
    study = strategy_gaps(
        {name: shared_load(share) for name, share in shares.items()}, 60, match="bank.voltage", **SPLIT
    )
    expected = [100 * (split_loss(share) / split_loss(BEST_SHARE) - 1) for share in shares.values()]
    assert list(study.table["gap_percent"]) == pytest.approx(expected, abs=0.01)
    assert study.figures["best"] == "all ripple"


def charger(**cell):
    rig = tg.System()
    values = {"capacity": 2.5, "ocv": tg.Table([0, 0.1, 0.9, 1], [2.8, 3.2, 3.35, 3.6]), "resistance": 0.02}
    battery = rig.add("cell", Battery(**values | cell, initial={"soc": 0.2}))
    across(rig, battery, rig.add("source", CurrentSource(current=0)))
    core = rig.add("core", HeatCapacity(capacity=70, initial={"temperature": "25 degC"}))
    film = rig.add("film", Convection(h=10, area=0.006))
    air = rig.add("air", TemperatureSource(temperature="25 degC"))
    rig.connect(battery.heat, core.port, film.a)
    rig.connect(film.b, air.port)
    rig.add("ageing", WangHealth()).attach(battery)
    return rig.compile()


@pytest.fixture(scope="module")
def cell():
    return charger()


CHARGE = {"free": {"source.current": (0, 15)}, "final_constraints": {"cell.soc": 0.8}, "step": 15}


def test_least_ageing_charge_keeps_the_temperature_limit_and_beats_other_charges(cell):
    free = optimal_control(cell, 900, final_cost="ageing.damage", **CHARGE)
    limit = 273.15 + 32
    assert free.result["core.temperature"].max() > limit + 0.5
    best = optimal_control(
        cell, 900, final_cost="ageing.damage", constraints={"core.temperature": (None, "32 degC")}, **CHARGE
    )
    assert best.result["core.temperature"].max() == pytest.approx(limit, abs=0.01)
    assert best.result["cell.soc"][-1] == pytest.approx(0.8, abs=1e-4)
    assert best.replayed_cost == pytest.approx(best.cost, rel=5e-3)
    for tilt in (-2, -1, 0, 1, 2):
        ramp = cell.simulate(
            900, method="native", parameters={"source.current": tg.Profile([0, 900], [6 + tilt, 6 - tilt])}
        )
        keeps_limit = ramp["core.temperature"].max() <= limit
        assert ramp["ageing.damage"][-1] >= (best if keeps_limit else free).replayed_cost * (1 - 1e-4)


def test_a_charge_that_must_overheat_is_infeasible_and_says_when(cell):
    with pytest.raises(
        tg.SimulationError, match=r"core.temperature at most 301.15 K from \d+.* s to 900 s"
    ) as raised:
        optimal_control(
            cell,
            900,
            running_cost="cell.loss",
            constraints={"core.temperature": (None, "28 degC")},
            restarts=0,
            **CHARGE,
        )
    assert "cell.soc at least 0.8 at the end" in str(raised.value)
    assert 0 < raised.value.time < 900


def test_a_constraint_that_the_start_breaks_is_named(cell):
    with pytest.raises(tg.SimulationError, match="cell.soc at least 0.3 at 0 s"):
        optimal_control(cell, 900, running_cost="cell.loss", constraints={"cell.soc": (0.3, 1)}, **CHARGE)


@pytest.mark.parametrize("solver", ["ipopt", "dp"])
def test_an_end_that_cannot_be_reached_is_infeasible(cell, solver):
    with pytest.raises(
        tg.SimulationError, match="infeasible.*cell.soc at least 0.8 at the end, 60 s, by 0.5"
    ):
        optimal_control(cell, 60, running_cost="cell.loss", solver=solver, restarts=0, **CHARGE)


def test_the_models_own_limits_hold_without_being_stated(cell):
    best = optimal_control(
        cell, 900, free={"source.current": (0, 15)}, final_cost={"cell.soc": -1}, step=15, restarts=0
    )
    assert best.result["cell.soc"][-1] == pytest.approx(1, abs=2e-3)


def test_a_fast_rc_pair_does_not_ring():
    model = charger(rc=[(0.01, 5)])
    best = optimal_control(model, 900, running_cost="cell.loss", restarts=0, **CHARGE)
    assert best.inputs["source.current"](np.arange(30, 870)) == pytest.approx(6, rel=5e-3)
    assert best.replayed_cost == pytest.approx(0.03 * 6**2 * 900, rel=1e-3)


def test_a_solve_that_runs_out_of_iterations_is_no_optimum(cell, monkeypatch):
    monkeypatch.setattr("tellegen.studies._optimal.program.MOST_ITERATIONS", 0)
    with pytest.raises(tg.SimulationError, match="did not converge"):
        optimal_control(cell, 900, final_cost="ageing.damage", **CHARGE)


def test_a_step_too_long_for_the_model_is_no_optimum():
    rig = custom(lambda part: (part.input - sympy.sin(tg.t / tg.constant("1 s"))) ** 2)
    with pytest.raises(tg.SimulationError, match="step shorter"):
        optimal_control(rig, 4 * np.pi, free={"part.input": (-2, 2)}, running_cost="part.cost", step=np.pi)


def test_a_power_load_stays_on_its_branch_and_draws_evenly():
    rig = tg.System()
    battery = rig.add("battery", Battery(capacity=10, ocv=10, resistance=0.1, initial={"soc": 0.9}))
    across(rig, battery, rig.add("load", PowerLoad(power=0)))
    best = optimal_control(
        rig, 360, free={"load.power": (0, 240)}, running_cost={"load.power": -1},
        final_constraints={"battery.soc": (0.7, None)}, step=10,
    )  # fmt: skip
    assert best.result["battery.current"] == pytest.approx(20, rel=1e-3)
    assert best.cost == pytest.approx(-20 * 8 * 360, rel=1e-5)


def custom(cost, clauses=lambda part: (), start=0.0):
    class Part(tg.Component):
        """Integrates its input, at a cost."""

        input = tg.Input("1", "The decision")
        level = tg.Variable("s", "Integral of the input", nominal=1)
        cost = tg.Variable("1", "Running cost")
        mode = tg.Discrete("1", "A mode", start=1)

        def equations(self):
            yield tg.Eq(tg.der(self.level), self.input)
            yield tg.Eq(self.cost, cost(self))
            yield from clauses(self)

    rig = tg.System()
    rig.add("part", Part(input=start))
    return rig


def least(rig, stop=10, **options):
    return optimal_control(
        rig, stop, **{"free": {"part.input": (-2, 2)}, "running_cost": "part.cost", "step": 1} | options
    )


def test_restarts_leave_a_local_optimum():
    # The well at 1.6 costs 1, and the wider one at -1 nothing.
    rig = custom(lambda part: sympy.Min(1 + 9 * (part.input - 1.6) ** 2, (part.input + 1) ** 2), start=1.6)
    assert least(rig, 1, restarts=0).cost == pytest.approx(1, abs=5e-3)
    assert least(rig, 1, restarts=4).cost == pytest.approx(0, abs=1e-3)


def test_an_optimum_on_a_corner_is_found():
    # Each unit of level costs 1 up to an input of 0.5 and 3 beyond, so 0.5 throughout is best.
    rig = custom(lambda part: sympy.Abs(part.input) + 2 * sympy.Max(part.input - 0.5, 0))
    best = least(rig, final_constraints={"part.level": 5})
    assert best.replayed_cost == pytest.approx(5, rel=2e-3)


@pytest.mark.parametrize("solver", ["ipopt", "dp"])
def test_a_map_is_read_along_time_and_the_input(solver):
    inputs = np.linspace(-2, 2, 9)
    table = tg.Table([0, 10], inputs, np.outer([1, 3], 1 + np.abs(inputs - 1)))
    rig = custom(lambda part: table(tg.t, part.input))
    best = least(rig, solver=solver, constraints={"part.level": (-30, 30)})
    assert best.replayed_cost == pytest.approx(20, rel=2e-3)


def test_modes_come_from_the_prior_run_even_between_steps():
    def shifts(part):
        return [tg.When(tg.t > tg.constant("3.3 s"), {part.mode: 4})]

    best = least(custom(lambda part: part.mode * part.input**2, shifts), final_constraints={"part.level": 5})
    assert best.cost == pytest.approx(25 / (3.3 + 6.7 / 4), rel=1e-5)


def test_a_resistance_that_differs_in_charge_is_followed():
    model = charger(charge_resistance=0.04)
    best = optimal_control(model, 900, running_cost="cell.loss", restarts=0, **CHARGE)
    assert best.replayed_cost == pytest.approx(0.04 * 6**2 * 900, rel=1e-3)


@pytest.mark.parametrize(
    ("cost", "clauses"),
    [
        (lambda part: tg.no_event(sympy.floor(part.input)) ** 2, lambda part: ()),
        (
            lambda part: part.level**2 / tg.constant("1 s^2"),
            lambda part: [tg.When(part.level > 1, {part.level: 0})],
        ),
        (lambda part: part.mode**2, lambda part: [tg.When(tg.Clock(1), {part.mode: part.input})]),
        (
            lambda part: part.mode * (part.input - part.mode + 2) ** 2 + part.mode,
            lambda part: [tg.When(tg.Clock(1, 0.25), {part.mode: 2.5 - 1.5 * sympy.sign(part.input)})],
        ),
    ],
    ids=["rounds", "resets", "samples", "changes mode"],
)
def test_a_part_that_cannot_be_made_smooth_is_named(cost, clauses):
    with pytest.raises(tg.ModelError, match="'part' cannot be made smooth"):
        least(custom(cost, clauses))


def test_dynamic_programming_names_the_states_that_are_too_many(cell):
    with pytest.raises(tg.ModelError, match="exactly one state.*core.temperature"):
        optimal_control(cell, 900, final_cost="ageing.damage", solver="dp", **CHARGE)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"free": {"source.curent": (0, 1)}}, "Did you mean 'source.current'"),
        ({"free": {"cell.capacity": (1, 2)}}, "is no input"),
        ({"free": {"source.current": (0, None)}}, "a lowest and a higher highest"),
        ({"free": {"source.current": (0, "1 V")}}, "source.current"),
        ({"free": {}}, "at least one input"),
        ({"free": ["source.current"]}, "must be a dict"),
        ({"free": {"film.h": (1, 20)}}, "no effect"),
        ({"running_cost": None}, "what to minimise"),
        ({"running_cost": {"cell.loss": float("nan")}}, "weight of cell.loss"),
        ({"constraints": {"cell.soc": (0.9, 0.1)}}, "above its highest"),
        ({"constraints": {"cell.soc": 0.5}}, "lowest, highest"),
        ({"constraints": {"core.temperature": (None, 40)}}, "40 degC"),
        ({"step": 1e-6}, "longer"),
        ({"restarts": -1}, "restarts"),
        ({"solver": "ipop"}, "Did you mean 'ipopt'"),
    ],
)
def test_bad_input_is_explained(cell, options, message):
    with pytest.raises(tg.InputError, match=message):
        optimal_control(cell, 900, **CHARGE | {"running_cost": "cell.loss"} | options)


def test_a_fuel_cut_is_named_by_ipopt_and_solved_by_dynamic_programming():
    # Any input above zero costs 1 more, so two seconds at the highest input are best.
    rig = custom(lambda part: sympy.Piecewise((1 + part.input, part.input > 0), (0, True)))
    options = {
        "free": {"part.input": (0, 2)},
        "constraints": {"part.level": (-1, 30)},
        "final_constraints": {"part.level": (4, None)},
    }
    assert least(rig, solver="dp", **options).replayed_cost == pytest.approx(6)
    with pytest.raises(tg.ModelError, match="'part' cannot be made smooth"):
        least(rig, restarts=0, **options)


def test_an_input_stays_where_the_modes_of_the_prior_run_recur():
    def trips(part):
        return [tg.Transition((part.input > 1) & tg.Eq(part.mode, 1), {part.mode: 100})]

    best = least(custom(lambda part: part.mode * (part.input - 2) ** 2, trips), restarts=0)
    assert best.replayed_cost == pytest.approx(10, rel=5e-3)


def test_a_run_is_kept_from_stopping_itself():
    best = least(custom(lambda part: -part.input, lambda part: [tg.Stop(part.level > 5, "full")]), restarts=0)
    assert best.replayed_cost == pytest.approx(-5, rel=2e-3)


def test_a_limit_that_closes_with_the_state_is_found_by_the_search():
    # The flow is clipped to 6 less the level, which therefore nears 6 as an exponential.
    class Tank(tg.Component):
        """Fills ever more slowly."""

        request = tg.Input("1", "Flow asked for", default=0)
        level = tg.Variable("1", "Level", nominal=1)

        def equations(self):
            flow = sympy.Min(self.request, 6 - self.level)
            yield tg.Eq(tg.der(self.level) * tg.constant("1 s"), flow)

    rig = tg.System()
    rig.add("tank", Tank())
    best = optimal_control(
        rig, 5, free={"tank.request": (0, 2)}, final_cost={"tank.level": -1}, step=0.1, restarts=0
    )
    assert best.replayed_cost == pytest.approx(-(6 - 2 * np.exp(-3)), rel=2e-3)


@pytest.mark.parametrize("solver", ["ipopt", "dp"])
def test_the_optimum_follows_a_ramp_that_a_strategy_follows(solver):
    # The best input is t / 10 s, at a cost of 1 a second. Holding it for a second would cost 1/600 more.
    ramp = tg.t / tg.constant("10 s")
    rig = custom(lambda part: 1 + 2 * (part.input - ramp) ** 2, start=ramp + 0.01)
    best = least(rig, solver=solver, restarts=0, constraints={"part.level": (-30, 30)})
    assert best.replayed_cost == pytest.approx(10, rel=5e-5)


def test_a_sampled_limit_that_widens_along_the_optimum_is_used():
    class Governor(tg.Component):
        """Allows a flow of 1 at first, and of 2 once it has sampled a level above 3."""

        request = tg.Input("1", "Flow asked for", default=0)
        level = tg.Variable("1", "Level", nominal=1)
        most = tg.Discrete("1", "Flow allowed", start=1)

        def equations(self):
            yield tg.Eq(
                tg.der(self.level) * tg.constant("1 s"), tg.no_event(sympy.Min(self.request, self.most))
            )
            yield tg.When(tg.Clock(5), {self.most: sympy.Piecewise((2, self.level > 3), (1, True))})

    rig = tg.System()
    rig.add("tank", Governor())
    best = optimal_control(
        rig, 10, free={"tank.request": (0, 3)}, final_cost={"tank.level": -1}, step=1, restarts=0
    )
    assert best.replayed_cost == pytest.approx(-15, rel=5e-3)
