"""The ways in which a user may write a quantity, a table, a wave or a small component: in SI or in other units."""

import math
import random
from functools import cache

import numpy as np
import sympy

import tellegen as tg
from tellegen import components as parts

# The size of each unit in the SI unit, from its definition.
UNITS = {
    "1": {"%": 0.01},
    "s": {"ms": 1e-3, "us": 1e-6, "min": 60, "h": 3600},
    "V": {"mV": 1e-3, "kV": 1e3},
    "A": {"mA": 1e-3, "kA": 1e3},
    "W": {"kW": 1e3, "mW": 1e-3},
    "K": {"degC": 1, "degF": 5 / 9},
    "C": {"Ah": 3600, "mAh": 3.6},
    "F": {"uF": 1e-6, "mF": 1e-3},
    "H": {"mH": 1e-3, "uH": 1e-6},
    "ohm": {"mohm": 1e-3, "kohm": 1e3},
    "rad": {"deg": math.pi / 180},
    "rad/s": {"rpm": math.pi / 30, "deg/s": math.pi / 180},
    "N m": {"kN m": 1e3, "N cm": 0.01},
    "N m/rad": {"N m/deg": 180 / math.pi},
    "N m s/rad": {"N m/rpm": 30 / math.pi},
    "kg m^2": {"g cm^2": 1e-7},
    "J/K": {"kJ/K": 1e3, "Wh/K": 3600},
    "W/K": {"kW/K": 1e3, "mW/K": 1e-3},
    "m^2": {"cm^2": 1e-4},
}
SIZES = {unit: size for si, others in UNITS.items() for unit, size in {si: 1, **others}.items()}
ZEROS = {"degC": 273.15, "degF": 459.67 * 5 / 9}


def number(value, unit):
    """An SI value in `unit`."""
    return (np.asarray(value) - ZEROS.get(unit, 0)) / SIZES[unit]


def where(condition):
    return sympy.Piecewise((1, condition), (0, True))


@cache
def rotor(angle_unit, speed_unit):
    class Rotor(tg.Component):
        speed = tg.Input(speed_unit, "Speed")
        angle = tg.Variable(angle_unit, "Angle")

        def equations(self):
            yield tg.Eq(tg.der(self.angle), SIZES[speed_unit] / SIZES[angle_unit] * self.speed)

    return Rotor


class Oscillator(tg.Component):
    period = tg.Parameter("s", "Period")
    sine, cosine = tg.Variable("1", nominal=1), tg.Variable("1", nominal=1)

    def equations(self):
        yield tg.Eq(tg.der(self.sine), math.tau / self.period * self.cosine)
        yield tg.Eq(tg.der(self.cosine), -math.tau / self.period * self.sine)


class ClockedGate(tg.Component):
    period, rise, fall = (tg.Parameter("s", meaning) for meaning in ("Period", "First rise", "First fall"))
    on = tg.Discrete("1", "The gate")

    def equations(self):
        yield tg.When(tg.Clock(self.period, self.rise), {self.on: 1})
        yield tg.When(tg.Clock(self.period, self.fall), {self.on: 0})


@cache
def junction(current_unit, voltage_unit):
    class Junction(parts.TwoPin):
        saturation = tg.Parameter(current_unit, "Saturation current")
        thermal_voltage = tg.Parameter(voltage_unit, "Thermal voltage")

        def equations(self):
            growth = sympy.exp(self.voltage / (SIZES[voltage_unit] * self.thermal_voltage))
            yield tg.Eq(self.current, SIZES[current_unit] * self.saturation * (growth - 1))
            yield tg.Energy(loss=self.voltage * self.current)

    return Junction


@cache
def varistor(current_unit, voltage_unit):
    class Varistor(parts.TwoPin):
        curve = tg.Lookup(current_unit, "Current", over={"voltage": voltage_unit})

        def equations(self):
            yield tg.Eq(self.current, SIZES[current_unit] * self.curve(self.voltage / SIZES[voltage_unit]))
            yield tg.Energy(loss=self.voltage * self.current)

    return Varistor


