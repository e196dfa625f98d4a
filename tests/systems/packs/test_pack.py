"""Packs of separate cells."""

import pickle

import numpy as np
import pytest
from pytest import approx
from rigs import parallel

import tellegen as tg
from tellegen import components as parts
from tellegen import modelfile
from tellegen.systems import BatteryPack, ev, hybrid_storage


def cell(**values):
    defaults = {"capacity": 1, "ocv": tg.Table([0, 1], [3, 4.2]), "resistance": 0.05, "initial": {"soc": 0.5}}
    return parts.Battery(**{**defaults, **values})


def loaded(pack, current):
    return parallel(pack=pack, load=parts.CurrentLoad(current=current))


def run(rig, stop, **options):
    return rig.simulate(stop, method="native", **options)


def values_of(pack, name):
    return np.array([part._values[name] for label, part in pack.parts.items() if label.startswith("cell")])


@pytest.mark.parametrize("preset", ["van", "sony-18650"])
@pytest.mark.slow
def test_equal_cells_behave_and_age_as_the_lumped_battery(preset):
    def drive(separate):
        battery = parts.battery_preset(preset).build(series=3, parallel=2, initial={"soc": 0.7})
        battery = BatteryPack(battery) if separate else battery
        rig = parallel(battery=battery, load=parts.PowerLoad(power=tg.Profile([0, 100, 200], [100, -60, 80])))
        core = rig.add("core", parts.HeatCapacity(capacity=100))
        rig.connect(battery.heat, core.port)
        rig.add("law", parts.SeiAgeing(initial={"sei_damage": 0.25})).attach(battery, feedback=True)
        return run(rig, 200, t_eval=[0, 50, 150, 200], rtol=1e-8)

    lumped, separate = drive(False), drive(True)
    for name in ("soc", "voltage", "current", "temperature", "loss"):
        assert separate[f"battery.{name}"] == approx(lumped[f"battery.{name}"], rel=1e-5)
    assert separate["law.damage"] - 0.5 == approx(lumped["law.damage"] - 0.5, rel=1e-3, abs=1e-12)
    assert separate.energy_residual < 1e-6


def test_busbars_drop_voltage_and_count_as_loss(method):
    pack = BatteryPack(cell(ocv=3.7), series=4, parallel=2, busbar_resistance="5 mohm")
    result = loaded(pack, 2).simulate(10, method=method)
    assert result["pack.voltage"] == approx(4 * (3.7 - 0.05 - 0.01))
    assert result["pack.loss"] == approx(8 * 0.05 + 4 * 0.02)


def test_the_cell_at_the_terminals_carries_more_when_links_have_resistance():
    pack = BatteryPack(cell(ocv=3.7), parallel=2, link_resistance=0.025)
    assert pack.grid(run(loaded(pack, 3), 10), "current") == approx(np.array([[2, 1]]))


def test_the_spread_has_its_deviation_and_follows_the_seed():
    def built(seed, **more):
        return BatteryPack(cell(), series=50, parallel=20, spread={"capacity": "5 %", **more}, seed=seed)

    capacities = values_of(built(1), "capacity")
    assert (capacities.mean(), capacities.std()) == (approx(1, abs=0.005), approx(0.05, rel=0.1))
    both = built(1, resistance=0.1)
    assert list(values_of(both, "capacity")) == list(capacities)
    assert abs(np.corrcoef(capacities, values_of(both, "resistance"))[0, 1]) < 0.1
    assert list(values_of(built(2), "capacity")) != list(capacities)


def test_scattered_tables_share_the_current_by_conductance():
    table = tg.Table([0, 1], [50, 50], unit="mohm")
    pack = BatteryPack(cell(ocv=3.7, resistance=table), parallel=3, spread={"resistance": 0.2})
    conductances = np.array([1 / own.values[0] for own in values_of(pack, "resistance")])
    assert np.ptp(conductances) > 1
    assert pack.grid(run(loaded(pack, 3), 1), "current")[0] == approx(3 * conductances / conductances.sum())


def test_electrochemical_cells_scatter_in_capacity_through_their_area():
    pack = BatteryPack(parts.ElectrochemicalCell(), series=3, spread={"capacity": 0.05})
    used = 1 - pack.grid(run(loaded(pack, 2), 900), "soc")[:, 0]
    assert used == approx(0.5 / 2.1 * 0.10204 / values_of(pack, "area"), rel=1e-3)


