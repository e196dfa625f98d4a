"""Every way in which a quantity reaches an equation. Expected values are the conversions, worked by hand."""

import datetime
import math
import warnings

import numpy as np
import pandas
import pint
import pytest
import sympy
from pytest import approx
from sympy import Max, Min, Piecewise, exp, floor, pi, sin

import tellegen as tg
from tellegen import components as parts
from tellegen import modelfile
from tellegen.model import to_number

C = tg.constant
RPM = math.pi / 30


class Source(tg.Component):
    kw = tg.Parameter("kW", "Power", default=2)
    w = tg.Parameter("W", "Power", default=500)
    rpm = tg.Parameter("rpm", "Speed", default=3000)
    speed = tg.Parameter("rad/s", "Speed", default=100)
    kmh = tg.Parameter("km/h", "Speed", default=36)
    pct = tg.Parameter("%", "Share", default=20)
    deg = tg.Parameter("deg", "Angle", default=30)
    ms = tg.Parameter("ms", "Time", default=250)
    volts = tg.Parameter("V", "Voltage", default=12)
    ma = tg.Parameter("mA", "Current", default=500)
    celsius = tg.Parameter("degC", "Set temperature", default=25)
    fahrenheit = tg.Parameter("degF", "Set temperature", default=212)
    kelvin = tg.Parameter("K", "Air temperature", default=300)
    rise = tg.Parameter("K", "Rise of temperature", default=5)
    curve = tg.Lookup(
        "kW", "Power", over={"speed": "rpm", "temperature": "degC"},
        default=tg.Table([0, 6000], [0, 100], [[0, 1], [6, 7]]),
    )  # fmt: skip
    formula = tg.Lookup("1", "Factor", over={"speed": "rpm"}, default=lambda speed: speed / 1000)


class Sink(tg.Component):
    def __init__(self, unit, **values):
        meaning = {"K": "Temperature", "dK": "Rise of temperature"}.get(unit, "Value")
        self.declare("value", tg.Input(unit.replace("dK", "K"), meaning))
        super().__init__(**values)


def wired(formula, unit):
    rig = tg.System()
    source = rig.add("s", Source())
    rig.add("sink", Sink(unit, value=formula(source)))
    return rig


def value(rig):
    return rig.simulate(1, method="native", t_eval=[1])["sink.value"][0]


def choose(condition):
    return Piecewise((1, condition), (0, True))


