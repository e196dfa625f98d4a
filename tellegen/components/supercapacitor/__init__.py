"""Supercapacitors, and the strategies that share a load between one and a battery."""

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
    "TwoBranchSupercapacitor",
    "ZubietaSupercapacitor",
]
