"""The electrochemical cell against the paper's figures, fine grids and PyBaMM."""

import numpy as np
import pytest
from pytest import approx
from rigs import parallel
from scipy.linalg import expm
from scipy.signal import lsim

import tellegen as tg
from tellegen.components import CurrentLoad, ElectrochemicalCell, PowerLoad, battery_preset

FARADAY, AREA = 96487, 0.10204
THICKNESS = {"negative": 40e-6, "separator": 25e-6, "positive": 36.5e-6}
# Diffusivity, and stoichiometry when empty and when full.
PARTICLES = {"negative": (1.001e-14, 0.0168, 0.9664), "positive": (1.314e-14, 0.9518, 0.3176)}
# Each second's current: 10 s of 10C discharge, rest, 10 s of 10C charge, rest.
PULSES = np.tile(np.repeat([20.0, 0, -20, 0], [10, 30, 10, 30]), 3)


def model(soc=0.5, current=0, **values):
    cell = ElectrochemicalCell(**{"temperature": 296, "initial": {"soc": soc}, **values})
    return parallel(cell=cell, load=CurrentLoad(current=current)).compile()


def each_second(currents, soc, method="native", **values):
    """The result just before the end of each second."""
    seconds = np.arange(len(currents))
    changes = np.diff(currents, prepend=np.inf) != 0
    profile = tg.Profile(seconds[changes], currents[changes], hold=True)
    return model(soc, profile, **values).simulate(len(currents), t_eval=seconds + 1 - 1e-6, method=method)


def diffused(volumes, conductances, source, inputs):
    """Finite volumes in a row, stepped exactly through one second for each input."""
    count = len(volumes)
    differences = np.diff(np.eye(count), axis=0)
    matrix = np.zeros((count + 1, count + 1))
    matrix[:count, :count] = -differences.T @ (conductances[:, None] * differences) / volumes[:, None]
    matrix[:count, count] = source / volumes
    step, state, rows = expm(matrix), np.zeros(count), []
    for value in inputs:
        state = (step @ [*state, value])[:count]
        rows.append(state)
    return np.array(rows)


def test_it_has_seven_states_and_the_published_rest_voltages():
    compiled = model()
    assert len(compiled.states) == 7
    for soc, volts in {0: 3.128, 0.15: 3.554, 0.5: 3.719, 0.95: 4.197}.items():
        result = compiled.simulate(1, method="native", initial={"cell.soc": soc})
        assert result["cell.voltage"] == approx(volts, abs=5e-4)


def test_each_electrode_holds_the_published_charge():
    preset = battery_preset("sony-18650")
    for side in ("negative", "positive"):
        sizes = [preset[f"{side}_{name}"] for name in ("thickness", "fraction", "max_concentration")]
        window = abs(preset[f"{side}_full"] - preset[f"{side}_empty"])
        assert FARADAY * preset["area"] * np.prod(sizes) * window / 3600 == approx(2.10, abs=0.005)
    compiled = model(1, 2.1)
    assert compiled.simulate(1800, method="native")["cell.soc"][-1] == approx(0.5, abs=1e-3)
    doubled = compiled.simulate(1800, method="native", parameters={"cell.area": 2 * AREA})
    assert doubled["cell.soc"][-1] == approx(0.75, abs=1e-3)


def surface_lead(result, side):
    _, empty, full = PARTICLES[side]
    return result[f"cell.{side}_surface"] - (empty + (full - empty) * result["cell.soc"])


def test_the_surface_follows_the_third_order_pade_approximant():
    result = each_second(PULSES, 0.6)
    for side, (diffusivity, empty, full) in PARTICLES.items():
        pace = diffusivity / 5e-6**2
        approximant = [21, 1260 * pace, 10395 * pace**2], [1, 189 * pace, 3465 * pace**2, 0]
        flux = -np.append(PULSES, 0) * (full - empty) / (3 * 2.1 * 3600)
        _, change, _ = lsim(approximant, flux, np.arange(len(flux)), interp=False)
        assert result[f"cell.{side}_surface"] == approx(empty + 0.6 * (full - empty) + change[1:], abs=2e-4)


@pytest.mark.parametrize("currents", [np.full(1200, 2.0), PULSES], ids=["1C", "10C pulses"])
@pytest.mark.slow
def test_the_surface_converges_to_a_finely_divided_sphere(currents):
    edges = np.sin(np.linspace(0, np.pi / 2, 201))
    volumes, centres = np.diff(edges**3), (edges[1:] + edges[:-1]) / 2
    results = [each_second(currents, 0.6, particle_modes=modes) for modes in (2, 4, 10)]
    for side, (diffusivity, empty, full) in PARTICLES.items():
        conductances = 3 * edges[1:-1] ** 2 / np.diff(centres) * diffusivity / 5e-6**2
        shells = diffused(volumes, conductances, np.eye(200)[-1], -currents * (full - empty) / (2.1 * 3600))
        lead = shells[:, -1] - shells @ volumes
        two, four, ten = (np.abs(surface_lead(own, side) - lead) / np.abs(lead).max() for own in results)
        print(f"{side}: at most {two.max():.2%}, {four.max():.2%}, {ten.max():.2%}; at the end {two[-1]:.3%}")
        assert ten.max() < four.max() < two.max()
        assert ten.max() < 0.005
        # Two modes cannot follow the root of time just after a step, but are exact once it has settled.
        if np.ptp(currents) == 0:
            assert two[-1] < 0.001


