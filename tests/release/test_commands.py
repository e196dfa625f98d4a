"""Released command lines still parse, and scripts still find the keys that they read."""

import math

import pytest
from release.surface import RELEASES, command_line, copy_files, figures_of, keys, run_json, stored


def cases(name, section=None, marks=()):
    return [
        pytest.param(release, key, id=f"{release.name}-{key}", marks=marks)
        for release in RELEASES
        for key in (stored(release, name)[section] if section else stored(release, name))
    ]


@pytest.fixture
def beside_files(release, tmp_path, monkeypatch):
    copy_files(release, tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")


def counts(values):
    return {"?": (0, 1), "*": (0, math.inf), "+": (1, math.inf)}.get(values, (values, values))


# The flags that all studies share are tried with each kind, so "study" alone is no case.
@pytest.mark.parametrize(
    ("release", "command"), [case for case in cases("commands") if case.values[1] != "study"]
)
def test_flags_and_positionals_are_kept(release, command):
    words, commands = command.split(), stored(release, "commands")
    released = {}
    for length in range(len(words) + 1):
        released |= commands[" ".join(words[:length])]
    present = command_line(command)
    faults = [f"{name} is gone" for name in released if name not in present]
    for name, now in present.items():
        was = released.get(name)
        if now.get("required") and not (was or {}).get("required"):
            faults.append(f"{name} is now required")
        if was is None:
            continue
        (least, most), (new_least, new_most) = counts(was["values"]), counts(now["values"])
        if new_least > least or new_most < most:
            faults.append(f"{name} took {was['values']} values, and takes {now['values']}")
        if was.get("repeats") and not now.get("repeats"):
            faults.append(f"{name} no longer repeats")
        if "default" in was and was["default"] != now.get("default"):
            faults.append(f"{name} had the default {was['default']}, and has {now.get('default')}")
        if "choices" in now and (lost := set(was.get("choices", ())) - set(now["choices"])):
            faults.append(f"{name} lost the choices {lost}")
    assert faults == []


@pytest.mark.parametrize(
    ("release", "line"), cases("outputs", "quick") + cases("outputs", "slow", pytest.mark.slow)
)
def test_json_keeps_its_keys_and_exit_status(release, line, beside_files):
    if line.startswith("study optimal"):
        pytest.importorskip("casadi")
    released = (stored(release, "outputs")["quick"] | stored(release, "outputs")["slow"])[line]
    status, figures = run_json(line)
    assert status == released["status"], figures.get("error")
    assert set(released["keys"].split()) - keys(figures) == set()


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Steps of current")
@pytest.mark.parametrize(("release", "study"), cases("outputs", "python"))
def test_studies_without_a_command_keep_their_figures(release, study, beside_files):
    if study == "strategy_gaps":
        pytest.importorskip("casadi")
    released = stored(release, "outputs")["python"][study]
    assert set(released["keys"].split()) - figures_of(released["source"]) == set()