@cache
def thermostat(temperature_unit, power_unit):
    """It reads a signal and gives one, in its own units."""

    class Thermostat(tg.Component):
        reading = tg.Input(temperature_unit, "Measured temperature")
        low = tg.Parameter(temperature_unit, "Temperature at which it switches on")
        high = tg.Parameter(temperature_unit, "Temperature at which it switches off")
        power = tg.Parameter(power_unit, "Heating power")
        demand = tg.Variable(power_unit, "Power asked for")
        on = tg.Discrete("1", "Whether it heats", start=1)

        def equations(self):
            yield tg.When(self.reading > self.high, {self.on: 0})
            yield tg.When(self.reading < self.low, {self.on: 1})
            yield tg.Eq(self.demand, self.on * self.power)

    return Thermostat


@cache
def heater(power_unit):
    class Heater(tg.Component):
        port = tg.ThermalPort()
        reading = tg.Input("K", "Measured temperature")
        power = tg.Parameter(power_unit, "Heating power")
        set_point = tg.Parameter("K", "Temperature to hold")
        band = tg.Parameter("K", "Hysteresis either way")
        on = tg.Discrete("1", "Whether it heats", start=1)

        def equations(self):
            error, power = self.reading - self.set_point, SIZES[power_unit] * self.power
            yield tg.Transition((error > self.band) & tg.Eq(self.on, 1), {self.on: 0})
            yield tg.Transition((error < -self.band) & tg.Eq(self.on, 0), {self.on: 1})
            yield tg.Eq(self.port.heat_flow, -self.on * power)
            yield tg.Energy(supplied=self.on * power)

    return Heater


@cache
def subsystem(kind, parameter, unit, ports):
    class Wrapped(tg.System):
        size = tg.Parameter(unit, "What it hands on")

        def __init__(self, **values):
            super().__init__(**values)
            inner = self.add("inner", kind(**{parameter: self.size}))
            for port in ports:
                self.expose(port, getattr(inner, port))

    return Wrapped


