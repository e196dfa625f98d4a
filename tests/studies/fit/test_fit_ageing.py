"""An ageing law from check-ups: the reader, the fit, the command and the shipped cells."""

import json
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tellegen as tg
from tellegen import components as parts
from tellegen import modelfile, studies
from tellegen.cli import main
from tellegen.components.battery._ageing_file import CELLS, FOLDER
from tellegen.files._checkups import read_checkups

BENCHMARKS = Path(__file__).parents[3] / "benchmarks"


def true_loss(celsius, soc, depth, days, efc):
    """A law of another form than the fitted one."""
    warm = np.exp(4000 * (1 / 298.15 - 1 / (celsius + 273.15)))
    return 1.2e-3 * warm * (0.5 + soc) * np.sqrt(days) + 1e-3 * depth**0.6 * efc**0.6


def checkups():
    stored = [(celsius, soc, 0) for celsius in (25, 40, 55) for soc in (0.3, 0.9)]
    rows = []
    for celsius, soc, depth in [*stored, (25, 0.5, 0.8), (40, 0.5, 0.8), (25, 0.5, 0.4), (40, 0.6, 0.2)]:
        for days in (0, 50, 100, 200, 300):
            efc, rate = (6 * days, 0.5) if depth else (0, 0)
            loss = true_loss(celsius, soc, depth, days, efc)
            name = f"T{celsius}_S{soc}_D{depth}"
            rows.append((name, celsius, soc, depth, rate, rate, days, efc, 1 - loss, 1 + 2.5 * loss))
    names = "condition temperature_c soc_mean dod c_charge c_discharge days efc capacity_fraction"
    return pd.DataFrame(rows, columns=[*names.split(), "resistance_fraction"])


def written(table, folder, **options):
    table.to_csv(path := folder / "checkups.csv", index=False, **options)
    return path


def stored(law, days):
    rig = tg.System()
    rig.add("wear", law)
    return rig.simulate(days * 86400)


def test_the_fitted_law_predicts_a_condition_that_it_has_not_seen(tmp_path):
    fit = studies.fit_ageing(written(checkups(), tmp_path), chemistry="nmc")
    assert fit.figures["fit_rms_points"] < fit.figures["held_out_rms_points"] < 1
    assert fit.figures["ranges"]["cycle"]["depth"] == (0.2, 0.8)
    assert "cycle_charge_slope" in fit.figures["assumed"] and "cycle_rate" not in fit.figures["assumed"]
    fit.save(tmp_path / "law.json")
    law = parts.CellAgeing(cell=tmp_path / "law.json", current=0, soc=0.6, temperature="32 degC")
    result, loss = stored(law, 500), true_loss(32, 0.6, 0, 500, 0)
    assert law.chemistry == "nmc"
    assert result["wear.capacity_loss"][-1] == pytest.approx(loss, rel=0.15)
    assert result["wear.resistance_growth"][-1] == pytest.approx(2.5 * loss, rel=0.3)


def test_a_condition_has_no_say_in_its_own_held_out_error(tmp_path):
    table = checkups()
    odd = table.condition == "T55_S0.9_D0"
    table.loc[odd, "capacity_fraction"] = 1
    row = studies.fit_ageing(written(table, tmp_path)).table.set_index("condition").loc["T55_S0.9_D0"]
    missed = 100 * np.sqrt(np.mean(true_loss(55, 0.9, 0, np.array([50, 100, 200, 300]), 0) ** 2))
    assert row.held_out_rms_points == pytest.approx(missed, rel=0.15)
    assert row.fit_rms_points < 0.8 * missed


def test_a_knee_and_a_profile_do_not_move_the_law(tmp_path):
    table = checkups()
    knee = table.index[table.condition == "T40_S0.5_D0.8"][-1]
    plain = studies.fit_ageing(written(table.drop(knee), tmp_path))
    table.loc[knee, "capacity_fraction"] = 0.65
    drive = table[table.dod == 0.4].assign(condition="WLTP", capacity_fraction=[1, 0.99, 0.99, 0.99, 0.99])
    fit = studies.fit_ageing(written(pd.concat([table, drive]), tmp_path))
    assert fit.table.set_index("condition").kind[["T40_S0.5_D0.8", "WLTP"]].tolist() == ["knee", "profile"]
    assert fit.figures["parameters"]["cycle_rate"] == plain.figures["parameters"]["cycle_rate"]
    assert any("knee" in note and "T40_S0.5_D0.8" in note for note in fit.assumptions)


def renamed(table):
    return pd.DataFrame(
        {
            "Test": table.condition.where(table.days == 0),
            "Temp (°F)": table.temperature_c * 1.8 + 32,
            "Mean SOC [%]": 100 * table.soc_mean,
            "DoD (%)": 100 * table.dod,
            "Charge C-rate": -table.c_charge,
            "Discharge C-rate": table.c_discharge,
            "Time (weeks)": table.days / 7,
            "Cycle number": (table.efc / table.dod).fillna(0),
            "Discharge capacity (Ah)": 4.8 * table.capacity_fraction,
            "DCIR (mOhm)": 21 * table.resistance_fraction,
        }
    )


def as_changes(table):
    changes = {"Capacity fade (%)": 100 * (1 - table.capacity_fraction)}
    changes["Resistance increase (%)"] = 100 * (table.resistance_fraction - 1)
    return table.iloc[:, :-2].assign(**changes)


