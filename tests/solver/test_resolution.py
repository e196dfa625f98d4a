"""Steps resolve what drives the states, events that coincide happen together, and an open account warns."""

import gc
import math
import threading
import tracemalloc
import warnings

import numpy as np
import pytest
import scipy.integrate
import sympy
from pytest import approx
from rigs import parallel, system
from scipy.special import erfc, i0e

import tellegen as tg
from tellegen import components as parts
from tellegen.solver.integrate import scipy_internals

pytestmark = pytest.mark.filterwarnings("error:.*does not close")


class Sum(tg.Component):
    """A slow state beside a phase that runs at 1 a second, and a unit oscillator if asked for."""

    rate = tg.Option()
    swings = tg.Option(default=0)
    total, phase = tg.Variable("1", start=1000), tg.Variable("1")
    x, y = tg.Variable("1"), tg.Variable("1", start=1)

    def equations(self):
        hertz = tg.constant("1 1/s")
        yield tg.Eq(tg.der(self.phase), hertz)
        yield tg.Eq(tg.der(self.x), self.y * hertz * self.swings)
        yield tg.Eq(tg.der(self.y), -self.x * hertz * self.swings)
        yield tg.Eq(tg.der(self.total), self.rate(self) * hertz)


PULSE = tg.Table([0, 7, 7.01, 7.02, 10], [0, 0, 100, 0, 0])
GRID = tg.Table([0, 1], [0, 7, 7.01, 7.02, 10], [[0, 0, 100, 0, 0]] * 2)
BRIEF = {
    "table of time": (lambda s: PULSE(sympy.Mod(tg.t, 10)), 10),
    "table of a state": (lambda s: PULSE(sympy.Mod(s.phase, 10)), 10),
    "table of a square": (lambda s: PULSE(s.phase**2 / 1000), 1000 / (2 * math.sqrt(7010))),
    "second axis": (lambda s: GRID(0.5, sympy.Mod(s.phase, 10)), 10),
    "bell in time": (lambda s: 100 * sympy.exp(-(((tg.t - 61.3) / 0.01) ** 2)), math.sqrt(math.pi)),
    "bell in a state": (lambda s: 100 * sympy.exp(-1e4 * (s.phase - 61.3) ** 2), math.sqrt(math.pi)),
    "window": (lambda s: 50 * (sympy.tanh(1e3 * (s.phase - 40)) - sympy.tanh(1e3 * (s.phase - 40.02))), 2),
    "Lorentz": (lambda s: 100 / (1 + 1e4 * (s.phase - 50.1) ** 2) ** 2, math.pi / 2),
    "crests": (lambda s: sympy.sin(math.pi * s.phase) ** 200, 100 * math.comb(200, 100) / 2**200),
}


@pytest.mark.parametrize("name", BRIEF)
def test_brief_forcing_is_not_stepped_over(method, name):
    rate, gain = BRIEF[name]
    result = system(sum=Sum(rate=rate)).simulate(100, method=method, record=["sum.total"], t_eval=[100])
    assert result["sum.total"][0] - 1000 == approx(gain, rel=2e-3)


@pytest.mark.parametrize("centre", [0.075, 0.75])
def test_a_pulse_wakes_a_stiff_state_that_has_come_to_rest(method, centre):
    lag, width = 3.75e-4, 1.5e-3
    pulse = 1 + 5 * sympy.exp(-(((tg.t - centre) / width) ** 2))
    rig = parallel(
        source=parts.CurrentSource(current=pulse),
        leak=parts.Resistor(resistance=1),
        cap=parts.Capacitor(capacitance=lag, initial={"voltage": 0.9}),
    )
    x = np.linspace(-3, 3, 13) * width
    shape = np.exp((width / 2 / lag) ** 2 - x / lag) * erfc(width / 2 / lag - x / width)
    result = rig.simulate(1.2, method=method, t_eval=centre + x, record=["cap.voltage"])
    assert result["cap.voltage"] == approx(1 + 2.5 * math.sqrt(math.pi) * width / lag * shape, abs=1e-3)


def test_a_slow_state_follows_the_crests_of_another_state(method):
    """Each period adds a tenth of the state's tolerance. The mean of exp(k (sin - 1)) is a Bessel function."""
    model = system(sum=Sum(rate=lambda s: 1e-3 * sympy.exp(300 * (s.x - 1)), swings=1))
    stop = 2 * math.pi * 50
    result = model.simulate(
        stop, method=method, rtol=1e-7, record=["sum.total"], t_eval=[stop], progress=False
    )
    assert result["sum.total"][0] - 1000 == approx(1e-3 * stop * i0e(300), rel=5e-3)


