"""Each family's differential equations, derived by hand. Nothing here comes from Tellegen.

`y` holds the states in the order of `start`, and `u` the values of the model's waves.
"""

import math
from bisect import bisect_right
from itertools import product

from scipy.special import wrightomega

STEFAN_BOLTZMANN = 5.670374419e-8
# The defaults of the library's switch and diode.
ON_RESISTANCE, OFF_CONDUCTANCE = 1e-6, 1e-9


def line(points, values, x, hold=True):
    if hold:
        x = min(max(x, points[0]), points[-1])
    k = min(max(bisect_right(points, x), 1), len(points) - 1)
    return values[k - 1] + (values[k] - values[k - 1]) * (x - points[k - 1]) / (points[k] - points[k - 1])


def driven(drive, u):
    return drive.level if drive.wave is None else drive.level + drive.swing * u[drive.wave]


def diode_current(voltage, knee, resistance):
    """Through a diode and a resistance in series."""
    beyond = voltage - knee - resistance * OFF_CONDUCTANCE * knee
    slope = ON_RESISTANCE if beyond > 0 else 1 / OFF_CONDUCTANCE
    return OFF_CONDUCTANCE * knee + beyond / (resistance + slope)


def ocv(battery, soc):
    return line(battery.socs, battery.ocvs, soc)


class Equations:
    """`start` has the states by Tellegen's names, and `peaks` names what `watched` returns."""

    peaks = ()

    def guards(self, y, u):
        """The present mode lasts while none of these is negative."""
        return ()

    def settle(self, y, u):
        """Choose the mode, at the start and after each event. May change `y`."""

    def watched(self, y, u):
        return ()


class Accumulator(Equations):
    def __init__(self, model):
        self.model, self.start = model, {"battery.soc": model.battery.soc}
        if model.mass:
            self.start["mass.temperature"] = model.mass.start

    def rates(self, y, u):
        model, current = self.model, 0.0
        for term in model.terms:
            value = driven(term.drive, u)
            if term.through == "rectifier":
                value = max(value, 0)
            elif term.through == "magnitude":
                value = abs(value)
            elif term.through == "limit":
                value = min(max(value, -term.limit), term.limit)
            current += value
        rates = [current / model.battery.charge]
        if model.mass:
            rates.append(model.battery.resistance * current**2 / model.mass.capacity)
        return rates


class Circuit(Equations):
    def __init__(self, model):
        self.model = model
        self.start = {f"node{k}.voltage": start for k, start in enumerate(model.starts, 1)}
        self.start |= {f"coil{k}.current": 0 for k, one in enumerate(model.branches) if one.kind == "coil"}
        if model.battery:
            self.start["battery.soc"] = model.battery.soc

    @staticmethod
    def _current(branch, voltage, u):
        resistance = branch.resistance
        if branch.kind == "diode":
            return diode_current(voltage, branch.knee, resistance)
        if branch.kind == "switch":
            return voltage / (resistance + (ON_RESISTANCE if u[branch.gate] else 1 / OFF_CONDUCTANCE))
        if branch.kind == "varistor":
            return line(branch.voltages, branch.currents, voltage, hold=False)
        if branch.kind == "junction":
            # Shockley's law behind a resistance, solved for the current.
            scale = branch.thermal_voltage / resistance
            share = branch.saturation / scale
            omega = wrightomega(math.log(share) + share + voltage / branch.thermal_voltage)
            return scale * float(omega) - branch.saturation
        return voltage / resistance

    def rates(self, y, u):
        model, count = self.model, len(self.model.starts)
        volts, into, others = [driven(model.source, u), *y[:count], 0.0], [0.0] * (count + 2), []
        for branch in model.branches:
            b = -1 if branch.b is None else branch.b
            voltage = volts[branch.a] - volts[b]
            if branch.kind == "coil":
                current = y[count + len(others)]
                others.append((voltage - branch.resistance * current) / branch.inductance)
            else:
                current = self._current(branch, voltage, u)
            into[branch.a] -= current
            into[b] += current
        if battery := model.battery:
            excess = volts[battery.node] - ocv(battery, y[-1])
            current = (
                diode_current(excess, 0, battery.resistance)
                if battery.has_diode
                else excess / battery.resistance
            )
            into[battery.node] -= current
            others.append(current / battery.charge)
        return [into[k] / capacitance for k, capacitance in enumerate(model.capacitances, 1)] + others