@pytest.mark.parametrize(
    ("change", "options"),
    [
        (renamed, {}),
        (renamed, {"sep": ";", "decimal": ",", "encoding": "cp1252"}),
        (as_changes, {}),
        (lambda table: table.drop(columns="condition"), {}),
        (lambda table: table.drop(columns=["c_charge", "c_discharge"]), {}),
        (lambda table: table.assign(days=table.days.where(table.dod == 0)), {}),
        (lambda table: table[table.days > 0], {}),
        (lambda table: table.sort_values("days", kind="stable"), {}),
        (lambda table: table.assign(SOH=100 * table.pop("capacity_fraction"))[table.days > 0], {}),
    ],
)
def test_check_ups_read_the_same_however_they_are_written(tmp_path, change, options):
    table = checkups()
    tests = read_checkups(written(change(table.copy()), tmp_path, **options), [])
    for test, (_, rows) in zip(tests, table[table.days > 0].groupby("condition", sort=False), strict=True):
        stresses = [test.temperature - 273.15, test.soc, test.depth, test.charge_rate, test.discharge_rate]
        assert stresses == pytest.approx(rows.iloc[0, 1:6].tolist())
        arrays = np.c_[test.days, test.cycles, test.capacity, test.resistance]
        assert arrays == pytest.approx(rows.iloc[:, 6:].to_numpy())


def spoilt(column, row, value):
    return lambda table: table.assign(**{column: table[column].where(table.index != row, value)})


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda table: table.drop(columns="temperature_c"), "holds the temperature"),
        (lambda table: table.drop(columns="soc_mean"), "has no soc"),
        (lambda table: table.drop(columns="efc"), "no cycles"),
        (lambda table: table.rename(columns={"days": "time"}), "unit for the time"),
        (lambda table: table.assign(condition="all"), "its own name"),
        (lambda table: table.assign(capacity_fraction=1), "No test has lost"),
        (lambda table: table[table.dod > 0].assign(condition=table.condition + " drive"), "no test to fit"),
        (lambda table: renamed(table[table.days > 0]).assign(Test=table.condition), "day 0"),
        (lambda table: table.assign(soc_mean=0.9), "cannot cycle by 0.8"),
        (spoilt("capacity_fraction", 3, 97), "row 5 .* far from"),
        (spoilt("days", 3, -1), "row 5 .*time must"),
        (spoilt("days", 3, np.nan), "row 5 .*Fill it in"),
        (spoilt("efc", 33, 5), "row 35 .*fall"),
        (spoilt("soc_mean", 3, 30), "row 5"),
    ],
)
def test_a_faulty_table_is_refused(tmp_path, change, words):
    with pytest.raises(tg.InputError, match=words):
        studies.fit_ageing(written(change(checkups()), tmp_path))


def test_the_command_writes_a_law_that_a_model_file_reads(tmp_path, capsys):
    out, plot = tmp_path / "law.json", tmp_path / "law.png"
    table = str(written(checkups(), tmp_path))
    assert main(["fit", "--ageing", table, "--out", str(out), "--plot", str(plot), "--json"]) == 0
    figures, saved = json.loads(capsys.readouterr().out), json.loads(out.read_text())
    assert len(figures["conditions"]) == 10 and figures["parameters"] == saved["parameters"]
    assert (saved["format"], saved["version"]) == ("tellegen-ageing", 1) and plot.stat().st_size > 10_000

    rig = tg.System()
    rig.add("wear", parts.CellAgeing(cell=out, current=0, soc=0.9, temperature="40 degC"))
    modelfile.save(rig, tmp_path / "saved.yaml")
    text = (tmp_path / "saved.yaml").read_text()
    (tmp_path / "typed.yaml").write_text(text.replace(f'cell: "{out}"', "file: law.json"))
    assert "file: law.json" in (tmp_path / "typed.yaml").read_text()
    for name in ("saved.yaml", "typed.yaml"):
        result = modelfile.load(tmp_path / name).system.simulate(300 * 86400)
        assert result["wear.capacity_loss"][-1] == pytest.approx(true_loss(40, 0.9, 0, 300, 0), rel=0.1)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--test", "pulses.csv"], "no use for --test"),
        (["--chemistry", "iron"], "lfp"),
        (["--out"], "overwrite"),
    ],
)
def test_the_command_refuses_what_does_not_fit(tmp_path, capsys, flags, words):
    table = str(written(checkups(), tmp_path))
    assert main(["fit", "--ageing", table, *flags, *[table][: len(flags) == 1]]) != 0
    assert words in capsys.readouterr().err


@pytest.mark.slow
@pytest.mark.parametrize("cell", CELLS)
def test_the_shipped_cells_are_those_of_the_calibration(check_data, cell):
    fit = runpy.run_path(BENCHMARKS / "calibrate_ageing.py")["calibrated"](cell, check_data / "ageing")
    shipped = json.loads((FOLDER / f"{cell}.json").read_text())
    assert fit.figures["parameters"] == pytest.approx(shipped["parameters"], rel=0.01)
    if target := {"lfp-sony": 1.5, "nmc622-denso": 2.2}.get(cell):
        assert fit.figures["held_out_rms_points"] <= target


def test_the_lfp_cell_predicts_another_laboratory_s_storage_tests(check_data):
    rig = tg.System()
    rig.add("wear", parts.CellAgeing(cell="lfp-sony", current=0, soc=0.5, temperature=300))
    model, errors = rig.compile(), []
    for test in read_checkups(check_data / "ageing" / "lfp_sony_calendar_schimpe.csv", []):
        stress, times = {"wear.soc": test.soc, "wear.temperature": test.temperature}, test.days * 86400
        result = model.simulate(times[-1], t_eval=times, parameters=stress, method="native")
        errors.append(np.sqrt(np.mean((1 - result["wear.capacity_loss"] - test.capacity) ** 2)))
    # A fit of six parameters to the same tests as ours leaves 0.58 points.
    assert len(errors) == 22 and 100 * np.mean(errors) < 0.58
