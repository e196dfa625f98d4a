"""Fuel cells and their ageing."""

from tellegen.components.fuel_cell.stack import (
    HYDROGEN_HEATING_VALUE,
    FuelCellAgeing,
    FuelCellStack,
    FuelCellSystem,
)

__all__ = ["FuelCellAgeing", "FuelCellStack", "FuelCellSystem", "HYDROGEN_HEATING_VALUE"]
