"""Supercapacitors, and the strategies that share a load between one and a battery.

- `banks`: five equivalent circuits, with the same ports and variables.
- `ageing`: `SupercapacitorAgeing`, which attaches to any of them.
- `power_split`: `LowPassSplit`, `PeakShaver` and their base class, for `systems.hybrid_storage`.

Parameters are those of one cell, and `series` and `parallel` scale them. Current and power are positive in
discharge. `soc` is the inner voltage over the rated one, so a quarter of the energy is left at 0.5.
"""

from tellegen.components.supercapacitor.ageing import SupercapacitorAgeing
from tellegen.components.supercapacitor.banks import (
    LadderSupercapacitor,
    MusolinoSupercapacitor,
    Supercapacitor,
    TwoBranchSupercapacitor,
    ZubietaSupercapacitor,
)

__all__ = [
    "LadderSupercapacitor",
    "MusolinoSupercapacitor",
    "Supercapacitor",
    "SupercapacitorAgeing",
    "TwoBranchSupercapacitor",
    "ZubietaSupercapacitor",
]
