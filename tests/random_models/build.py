"""Each family as a Tellegen system."""

from types import SimpleNamespace

import sympy

from random_models.writing import Writer, heater, junction, rotor, thermostat, varistor, where
from tellegen import components as parts


def _battery(w, data):
    battery = parts.Battery(
        capacity=w.text(data.charge, "C"),
        ocv=w.table([(data.socs, "1")], data.ocvs, "V"),
        resistance=w.text(data.resistance, "ohm"),
        initial={"soc": w.text(data.soc, "1")},
    )
    return w.add("battery", battery)


def _body(w, name, data):
    start = {"temperature": w.text(data.start, "K")}
    return w.add(name, parts.HeatCapacity(capacity=w.text(data.capacity, "J/K"), initial=start))


def _capacitor(w, name, capacitance, start):
    return w.add(
        name, parts.Capacitor(capacitance=w.text(capacitance, "F"), initial={"voltage": w.text(start, "V")})
    )


def _resistor(w, resistance):
    return w.simple(parts.Resistor, "resistance", resistance, "ohm", ("p", "n"))


def _series(w, start, components, end):
    for component in components:
        w.connect(start, component.p)
        start = component.n
    w.connect(start, end)


def accumulator(w, model):
    waves, battery = [w.wave(wave) for wave in model.waves], _battery(w, model.battery)
    for term in model.terms:
        current = w.drive(term.drive, waves, "A")
        if term.through == "rectifier":
            current = sympy.Max(current, 0)
        elif term.through == "magnitude":
            current = sympy.Abs(current)
        elif term.through == "limit":
            current = sympy.Min(sympy.Max(current, w.constant(-term.limit, "A")), w.constant(term.limit, "A"))
        source = w.extra(parts.CurrentSource(current=current))
        w.connect(source.p, battery.p)
        w.connect(source.n, battery.n)
    if model.mass:
        w.connect(battery.heat, _body(w, "mass", model.mass).port)


def _branch(w, index, branch, waves):
    if branch.kind == "varistor":
        curve = w.table([(branch.voltages, "V")], branch.currents, "A", "extrapolate")
        return [w.extra(varistor(w.unit("A"), w.unit("V"))(curve=curve))]
    chain = [_resistor(w, branch.resistance)]
    if branch.kind == "coil":
        chain.append(w.add(f"coil{index}", parts.Inductor(inductance=w.text(branch.inductance, "H"))))
    elif branch.kind == "diode":
        chain.append(w.extra(parts.Diode(forward_voltage=w.text(branch.knee, "V"))))
    elif branch.kind == "switch":
        chain.append(w.extra(parts.Switch(closed=w.relayed(waves[branch.gate], "1"))))
    elif branch.kind == "junction":
        values = {
            "saturation": w.text(branch.saturation, "A"),
            "thermal_voltage": w.text(branch.thermal_voltage, "V"),
        }
        chain.append(w.extra(junction(w.unit("A"), w.unit("V"))(**values)))
    return chain


def circuit(w, model):
    waves, ground = [w.wave(wave) for wave in model.waves], w.add("ground", parts.Ground()).p
    nodes = [w.add("source", parts.VoltageSource(voltage=w.drive(model.source, waves, "V")))]
    for k, values in enumerate(zip(model.capacitances, model.starts, strict=True), 1):
        nodes.append(_capacitor(w, f"node{k}", *values))
    w.connect(ground, *(node.n for node in nodes))
    for k, branch in enumerate(model.branches):
        _series(
            w,
            nodes[branch.a].p,
            _branch(w, k, branch, waves),
            ground if branch.b is None else nodes[branch.b].p,
        )
    if data := model.battery:
        diodes = [w.extra(parts.Diode())] if data.has_diode else []
        _series(w, nodes[data.node].p, [*diodes, _battery(w, data)], ground)


def _lower_gate(w, leg, gate, is_on):
    if leg.lower == "one minus":
        return 1 - where(is_on)
    if leg.lower == "negated":
        return where(~is_on)
    changes = {"duty": 1 - gate.duty, "shift": (gate.shift - gate.duty) % 1, "form": leg.lower_form}
    return w.wave(SimpleNamespace(**vars(gate) | changes))


def converter(w, model):
    supply = w.add("supply", parts.VoltageSource(voltage=w.text(model.supply, "V")))
    output, ground = (
        _capacitor(w, "output", model.capacitance, model.start),
        w.add("ground", parts.Ground()).p,
    )
    w.connect(ground, supply.n, output.n)
    for k, leg in enumerate(model.legs):
        gate, on_resistance = model.waves[leg.gate], w.text(leg.on_resistance, "ohm")
        is_on = w.is_on(gate)
        upper = w.add(
            f"upper{k}", parts.Switch(closed=w.relayed(where(is_on), "1"), on_resistance=on_resistance)
        )
        coil = w.add(f"coil{k}", parts.Inductor(inductance=w.text(leg.inductance, "H")))
        _series(w, supply.p, [upper, coil, _resistor(w, leg.resistance)], output.p)
        if leg.lower == "diode":
            lower = parts.Diode(forward_voltage=w.text(leg.knee, "V"), on_resistance=on_resistance)
            _series(w, ground, [w.add(f"lower{k}", lower)], upper.n)
        else:
            lower = parts.Switch(closed=_lower_gate(w, leg, gate, is_on), on_resistance=on_resistance)
            _series(w, upper.n, [w.add(f"lower{k}", lower)], ground)
    _series(w, output.p, [_resistor(w, model.load)], ground)
    if model.battery:
        _series(w, output.p, [_battery(w, model.battery)], ground)


