"""What Python or sympy would decide at once works or is refused, and data cannot be edited into harm."""

import math

import numpy as np
import pytest
import sympy
from pytest import approx

import tellegen as tg
from tellegen import components as parts


def with_signals(formula):
    rig = tg.System()
    a, b = rig.add("a", parts.Signal(value=tg.t**3)), rig.add("b", parts.Signal(value=2))
    rig.add("out", parts.Signal(value=formula(a.value, b.value)))
    return rig


def end(rig, name="out.value", **options):
    return rig.simulate(2, method="native", **options)[name][-1]


@pytest.mark.parametrize(
    "formula",
    [
        lambda a, b: sympy.Piecewise((1, a - b == 0), (0, True)),
        lambda a, b: sympy.Piecewise((1, 2 * a != 1), (0, True)),
        lambda a, b: sympy.Piecewise((1, a**2 == b), (0, True)),
        lambda a, b: sympy.Piecewise((1, a == b), (0, True)),
        lambda a, b: sympy.Piecewise((1, sympy.Mod(sympy.floor(tg.t), 2) == 0), (0, True)),
        lambda a, b: a if sympy.Max(a, b) == 2 else b,
        lambda a, b: a if sympy.sign(a) == 1 else b,
    ],
)
def test_equality_of_expressions_is_refused(formula):
    with pytest.raises(tg.ModelError, match="tg.Eq"):
        with_signals(formula)


def test_other_uses_of_sympy_are_as_they_were():
    x, y = sympy.symbols("x y")
    assert (x + y == 0) is False and (x * y != x) is True and (x + y == y + x) is True
    assert (x * tg.t**2).diff(tg.t) == 2 * x * tg.t and (x * tg.t).subs(tg.t, 2) == 2 * x
    assert len({x + y, y + x, sympy.sin(x)}) == 2
    cell = parts.Resistor(resistance=1)
    assert cell.voltage * 2 == 2 * cell.voltage and cell.voltage + 1 != cell.current


@pytest.mark.parametrize(
    ("formula", "right"),
    [
        (lambda a, b: sympy.diff(a, tg.t), 12),
        (lambda a, b: (a * sympy.sin(tg.t)).diff(tg.t), 12 * math.sin(2) + 8 * math.cos(2)),
        (lambda a, b: sympy.diff(a, tg.t, 2), 12),
        (lambda a, b: (b * sympy.sin(tg.t)).subs(tg.t, tg.t - 1), 2 * math.sin(1)),
    ],
)
@pytest.mark.filterwarnings("ignore:.*used as it is")
def test_a_derivative_by_time_is_the_total_one(formula, right):
    assert end(with_signals(formula)) == approx(right)


@pytest.mark.parametrize("delay", [lambda a: a.subs(tg.t, tg.t - 1), lambda a: (2 * a).subs({tg.t: 0})])
def test_a_delay_by_subs_is_refused(delay):
    with pytest.raises(tg.ModelError, match="cannot move value in time"):
        with_signals(lambda a, b: delay(a))


FORMS = [
    (800.0, 800),
    (tg.Table([0, 1], [3.4, 4.2]), 3.8),
    (tg.Table([280, 320], [3, 4], over="temperature"), 3.5),
    (tg.Table([0, 1], [280, 320], [[3, 3], [4, 5]]), 3.75),
    (lambda soc: 3 + soc / 2, 3.25),
]


@pytest.mark.parametrize("built", FORMS, ids=range(5))
def test_a_look_up_of_another_component_follows_its_value(built):
    rig = tg.System()
    cell = rig.add("cell", parts.Battery(capacity=16, ocv=built[0], resistance=0.002, initial={"soc": 0.5}))
    rig.add("out", parts.Signal(unit="V", value=cell.ocv(cell.soc, 300)))
    for given, right in FORMS:
        assert end(rig, parameters={"cell.ocv": given}) == approx(right)
    cell.ocv = FORMS[1][0]
    assert end(rig) == approx(3.8)


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("values", [1.0], "shape"),
        ("values", [[1, 2], [3, 4]], "shape"),
        ("values", [1, math.nan], "finite"),
        ("axes", ([1, 0],), "rise"),
        ("axes", ([0, 1], [0, 1]), "axes"),
        ("outside", "wrap", "outside"),
    ],
)
def test_a_table_that_was_assigned_to_is_checked_again(name, value, message):
    for use in ("look-up", "call", "run"):
        table, rig = tg.Table([0, 1], [3, 4]), tg.System()
        ocv = table if use == "look-up" else tg.Table([0, 1], [3, 4])
        cell = rig.add("cell", parts.Battery(capacity=1, ocv=ocv, resistance=1))
        rig.add("out", parts.Signal(value=table(cell.soc) if use == "call" else 0))
        setattr(table, name, value)
        with pytest.raises(tg.TellegenError, match=message):
            end(rig, parameters={"cell.ocv": table} if use == "run" else None)


@pytest.mark.parametrize(("name", "value"), [("values", [1.0]), ("times", [2, 1, 0]), ("repeat", True)])
def test_a_profile_that_was_assigned_to_is_checked_again(name, value):
    rig, profile = tg.System(), tg.Profile([-2, -1, 0], [1, 2, 3])
    rig.add("out", parts.Signal(value=profile))
    setattr(profile, name, value)
    with pytest.raises(tg.InputError, match=r"out\.value"):
        rig.compile()


def test_a_sound_assignment_holds_until_compiling_and_no_longer():
    table, rig = tg.Table([0, 1], [3, 4]), tg.System()
    rig.add("cell", parts.Battery(capacity=1, ocv=table, resistance=1, initial={"soc": 0.5}))
    table.axes = (np.linspace(0, 1, 3),)
    table.values = [3, 3.9, 4]
    model = rig.compile()
    table.values = [0]
    # A value of another form compiles the model anew, from the table as it was.
    assert end(model, "cell.voltage", parameters={"cell.resistance": tg.Table([0, 1], [1, 1])}) == approx(3.9)