@pytest.mark.parametrize("electrolyte", ["collectors", "averaged"])
def test_the_salt_follows_a_finely_divided_electrolyte(electrolyte):
    layers = np.repeat(list(THICKNESS), [80, 50, 73])
    source = (layers == "negative") / 80 - (layers == "positive") / 73
    conductances = np.full(202, 2.2e-10 * 0.3**1.5 / 0.5e-6)
    currents = np.repeat([10.0, 0], 100)
    levels = diffused(
        np.full(203, 0.3 * 0.5e-6), conductances, source, 0.6 * currents / (FARADAY * AREA * 1200)
    )
    result = each_second(currents, 0.8, electrolyte=electrolyte)
    for side, end in (("negative", 0), ("positive", -1)):
        fine = levels[:, end] if electrolyte == "collectors" else levels[:, layers == side].mean(axis=1)
        ours = result[f"cell.{side}_electrolyte"] - 1
        assert ours == approx(fine, abs=0.02 * abs(fine[99]))
        assert (ours[99], ours[100:].sum()) == approx((fine[99], fine[100:].sum()), rel=1e-3)


@pytest.mark.parametrize("kelvin", [288, 310])
@pytest.mark.slow
def test_the_first_voltage_drop_is_that_of_the_printed_equations(kelvin, method):
    def warmed(energy, reference):
        return np.exp(-energy / 8.314 * (1 / kelvin - 1 / reference))

    def overpotential(rate, surface, thickness, most, stoichiometry):
        exchange = rate * np.sqrt(1.2e-3 * most**2 * stoichiometry * (1 - stoichiometry))
        return 2 * 8.314 * kelvin / FARADAY * np.arcsinh(10 / (1020.4 * thickness * surface * exchange))

    # In the paper's centimetres.
    drop = overpotential(2.97 * warmed(3.33e5, 296), 3900, 4e-3, 0.0311, 0.4916)
    drop += overpotential(warmed(8.472e4, 283), 3837.3, 3.65e-3, 0.0518, 0.6347)
    drop += 10 * (4.6e-3 / warmed(5670, 296) + 7.65e-3 / (1020.4 * 0.3 * 0.0103 * warmed(34700, 296)))
    result = model(0.5, 10 * 16, temperature=kelvin, series=13, parallel=16).simulate(5, method=method)
    assert (result["cell.open_circuit_voltage"] - result["cell.voltage"])[0] == approx(13 * drop, rel=1e-4)


@pytest.mark.slow
def test_a_closed_cycle_loses_what_it_does_not_give_back(method):
    result = each_second(np.append(PULSES, np.zeros(2000)), 0.5, method)
    energy = result.energy()
    assert energy.lost["cell"] == approx(energy.supplied["load"], rel=1e-3)
    assert result["cell.voltage"][-1] == approx(3.719, abs=5e-4)


@pytest.mark.parametrize(
    ("soc", "current", "message"),
    [(0.3, 6, "at the surface"), (0.9, -6, "no room for lithium"), (0.9, 40, "run out of salt")],
)
@pytest.mark.slow
def test_a_run_that_exhausts_the_cell_says_what_ran_out(soc, current, message, method):
    with pytest.raises(tg.SimulationError, match=message) as caught:
        model(soc, current).simulate(3600, method=method)
    assert np.isfinite(caught.value.result["cell.voltage"]).all()


@pytest.mark.slow
def test_it_feeds_a_power_load_at_the_lower_current(method):
    rig = parallel(cell=battery_preset("sony-18650").build(initial={"soc": 0.5}), load=PowerLoad(power=10e3))
    result = rig.simulate(5, method=method)
    assert result["cell.voltage"].min() > 13 * 3


def test_a_capacity_that_the_electrodes_do_not_hold_is_refused():
    with pytest.raises(tg.InputError, match="Scale 'area'"):
        ElectrochemicalCell(capacity=16)
    with pytest.raises(tg.SimulationError, match="different charges"):
        model(negative_thickness=60e-6).simulate(1, method="native")