def _couple(w, coupling, a, b):
    w.connect(a.shaft, coupling.a)
    w.connect(coupling.b, b.shaft)


def _damper(w, damping):
    return w.simple(parts.Damper, "damping", damping, "N m s/rad", ("a", "b"))


def driveline(w, model):
    shafts = [
        w.add(
            f"inertia{k}",
            parts.Inertia(inertia=w.text(inertia, "kg m^2"), initial={"speed": w.text(start, "rad/s")}),
        )
        for k, (inertia, start) in enumerate(zip(model.inertias, model.starts, strict=True))
    ]
    if model.waves[0].source == "shaft":
        w.rotors["shaft"] = w.add("crank", rotor("rad", w.unit("rad/s"))(speed=shafts[0].speed))
    waves = [w.wave(wave) for wave in model.waves]
    torque = w.drive(model.drive, waves, "N m")
    if grid := model.map:
        table = w.table([(grid.speeds, "rad/s"), (grid.pedals, "1")], grid.grid, "N m")
        torque += table(
            w.relayed(shafts[0].speed, "rad/s"), w.extra(parts.Signal(value=waves[grid.pedal])).value
        )
    w.connect(w.add("motor", parts.TorqueSource(torque=torque)).shaft, shafts[0].shaft)
    _couple(w, _damper(w, model.drag), shafts[0], w.add("housing", parts.Fixed()))
    for data in model.springs:
        spring = w.add(f"spring{data.at}", parts.Spring(stiffness=w.text(data.stiffness, "N m/rad")))
        for coupling in (spring, _damper(w, data.damping)):
            _couple(w, coupling, *shafts[data.at : data.at + 2])
    mass = model.mass and _body(w, "mass", model.mass)
    for data in model.frictions:
        kind = parts.Clutch if data.kind == "clutch" else parts.Brake
        friction = w.add(
            data.kind, kind(capacity=w.drive(data.capacity, waves, "N m"), peak=w.text(data.peak, "1"))
        )
        if data.kind == "clutch":
            _couple(w, friction, *shafts[data.at : data.at + 2])
        else:
            w.connect(friction.shaft, shafts[data.at].shaft)
        if mass:
            w.connect(friction.heat, mass.port)


def _conduction(w, conductance):
    return w.simple(parts.Conduction, "conductance", conductance, "W/K", ("a", "b"))


def _heating(w, model, reading):
    power = w.text(model.power, "W")
    if model.thermostat == "port":
        values = {"set_point": w.text(model.set_point, "K"), "band": model.band}
        return w.add("heater", heater(w.unit("W"))(reading=reading, power=power, **values))
    low, high = (w.text(model.set_point + sign * model.band, "K") for sign in (-1, 1))
    control = w.add(
        "control", thermostat(w.unit("K"), w.unit("W"))(reading=reading, low=low, high=high, power=power)
    )
    return w.add("heater", parts.HeatSource(heat_flow=w.relayed(control.demand, "W")))


def thermal(w, model):
    waves = [w.wave(wave) for wave in model.waves]
    bodies = [_body(w, f"body{k}", body) for k, body in enumerate(model.bodies)]
    ambient = w.add("ambient", parts.TemperatureSource(temperature=w.drive(model.ambient, waves, "K")))
    paths = [_conduction(w, model.leak)] + [
        w.extra(parts.Radiation(emissivity=w.text(0.8, "1"), area=w.text(body.area, "m^2")))
        if body.area
        else _conduction(w, body.conductance)
        for body in model.bodies[1:]
    ]
    for path, other in zip(paths, [ambient, *bodies[1:]], strict=True):
        w.connect(bodies[0].port, path.a)
        w.connect(path.b, other.port)
    w.connect(_heating(w, model, w.relayed(bodies[model.sensed].temperature, "K")).port, bodies[0].port)
    if model.heat:
        w.connect(
            w.extra(parts.HeatSource(heat_flow=w.drive(model.heat, waves, "W"))).port,
            bodies[model.heated].port,
        )
    if model.fan:
        table = w.table([(model.fan.temperatures, "K")], model.fan.powers, "W")
        fan = parts.HeatSource(heat_flow=-table(w.relayed(bodies[0].temperature, "K")))
        w.connect(w.add("fan", fan).port, bodies[0].port)


BUILDERS = {family.__name__: family for family in (accumulator, circuit, converter, driveline, thermal)}


def build(model, in_si=True):
    """The model as a system, in SI units or in others that its seed picks."""
    writer = Writer(model, in_si)
    BUILDERS[model.family](writer, model)
    return writer.system
