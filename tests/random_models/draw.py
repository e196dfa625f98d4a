"""A model from a seed, as plain data in SI units.

A wave is periodic in its phase, which counts cycles, and lies between -1 and 1. A drive is a level plus a
multiple of a wave. Every model has `waves`, a `period` that sets its time scale, and a `stop`.
"""

import math
import random
from types import SimpleNamespace as Data

GATE_FORMS = {
    "time": ["mod", "mod of time", "floor", "sine", "triangle", "profile", "clock"],
    "rotor": ["mod", "floor", "sine", "triangle"],
    "shaft": ["mod", "floor", "sine", "triangle"],
    "oscillator": ["sine"],
}


class Dice(random.Random):
    def spread(self, low, high):
        """Even on a logarithmic scale."""
        return low * (high / low) ** self.random()

    def chance(self, share):
        return self.random() < share

    def slow(self):
        """The share of its size by which a slow state is to move: a hundred times the floor of `judge`, or more."""
        return self.spread(3e-4, 3e-2)


def _frame(dice, shortest, longest, most_periods):
    # Round numbers make events coincide with each other and with the ends of the run.
    is_round = dice.chance(0.4)
    period, periods = dice.spread(shortest, longest), dice.uniform(3, most_periods)
    if is_round:
        period, periods = float(f"{period:.0e}"), round(periods)
    return Data(period=period, stop=period * periods, is_round=is_round, waves=[])


def _wave(dice, model, shape=None, source=None, period=None):
    """Add a wave to the model, and return its index."""
    source = source or dice.choice(["time", "time", "time", "rotor", "rotor", "oscillator"])
    shapes = ["sine", "gate", "crest"] + ["table", "table", "bell", "lorentz"] * (source != "oscillator")
    wave = Data(shape=shape or dice.choice(shapes), source=source, mean=0.5)
    wave.period = period or model.period * (dice.choice([1, 1, 2]) if model.is_round else dice.uniform(1, 2))
    wave.shift = dice.choice([0, 0, 0.25, 0.5]) if model.is_round else dice.random()
    if wave.shape == "gate":
        wave.duty = dice.choice([0.1, 0.25, 0.3, 0.5, 0.7]) if model.is_round else dice.uniform(0.1, 0.9)
        wave.form, wave.mean = dice.choice(GATE_FORMS[source]), wave.duty
    elif wave.shape == "table":
        width, start = dice.spread(1e-3, 0.2), dice.uniform(0.05, 0.35)
        heights = dice.choice([[1], [1, 1], [1, -0.5], [0.3, 1, 0.6]])
        wave.points = [0, *(start + width * k / 2 for k in range(len(heights) + 2)), 1]
        wave.values, wave.mean = [0, 0, *heights, 0, 0], width * sum(heights) / 2
        wave.form = dice.choice(["table", "table", "profile"]) if source == "time" else "table"
    elif wave.shape != "sine":
        # A crest multiplies an error in the oscillator's amplitude by 1 / (2 pi width)^2.
        wave.width = dice.spread(0.05, 0.1) if source == "oscillator" else dice.spread(1e-3, 0.05)
        wave.mean = 2 * wave.width
    model.waves.append(wave)
    return len(model.waves) - 1


def _drive(dice, model, level, swing, **options):
    """Brief waves are made taller, so that they matter."""
    index = _wave(dice, model, **options)
    return Data(wave=index, level=level, swing=swing * min(0.5 / model.waves[index].mean, 30))


def _battery(dice, model, voltage, current, resistance):
    socs = [0, *sorted(dice.uniform(0.1, 0.9) for _ in range(2)), 1]
    return Data(
        charge=current * model.stop / dice.slow(),
        soc=dice.uniform(0.3, 0.7),
        socs=socs,
        ocvs=[voltage * share for share in (0.85, 0.98, dice.choice([0.98, 1.02]), 1.1)],
        resistance=resistance,
    )


def _mass(dice, model, power):
    return Data(capacity=power * model.stop / (300 * dice.slow()), start=dice.uniform(260, 340))


def accumulator(dice):
    """A battery and a thermal mass that do nothing but add up what waves give them."""
    model = _frame(dice, 1e-4, 100, 16)
    current = dice.spread(0.01, 100)
    model.terms = [
        Data(
            drive=_drive(
                dice, model, current * dice.choice([0, 0, -0.3, 0.1]), current * dice.choice([-1, 1])
            ),
            through=dice.choice(["plain", "plain", "rectifier", "magnitude", "limit"]),
            limit=current * dice.uniform(0.3, 0.9),
        )
        for _ in range(dice.choice([1, 1, 2]))
    ]
    resistance = 0.01 / current
    model.battery = _battery(dice, model, 3.7, current / 2, resistance)
    model.mass = _mass(dice, model, 5 * resistance * current**2) if dice.chance(0.5) else None
    return model


