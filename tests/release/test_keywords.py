"""Functions that hand `**options` on bind any keyword, so here each released one is really given."""

import ast

import pytest
from release.surface import RELEASES, members_of, parsed, stored

from tellegen import components, modelfile, studies

pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)


def forwarded(release, ending):
    (names,) = (names for path, names in stored(release, "api")["forwards"].items() if path.endswith(ending))
    return names.split()


def values_for(release, ending, part):
    """Each keyword with a value that builds the part, or with None, which asks for the default."""
    (entry,) = (each for path, each in stored(release, "api")["classes"].items() if path.endswith(f".{part}"))
    pairs = {f"rc{number}_{name}": 7 for number in (1, 2) for name in ("resistance", "capacitance")}
    known = entry["builds"][-1]["values"] | pairs | {"series": 3}
    return {name: known.get(name) for name in forwarded(release, ending)}


def test_a_system_takes_the_options_of_a_model(release):
    defaults = parsed(members_of(release, "tellegen.solver.model.Model")["simulate"][1:])[1]
    options = {name: ast.literal_eval(defaults[name]) for name in forwarded(release, "System.simulate")}
    result = modelfile.load(release / "files" / "rc.yaml").system.simulate(2, **options | {"t_eval": [1, 2]})
    assert list(result.t) == [1, 2]


@pytest.mark.parametrize(
    "ending",
    ["Battery.load", "BatteryPreset.build", pytest.param("BatteryFit.battery", marks=pytest.mark.slow)],
)
@pytest.mark.filterwarnings("ignore:Steps of current")
def test_makers_of_batteries_take_all_of_its_values(release, ending):
    files, values = release / "files", values_for(release, ending, "Battery")
    if ending == "Battery.load":
        battery = components.Battery.load(files / "battery.json", **values)
    elif ending == "BatteryPreset.build":
        battery = components.battery_preset("a123").build(**values)
    else:
        battery = studies.fit_battery(files / "c20.csv", files / "hppc.csv", pairs=0).battery(**values)
    assert "series=3" in repr(battery)


def test_a_filter_of_a_battery_takes_all_of_its_values(release):
    battery = components.Battery.load(release / "files" / "battery.json")
    made = components.KalmanFilter.of(battery, **values_for(release, "KalmanFilter.of", "KalmanFilter"))
    assert "series=3" in repr(made)


@pytest.mark.slow
def test_an_estimate_takes_the_settings_of_its_filter(release):
    cell = {
        "capacity": 2,
        "ocv": lambda soc: 3.2 + soc,
        "resistance": 0.03,
        "series": 1,
        "temperature": 298.0,
    }
    cell |= {"rc": [(0.01, 1e4), (0.01, 1e4)], "rc1_resistance": 0.01, "rc2_resistance": 0.01}
    cell |= {"rc1_capacitance": 1e4, "rc2_capacitance": 1e4}
    settings = {name: cell.get(name) for name in forwarded(release, ".estimate")}
    found = studies.estimate(release / "files" / "battery.json", release / "files" / "us06.csv", **settings)
    # The log draws 1 A on average for 1500 s from a full cell of 2 Ah.
    assert found.soc[-1] == pytest.approx(1 - 1500 / 7200, abs=0.02)