def pybamm_voltage(pybamm, currents, soc):
    preset = battery_preset("sony-18650")
    values = pybamm.ParameterValues("Marquis2019")
    potentials = {
        "negative": lambda x: (
            0.1493
            + 0.8493 * pybamm.exp(-61.79 * x)
            + 0.3824 * pybamm.exp(-665.8 * x)
            - pybamm.exp(39.42 * x - 41.92)
            - 0.03131 * pybamm.arctan(25.59 * x - 4.099)
            - 0.009434 * pybamm.arctan(32.49 * x - 15.74)
        ),
        "positive": lambda x: -10.72 * x**4 + 23.88 * x**3 - 16.77 * x**2 + 2.595 * x + 4.563,
    }

    def exchange(rate):
        # The paper's overpotential has j / i0 where PyBaMM's has j / (2 i0).
        return lambda salt, surface, most, _: rate / 2 * (salt * surface * (most - surface)) ** 0.5

    def warmed(name):
        return preset[name] * np.exp(
            preset[f"{name}_energy"] / 8.314 * (1 / preset[f"{name}_temperature"] - 1 / 296)
        )

    for side in ("negative", "positive"):
        title, most = side.title(), preset[f"{side}_max_concentration"]
        start = preset[f"{side}_empty"] + soc * (preset[f"{side}_full"] - preset[f"{side}_empty"])
        values.update(
            {
                f"{title} electrode thickness [m]": THICKNESS[side],
                f"{title} electrode porosity": 0.3,
                f"{title} electrode active material volume fraction": preset[f"{side}_fraction"],
                f"{title} electrode conductivity [S.m-1]": 1e9,
                f"{title} electrode OCP [V]": potentials[side],
                f"{title} electrode OCP entropic change [V.K-1]": 0,
                f"{title} electrode exchange-current density [A.m-2]": exchange(warmed(f"{side}_kinetics")),
                f"{title} particle radius [m]": preset[f"{side}_radius"],
                f"{title} particle diffusivity [m2.s-1]": preset[f"{side}_diffusivity"],
                f"Maximum concentration in {side} electrode [mol.m-3]": most,
                f"Initial concentration in {side} electrode [mol.m-3]": start * most,
            }
        )
    values.update(
        {
            "Electrode height [m]": 1,
            "Electrode width [m]": AREA,
            "Separator thickness [m]": THICKNESS["separator"],
            "Separator porosity": 0.3,
            "Initial concentration in electrolyte [mol.m-3]": 1200,
            "Electrolyte diffusivity [m2.s-1]": preset["electrolyte_diffusivity"],
            "Electrolyte conductivity [S.m-1]": preset["electrolyte_conductivity"],
            "Cation transference number": preset["transference"],
            "Thermodynamic factor": 1 + warmed("activity"),
            "Contact resistance [Ohm]": preset["contact_resistance"],
            "Ambient temperature [K]": 296,
            "Initial temperature [K]": 296,
            "Lower voltage cut-off [V]": 2,
            "Upper voltage cut-off [V]": 5,
            "Current function [A]": "[input]",
        }
    )
    peer = pybamm.lithium_ion.SPMe({"contact resistance": "true"})
    points = {**peer.default_var_pts, "r_n": 200, "r_p": 200}
    simulation = pybamm.Simulation(peer, parameter_values=values, var_pts=points)
    voltages = []
    for stretch in np.split(currents, np.flatnonzero(np.diff(currents)) + 1):
        inputs, times = {"Current function [A]": stretch[0]}, np.arange(len(stretch) + 1.0)
        solution = simulation.step(len(stretch), t_interp=times, inputs=inputs, save=False)
        voltages += list(solution["Voltage [V]"].entries[-len(stretch) :])
    return np.array(voltages)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("currents", "soc"), [(np.full(3200, 2.0), 0.95), (PULSES, 0.5)], ids=["1C", "10C pulses"]
)
@pytest.mark.filterwarnings("ignore:The default particle discretisation")
def test_the_voltage_is_near_that_of_pybamms_spme(currents, soc, monkeypatch):
    monkeypatch.setenv("PYBAMM_DISABLE_TELEMETRY", "true")
    peer = pybamm_voltage(pytest.importorskip("pybamm"), currents, soc)
    # With PyBaMM's own simplifications the two must agree; the paper's must stay a small part of the swing.
    for electrolyte, modes, allowed in (
        ("averaged", 8, 0.002),
        ("averaged", 2, None),
        ("collectors", 2, None),
    ):
        result = each_second(currents, soc, electrolyte=electrolyte, particle_modes=modes)
        errors = result["cell.voltage"] - peer
        rms = np.sqrt(np.mean(errors**2))
        print(f"{electrolyte}, {modes} modes: {1e3 * rms:.2f} mV RMS, {1e3 * abs(errors).max():.1f} at most")
        assert rms < (allowed or 0.05 * np.ptp(peer))
