import json

import pytest
from rigs import parallel

import tellegen as tg
from tellegen.components import Battery, CurrentLoad

OCV = {"over": ["soc"], "axes": [[0, 1]], "values": [3400, 4200], "unit": "mV"}
PARAMETERS = {
    "capacity": "2000 mAh",
    "ocv": OCV,
    "resistance": 0.02,
    "rc": [{"resistance": "10 mohm", "capacitance": 100}],
}


def text(version=1, **changes):
    return json.dumps({"format": "tellegen-battery", "version": version, "parameters": PARAMETERS | changes})


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_of_version_1_gives_its_cell(tmp_path, encoding):
    (tmp_path / "cell.json").write_text(text(), encoding=encoding)
    rig = parallel(cell=Battery.load(tmp_path / "cell.json", series=2), load=CurrentLoad(current=2))
    assert rig.simulate(1800, method="native")["cell.voltage"][-1] == pytest.approx(2 * (3.8 - 2 * 0.03))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (text()[:-20], "not JSON"),
        ("[" * 100_000, "not JSON"),
        ("[1]", "lacks"),
        (text(version=2), "version is 2"),
        (text().replace('"resistance": 0.02', '"resistance": 0.02, "resistance": 1'), "twice"),
        (text().replace('"ocv"', '"ovc"'), "must hold"),
        (text(ocv=None), "must be a number"),
        (text(ocv=OCV | {"units": "V"}), "Did you mean 'unit'"),
        (text(ocv=OCV | {"values": [1, 2, 3]}), "in 'ocv'"),
        (text(ocv=OCV | {"values": [1, float("nan")]}), "in 'ocv'"),
        (text(ocv=OCV | {"axes": 3}), "must be lists"),
        (text(rc=[[1, 2]]), "RC pair 1 must hold"),
        (text(capacity="2 V"), "capacity"),
        (text(seris=2), "Did you mean 'series'"),
    ],
    ids=lambda value: value[:16],
)
def test_a_damaged_file_is_explained(tmp_path, content, message):
    (tmp_path / "cell.json").write_text(content)
    with pytest.raises(tg.InputError, match=message):
        Battery.load(tmp_path / "cell.json")


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(tg.InputError, match="absent.json"):
        Battery.load(tmp_path / "absent.json")
