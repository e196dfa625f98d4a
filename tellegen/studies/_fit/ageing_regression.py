"""The closed form of `CellAgeing` for repeated cycles, and its coefficients by regularised least squares."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import least_squares

from tellegen.components.battery._ageing_form import (
    CYCLES,
    REFERENCE_TEMPERATURE,
    WIDTHS,
    YEAR_DAYS,
    Form,
    depth_weights,
    nonstop,
    shallow_travel,
)
from tellegen.files._checkups import AgeingTest

FORM = Form(np.exp, np.maximum)
# The value before any data, and the standard deviation of its logarithm. docs/ageing.md gives the sources.
PRIORS = {
    "calendar_rate": (0.018, 0.8),
    "calendar_energy": (45e3, 0.3),
    "calendar_soc_slope": (0.7, 0.7),
    "calendar_empty_relief": (1.5, 1.0),
    "calendar_mild_rate": (0.008, 1.0),
    "calendar_full_rate": (0.008, 1.0),
    "calendar_full_soc": (0.7, 0.1),
    "calendar_mild_energy": (15e3, 0.7),
    "calendar_exponent": (0.55, 0.15),
    "calendar_mild_exponent": (0.5, 0.4),
    "cycle_rate": (0.06, 1.5),
    "cycle_energy": (15e3, 0.8),
    "cycle_cold_share": (0.2, 1.0),
    "cycle_cold_energy": (58e3, 0.3),
    "cycle_cold_soc_slope": (3.0, 0.4),
    "cycle_soc_slope": (0.5, 1.0),
    "cycle_empty_share": (1.0, 2.5),
    "cycle_charge_slope": (0.05, 1.0),
    "cycle_discharge_slope": (0.1, 1.0),
    "cycle_exponent": (0.65, 0.25),
    "depth_weight0": (0.05, 1.2),
    "depth_weight1": (0.35, 1.2),
    "depth_weight2": (0.65, 1.2),
    "depth_weight3": (0.65, 1.2),
}
RECOVERABLE_PRIORS = {
    "recoverable_level": (0.1, 1.0),
    "recoverable_soc": (0.5, 0.2),
    "recoverable_soc_width": (0.25, 0.5),
    "recoverable_ripple": (1.0, 1.0),
    "recoverable_overlap": (3.0, 1.0),
    "recoverable_time": (50.0, 0.7),
}
# Exponents stay where the loss is defined and slows with time.
_EXPONENTS = (0.25, 1.0)
# The scatter of a whole test about the law, as a share of the capacity. It weighs the data against the priors.
_SCATTER = 0.01
# A coefficient counts as assumed while the data leave it this share of its prior spread.
UNINFORMED = 0.8
# Rates that differ by less than this factor count as one.
_OTHER_RATE = 1.2
_NODES, _SHARES = np.polynomial.legendre.leggauss(16)
_NODES, _SHARES = (_NODES + 1) / 2, _SHARES / 2


class Losses(NamedTuple):
    calendar: Any
    cycle: Any
    recoverable: Any


class Duties:
    """Tests as arrays. Each cycles evenly over its window, and its pauses are spread over that window too."""

    def __init__(self, tests: Sequence[AgeingTest]) -> None:
        def column(name: str) -> Any:
            return np.array([getattr(test, name) for test in tests])[:, None]

        self.temperature, self.depth = column("temperature"), column("depth")
        self.charge, self.discharge = column("charge_rate"), column("discharge_rate")
        self.lowest = column("soc") - self.depth / 2
        self.busy = nonstop(np.array([test.mean_rate for test in tests]))[:, None]
        self.test = np.concatenate([np.full(test.days.size, number) for number, test in enumerate(tests)])
        self.days, self.cycles, self.capacity = (
            np.concatenate([getattr(test, name) for test in tests]) for name in ("days", "cycles", "capacity")
        )

    def _over_strokes(self, width: float, stress: Any) -> Any:
        """The integral of `stress` over a play operator's travel, for each unit of the cell's own travel."""
        span = np.maximum(self.depth - width, 0)
        socs = self.lowest + span * _NODES
        both = stress(socs + np.minimum(width, self.depth), self.charge, 0) + stress(socs, 0, self.discharge)
        return (both * _SHARES).sum(-1, keepdims=True) / 2 * span / np.maximum(self.depth, 1e-9)

    def losses(self, values: Mapping[str, Any]) -> Losses:
        """At each check-up. Coefficients may be arrays of one length, which then is the first axis."""
        k = SimpleNamespace(**{name: np.asarray(value)[..., None, None] for name, value in values.items()})

        def rows(array: Any) -> Any:
            return array[..., self.test, 0]

        def wear(soc: Any, charge: Any, discharge: Any) -> Any:
            return FORM.cycle(k, self.temperature, soc, charge, discharge) ** (1 / k.cycle_exponent)

        calendar = sum(
            (rows((loss ** (1 / power) * _SHARES).sum(-1, keepdims=True)) * self.days / YEAR_DAYS)
            ** power[..., 0]
            for loss, power in FORM.calendar(k, self.temperature, self.lowest + self.depth * _NODES)
        )
        cycled = sum(
            weight * self._over_strokes(width, wear)
            for weight, width in zip(depth_weights(k), (0, *WIDTHS), strict=True)
        )
        cycle = (rows(cycled) * self.cycles / CYCLES) ** k.cycle_exponent[..., 0]
        if not np.any(values.get("recoverable_level", 0)):
            return Losses(calendar, cycle, 0 * cycle)
        level = shallow_travel(
            k, [self._over_strokes(width, lambda soc, *_: FORM.recoverable(k, soc)) for width in (0, *WIDTHS)]
        )
        risen = -np.expm1(-rows(self.busy) * self.days / k.recoverable_time[..., 0])
        left = np.exp(-k.recoverable_overlap[..., 0] * (calendar + cycle))
        return Losses(calendar, cycle, np.maximum(rows(level * self.busy), 0) * risen * left)


class Estimate(NamedTuple):
    values: dict[str, float]
    assumed: list[str]


def estimate(
    tests: Sequence[AgeingTest], priors: Mapping[str, tuple[float, float]], start: Estimate | None = None
) -> Estimate:
    """The most probable coefficients. Each condition weighs the same, however many cells and rows it has."""
    cycled = [test for test in tests if test.depth > 0]
    fixed = {"cycle_cold_floor": min((test.temperature for test in cycled), default=REFERENCE_TEMPERATURE)}
    for way in ("charge", "discharge"):
        rates = [getattr(test, f"{way}_rate") for test in cycled]
        # At a single rate, its slope could only stand in for some other effect.
        if not rates or max(rates) < _OTHER_RATE * min(rates):
            fixed[f"cycle_{way}_slope"] = priors[f"cycle_{way}_slope"][0]
    duties, names = Duties(tests), [name for name in priors if name not in fixed]
    centre, spread = np.log([priors[name][0] for name in names]), np.array([priors[n][1] for n in names])
    condition = np.unique([test.condition for test in tests], return_inverse=True)[1][duties.test]
    weight = 1 / (_SCATTER * np.sqrt(np.bincount(condition)[condition]))

    def values(scaled: Any) -> dict[str, Any]:
        return dict(zip(names, np.exp(centre + spread * scaled).T, strict=True)) | fixed

    def residuals(scaled: Any) -> Any:
        misfit = (sum(duties.losses(values(scaled))) - (1 - duties.capacity)) * weight
        return np.concatenate([misfit, scaled], axis=-1)

    def jacobian(scaled: Any) -> Any:
        step = 1e-6
        moved = residuals(np.vstack([scaled, scaled + step * np.eye(len(names))]))
        return ((moved[1:] - moved[0]) / step).T

    bounds = np.array([[-5.0], [5.0]]).repeat(len(names), 1)
    for index, name in enumerate(names):
        if name.endswith("exponent"):
            bounds[:, index] = (np.log(_EXPONENTS) - centre[index]) / spread[index]
    first = (np.log([start.values[name] for name in names]) - centre) / spread if start else 0 * centre
    found = least_squares(residuals, np.clip(first, *bounds), jacobian, bounds, ftol=1e-7)
    left = np.sqrt(np.diag(np.linalg.inv(found.jac.T @ found.jac)))
    return Estimate(
        {name: float(value) for name, value in values(found.x).items()},
        [name for name, share in zip(names, left, strict=True) if share > UNINFORMED]
        + [name for name in fixed if name in priors or not cycled],
    )
