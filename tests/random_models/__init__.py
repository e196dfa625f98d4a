"""Seeded random nonlinear and switched models, and an independent solution to hold Tellegen against.

`draw` describes a model as plain data in SI units. `build` writes it for Tellegen, in SI or in other units.
`equations` and `reference` solve it without Tellegen, and `judge` compares the two.
"""