class Converter(Equations):
    """The valves' leakage is left out: it is below a millionth of the currents."""

    def __init__(self, model):
        self.model, self.blocked = model, [False] * len(model.legs)
        self.start = {f"coil{k}.current": 0 for k in range(len(model.legs))} | {"output.voltage": model.start}
        if model.battery:
            self.start["battery.soc"] = model.battery.soc
        self.peaks = [f"upper{k}.current" for k in range(len(model.legs))]
        self.peaks += [f"lower{k}.voltage" for k, leg in enumerate(model.legs) if leg.lower != "diode"]

    def _midpoint(self, leg, current, u):
        rail = self.model.supply if u[leg.gate] else -leg.knee if leg.lower == "diode" else 0
        return rail - leg.on_resistance * current

    def rates(self, y, u):
        model, output = self.model, y[len(self.model.legs)]
        rates = [
            0 if blocked else (self._midpoint(leg, i, u) - leg.resistance * i - output) / leg.inductance
            for leg, blocked, i in zip(model.legs, self.blocked, y, strict=False)
        ]
        charging = (output - ocv(model.battery, y[-1])) / model.battery.resistance if model.battery else 0
        rates.append((sum(y[: len(model.legs)]) - output / model.load - charging) / model.capacitance)
        return [*rates, charging / model.battery.charge] if model.battery else rates

    def guards(self, y, u):
        return [
            y[len(self.blocked)] + leg.knee + 1e-12 if self.blocked[k] else y[k] + 1e-12
            for k, leg in enumerate(self.model.legs)
            if leg.lower == "diode" and not u[leg.gate]
        ]

    def settle(self, y, u):
        for k, leg in enumerate(self.model.legs):
            is_cut = leg.lower == "diode" and not u[leg.gate] and y[k] <= 0
            self.blocked[k] = is_cut and y[len(self.blocked)] + leg.knee >= 0
            if is_cut:
                y[k] = 0.0

    def watched(self, y, u):
        legs = list(zip(self.model.legs, y, strict=False))
        currents = [i * u[leg.gate] for leg, i in legs]
        return currents + [self._midpoint(leg, i, u) for leg, i in legs if leg.lower != "diode"]


