import pytest
from model_texts import HEAD, saved

import tellegen as tg
from tellegen import components, cycles, modelfile, systems
from tellegen.cli import main

ROLES = (
    HEAD
    + """\
subsystems:
  Sink:
    role: heat_sink
    parts:
      source: {type: TemperatureSource, temperature: 20 degC, role: []}
    expose: {temperature: source.temperature}
parts:
  air: {type: Sink}
  cabin: {type: Sink, role: []}
  mass: {type: HeatCapacity, capacity: 1, role: [heat_sink]}
"""
)
NESTED_ROUTE = (
    HEAD
    + """\
subsystems:
  Car: {parts: {road: {type: Route}}}
parts:
  car: {type: Car}
run: {cycle: sort2}
"""
)


def roles(system):
    return {view.path: view.roles for view in tg.View(system).walk()}


def reloaded(system, folder):
    modelfile.save(system, folder / "saved.yaml")
    return modelfile.load(folder / "saved.yaml").system


def test_roles_are_read_and_written_back(tmp_path):
    system = modelfile.load(saved(tmp_path, ROLES)).system
    assert [view.path for view in tg.View(system).find("heat_sink")] == ["air", "mass"]
    assert roles(system)["cabin"] == roles(system)["cabin.source"] == ()
    assert roles(reloaded(system, tmp_path)) == roles(system)


def test_an_export_holds_only_the_roles_that_types_do_not_give(tmp_path):
    car = systems.ev(storage="passive")
    assert roles(reloaded(car, tmp_path)) == roles(car)
    text = (tmp_path / "saved.yaml").read_text()
    assert "\nrole: vehicle\n" in text and "role: hybrid_storage" in text and "role: route" not in text


def test_a_pack_is_a_battery_without_the_key(tmp_path):
    rig = tg.System()
    rig.add("pack", systems.BatteryPack(components.battery_preset("a123").build(), series=2))
    assert [view.path for view in tg.View(reloaded(rig, tmp_path)).find("battery")] == ["pack"]
    assert "role" not in (tmp_path / "saved.yaml").read_text()


@pytest.mark.parametrize("name", ["inverter", "heat_sink"])
def test_a_role_of_ones_own_is_not_lost_in_silence(tmp_path, name):
    rig = tg.System()
    rig.add("r", components.Resistor(resistance=1), role=tg.Role(name, ("loss",)))
    with pytest.raises(tg.InputError, match=f"Cannot save r: .*'{name}' is your own"):
        modelfile.save(rig, tmp_path / "saved.yaml")


def test_a_parameter_that_is_called_role_keeps_its_meaning(tmp_path):
    text = "subsystems:\n  S: {parameters: {role: 1}, parts: {g: {type: Ground}}}\nparts:\n  s: {type: S, role: 2}"
    system = modelfile.load(saved(tmp_path, HEAD + text)).system
    for view in tg.View(system)["s"], tg.View(reloaded(system, tmp_path))["s"]:
        assert (view.values["role"], view.roles) == (2, None)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "role: heat_sink",
            "role: heatsink",
            "line 5: there is no role 'heatsink'. Did you mean 'heat_sink'",
        ),
        ("role: heat_sink", "role: vehicle", "line 5: 'air' cannot be the vehicle: .* speed and distance"),
        ("[heat_sink]", "battery", "line 12: 'mass' cannot be the battery"),
        ("[heat_sink]", "{a: 1}", "line 12: 'role' takes a name"),
        ("[heat_sink]", "null", "line 12: 'role' takes a name"),
    ],
)
def test_a_wrong_role_is_refused_at_its_line(tmp_path, old, new, message):
    with pytest.raises(tg.InputError, match=message):
        modelfile.load(saved(tmp_path, ROLES.replace(old, new)))


def test_a_route_is_found_whatever_its_name_and_depth(tmp_path):
    system = modelfile.load(saved(tmp_path, NESTED_ROUTE)).system
    for one in system, reloaded(system, tmp_path):
        assert list(tg.View(one).member("car.road.speed").value.values) == list(cycles.load("sort2").speed)
    text = (tmp_path / "saved.yaml").read_text()
    assert "cycle: sort2" in text and "speed" not in text


def test_among_several_routes_the_one_named_cycle_follows_it(tmp_path):
    text = NESTED_ROUTE.replace("run:", "  other: {type: Route}\nrun:")
    with pytest.raises(tg.InputError, match="Any of car.road and other could follow the cycle"):
        modelfile.load(saved(tmp_path, text))
    view = tg.View(modelfile.load(saved(tmp_path, text.replace("other", "cycle"))).system)
    assert "speed" in view["cycle"].given and "speed" not in view["car.road"].given


def test_a_subsystem_named_cycle_follows_it_through_its_own_inputs(tmp_path):
    text = NESTED_ROUTE.replace("  car:", "  cycle:").replace(
        "{parts: {road: {type: Route}}}",
        "{parameters: {speed: {unit: m/s, kind: input}, grade: {unit: 1, kind: input}},"
        " parts: {road: {type: Route, speed: speed, grade: grade}}}",
    )
    view = tg.View(modelfile.load(saved(tmp_path, text)).system)
    assert isinstance(view.member("cycle.speed").value, tg.Profile)


def test_a_setting_that_the_cycle_would_replace_is_refused_on_any_route(tmp_path, capsys):
    assert main(["run", str(saved(tmp_path, NESTED_ROUTE)), "--set", "car.road.grade=0.1"]) == 2
    assert "would be lost" in capsys.readouterr().err
