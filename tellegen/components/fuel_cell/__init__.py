"""Fuel cells and their ageing.

`stack` has `FuelCellStack`, from a polarisation curve; `FuelCellSystem`, from an efficiency curve; and
`FuelCellAgeing`, which attaches to either.

`current` and `power` are net of the auxiliaries, and positive out of the fuel cell. Efficiency and heat refer to
hydrogen's lower heating value.
"""

from tellegen.components.fuel_cell.stack import (
    HYDROGEN_HEATING_VALUE,
    FuelCellAgeing,
    FuelCellStack,
    FuelCellSystem,
)

__all__ = ["FuelCellAgeing", "FuelCellStack", "FuelCellSystem", "HYDROGEN_HEATING_VALUE"]
