"""The unscented Kalman filter for a battery's state of charge, resistance and health."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator
from itertools import combinations_with_replacement
from typing import Any, Self

import sympy

from tellegen.components._math import clip, larger, where
from tellegen.components.battery._kinetics import (
    AT_REST,
    DIFFUSION_POLES,
    DIFFUSION_WEIGHT,
    KINETICS,
    declare_kinetics,
    diffusion_modes,
    factor,
    resistance_factor,
    transfer_drop,
)
from tellegen.components.battery.circuit import _CONDITIONS, SECONDS_PER_HOUR, Battery, _read_pairs
from tellegen.errors import InputError, listing
from tellegen.model import (
    ROOM_TEMPERATURE,
    Clock,
    Component,
    Discrete,
    Eq,
    Input,
    Lookup,
    Option,
    Parameter,
    Variable,
    View,
    When,
    constant,
    der,
    no_event,
)

Changes = Iterator[tuple[Any, Any]]
_VOLT, _HOUR = constant("1 V"), constant("3600 s")
_LEAST_VARIANCE = 1e-20
_MOST_PAIRS = 8
# The standard deviation of one half of a normal distribution, over that of the whole.
_HALF_NORMAL = 0.6


class KalmanFilter(Component):
    """Unscented Kalman filter that estimates a battery's state of charge, resistance and health.

    Its states are `soc`, the voltage of each RC pair and `resistance_growth`. It counts the charge between
    samples, and corrects with `voltage` and `current` once in each `period`.
    Its cell is given as for `Battery`, or taken from one by `KalmanFilter.of`.

    Parameters
    ----------
    rc : list of (resistance, capacitance), or int
        The RC pairs of one cell, in ohm and F, as for `Battery`. At most 8.
    transfer_resistance, exchange_current, diffusion_time : optional
        As for `Battery`.
    """

    current = Input("A", "Measured current of the battery, positive in discharge")
    voltage = Input("V", "Measured voltage of the battery")
    temperature = Input("K", "Measured temperature", default=ROOM_TEMPERATURE)
    period = Parameter("s", "Time between samples", default=1, above=0)
    capacity = Parameter("Ah", "Capacity of one cell", above=0)
    ocv = Lookup("V", "Open-circuit voltage of one cell", over=AT_REST, at_least=0)
    resistance = Lookup("ohm", "Series resistance of one new cell", over=_CONDITIONS, above=0)
    resistance_factor = resistance_factor()
    rc = Option("RC pairs: a list of (resistance, capacitance), or their number", default=0)
    series = Parameter("1", "Cells in series", default=1, at_least=1, integer=True)
    parallel = Parameter("1", "Cells in parallel", default=1, above=0)
    resistance_rise = Parameter("1", "Share of series resistance gained at end of life", default=1, above=0)
    soc_uncertainty = Parameter(
        "1", "Standard deviation of the first soc", default=0.3, at_least=0, at_most=1
    )
    resistance_uncertainty = Parameter(
        "1", "Standard deviation of the first resistance_growth", default=0.3, at_least=0
    )
    voltage_noise = Parameter("V", "Standard deviation of one cell's voltage reading", default=0.01, above=0)
    current_noise = Parameter("A", "Standard deviation of one cell's current reading", default=0, at_least=0)
    polarisation_noise = Parameter(
        "V", "Standard deviation of the model's error in each pair", default=0.01, at_least=0
    )
    soc_drift = Parameter(
        "1", "Standard deviation of the error that soc gains in an hour", default=0.005, at_least=0
    )
    resistance_drift = Parameter(
        "1", "Standard deviation of the resistance growth in an hour", default=0.02, at_least=0
    )
    soc = Discrete("1", "Estimated state of charge", start=0.5, at_least=0, at_most=1)
    soc_deviation = Discrete("1", "Standard deviation of soc, if the noises are as given")
    resistance_growth = Discrete("1", "Estimated share of series resistance gained", start=0, above=-1)
    series_resistance = Discrete("ohm", "Estimated series resistance of one cell")
    predicted_voltage = Discrete("V", "Voltage that was expected at the last sample")
    health = Variable("1", "1 at the resistance of a new cell, and 0 at that of the end of life")
    _started = Discrete("1", "Whether there has been a sample", start=0)
    _mean_current = Discrete("A", "Of one cell, since the last sample")
    _elapsed = Discrete("s", "Since the last sample")
    _counted = Variable("C", "Charge since the last sample", start=0, nominal=1)

    def __init__(self, *unnamed: Any, rc: Any = (), **values: Any) -> None:
        count, pairs = _read_pairs(rc)
        if count > _MOST_PAIRS:
            raise InputError(f"A KalmanFilter takes at most {_MOST_PAIRS} RC pairs, not {count}.")
        for number in range(1, count + 1):
            for name, unit in (("resistance", "ohm"), ("capacitance", "F")):
                self.declare(
                    f"rc{number}_{name}", Lookup(unit, f"The pair's {name}", over=_CONDITIONS, above=0)
                )
            self.declare(f"rc{number}_voltage", Discrete("V", "Estimated voltage over the pair, in one cell"))
        declare_kinetics(self, values)
        if "diffusion_time" in values:
            for number in range(1, len(DIFFUSION_POLES) + 1):
                self.declare(f"diffusion_mode{number}", Discrete("1", "Part of the surface's lead", start=0))
        # The working values have no units: voltages are in volts.
        size = count + 2
        vectors = [
            f"_{name}{row}" for name in ("point", "centre", "moved", "mean", "cross") for row in range(size)
        ]
        matrices = [
            f"_{name}{row}_{column}" for name in ("covariance", "root") for column, row in _triangle(size)
        ]
        for name in (*vectors, *matrices, "_variance"):
            self.declare(name, Discrete("1", "Working value", start=0))
        super().__init__(*unnamed, rc=count, **{**pairs, **values})

    @classmethod
    def of(cls, battery: Battery, **values: Any) -> Self:
        """A filter with a battery's values when new, and wired to it if it is in a system.

        Parameters
        ----------
        battery : Battery
            The cell model. Its hysteresis, self-discharge and charge resistance are left out, with a warning.
        **values
            Arguments of the filter, which replace or add to the battery's.

        Returns
        -------
        KalmanFilter

        Raises
        ------
        InputError
            If `battery` is no equivalent circuit, or a value is wrong.
        """
        if not isinstance(battery, Battery):
            raise InputError(
                f"A KalmanFilter needs an equivalent circuit, which a {type(battery).__name__} is not. "
                "Give a Battery, such as one fitted to it."
            )
        held = View(battery).values
        unknown = ("charge_resistance", "hysteresis", "self_discharge")
        if left_out := [name for name in unknown if held.get(name, 0.0) != 0.0]:
            warnings.warn(
                f"The KalmanFilter's model leaves out the battery's {listing(left_out)}.", stacklevel=2
            )
        names = ["capacity", "ocv", "resistance", "resistance_factor", "series", "parallel"]
        names += [name for name in KINETICS if name in held]
        names += [] if "rc" in values else [name for name in held if name.startswith("rc")]
        own = {name: held[name] for name in names}
        if View(battery).name is None:
            own["temperature"] = held["temperature"]
        else:
            own.update(current=battery.current, voltage=battery.voltage, temperature=battery.heat.temperature)
        return cls(**{**own, **values})

    def equations(self) -> Iterable[Any]:
        yield Eq(der(self._counted), self.current)
        yield Eq(self.health, 1 - self.resistance_growth / self.resistance_rise)
        changes = [
            *self._interval(),
            *self._diffuse(),
            *self._predict(),
            *self._correct(),
            (self._started, 1),
        ]
        yield When(Clock(self.period), changes)

    def _interval(self) -> Changes:
        yield self._elapsed, self._started * self.period
        yield self._mean_current, self._counted / (self.period * self.parallel)
        yield self._counted, 0

    def _modes(self) -> list[tuple[Any, Any]]:
        return list(diffusion_modes(self, no_event(clip(self.soc, 0, 1)), self.temperature))

    def _diffuse(self) -> Changes:
        """The surface's lead follows from the current alone, so it is counted and not estimated."""
        rate = -DIFFUSION_WEIGHT * self._mean_current / (self.capacity * SECONDS_PER_HOUR)
        for lead, time_constant in self._modes():
            kept = sympy.exp(-self._elapsed / time_constant)
            yield lead, kept * lead + (1 - kept) * time_constant * rate

    def _surface(self, soc: Any) -> Any:
        # Beyond full and empty the curve is held. Extending its steep ends would make the filter
        # sure of a wrong first guess.
        return no_event(clip(soc + sum(lead for lead, _ in self._modes()), 0, 1))

    def _doubt(self) -> Any:
        """Variance of this sample's voltage, beyond the noises."""
        return 0

    def _vector(self, name: str) -> list[Any]:
        return [getattr(self, f"_{name}{row}") for row in range(self.rc + 2)]

    def _entry(self, name: str, row: int, column: int) -> Any:
        return getattr(self, f"_{name}{max(row, column)}_{min(row, column)}")

    def _states(self) -> list[tuple[Any, Any]]:
        """Each state, with the unit that its working values are in."""
        pairs = [(getattr(self, f"rc{number}_voltage"), _VOLT) for number in range(1, self.rc + 1)]
        return [(self.soc, 1), *pairs, (self.resistance_growth, 1)]

    def _pairs(self, soc: Any) -> Iterator[tuple[Any, Any]]:
        """Each pair's resistance, and the share of its voltage that outlasts the interval."""
        point = self._surface(soc), self.temperature, self._mean_current
        for number in range(1, self.rc + 1):
            ohms, farads = (
                getattr(self, f"rc{number}_{name}")(*point) for name in ("resistance", "capacitance")
            )
            ohms *= factor(self, self.temperature)
            yield ohms, sympy.exp(-self._elapsed / (ohms * farads))

    def _advanced(self, point: list[Any]) -> list[Any]:
        soc, *voltages, growth = point
        drawn = self._mean_current * self._elapsed / (self.capacity * SECONDS_PER_HOUR)
        voltages = [
            kept * voltage + (1 - kept) * ohms * self._mean_current / _VOLT
            for voltage, (ohms, kept) in zip(voltages, self._pairs(soc), strict=True)
        ]
        return [soc - drawn, *voltages, growth]

    def _new_resistance(self, soc: Any) -> Any:
        point = self._surface(soc), self.temperature, self.current / self.parallel
        return self.resistance(*point) * factor(self, self.temperature)

    def _expected(self, point: list[Any]) -> Any:
        soc, *voltages, growth = point
        surface, current = self._surface(soc), self.current / self.parallel
        ocv = self.ocv(surface, self.temperature)
        transfer = transfer_drop(self, surface, self.temperature, current) * factor(self, self.temperature)
        drop = (1 + growth) * (self._new_resistance(soc) * current + transfer)
        return (ocv - drop) / _VOLT - sum(voltages)

    def _factorise(self) -> Changes:
        """Cholesky's root of the covariance, times the spread of the sigma points."""
        size = self.rc + 2
        for column, row in _triangle(size):
            known = sum(self._entry("root", row, k) * self._entry("root", column, k) for k in range(column))
            rest = size * self._entry("covariance", row, column) - known
            if row == column:
                yield self._entry("root", row, row), sympy.sqrt(no_event(larger(rest, _LEAST_VARIANCE)))
            else:
                yield self._entry("root", row, column), rest / self._entry("root", column, column)

    def _sigma_points(self, each: list[tuple[Any, Any]]) -> Changes:
        """Run the changes `each` at every sigma point but the centre."""
        states = [state / unit for state, unit in self._states()]
        for column in range(len(states)):
            for sign in (1, -1):
                for row, (point, state) in enumerate(zip(self._vector("point"), states, strict=True)):
                    yield point, state + (sign * self._entry("root", row, column) if row >= column else 0)
                yield from each

    # With alpha = 1, beta = 2 and kappa = 0, the centre weighs 0 in a mean and 2 in a covariance, and each of
    # the other 2n points 1/2n. For deviations d from the centre, whose mean is m, the covariance is then
    # mean(d d') + m m', which one pass over the points gives without cancellation.

    def _predict(self) -> Changes:
        states, size = self._states(), self.rc + 2
        point, centre, moved, mean = map(self._vector, ("point", "centre", "moved", "mean"))
        diagonal = [self._entry("covariance", row, row) for row in range(size)]
        polarisation = self.polarisation_noise / _VOLT
        # The filter may start under load, so a pair may hold what a current of 1C leaves in it.
        loaded = [ohms * self.capacity / constant("1 h") / _VOLT for ohms, _ in self._pairs(self.soc)]
        first = [self.soc_uncertainty, *loaded, self.resistance_uncertainty]
        for variance, deviation in zip(diagonal, first, strict=True):
            yield variance, variance + (1 - self._started) * deviation**2
        yield from self._factorise()
        yield from zip(centre, self._advanced([state / unit for state, unit in states]), strict=True)
        entries = [(self._entry("covariance", row, column), row, column) for column, row in _triangle(size)]
        yield from ((total, 0) for total in (*mean, *(entry for entry, _, _ in entries)))
        yield from self._sigma_points(
            [
                *((moved[row], value - centre[row]) for row, value in enumerate(self._advanced(point))),
                *((mean[row], mean[row] + moved[row] / (2 * size)) for row in range(size)),
                *((entry, entry + moved[row] * moved[column] / (2 * size)) for entry, row, column in entries),
            ]
        )
        yield from ((entry, entry + mean[row] * mean[column]) for entry, row, column in entries)
        hours = self._elapsed / _HOUR
        miscounted = self.current_noise * self._elapsed / (self.capacity * SECONDS_PER_HOUR)
        noises = [
            self.soc_drift**2 * hours + miscounted**2,
            *(polarisation**2 * (1 - kept**2) for _, kept in self._pairs(self.soc)),
            self.resistance_drift**2 * hours,
        ]
        yield from ((variance, variance + noise) for variance, noise in zip(diagonal, noises, strict=True))
        yield from ((state, (centre[row] + mean[row]) * unit) for row, (state, unit) in enumerate(states))

    def _correct(self) -> Changes:
        states, size = self._states(), self.rc + 2
        values = [state / unit for state, unit in states]
        point, cross, variance = self._vector("point"), self._vector("cross"), self._variance
        centre, moved, mean = (self._vector(name)[0] for name in ("centre", "moved", "mean"))
        yield from self._factorise()
        yield centre, self._expected(values)
        yield from ((total, 0) for total in (mean, variance, *cross))
        yield from self._sigma_points(
            [
                (moved, self._expected(point) - centre),
                (mean, mean + moved / (2 * size)),
                (variance, variance + moved**2 / (2 * size)),
                *((cross[k], cross[k] + (point[k] - values[k]) * moved / (2 * size)) for k in range(size)),
            ]
        )
        soc = no_event(clip(self.soc, 0, 1))
        noise = self.voltage_noise**2 + (self._new_resistance(soc) * self.current_noise) ** 2
        yield variance, variance + mean**2 + noise / _VOLT**2 + self._doubt()
        yield self.predicted_voltage, self.series * (centre + mean) * _VOLT
        surprise = (self.voltage - self.predicted_voltage) / (self.series * _VOLT)
        yield from (
            (state, state + unit * cross[k] * surprise / variance) for k, (state, unit) in enumerate(states)
        )
        for column, row in _triangle(size):
            entry = self._entry("covariance", row, column)
            yield entry, entry - cross[row] * cross[column] / variance
        # An estimate that is cut off at full or empty loses the spread beyond, or it would stay stuck there.
        kept = no_event(where((self.soc > 1) | (self.soc < 0), _HALF_NORMAL, 1))
        for row in range(size):
            yield (
                self._entry("covariance", row, 0),
                self._entry("covariance", row, 0) * kept ** (1 if row else 2),
            )
        yield self.soc, soc
        yield self.soc_deviation, sympy.sqrt(no_event(larger(self._entry("covariance", 0, 0), 0)))
        yield self.series_resistance, (1 + self.resistance_growth) * self._new_resistance(self.soc)


def _triangle(size: int) -> Iterator[tuple[int, int]]:
    """The (column, row) of a lower triangle, column by column."""
    return combinations_with_replacement(range(size), 2)