RAMP = tg.Table([0, 6000], [0, 6], axis_units=["rpm"], unit="kW")
WARM = tg.Table([0, 100], [0, 1], axis_units=["degC"])
CONVERTED = {
    "wire": (lambda s: s.kw, "W", 2000),
    "scaled": (lambda s: 0.9 * s.kw, "W", 1800),
    "negated": (lambda s: -s.kw, "W", -2000),
    "into kW": (lambda s: 3 * s.w, "kW", 1.5),
    "sum": (lambda s: s.kw + s.w, "W", 2500),
    "sum into a third": (lambda s: s.kw - 2 * s.w, "MW", 1e-3),
    "product": (lambda s: s.volts * s.ma, "W", 6),
    "quotient": (lambda s: s.kw / s.rpm, "N m", 2000 / (3000 * RPM)),
    "gear": (lambda s: 0.25 * s.rpm, "rad/s", 750 * RPM),
    "square": (lambda s: C("0.5 kg/m") * s.kmh**2, "N", 50),
    "least": (lambda s: Min(s.kw, s.w), "W", 500),
    "clipped": (lambda s: Max(-s.kw, 0) + Min(s.kw, C("1.5 kW")), "W", 1500),
    "constant": (lambda s: C("3 kW"), "W", 3000),
    "wave": (lambda s: C("3 kW") * sin(tg.t), "W", 3000 * math.sin(1)),
    "ramp": (lambda s: s.kw * tg.t / 4, "W", 500),
    "swelling": (lambda s: s.kw * (1 + tg.t), "W", 4000),
    "branches": (lambda s: Piecewise((s.kw, tg.t > 0.5), (s.w, True)), "W", 2000),
    "bare branch": (lambda s: Piecewise((C("2 kW"), tg.t < 0.5), (500, True)), "W", 500),
    "threshold": (lambda s: choose(s.speed > C("900 rpm")), "1", 1),
    "threshold of two": (lambda s: choose((s.rpm > s.speed * 4) | (s.w > s.kw)), "1", 0),
    "time": (lambda s: choose(tg.t > C("900 ms")), "1", 1),
    "percent": (lambda s: s.pct * s.w, "W", 100),
    "one less": (lambda s: (1 - s.pct) * s.w, "W", 400),
    "one less a constant": (lambda s: (1 - C("5 %")) * s.w, "W", 475),
    "degrees": (lambda s: sin(s.deg), "1", 0.5),
    "decay": (lambda s: exp(-tg.t / s.ms), "1", math.exp(-4)),
    "turning": (lambda s: sin(C("15 rpm") * tg.t), "1", 1),
    "count": (lambda s: floor(tg.t / C("300 ms")), "1", 3),
    "remainder": (lambda s: sympy.Mod(tg.t, C("300 ms")), "s", 0.1),
    "derivative": (lambda s: tg.der(s.kw * tg.t**2) / C("1 s"), "W", 4000),
    "wrapped time": (lambda s: tg.Table([0, 1], [0, 60], axis_units=["min"])(sympy.Mod(tg.t, 60)), "1", 1),
    "shifted time": (lambda s: choose(tg.t + 1 > C("1 min")), "1", 0),
    "duty": (lambda s: choose(sympy.Mod(tg.t / C("900 ms"), 1) < s.pct), "1", 1),
    "late decay": (lambda s: C("2 kW") * exp((tg.t - 1.001) / 0.001), "W", 2000 / math.e),
    "sawtooth": (lambda s: sympy.Mod(tg.t, 60) * C("6 kW/min"), "W", 100),
    "fading": (lambda s: s.kw / (1 + tg.t), "W", 1000),
    "shape": (lambda s: s.ma / (1 + (21.7 * s.w / C("500 W")) ** 2), "A", 0.5 / (1 + 21.7**2)),
    "no event": (lambda s: tg.no_event(Max(s.kw, s.w)), "W", 2000),
    "table": (lambda s: RAMP(s.speed), "W", 100 / RPM),
    "table in Celsius": (lambda s: WARM(s.kelvin), "1", 0.2685),
    "look-up": (lambda s: s.curve(s.speed, s.kelvin), "W", 100 / RPM + 268.5),
    "look-up at texts": (lambda s: s.curve("100 rad/s", "300 K"), "W", 100 / RPM + 268.5),
    "formula": (lambda s: s.formula(s.speed), "1", 0.1 / RPM),
    "Celsius": (lambda s: s.celsius, "K", 298.15),
    "Fahrenheit": (lambda s: s.fahrenheit, "K", 373.15),
    "into Celsius": (lambda s: s.kelvin + s.rise, "degC", 31.85),
    "into Fahrenheit": (lambda s: s.celsius, "degF", 77),
    "Celsius constant": (lambda s: C("25 degC"), "K", 298.15),
    "Celsius and more": (lambda s: s.celsius + 5, "K", 303.15),
    "Celsius and a rise": (lambda s: s.celsius - s.rise, "K", 293.15),
    "Celsius and a swing": (lambda s: C("20 degC") + C("10 K") * sin(tg.t), "K", 293.15 + 10 * math.sin(1)),
    "Celsius and a ramp": (lambda s: C("20 degC") + 2 * tg.t, "K", 295.15),
    "excess": (lambda s: s.kelvin - s.celsius, "dK", 1.85),
    "excess over a constant": (lambda s: 0.004 * (s.kelvin - C("25 degC")), "dK", 0.0074),
    "heater": (lambda s: C("10 W/K") * (C("40 degC") - s.kelvin), "W", 131.5),
    "mean": (lambda s: (s.kelvin + s.celsius) / 2, "K", 299.075),
    "warmer": (lambda s: Max(s.kelvin, C("40 degC")), "K", 313.15),
    "thermostat": (lambda s: choose(s.kelvin > C("30 degC")), "1", 0),
    "thermostats": (lambda s: choose(s.fahrenheit > s.celsius + 70), "1", 1),
    "set points": (lambda s: Piecewise((C("30 degC"), tg.t > 0.5), (s.kelvin, True)), "K", 303.15),
    "Arrhenius": (lambda s: exp(C("300 K") / C("26.85 degC")), "1", math.e),
}
# These were right when nothing was converted, and still are.
BY_HAND = {
    "thousand": (lambda s: 1000 * s.kw, "W", 2000),
    "thousandth": (lambda s: s.kw + s.w / 1000, "kW", 2.5),
    "with a bare number": (lambda s: 1000 * s.kw + 500, "W", 2500),
    "rpm": (lambda s: s.rpm * 2 * pi / 60, "rad/s", 3000 * RPM),
    "rpm, rounded": (lambda s: s.rpm * 0.1047, "rad/s", 314.1),
    "rpm through a gear": (lambda s: s.rpm * math.pi / 30 / 3.7, "rad/s", 3000 * RPM / 3.7),
    "turns": (lambda s: s.rpm / 60, "Hz", 50),
    "km/h": (lambda s: 0.7 * s.kmh / 3.6, "m/s", 7),
    "threshold": (lambda s: choose(s.speed * 30 / pi > C("900 rpm")), "1", 1),
    "bare threshold": (lambda s: choose(s.rpm > 2900), "1", 1),
    "percent": (lambda s: (1 - s.pct / 100) * s.w, "W", 400),
    "degrees": (lambda s: sin(s.deg * pi / 180), "1", 0.5),
    "table": (lambda s: 1000 * RAMP(s.speed * 30 / pi), "W", 100 / RPM),
    "table in Celsius": (lambda s: WARM(s.kelvin - 273.15), "1", 0.2685),
    "Celsius": (lambda s: s.celsius + 273.15, "K", 298.15),
    "excess": (lambda s: s.kelvin - 273.15 - s.celsius, "dK", 1.85),
    "Fahrenheit": (lambda s: (s.fahrenheit - 32) / 1.8 + 273.15, "K", 373.15),
    "degrees warmer": (lambda s: s.kelvin + C("5 degC"), "K", 305),
    "a difference in Celsius": (lambda s: choose(s.rise > C("4 degC")), "1", 1),
    "stripped": (lambda s: s.celsius / C("1 degC"), "1", 25),
    "amplitude": (lambda s: 15 * sin(s.speed * tg.t), "V", 15 * math.sin(100)),
    "time": (lambda s: 30 - tg.t, "V", 29),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("formula", "unit", "right"),
    [*CONVERTED.values(), *BY_HAND.values()],
    ids=[*CONVERTED, *(f"{name} by hand" for name in BY_HAND)],
)
def test_an_expression_at_an_input(formula, unit, right):
    assert value(wired(formula, unit)) == approx(right, rel=1e-9)