def test_heat_flows_to_neighbours_and_into_the_plate():
    pack = BatteryPack(
        cell(capacity=100, ocv=3.7, resistance=1e-9, temperature="25 degC"),
        series=2,
        parallel=2,
        heat_capacity=10,
        plate_conductance=1,
        neighbour_conductance=0.5,
    )
    rig = loaded(pack, 0)
    heater = rig.add("heater", parts.HeatSource(heat_flow=12))
    rig.connect(heater.port, pack.core0.port)
    # A ring of four has modes that decay through 1, 2, 2 and 3 W/K.
    rises = 3 * np.array([[1 + 1 + 1 / 3, 1 - 1 / 3], [1 - 1 / 3, 1 - 1 + 1 / 3]])
    result = run(rig, 300)
    assert pack.grid(result) - 298.15 == approx(rises, abs=1e-3)
    assert result["pack.temperature"][-1] == approx(298.15 + 3, abs=1e-3)


@pytest.mark.slow
def test_a_balancer_bleeds_the_high_cell_down_to_its_threshold(method):
    balancer = parts.Balancer(resistance=36, threshold="12 mV")
    pack = BatteryPack(cell(resistance=1e-4), series=2, balancer=balancer)
    result = loaded(pack, 0).simulate(2000, method=method, initial={"pack.cell1.soc": 0.55})
    bled_for = 36 * 3000 * np.log(3.66 / 3.612)
    assert result.t[result["pack.balancer1.bleeding"] > 0][-1] == approx(bled_for + 5, abs=7)
    assert pack.grid(result, "soc")[:, 0] == approx([0.5, 0.51], abs=3e-4)
    assert result.energy_residual < 1e-6


def test_a_balancer_waits_while_the_pack_works():
    pack = BatteryPack(cell(), series=2, balancer=parts.Balancer(resistance=36))
    result = run(loaded(pack, 2), 100, initial={"pack.cell1.soc": 0.6})
    assert not result["pack.balancer1.bleeding"].any()


def test_each_cell_ages_by_its_own_current():
    pack = BatteryPack(cell(ocv=3.7), parallel=2, link_resistance=0.025, ageing=parts.WangHealth())
    damage = pack.grid(run(loaded(pack, 0.3), 100), "damage")[0]
    assert damage[0] / damage[1] == approx(2 * np.exp(370.3 * 0.1 / (8.314 * 293.15 * 0.55)))


def test_a_start_for_the_pack_is_shared_by_its_cells():
    pack = BatteryPack(cell(), series=2, parallel=2, heat_capacity=50, plate_conductance=1)
    result = run(loaded(pack, 0), 1, initial={"pack.soc": 0.3, "pack.temperature": "40 degC"})
    assert pack.grid(result, "soc", time=0) == approx(0.3)
    assert pack.grid(result, time=0) == approx(313.15)


@pytest.mark.slow
def test_a_car_keeps_the_start_of_its_pack_and_gives_one_to_a_pack_without():
    def start(built, **options):
        pack = BatteryPack(cell(capacity=150, ocv=370, initial=built), parallel=2)
        return run(ev(battery=pack), 1, **options)["battery.cell1.soc"][0]

    assert start({"soc": 0.5}) == approx(0.5)
    assert start({}) == approx(run(ev(), 1)["soc"][0])
    assert start({}, initial={"soc": 0.4}) == approx(0.4)


def test_the_first_empty_cell_is_named():
    model = loaded(BatteryPack(cell(), series=3), 1).compile()
    with pytest.raises(tg.SimulationError, match=r"pack\.cell1.* is empty") as caught:
        run(model, 3600, parameters={"pack.cell1.capacity": 0.5})
    assert caught.value.time == approx(900, abs=0.1)


@pytest.mark.parametrize("name", ["series", "parallel", "capacity"])
def test_the_size_of_a_built_pack_cannot_be_changed_in_silence(name):
    with pytest.raises(tg.TellegenError, match="separate cells"):
        run(loaded(BatteryPack(cell(), series=2), 1), 1, parameters={f"pack.{name}": 3})


@pytest.mark.slow
def test_the_heat_map_shows_each_cell_in_celsius(tmp_path):
    pack = BatteryPack(
        cell(),
        series=3,
        parallel=2,
        heat_capacity=50,
        plate_conductance=1,
        initial={"temperature": "30 degC"},
    )
    model = pickle.loads(pickle.dumps(loaded(pack, 1).compile()))
    result = run(model, 10, initial={"pack.core3.temperature": "45 degC"}, record=["pack.cell*.temperature"])
    figure = pack.heat_map(result, time=0, path=tmp_path / "map.png")
    assert np.asarray(figure.axes[0].images[0].get_array()) == approx(np.array([[30, 30, 30], [30, 45, 30]]))
    assert (tmp_path / "map.png").read_bytes().startswith(b"\x89PNG")
    with pytest.raises(tg.InputError, match="Record it"):
        pack.grid(result, "soc")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"series": 0}, "series.*at least 1"),
        ({"parallel": 1.5}, "whole number"),
        ({"series": 10**6}, "at most"),
        ({"spread": {"capacty": 0.1}}, "capacity"),
        ({"spread": {"capacity": 5}}, "share"),
        ({"spread": {"soc": 0.5}, "series": 50}, "further from full"),
        ({"seed": -1}, "seed"),
        ({"neighbour_conductance": 1}, "needs heat_capacity"),
        ({"heat_capacity": 50}, "needs plate_conductance"),
        ({"busbar_resistance": "1 V"}, "busbar_resistance"),
        ({"balancer": 33}, "a Balancer"),
        ({"feedback": True}, "needs a law"),
    ],
)
def test_a_wrong_pack_is_refused(options, message):
    with pytest.raises(tg.InputError, match=message):
        BatteryPack(cell(), **options)


