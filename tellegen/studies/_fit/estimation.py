"""The Kalman filter on a measured log."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from tellegen._figures import new_figure, save_figure
from tellegen.components._math import clip
from tellegen.components.battery.circuit import Battery
from tellegen.components.battery.kalman import Changes, KalmanFilter
from tellegen.errors import InputError
from tellegen.model import Eq, Input, Profile, System, Variable, View, no_event
from tellegen.studies._core.points import named
from tellegen.studies._fit.cell_log import Array, Source, log_of

_OUTPUTS = ("soc", "soc_deviation", "series_resistance", "health", "predicted_voltage")
# Volts over a tenth of the capacity. A good circuit is 10 mV off either way, which hides a smaller rise.
_FLAT = 0.02
# A filter that stays this share of the voltage off has the wrong cell: 74 mV at 3.7 V is beyond any fit's error.
_WRONG_CELL = 0.02
# Beyond this standard deviation, two either way span a fifth of the capacity.
_UNIDENTIFIED = 0.05
_FIRST_SOC = 0.5
_FROM_THE_LOG = ("current", "voltage", "period", "step", "missing")


class _RowFilter(KalmanFilter):
    """The filter with a clock that counts a log's rows, since those come at uneven times."""

    step = Input("s", "Time since the row before")
    missing = Input("1", "1 in a row that only carries the current of a pause, and has no voltage")
    rise = Variable("V", "What the open-circuit voltage gains over a tenth of the capacity, around soc")

    def equations(self) -> Iterable[Any]:
        yield from super().equations()
        middle = no_event(clip(self.soc, 0.05, 0.95))
        above, below = (
            self.ocv(no_event(clip(middle + side, 0, 1)), self.temperature) for side in (0.05, -0.05)
        )
        yield Eq(self.rise, above - below)

    def _doubt(self) -> Any:
        return 1e12 * self.missing

    def _interval(self) -> Changes:
        yield self._elapsed, self.step
        yield self._mean_current, self.current / self.parallel


@dataclass(frozen=True, eq=False, repr=False)
class Estimate:
    """The outcome of `estimate`: arrays with a value for each measured row of the log.

    Attributes
    ----------
    time : numpy.ndarray
        In s.
    drawn : numpy.ndarray
        The charge drawn since the first row, in Ah.
    voltage, predicted_voltage : numpy.ndarray
        As measured, and as the filter expected it, in V.
    soc, soc_deviation : numpy.ndarray
        The state of charge, and its standard deviation if the noises are as given.
    series_resistance : numpy.ndarray
        Of one cell, in ohm.
    health : numpy.ndarray
        1 at the resistance of a new cell, and 0 at that of the end of life.
    """

    time: Array
    drawn: Array
    voltage: Array
    soc: Array
    soc_deviation: Array
    series_resistance: Array
    health: Array
    predicted_voltage: Array

    def plot(self, path: str | os.PathLike[str] | None = None) -> Any:
        """Plot the state of charge, the resistance and the state of health over time.

        Parameters
        ----------
        path : str or path, optional
            A .png, .svg or .pdf file to save it to.

        Returns
        -------
        matplotlib.figure.Figure

        Raises
        ------
        InputError
            If the file cannot be written.
        """
        figure = new_figure(8, 7, on_screen=path is None)
        charge, resistance, health = figure.subplots(3, sharex=True)
        low, high = (np.clip(self.soc + sign * self.soc_deviation, 0, 1) for sign in (-2, 2))
        charge.fill_between(self.time, low, high, alpha=0.3, linewidth=0, label="two standard deviations")
        charge.legend()
        for axes, values, label in (
            (charge, self.soc, "state of charge"),
            (resistance, 1e3 * self.series_resistance, "series resistance (mΩ)"),
            (health, self.health, "health"),
        ):
            axes.plot(self.time, values)
            axes.set_ylabel(label)
            axes.grid(alpha=0.3)
        health.set_xlabel("time (s)")
        return save_figure(figure, path)

    def __repr__(self) -> str:
        return f"Estimate({self.time.size} rows, last soc {self.soc[-1]:.3f}, health {self.health[-1]:.2f})"