@pytest.mark.parametrize(
    ("formula", "unit", "right", "message"),
    [
        (lambda s: 900 * s.kw, "W", 1800, r'to hold already.*tg.constant\("0.9"\)'),
        (lambda s: 0.9 * s.kw + 0.1, "W", 1900, "unit of what stands beside it"),
        (lambda s: Max(s.kw, 3), "W", 3000, "unit of what stands beside it"),
        (lambda s: 0.8 * s.kmh / 3.6, "m/s", 8, "to hold already"),
        (lambda s: exp(C("298.15 K") / s.celsius), "1", math.e, "in kelvins"),
        (lambda s: sin(math.tau * s.deg / C("12 rad")), "1", math.sin(math.pi**2 / 36), "not to hold"),
        (lambda s: s.ma * exp(6.5 * (tg.t - 1)), "A", 0.5, "not to hold"),
        (lambda s: -0.5 * s.speed, "N m", -50, "used as it is"),
        (lambda s: s.volts - 3, "1", 9, "used as it is"),
    ],
)
def test_a_reading_that_is_a_guess_warns(formula, unit, right, message):
    with pytest.warns(UserWarning, match=rf"sink\.value.*{message}"):
        assert value(wired(formula, unit)) == approx(right)


@pytest.mark.filterwarnings("error")
def test_a_constant_settles_the_guess():
    assert value(wired(lambda s: C("900") * s.kw, "W")) == approx(1.8e6)


@pytest.mark.parametrize(
    "formula",
    [
        lambda s: s.volts + s.ma,
        lambda s: s.volts / s.ma,
        lambda s: -s.speed,
        lambda s: C("3 V"),
        lambda s: s.w * choose(s.speed > C("3 km/h")),
        lambda s: s.w * exp(s.volts),
        lambda s: RAMP(s.volts),
        lambda s: Max(s.w, s.volts),
    ],
)
def test_wrong_dimensions_are_an_error(formula):
    with pytest.raises(tg.ModelError, match="sink, in the value of 'value'"):
        wired(formula, "W").compile()


def test_turns_or_radians_are_not_guessed():
    with pytest.raises(tg.ModelError, match="2π"):
        wired(lambda s: -s.rpm, "Hz").compile()


