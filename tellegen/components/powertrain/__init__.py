"""Powertrain components: engines, electric machines, transmissions and the driver."""
