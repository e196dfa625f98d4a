"""Fitting models to measurements, and estimating states from them."""
