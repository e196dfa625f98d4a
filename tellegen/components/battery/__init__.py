"""Batteries: cell models, presets, ageing, management and test protocols."""

from tellegen.components.battery.circuit import SECONDS_PER_HOUR, Battery, LumpedCells, datasheet_ocv

__all__ = ["Battery", "LumpedCells", "SECONDS_PER_HOUR", "datasheet_ocv"]
