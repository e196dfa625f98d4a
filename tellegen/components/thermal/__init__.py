"""Thermal components: heat capacities, heat paths and sources."""

from tellegen.components.thermal.basic import (
    STEFAN_BOLTZMANN,
    Conduction,
    Convection,
    HeatCapacity,
    HeatSource,
    Radiation,
    TemperatureSource,
)

__all__ = [
    "Conduction",
    "Convection",
    "HeatCapacity",
    "HeatSource",
    "Radiation",
    "STEFAN_BOLTZMANN",
    "TemperatureSource",
]
