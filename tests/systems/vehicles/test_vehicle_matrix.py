"""Every shipped vehicle on every shipped cycle, with every strategy and every storage topology."""

import pytest
from pytest import approx
from tellegen.systems._vehicle import STRATEGIES

from tellegen import cycles, studies, systems

pytestmark = pytest.mark.slow
CYCLES = [name for name in cycles.names() if name != "wltc3b"]
# These baselines are the mild hybrid's under other names.
SAME = {f"{name}-conventional" for name in ("p2-hybrid", "series-hybrid", "power-split")}
VEHICLES = [name for name in systems.names() if name not in SAME]
HYBRIDS = [name for name in systems.names() if name != "ev" and not name.endswith("conventional")]


def drive(vehicle, cycle, method="native", record=()):
    """A run that closes its balance, and follows its cycle or says where and why not."""
    run = studies.drive(vehicle, cycle, method=method, record=record, progress=False)
    assert run.figures["energy_residual"] < 1e-3
    if run.figures["speed_error_max_kmh"] > 2 and method == "native" and record is not None:
        places = [note for note in drive(vehicle, cycle, record=None).notes if note.startswith("From")]
        assert places and not any("check the driver" in note for note in places)
    return run


def energy_used(figures):
    """Fuel or hydrogen with the change in charge, or else the battery's energy."""
    keys = ("fuel_corrected_l", "hydrogen_corrected_kg", "fuel_l", "battery_kwh")
    return next(figures[f"{key}_per_100km"] for key in keys if f"{key}_per_100km" in figures)


@pytest.mark.parametrize("name", VEHICLES)
def test_native_and_lsoda_agree_on_every_cycle(name):
    model, worst = systems.build(name).compile(), {}
    for cycle in CYCLES:
        native, reference = (drive(model, cycle, method).figures for method in ("native", "LSODA"))
        worst[cycle, "energy"] = abs(energy_used(native) / energy_used(reference) - 1)
        for key in native.keys() & {"fuel_l_per_100km", "hydrogen_kg_per_100km"}:
            worst[cycle, "fuel"] = abs(native[key] / reference[key] - 1)
    print(name, sorted(worst.items(), key=lambda item: -item[1])[:3])
    assert max(worst.values()) < 0.005


@pytest.mark.parametrize("name", systems.names())
def test_forward_and_backward_agree_where_the_cycle_can_be_followed(name):
    forward, backward = (systems.build(name, backward=flag).compile() for flag in (False, True))
    for cycle in CYCLES:
        driven, imposed = drive(forward, cycle), drive(backward, cycle)
        assert driven.figures["speed_error_max_kmh"] < 2 or imposed.notes
        if not imposed.notes:
            assert energy_used(driven.figures) == approx(energy_used(imposed.figures), rel=0.005)


@pytest.mark.parametrize("name", VEHICLES)
def test_real_trips_are_followed_or_explained(name, check_data):
    model = systems.build(name).compile()
    for trip in ("braunschweig", "vail2nrel"):
        cycle = cycles.load(check_data / "cycles" / f"{trip}.csv")
        run = drive(model, cycle)
        assert run.notes or run.figures["distance_km"] == approx(cycle.distance / 1e3, rel=0.005)


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("name", HYBRIDS)
def test_every_strategy_drives_every_hybrid(name, strategy):
    run = drive(systems.build(name, strategy=strategy), "sort3" if name == "fuel-cell-bus" else "udds")
    assert run.figures["speed_error_max_kmh"] < 2


@pytest.mark.parametrize("storage", systems.STORAGE_TOPOLOGIES)
@pytest.mark.parametrize("name", ["ev", *HYBRIDS])
def test_every_storage_topology_replaces_every_battery(name, storage):
    run = drive(systems.build(name, storage=storage), "sort3" if name == "fuel-cell-bus" else "udds")
    assert run.figures["speed_error_max_kmh"] < 2
