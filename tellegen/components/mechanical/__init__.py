"""Mechanical components: shafts, gears, friction, and motion along a line."""