def circuit(dice):
    """Node 0 is a voltage source, and each further node a capacitor. Branches join them, and the ground (None)."""
    model = _frame(dice, 1e-5, 1, 6)
    volts, ohms, period = dice.spread(3, 400), dice.spread(0.1, 1000), model.period
    model.source = Data(wave=_wave(dice, model), level=volts * dice.choice([0, 0.3]), swing=volts)
    count = dice.choice([1, 2, 2, 3])
    model.capacitances = [period / ohms * dice.spread(0.1, 3) for _ in range(count)]
    model.starts = [dice.choice([0, volts * dice.uniform(0, 0.5)]) for _ in range(count)]
    fast = dice.randint(1, count) if dice.chance(0.3) else 0
    if fast:
        model.capacitances[fast - 1] = model.stop / ohms * dice.spread(1e-6, 1e-3)
    ends = [(dice.randrange(node), node) for node in range(1, count + 1)]
    ends += [(dice.randint(1, count), None) for _ in range(dice.randint(1, 2))]
    model.branches = []
    for a, b in ends:
        kinds = ["resistor", "diode", "diode", "junction", "switch", "varistor"]
        kind = dice.choice(kinds + ["coil"] * 2 * (not fast or fast not in (a, b)))
        branch = Data(kind=kind, a=a, b=b, resistance=ohms * dice.spread(0.3, 3) * (3 if b is None else 1))
        if kind == "coil":
            branch.inductance = branch.resistance * period * dice.spread(0.05, 1)
        elif kind == "diode":
            branch.knee = dice.choice([0, 0.7])
        elif kind == "junction":
            branch.saturation, branch.thermal_voltage = dice.spread(1e-12, 1e-6), dice.uniform(0.025, 0.05)
        elif kind == "switch":
            branch.gate = _wave(dice, model, "gate")
        elif kind == "varistor":
            branch.voltages = [volts * share for share in (-1, 0, 0.1, 0.25, 0.5, 1)]
            branch.currents = [volts / branch.resistance * share for share in (-1, 0, 0.2, 0.2, 0.3, 1.5)]
        model.branches.append(branch)
    model.battery = None
    if dice.chance(0.6):
        model.battery = _battery(dice, model, volts * dice.uniform(0.2, 0.7), 0.05 * volts / ohms, ohms)
        model.battery.node, model.battery.has_diode = dice.randint(0, count), dice.chance(0.7)
    return model


def converter(dice):
    """A buck converter of one or two legs. The lower valve of each is a diode, or a switch with its own gate."""
    model = _frame(dice, 1e-6, 1e-2, 7)
    model.supply, ohms, period = dice.spread(12, 800), dice.spread(0.5, 20), model.period
    model.legs = []
    source = dice.choice(["time", "time", "time", "rotor"])
    for number in range(dice.choice([1, 1, 2])):
        leg = Data(gate=_wave(dice, model, "gate", source, period), resistance=ohms * dice.spread(0.02, 0.2))
        gate, first = model.waves[leg.gate], model.waves[0]
        gate.duty, gate.shift = first.duty, (first.shift + number / 2) % 1
        leg.inductance, leg.on_resistance = (
            ohms * period * dice.spread(0.2, 3),
            dice.choice([1e-6, 1e-3, 0.01]),
        )
        leg.lower = dice.choice(["diode", "diode", "one minus", "negated", "shifted", "shifted"])
        leg.lower_form, leg.knee = dice.choice(GATE_FORMS[source]), dice.choice([0, 0.7])
        model.legs.append(leg)
    output = model.supply * model.waves[0].duty * dice.uniform(0.7, 1)
    model.capacitance, model.start = period / ohms * dice.spread(1, 10), dice.choice([0, output])
    model.load = ohms * dice.spread(1, 5)
    model.battery = _battery(dice, model, output, 0.3 * output / ohms, ohms / 2) if dice.chance(0.6) else None
    return model


