"""The sensors of all domains and the signals, under one import path."""

from tellegen.components.control.signals import Signal, Threshold
from tellegen.components.electrical.sensors import CurrentSensor, VoltageSensor
from tellegen.components.mechanical.sensors import SpeedSensor, TorqueSensor
from tellegen.components.thermal.sensors import HeatFlowSensor, TemperatureSensor

__all__ = [
    "CurrentSensor", "HeatFlowSensor", "Signal", "SpeedSensor", "TemperatureSensor", "Threshold",
    "TorqueSensor", "VoltageSensor",
]  # fmt: skip