def estimate(
    battery: Battery | str | os.PathLike[str],
    log: Source,
    *,
    soc: Any = _FIRST_SOC,
    parameters: Mapping[str, Any] | None = None,
    initial: Mapping[str, Any] | None = None,
    progress: bool = True,
    **settings: Any,
) -> Estimate:
    """Run a `KalmanFilter` over every row of a log. It integrates nothing, so there is no `method` or `rtol`.

    Parameters
    ----------
    battery : Battery, str or path
        The cell when new, or its parameter file.
    log : CellTest, str or path
        The measured current and voltage, or their file.
    soc : float
        First guess of the state of charge, from 0 to 1.
    parameters : mapping, optional
        Parameters of the filter by their own names, such as "voltage_noise".
    initial : mapping, optional
        The filter's first guesses by their own names, such as "resistance_growth".
    progress : bool
        Whether a long run shows a bar on a terminal.
    **settings
        The same as `parameters`, as keywords.

    Returns
    -------
    Estimate
        What the log leaves open is given as a warning.

    Raises
    ------
    InputError
        If the log cannot be read, a value is wrong or given twice, or the battery does not describe the log.

    Examples
    --------
    >>> estimate("cell.json", "drive.csv", soc=0.8, voltage_noise="5 mV").soc[-1]
    """
    given, starts = named(parameters, "parameters"), named(initial, "initial")
    if twice := sorted(given.keys() & settings.keys()) + ["soc"] * ("soc" in starts and soc != _FIRST_SOC):
        raise InputError(f"{twice[0]} is given twice. Give it once.")
    settings |= given
    if taken := [name for name in settings if name in _FROM_THE_LOG]:
        raise InputError(f"estimate takes no '{taken[0]}': the log gives the samples.")
    notes: list[str] = []
    rows = log_of(log, notes)
    cell = Battery.load(battery) if isinstance(battery, str | os.PathLike) else battery
    ticks = np.arange(rows.time.size, dtype=float)

    def by_row(values: Any) -> Profile:
        return Profile(np.maximum(ticks - 0.5, 0), values, hold=True)

    inputs: dict[str, Any] = {"current": by_row(rows.current), "voltage": by_row(rows.voltage)}
    if rows.temperature is not None:
        inputs["temperature"] = by_row(rows.temperature)
    elif isinstance(cell, Battery):
        inputs["temperature"] = View(cell).values["temperature"]
    inputs["missing"] = by_row(1.0 - rows.measured)
    rig = System()
    values = {**inputs, **settings, "step": by_row(rows.steps), "initial": {"soc": soc, **starts}}
    rig.add("filter", _RowFilter.of(cell, **values))
    result = rig.compile().simulate(
        ticks[-1] + 0.25,
        t_eval=ticks[rows.measured] + 0.25,
        method="native",
        record=[f"filter.{name}" for name in (*_OUTPUTS, "rise")],
        progress=progress,
    )
    found = Estimate(
        *(values[rows.measured] for values in (rows.time, rows.drawn, rows.voltage)),
        *(result[f"filter.{name}"] for name in _OUTPUTS),
    )
    _judge(found, result["filter.rise"], rows.name, notes)
    for note in notes:
        warnings.warn(note, stacklevel=2)
    return found


def _judge(found: Estimate, rise: Array, name: str, notes: list[str]) -> None:
    error = float(np.median(np.abs(found.predicted_voltage - found.voltage)))
    if found.time.size > 10 and error > _WRONG_CELL * np.median(found.voltage):
        raise InputError(
            f"The battery does not describe '{name}': the filter's voltage stays {error:.3g} V off. "
            "Check the cell, its series and parallel, and the sign and unit of the current."
        )
    if (flat := np.mean(rise < _FLAT)) > 0.1:
        notes.append(
            f"The voltage of '{name}' cannot identify the state of charge in {flat:.0%} of its rows, "
            "where the open-circuit curve is nearly flat. The error may be far above soc_deviation. "
            "If you know the first soc, give it with a small soc_uncertainty."
        )
    elif found.soc_deviation[-1] > _UNIDENTIFIED:
        notes.append(
            f"'{name}' cannot identify the state of charge: its standard deviation ends at "
            f"{found.soc_deviation[-1]:.2f}. Give a longer log."
        )
    if found.series_resistance[-1] <= 0:
        notes.append(f"The resistance found in '{name}' is negative. Check the sign of its current.")
