"""Sensors, signals and energy management strategies."""