class Writer:
    """Adds to a system. With `in_si` it writes plain SI values, and otherwise picks a unit and a way for each."""

    def __init__(self, model, in_si):
        self.system, self.in_si, self.dice = tg.System(), in_si, random.Random(f"units {model.seed}")
        self.add, self.connect = self.system.add, self.system.connect
        self.rotors = {}

    def extra(self, component):
        return self.add(f"extra{len(self.system.parts)}", component)

    def varies(self, share=0.5):
        return not self.in_si and self.dice.random() < share

    def unit(self, si):
        return self.dice.choice(list(UNITS[si])) if self.varies(0.8) else si

    def text(self, value, si):
        unit = self.unit(si)
        return f"{float(number(value, unit))!r} {unit}"

    def constant(self, value, si):
        """For an expression, as a constant or as a signal."""
        if self.varies(0.3):
            unit = self.unit(si)
            return self.extra(parts.Signal(unit=unit, value=float(number(value, unit)))).value
        return tg.constant(self.text(value, si))

    def relayed(self, expression, si):
        """The same expression, perhaps by way of a signal in another unit, and perhaps scaled there and back."""
        if not self.varies():
            return expression
        if si == "1":
            # A bare number would be read in the signal's own unit.
            expression *= tg.constant("100 %")
        gain = 1 if si == "K" else self.dice.choice([1, 0.9, 2.5])
        return gain * self.extra(parts.Signal(unit=self.unit(si), value=expression / gain)).value

    def table(self, axes, values, si, outside="hold"):
        """`axes` are pairs of points and their SI unit."""
        unit, axis_units = self.unit(si), [self.unit(axis_si) for _, axis_si in axes]
        points = [number(axis, own) for (axis, _), own in zip(axes, axis_units, strict=True)]
        return tg.Table(*points, number(values, unit), unit=unit, axis_units=axis_units, outside=outside)

    def simple(self, kind, parameter, value, si, ports):
        """A component of one parameter, perhaps inside a subsystem that takes it in another unit."""
        if self.varies():
            return self.extra(subsystem(kind, parameter, self.unit(si), ports)(size=self.text(value, si)))
        return self.extra(kind(**{parameter: self.text(value, si)}))

    def drive(self, drive, waves, si):
        value = self.constant(drive.level, si)
        if drive.wave is not None:
            swing = tg.constant(f"{drive.swing!r} K") if si == "K" else self.constant(drive.swing, si)
            value += swing * waves[drive.wave]
        return self.relayed(value, si)

    def _time(self, seconds):
        return seconds if self.in_si else tg.constant(self.text(seconds, "s"))

    def _cycles(self, wave):
        if wave.source == "time":
            return tg.t / self._time(wave.period) + wave.shift
        key = "shaft" if wave.source == "shaft" else wave.period
        if key not in self.rotors:
            kind = rotor(self.unit("rad"), self.unit("rad/s"))
            self.rotors[key] = self.extra(kind(speed=self.text(math.tau / wave.period, "rad/s")))
        return self.rotors[key].angle / tg.constant(self.text(math.tau, "rad")) + wave.shift

    def _sine(self, wave, lead=0.0):
        if wave.source != "oscillator":
            return sympy.sin(math.tau * (self._cycles(wave) + lead))
        angle = math.tau * (wave.shift + lead)
        start = {"sine": math.sin(angle), "cosine": math.cos(angle)}
        return self.extra(Oscillator(period=self.text(wave.period, "s"), initial=start)).sine

    def _profile(self, wave, phases, values, hold):
        """Of a wave's values at the given phases, which run from 0 to 1."""
        moved = {(phase - wave.shift) % 1: value for phase, value in zip(phases[:-1], values, strict=False)}
        at_start = tg.Profile(phases, values, hold=hold)(wave.shift % 1)
        phases, values = zip(*sorted({0: at_start, **moved, 1: at_start}.items()), strict=True)
        unit = self.unit("1")
        profile = tg.Profile(
            np.multiply(phases, wave.period), number(values, unit), hold, unit=unit, repeat=True
        )
        return self.extra(parts.Signal(value=profile)).value

    def is_on(self, gate):
        """The condition that a gate is on."""
        period, duty = gate.period, gate.duty
        if gate.form == "profile":
            return self._profile(gate, [0, duty, 1], [1, 0, 1], hold=True) > 0.5
        if gate.form == "clock":
            times = {"period": 1, "rise": -gate.shift % 1, "fall": (duty - gate.shift) % 1}
            values = {name: self.text(share * period, "s") for name, share in times.items()}
            return self.extra(ClockedGate(**values, initial={"on": int(gate.shift % 1 < duty)})).on > 0.5
        if gate.form == "sine":
            return self._sine(gate, 0.25 - duty / 2) > math.cos(math.pi * duty)
        if gate.form == "mod of time":
            return sympy.Mod(tg.t + self._time(gate.shift * period), self._time(period)) < self._time(
                duty * period
            )
        cycles = self._cycles(gate)
        if gate.form == "triangle":
            return sympy.Abs(sympy.Mod(cycles + 0.5 - duty / 2, 1) - 0.5) < duty / 2
        share = sympy.Mod(cycles, 1) if gate.form == "mod" else cycles - sympy.floor(cycles)
        return share < (duty if self.in_si else self.constant(duty, "1"))

    def wave(self, wave):
        if wave.shape == "gate":
            return where(self.is_on(wave))
        if wave.shape == "sine":
            return self._sine(wave)
        if wave.shape == "crest":
            return sympy.exp((self._sine(wave, -0.25) - 1) / (math.tau * wave.width) ** 2)
        if wave.shape == "table" and wave.form == "profile":
            return self._profile(wave, wave.points, wave.values, hold=False)
        share = sympy.Mod(self._cycles(wave), 1)
        if wave.shape == "table":
            si, turn = ("s", wave.period) if wave.source == "time" else ("rad", math.tau)
            table = self.table([(np.multiply(wave.points, turn), si)], wave.values, "1")
            return table(share * tg.constant(self.text(turn, si)))
        square = ((share - 0.5) / wave.width) ** 2
        return sympy.exp(-square) if wave.shape == "bell" else 1 / (1 + square) ** 2
