"""Make the shipped cells of `CellAgeing`: `python benchmarks/calibrate_ageing.py FOLDER`.

FOLDER holds the tables of check-ups that NOTICE.md credits. They are not ours to distribute.
"""

from __future__ import annotations

import sys
from pathlib import Path

from tellegen import components, studies

SHIPPED = Path(components.__file__).with_name("battery") / "data"
# For each cell: its chemistry, its tables, and whose tests they are.
CELLS = {
    "lfp-sony": (
        "lfp",
        ["lfp_sony_calendar.csv", "lfp_sony_cycle.csv"],
        "Sony/Murata US26650FTC1, 3 Ah. M. Naumann, doi:10.17632/kxh42bfgtj.1 and doi:10.17632/6hgyr25h8d.1",
    ),
    "nmc622-denso": (
        "nmc",
        ["nmc622_denso.csv"],
        "NMC622 car cell, 50 Ah. K. Smith et al., NREL and DENSO, doi:10.1149/1945-7111/ac2ebd",
    ),
    "nmc811-lgm50": (
        "nmc",
        ["nmc811_lgm50t_cycle.csv"],
        "LG M50T, 5 Ah. N. Kirkaldy et al., doi:10.5281/zenodo.10637534",
    ),
    "nmc-id3": (
        "nmc",
        ["nmc_vw_id3_profiles.csv"],
        "Cell of the VW ID.3, 78 Ah. O. Teichert, N. Wassiliadis et al., TUM",
    ),
}


def calibrated(cell: str, folder: Path) -> studies.AgeingFit:
    chemistry, tables, _ = CELLS[cell]
    return studies.fit_ageing([folder / table for table in tables], chemistry=chemistry)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    for cell, (_, _, source) in CELLS.items():
        fit = calibrated(cell, Path(sys.argv[1]))
        fit.save(SHIPPED / f"{cell}.json", source)
        print(f"{cell}\n{fit.table.round(1).to_string(index=False)}\n{fit.answer}\n")
