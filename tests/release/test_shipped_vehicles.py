"""Each released vehicle builds as it did, and still has every name that a user may set or read."""

import pytest
from release.surface import RELEASES, stored, vehicle_names

from tellegen import systems

# Between them these have most kinds of part. Compiling all the others takes too long for every run.
QUICK = [("ev", "default"), ("p1-van", "default"), ("fuel-cell-bus", "default")]
VEHICLES = [(release, name) for release in RELEASES for name in stored(release, "vehicles")["vehicles"]]


@pytest.mark.parametrize(("release", "name"), VEHICLES, ids=lambda value: getattr(value, "name", value))
def test_build_takes_the_released_options(release, name):
    options = stored(release, "vehicles")["vehicles"][name]["options"]
    assert list(systems.build(name, **options).parts) == list(systems.build(name).parts)


@pytest.mark.parametrize(
    ("release", "name", "strategy"),
    [
        pytest.param(release, name, strategy, marks=() if (name, strategy) in QUICK else pytest.mark.slow)
        for release, name in VEHICLES
        for strategy in stored(release, "vehicles")["vehicles"][name]["strategies"]
    ],
    ids=lambda value: getattr(value, "name", value),
)
def test_parameters_and_variables_keep_their_names(release, name, strategy):
    released, present, gone = stored(release, "vehicles"), vehicle_names(name, strategy), []
    vehicle = released["vehicles"][name]
    for label in f"{vehicle['groups']} {vehicle['strategies'][strategy]}".split():
        part = label.partition("#")[0]
        for kind, names in released["groups"][label].items():
            gone += sorted({f"{part}.{each}".lstrip(".") for each in names.split()} - present[kind])
    assert gone == []