@pytest.mark.parametrize("capacity", [60, 6000])
def test_a_generator_charges_a_battery_through_a_diode(method, capacity):
    rig = tg.System()
    shaft, sensor = rig.add("shaft", parts.SpeedSource(speed=400)), rig.add("sensor", parts.SpeedSensor())
    emf = rig.add("emf", parts.VoltageSource(voltage=15 * sympy.sin(sensor.angle)))
    diode = rig.add("diode", parts.Diode())
    cell = rig.add("cell", parts.Battery(capacity=capacity, ocv=12, resistance=0.1, initial={"soc": 0.5}))
    for pair in (shaft.shaft, sensor.shaft), (emf.p, diode.p), (diode.n, cell.p), (cell.n, emf.n):
        rig.connect(*pair)
    stop, mean = 100 * math.pi / 200, (18 - 12 * (math.pi - 2 * math.asin(0.8))) / (0.2 * math.pi)
    result = rig.simulate(stop, method=method, progress=False)
    assert result["cell.soc"][-1] - 0.5 == approx(mean * stop / (3600 * capacity), rel=5e-3)


@pytest.mark.filterwarnings("ignore:.*native took over")
def test_a_state_whose_account_stays_open_warns(method):
    scatter = Sum(rate=lambda s: tg.no_event(sympy.Mod(1e11 * (s.phase + 1) ** 0.9, 1)) ** 4)
    with pytest.warns(UserWarning, match=r"account of sum does not close.*sum\.total"):
        system(sum=scatter).simulate(10, method=method, progress=False)


def test_a_component_whose_energy_account_is_wrong_warns():
    class Leaky(parts.TwoPin):
        def equations(self):
            yield tg.Eq(self.voltage, tg.constant("2 ohm") * self.current)
            yield tg.Energy(loss=0.9 * self.voltage * self.current)

    with pytest.warns(UserWarning, match="energy account of leaky does not close: 5 J of 50 J"):
        parallel(source=parts.VoltageSource(voltage=10), leaky=Leaky()).simulate(1)


def test_rounding_noise_in_a_rate_costs_little(method):
    noise = Sum(
        rate=lambda s: (
            1e8
            * (sympy.sqrt(s.phase + 1) ** 3 - tg.no_event(s.phase + 1) * sympy.sqrt(tg.no_event(s.phase + 1)))
        )
    )
    result = system(sum=noise).simulate(100, method=method, record=["sum.total"])
    assert result.work["steps"] < 500 and result["sum.total"][-1] == approx(1000, abs=1e-2)


def gate(condition):
    return sympy.Piecewise((1, condition), (0, True))


PERIOD = 1e-4
EDGES = np.sort(np.concatenate([np.arange(60) * PERIOD, (np.arange(60) + 0.3) * PERIOD]))
HIGH = gate(sympy.Mod(tg.t, PERIOD) < 0.3 * PERIOD)
GATES = {
    "remainders": (HIGH, gate(sympy.Mod(tg.t - 0.3 * PERIOD, PERIOD) < 0.7 * PERIOD)),
    "fractions": (HIGH, gate(sympy.frac(tg.t / PERIOD + 0.7) < 0.7)),
    "wave": (HIGH, gate(sympy.cos(2 * math.pi * (tg.t / PERIOD - 0.15)) < math.cos(0.3 * math.pi))),
    "profile": (HIGH, tg.Profile(EDGES, [0, 1] * 60, hold=True)),
    "profiles": (
        tg.Profile([0, 0.3 * PERIOD, PERIOD], [1, 0, 1], hold=True, repeat=True),
        tg.Profile(EDGES, [0, 1] * 60, hold=True),
    ),
}