class Driveline(Equations):
    """A friction element's mode is the sign of its slip, or 0 while it is stuck."""

    def __init__(self, model):
        self.model, self.modes = model, [1] * len(model.frictions)
        self.start = {f"inertia{k}.speed": start for k, start in enumerate(model.starts)}
        self.start |= {f"spring{spring.at}.angle": 0 for spring in model.springs}
        if model.mass:
            self.start["mass.temperature"] = model.mass.start
        if model.waves[0].source == "shaft":
            self.start["crank.angle"] = 0
        self.rest = 1e-10 / model.period

    @staticmethod
    def _slip(friction, speeds):
        return speeds[friction.at] - (speeds[friction.at + 1] if friction.kind == "clutch" else 0)

    def _motion(self, y, u):
        """The accelerations, and the torque that each friction element takes from its first shaft."""
        model, inertias = self.model, self.model.inertias
        torques = [0.0] * len(inertias)
        torques[0] = driven(model.drive, u) - model.drag * y[0]
        if grid := model.map:
            column = [line(grid.pedals, row, u[grid.pedal]) for row in grid.grid]
            torques[0] += line(grid.speeds, column, y[0])
        for spring, angle in zip(model.springs, y[len(inertias) :], strict=False):
            torque = spring.stiffness * angle + spring.damping * (y[spring.at] - y[spring.at + 1])
            torques[spring.at] -= torque
            torques[spring.at + 1] += torque
        loads, stuck = {}, {}
        for friction, mode in zip(model.frictions, self.modes, strict=True):
            loads[friction.kind] = load = mode * driven(friction.capacity, u)
            torques[friction.at] -= load
            if friction.kind == "clutch":
                torques[friction.at + 1] += load
            if mode == 0:
                stuck[friction.kind] = friction.at
        rates = [torque / inertia for torque, inertia in zip(torques, inertias, strict=True)]
        held = stuck.get("brake")
        if held is not None:
            rates[held], loads["brake"] = 0.0, torques[held]
        if (a := stuck.get("clutch")) is not None:
            both = torques[a] + torques[a + 1]
            if held in (a, a + 1):
                rates[a] = rates[a + 1] = 0.0
                loads["brake"], loads["clutch"] = both, -torques[a + 1] if held == a else torques[a]
            else:
                rates[a] = rates[a + 1] = both / (inertias[a] + inertias[a + 1])
                loads["clutch"] = torques[a] - inertias[a] * rates[a]
        return rates, loads

    def rates(self, y, u):
        model, (rates, loads) = self.model, self._motion(y, u)
        rates += [y[spring.at] - y[spring.at + 1] for spring in model.springs]
        if model.mass:
            rates.append(
                sum(loads[one.kind] * self._slip(one, y) for one in model.frictions) / model.mass.capacity
            )
        return [*rates, y[0]] if "crank.angle" in self.start else rates

    def guards(self, y, u):
        loads = self._motion(y, u)[1] if 0 in self.modes else {}
        return [
            mode * self._slip(one, y) + self.rest
            if mode
            else one.peak * driven(one.capacity, u) * (1 + 1e-9) - abs(loads[one.kind])
            for one, mode in zip(self.model.frictions, self.modes, strict=True)
        ]

    def settle(self, y, u):
        frictions = self.model.frictions
        resting = [abs(self._slip(one, y)) < 100 * self.rest for one in frictions]
        for one, rests in reversed(list(zip(frictions, resting, strict=True))):
            if rests and one.kind == "brake":
                y[one.at] = 0.0
            elif rests:
                y[one.at] = y[one.at + 1] = min(y[one.at], y[one.at + 1], key=abs)
        choices = [
            (0, 1, -1) if rests else (math.copysign(1, self._slip(one, y)),)
            for one, rests in zip(frictions, resting, strict=True)
        ]
        for self.modes in product(*choices):
            rates, loads = self._motion(y, u)
            if all(
                mode * self._slip(one, rates) > 0
                if mode
                else abs(loads[one.kind]) <= one.peak * driven(one.capacity, u)
                for one, mode, rests in zip(frictions, self.modes, resting, strict=True)
                if rests
            ):
                return
        raise ArithmeticError("no mode of the friction elements is consistent")


class Thermal(Equations):
    def __init__(self, model):
        self.model, self.on = model, True
        self.start = {f"body{k}.temperature": body.start for k, body in enumerate(model.bodies)}

    def rates(self, y, u):
        model = self.model
        heat = [self.on * model.power - model.leak * (y[0] - driven(model.ambient, u))]
        for body, temperature in zip(model.bodies[1:], y[1:], strict=True):
            if body.area:
                heat.append(STEFAN_BOLTZMANN * 0.8 * body.area * (y[0] ** 4 - temperature**4))
            else:
                heat.append(body.conductance * (y[0] - temperature))
            heat[0] -= heat[-1]
        if model.heat:
            heat[model.heated] += driven(model.heat, u)
        if model.fan:
            heat[0] -= line(model.fan.temperatures, model.fan.powers, y[0])
        return [flow / body.capacity for flow, body in zip(heat, model.bodies, strict=True)]

    def guards(self, y, u):
        error = y[self.model.sensed] - self.model.set_point
        return [self.model.band - (error if self.on else -error)]

    def settle(self, y, u):
        if self.guards(y, u)[0] < 0:
            self.on = not self.on


EQUATIONS = {kind.__name__.lower(): kind for kind in (Accumulator, Circuit, Converter, Driveline, Thermal)}
