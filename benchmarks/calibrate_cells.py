"""Make the fitted battery presets: `python benchmarks/calibrate_cells.py FOLDER`.

FOLDER holds the cell tests that NOTICE.md credits. They are not ours to distribute.
"""

from __future__ import annotations

import json
import sys
import warnings
from pathlib import Path

from tellegen import System, components, studies

SHIPPED = Path(components.__file__).with_name("battery") / "data" / "cells"
# For each cell: its chemistry, its slow discharge, the tests that are fitted, and those that are left out.
CELLS = {
    "panasonic-18650pf": (
        "nca",
        "pan18650pf_25c_ocv_c20",
        [f"pan18650pf_{level}_hppc" for level in ("25c", "10c", "0c", "m10c", "m20c")],
        [
            f"pan18650pf_{log}"
            for log in ["25c_la92", "25c_us06", "0c_udds", "0c_us06", "m10c_udds", "m10c_us06"]
        ],
    ),
    "a123-26650": (
        "lfp",
        "a123_25c_ocv_discharge",
        ["a123_25c_pulse", "a123_25c_udds", "a123_25c_ocv_charge"],
        ["a123_25c_dynamic", "a123_a002_35c_udds"],
    ),
}


def calibrated(cell: str, folder: Path) -> studies.BatteryFit:
    chemistry, slow, *lists = CELLS[cell]
    tests, left_out = ([folder / f"{name}.csv" for name in names] for names in lists)
    with warnings.catch_warnings():
        # They stay in the fit's notes, and in its file.
        warnings.simplefilter("ignore", UserWarning)
        return studies.fit_battery(folder / f"{slow}.csv", tests, validate=left_out, chemistry=chemistry)


def pulse_factors(fit: studies.BatteryFit) -> dict[int, float]:
    """By °C: the drop after 10 s of 1C from half charge, over that at 25 °C."""
    rig = System()
    cell = rig.add("cell", fit.battery(initial={"soc": 0.5}))
    load = rig.add("load", components.CurrentLoad(current=0))
    rig.connect(cell.p, load.p)
    rig.connect(cell.n, load.n)
    model, drops = rig.compile(), {}
    for celsius in range(-40, 61, 5):
        settings = [
            {"cell.temperature": f"{celsius} degC", "load.current": amperes}
            for amperes in (0, fit.figures["capacity_ah"])
        ]
        rested, loaded = (model.simulate(10, parameters=own)["cell.voltage"][-1] for own in settings)
        drops[celsius] = float(rested - loaded)
    return {celsius: round(drop / drops[25], 3) for celsius, drop in drops.items()}


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    for cell in CELLS:
        fit = calibrated(cell, Path(sys.argv[1]))
        fit.save(SHIPPED / f"{cell}.json")
        print(cell, *fit.tests, *fit.validation, json.dumps(fit.figures), sep="\n")
        if cell == "panasonic-18650pf":
            (SHIPPED / "pulse-factors.json").write_text(json.dumps(pulse_factors(fit)) + "\n")
