"""A sweep finds the route and the battery as a drive does."""

import pytest
from disguise import disguise
from pytest import approx

import tellegen as tg
from tellegen import systems
from tellegen.cycles import Cycle
from tellegen.studies import sweep

TRIP = Cycle([0, 20, 60], [5, 20, 0])


@pytest.mark.parametrize("seed", [3, pytest.param(8, marks=pytest.mark.slow)])
def test_a_disguised_vehicle_has_the_same_table(seed):
    hidden = disguise(systems.ev(), seed)

    def numbers(system, name):
        model, grid = system.compile(), {name("body.mass"): [1500, 2000], name("soc"): [0.6]}
        driven = sweep(model, TRIP, grid=grid, rtol=1e-8).table.drop(columns="energy_residual")
        kept = sweep(model, TRIP, grid=grid, rtol=1e-8, outputs=[name("speed"), name("battery.loss")]).table
        assert not driven["error"].any() and "range_km" in driven
        return [*driven.select_dtypes("number").values.flat, *kept.select_dtypes("number").values.flat]

    assert numbers(hidden.system, hidden.name) == approx(numbers(systems.ev(), str), rel=1e-4, abs=1e-4)


def test_the_route_and_the_battery_can_be_said_outright():
    fleet = tg.System()
    fleet.add("first", systems.ev()), fleet.add("second", systems.ev())
    model, grid = fleet.compile(), {"second.body.mass": [1500, 2000]}
    with pytest.raises(tg.InputError, match="route="):
        sweep(model, TRIP, grid=grid)
    ranges = sweep(model, TRIP, grid=grid, route=fleet.second.cycle, battery="second.battery").table[
        "range_km"
    ]
    alone = sweep("ev", TRIP, grid={"body.mass": [1500, 2000]}).table["range_km"]
    assert list(ranges) == approx(list(alone), rel=1e-4)
    with pytest.raises(tg.InputError, match="Leave one out"):
        sweep(model, TRIP, grid=grid, route="second.cycle", battery="second.battery", outputs=["second.soc"])