@pytest.mark.filterwarnings("error")
def test_equations_clauses_and_clocks_convert():
    class Governor(tg.Component):
        rated = tg.Parameter("kW", "Rated power", default=2)
        period = tg.Parameter("ms", "Period", default=400)
        speed, power = tg.Variable("rad/s", "Speed"), tg.Variable("W", "Power")
        ticks, noted = tg.Discrete("1", "Ticks"), tg.Discrete("km/h", "Road speed")

        def equations(self):
            yield tg.Eq(tg.der(self.speed), C("600 rpm/s"))
            yield tg.Eq(self.power, 0.9 * self.rated)
            yield tg.When(tg.Clock(self.period), {self.ticks: self.ticks + 1})
            yield tg.When(self.speed > C("300 rpm"), {self.noted: self.speed * C("30 cm")})
            yield tg.Stop(self.speed >= C("3000 rpm"), "rated")

    rig = tg.System()
    rig.add("g", Governor())
    result = rig.simulate(60, method="native")
    ends = [result[f"g.{name}"][-1] for name in ("power", "ticks", "noted")]
    assert [result.t[-1], *ends] == approx([5, 1800, 13, 300 * RPM * 0.3 * 3.6])


def test_a_subsystems_parameters_convert_and_follow_a_run():
    class Filter(tg.System):
        size = tg.Parameter("mF", "Capacitance", default=500)
        air = tg.Parameter("degC", "Air temperature", default=25)

        def __init__(self):
            super().__init__()
            cap = self.add("cap", parts.Capacitor(capacitance=2 * self.size, initial={"voltage": 1}))
            bleed = self.add("bleed", parts.Resistor(resistance=C("0.002 kohm"), temperature=self.air))
            self.connect(cap.p, bleed.p)
            self.connect(cap.n, bleed.n)

    model = Filter().compile()
    assert model.simulate(2)["bleed.temperature"][0] == approx(298.15)
    assert model.simulate(2, parameters={"size": "0.25 F"})["cap.voltage"][-1] == approx(
        math.exp(-2), rel=1e-4
    )


def test_a_model_file_keeps_what_was_converted(tmp_path):
    rig = tg.System()
    power, speed = (
        rig.add("power", parts.Signal(unit="kW", value=2)),
        rig.add("speed", parts.Signal(unit="rad/s", value=100)),
    )
    rig.add("sink", parts.Signal(unit="W", value=0.9 * power.value + RAMP(speed.value)))
    for _ in range(2):
        modelfile.save(rig, tmp_path / "model.yaml")
        rig = modelfile.load(tmp_path / "model.yaml").system
        assert value(rig) == approx(1800 + 100 / RPM)


def test_a_table_is_read_at_a_quantity():
    units = pint.UnitRegistry()
    assert (RAMP("100 rad/s"), RAMP(100 * units("rad/s"))) == approx((0.1 / RPM, 0.1 / RPM))
    with pytest.raises(tg.InputError, match="axis_units"):
        tg.Table([0, 1], [0, 1])(0.5 * units.V)


@pytest.mark.parametrize(("text", "unit", "right"), [("2 m\u2126", "ohm", 2e-3), ("25 \u00baC", "K", 298.15)])
def test_look_alike_signs_are_units(text, unit, right):
    assert to_number(text, unit) == approx(right)


@pytest.mark.parametrize(
    "times",
    [
        np.array([0, 1500, 3000], "timedelta64[ms]"),
        pandas.to_timedelta([0, 1.5, 3], "s"),
        pandas.Series(pandas.to_timedelta([0, 1.5, 3], "s")),
        [datetime.timedelta(seconds=x) for x in (0, 1.5, 3)],
    ],
    ids=lambda times: type(times).__name__,
)
def test_durations_are_read_in_seconds(times):
    rig = tg.System()
    rig.add("x", parts.Signal(value=tg.Profile(times, [0, 3, 6])))
    result = rig.simulate(list(times)[-1], t_eval=times, method="native")
    assert (result.t, result["x.value"]) == (approx([0, 1.5, 3]), approx([0, 3, 6]))


def test_dates_and_masked_entries_are_refused():
    masked = np.ma.masked_equal([1.0, -999.0, 3.0], -999)
    for values in masked, list(masked):
        with pytest.raises(tg.InputError, match="index 1"), warnings.catch_warnings(action="ignore"):
            tg.Profile([0, 1, 2], values)
    with pytest.raises(tg.InputError, match="index 0, 1"):
        tg.Table([0, 1], [0, 1, 2], [masked, masked])
    with pytest.raises(tg.InputError, match="finite"):
        parts.Resistor(resistance=masked[1])
    with pytest.raises(tg.InputError, match="not dates"):
        tg.Table(np.array(["2020-01-01", "2020-01-02"], "datetime64[D]"), [0, 1])
    assert tg.Profile([0, 1], np.ma.array([1.0, 3.0]))(0.5) == 2