@pytest.mark.parametrize("name", GATES)
def test_complementary_gates_switch_together(method, name):
    rig = tg.System()
    bus = rig.add("bus", parts.VoltageSource(voltage=400))
    top, bottom = (
        rig.add(side, parts.Switch(closed=own))
        for side, own in zip(("top", "bottom"), GATES[name], strict=True)
    )
    coil, load = (
        rig.add("coil", parts.Inductor(inductance=1e-4)),
        rig.add("load", parts.Resistor(resistance=2)),
    )
    for node in (bus.p, top.p), (top.n, bottom.p, coil.p), (coil.n, load.p), (bus.n, bottom.n, load.n):
        rig.connect(*node)
    result = rig.simulate(50 * PERIOD, method=method, summaries=["bus.current", "bottom.voltage"])
    assert result.summary("bus.current").maximum == approx(200 * math.expm1(-0.6) / math.expm1(-2), rel=1e-4)
    assert result.summary("bottom.voltage").minimum > -1e-3


def test_an_open_freewheel_does_not_move_an_inertia_at_the_start():
    class Freewheel(tg.Component):
        a, b = tg.RotationalPort(), tg.RotationalPort()
        slip = tg.Variable("rad/s", "Slip")
        locked = tg.Discrete("1", "Whether it is locked", start=0)

        def equations(self):
            yield tg.Eq(self.a.torque + self.b.torque, 0)
            yield tg.Eq(self.slip, self.a.speed - self.b.speed)
            holding = tg.der(self.slip) * tg.constant("1 kg m^2")
            yield tg.Eq(sympy.Piecewise((holding, self.locked > 0.5), (self.a.torque, True)), 0)

    rig = system(
        wheel=Freewheel(), a=parts.Inertia(inertia=1, initial={"speed": -0.5}), b=parts.Inertia(inertia=1e-3)
    )
    rig.connect(rig.a.shaft, rig.wheel.a)
    rig.connect(rig.b.shaft, rig.wheel.b)
    assert rig.simulate(1)["b.speed"][0] == approx(0, abs=1e-9)


def restarting(states):
    """So many RC pairs, under a current that restarts the integrator 100 times."""
    cell = parts.Battery(
        capacity=1e3, ocv=4, resistance=1, rc=[(1e-3, 1e5 + n) for n in range(states)], initial={"soc": 0.5}
    )
    return parallel(
        cell=cell, load=parts.CurrentLoad(current=tg.Profile(range(101), np.sin(range(101))))
    ).compile()


def test_lsoda_does_not_leak():
    model = restarting(60)
    model.simulate(100, record=[])
    tracemalloc.start()
    try:
        model.simulate(100, record=[])
        gc.collect()
        kept = tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()
    # A work array for each restart would be 3.4 MB.
    assert kept < 100_000


def test_threads_leave_the_warning_filters_alone(method):
    model, filters, seen = restarting(2), warnings.filters, set()
    before = list(filters)
    threads = [
        threading.Thread(target=model.simulate, args=[100], kwargs={"method": method}) for _ in range(3)
    ]
    for thread in threads:
        thread.start()
    while any(thread.is_alive() for thread in threads):
        seen.add(id(warnings.filters))
        threads[0].join(0.001)
    assert seen <= {id(filters)} and warnings.filters == before


def test_scipy_still_has_the_internals_that_the_driver_uses():
    advice = "scipy's integrators have changed inside: see solver/integrate/scipy_internals.py"

    def decay(kind):
        return kind(lambda time, y: -y, 0, [1.0], 1, rtol=1e-8, atol=1e-10)

    try:
        memory = scipy_internals.LsodaMemory()
        for _ in range(2):
            solver = decay(scipy.integrate.LSODA)
            memory.lend(solver)
            scipy_internals.raise_on_failure(solver)
            for _ in range(9):
                solver.step()
            terms, scale = scipy_internals.nordsieck(solver.dense_output())
            assert np.polyval(terms[::-1, 0], -0.5) == approx(math.exp(0.5 * scale - solver.t), rel=1e-7), (
                advice
            )
            assert solver.t in memory._arrays[0], advice
        solver = scipy.integrate.LSODA(lambda time, y: -y, 0, [0.0], 1, atol=0)
        scipy_internals.raise_on_failure(solver)
        with pytest.raises(RuntimeError):
            solver.step()
        for kind in scipy.integrate.Radau, scipy.integrate.BDF:
            solver, used = decay(kind), []
            scipy_internals.use_linear_solver(solver, lambda a: used.append(a) or a, np.linalg.solve)  # noqa: B023
            scipy_internals.set_limits(solver, np.array([1e-3]), 1e-7)
            solver.step()
            assert used and solver.t == approx(1e-7), advice
    except (AttributeError, LookupError, TypeError) as error:
        pytest.fail(f"{advice} ({error!r})")