@pytest.mark.slow
def test_coolant_warms_from_group_to_group_and_carries_the_loss_away():
    plate = parts.ColdPlate(length=0.1, width=0.01, height=0.002, count=4)
    pack = BatteryPack(
        cell(capacity=100, ocv=3.7),
        series=3,
        parallel=2,
        heat_capacity=10,
        plate_conductance=2,
        cold_plate=plate,
    )
    rig = loaded(pack, 20)
    pump = rig.add("pump", parts.FlowSource(mass_flow=0.002))
    rig.connect(rig.add("supply", parts.Reservoir()).port, pump.a)
    rig.connect(pump.b, pack.inlet)
    rig.connect(pack.outlet, rig.add("drain", parts.Reservoir()).port)
    temperatures = pack.grid(run(rig, 2000))
    assert np.diff(temperatures, axis=0) == approx(10 / (0.002 * 3338), rel=1e-3)


@pytest.mark.slow
def test_a_pack_survives_a_model_file(tmp_path):
    balancer = parts.Balancer(resistance=36)
    thermal = {"heat_capacity": 50, "plate_conductance": 1, "neighbour_conductance": 1}
    pack = BatteryPack(
        cell(),
        series=2,
        parallel=2,
        spread={"capacity": 0.1},
        balancer=balancer,
        ageing=parts.WangAgeing(),
        feedback=True,
        **thermal,
    )
    steps = [{"charge": 2, "until_soc": 0.6}, {"rest": 30}]
    rig = parallel(pack=pack, cycler=parts.Cycler(steps=steps, soc=pack.soc))
    modelfile.save(rig, tmp_path / "pack.yaml")
    built, read = (run(own, 1000) for own in (rig, modelfile.load(tmp_path / "pack.yaml").system))
    assert read.stop_reason == "finished"
    for name in ("pack.voltage", "pack.temperature", "pack.ageing3.damage"):
        assert read[name][-1] == approx(built[name][-1], rel=1e-6)


@pytest.mark.slow
def test_a_car_drives_on_a_pack_as_on_the_lumped_battery():
    def driven(kind):
        battery = parts.battery_preset("id3").build(initial={"soc": 0.8})
        return run(ev(battery=kind(battery)), 600, t_eval=[600])

    lumped, separate = driven(lambda battery: battery), driven(BatteryPack)
    for name in ("distance", "soc", "battery_voltage", "battery_temperature", "battery_damage"):
        assert separate[name] == approx(lumped[name], rel=1e-4)


def test_a_pack_of_modules_says_that_it_drops_their_cells():
    """Meant as twelve modules of eight cells, 355 V, it is twelve cells."""
    module = parts.Battery(capacity=217, ocv=3.7, resistance=6e-4, series=8)
    with pytest.warns(UserWarning, match="series=8"):
        pack = BatteryPack(module, series=12, parallel=1)
    assert run(loaded(pack, 0), 1)["pack.voltage"] == approx(12 * 3.7)


@pytest.mark.parametrize(
    ("template", "options", "message"),
    [
        ({"parallel": 3}, {"parallel": 2}, "parallel=3"),
        ({}, {"seed": 4}, "without a spread"),
        ({}, {"balancer": parts.Balancer(resistance=36, pack_current=2)}, "pack_current is ignored"),
    ],
)
def test_no_setting_is_dropped_in_silence(template, options, message):
    with pytest.warns(UserWarning, match=message):
        BatteryPack(cell(**template), **options)


@pytest.mark.filterwarnings("error")
def test_a_pack_that_drops_nothing_does_not_warn():
    pack = BatteryPack(cell(series=3), series=3, parallel=2, balancer=parts.Balancer(resistance=36))
    assert len(values_of(pack, "capacity")) == 6


def test_a_parameter_of_the_cells_is_found_in_a_nested_pack():
    pack = BatteryPack(cell(), series=2, spread={"capacity": 0.1})
    result = run(loaded(hybrid_storage("passive", battery=pack), 0), 1, record=["*cell*.capacity"])
    assert pack.grid(result, "capacity")[:, 0] == approx(values_of(pack, "capacity"))


def test_a_copy_with_another_default_soc_starts_there():
    rig = tg.View(loaded(BatteryPack(cell()), 0)).copy({"pack.cell0.default_soc": 0.2})
    assert run(rig, 1)["pack.soc"] == approx(0.2)