def driveline(dice):
    """A chain of inertias, driven at its first, with at most one clutch and one brake."""
    model = _frame(dice, 1e-2, 10, 6)
    period, torque = model.period, dice.spread(1, 300)
    speed, count = 2 * math.pi / period, dice.choice([1, 2, 2, 3])
    inertia = torque * period / speed
    model.inertias = [inertia * dice.spread(0.5, 3) for _ in range(count)]
    by_angle = dice.chance(0.4)
    model.starts = [speed * dice.choice([0, 1, dice.uniform(-0.5, 1)]) for _ in range(count)]
    if by_angle:
        model.starts[0] = speed
    level = torque * (dice.uniform(0.3, 0.8) if by_angle else dice.uniform(-0.3, 0.5))
    model.drive = _drive(dice, model, level, torque, source="shaft" if by_angle else None)
    model.drag = torque / speed * dice.uniform(0.5, 1.5)
    model.map = None
    if dice.chance(0.4):
        speeds = [speed * share for share in (-1, 0, 0.4, 0.45, 0.5, 1, 2)]
        grid = [[torque * dice.choice([0, 0.2, 0.2, dice.uniform(0, 0.5)]) for _ in range(3)] for _ in speeds]
        model.map = Data(speeds=speeds, pedals=[-1, 0.2, 1], grid=grid, pedal=_wave(dice, model, "sine"))
    clutch = dice.randrange(count - 1) if count > 1 and dice.chance(0.7) else None
    brake = dice.randrange(count) if clutch is None or dice.chance(0.5) else None
    model.springs = [
        Data(
            at=at,
            stiffness=inertia * speed**2 * dice.spread(0.1, 2),
            damping=inertia * speed * dice.spread(0.1, 1),
        )
        for at in range(count - 1)
        if at != clutch
    ]
    model.frictions = []
    for kind, at in (("clutch", clutch), ("brake", brake)):
        if at is not None:
            capacity = Data(wave=None, level=torque * dice.uniform(0.2, 0.9), swing=0)
            if dice.chance(0.4):
                capacity.wave = _wave(dice, model, dice.choice(["sine", "gate"]))
                capacity.swing = capacity.level * dice.uniform(0.3, 0.9)
            # With two elements and a break-away peak, which of them gives way is not defined.
            peak = dice.choice([1, 1.3]) if None in (clutch, brake) else 1
            model.frictions.append(Data(kind=kind, at=at, capacity=capacity, peak=peak))
    model.mass = _mass(dice, model, 0.1 * torque * speed) if dice.chance(0.6) else None
    return model


def thermal(dice):
    """A heated body, others that hang on it, and a thermostat that reads it, perhaps through a fast sensor."""
    model = _frame(dice, 1, 1e4, 8)
    model.leak, room = dice.spread(0.1, 500), dice.uniform(255, 305)
    leak, unit = model.leak, model.leak * model.period
    model.ambient = Data(wave=_wave(dice, model, "sine"), level=room, swing=dice.uniform(1, 8))
    model.bodies = [Data(capacity=unit * dice.uniform(1, 4), start=room + dice.uniform(0, 30))]
    model.sensed = 0
    for kind in dice.sample(["wall", "slow", "sensor"], dice.randint(0, 3)):
        conductance = leak * (1e-3 if kind == "sensor" else dice.uniform(0.1, 0.5))
        lag = {
            "wall": model.period * dice.spread(0.3, 3),
            "slow": model.stop * 10 / (300 * dice.slow()),
            "sensor": model.stop * dice.spread(1e-6, 1e-2),
        }[kind]
        body = Data(capacity=conductance * lag, start=room + dice.uniform(0, 10), conductance=conductance)
        body.area = conductance / 5 if kind != "sensor" and dice.chance(0.5) else None
        if kind == "sensor":
            model.sensed = len(model.bodies)
        model.bodies.append(body)
    model.power, model.set_point = leak * dice.uniform(45, 80), room + dice.uniform(15, 25)
    model.band, model.thermostat = dice.uniform(1, 4), dice.choice(["port", "signal"])
    model.heat = _drive(dice, model, 0, leak * dice.uniform(3, 15)) if dice.chance(0.6) else None
    model.heated = dice.choice([k for k in range(len(model.bodies)) if k == 0 or k != model.sensed])
    model.fan = None
    if dice.chance(0.5):
        start, width = model.set_point - dice.uniform(0, 4), dice.spread(0.1, 3)
        model.fan = Data(
            temperatures=[room, start, start + width, start + 2 * width, start + 3 * width],
            powers=[leak * power for power in (0, 0, 8, dice.choice([0, 8]), dice.choice([0, 8]))],
        )
    return model


FAMILIES = [accumulator, circuit, converter, driveline, thermal]


def draw(seed):
    """The model of a seed. The families take turns."""
    dice, family = Dice(seed), FAMILIES[seed % len(FAMILIES)]
    model = family(dice)
    model.seed, model.family = seed, family.__name__
    # A run without output times has these thousandths of its length among its own.
    if model.family == "converter":
        # With an edge at the very end, rounding would decide whether the last peak counts.
        model.stop += 0.00317 * model.period
    model.times = [model.stop * (k / 1000) for k in (*sorted(dice.sample(range(20, 1000), 7)), 1000)]
    model.output = dice.choice(["record", "record", "times", "default"])
    return model
