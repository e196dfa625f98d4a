"""A fitted battery: its figures, its plot and its parameter file."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any, NamedTuple

from tellegen.components.battery._file import write_battery_file
from tellegen.studies._fit.cell_log import ASSUMED_TEMPERATURE
from tellegen.studies._fit.comparison import Comparison, plot_comparisons, pooled_rms
from tellegen.studies._fit.replay import depends_on_temperature, read_at, small_signal_resistance
from tellegen.studies._fit.thermal_node import ThermalNode

if TYPE_CHECKING:
    from tellegen.components import Battery

_FURTHER_FIGURES = (
    ("exchange_current", "exchange_current_a", 1),
    ("diffusion_time", "diffusion_time_s", 1),
    ("hysteresis", "hysteresis_mv", 1e3),
)


class Prediction(NamedTuple):
    """A log that was not fitted, beside a battery that warms itself from the log's first temperature."""

    temperature: Comparison
    voltage: Comparison


class BatteryFit:
    """The outcome of `fit_battery`.

    Attributes
    ----------
    tests, validation : list of Comparison
        The simulated voltage beside each log that was fitted, and each that was not. The battery is at
        the logged temperature.
    predictions : list of (temperature, voltage)
        Two `Comparison`s for each validation log with a temperature, where the battery warms itself through the
        fitted heat capacity and conductance. Empty if the tests do not show those.
    notes : list of str
        What the data left open, and what was assumed in its place.
    """

    def __init__(
        self,
        values: dict[str, Any],
        source: str,
        tests: list[Comparison],
        validation: list[Comparison],
        notes: list[str],
        covered: dict[str, list[float]] | None = None,
        node: ThermalNode | None = None,
        predictions: list[Prediction] | None = None,
    ) -> None:
        """`fit_battery` supplies the battery's `values`, a line on their `source`, the range that its tests
        `covered`, and the thermal `node`.
        """
        self._values, self._source = values, source
        self.tests, self.validation = tests, validation
        self.notes, self.predictions = notes, predictions or []
        self._covered, self._node = covered or {}, node

    @property
    def over_temperature(self) -> bool:
        """Whether the battery's values depend on its temperature."""
        return depends_on_temperature(self._values)

    @property
    def figures(self) -> dict[str, Any]:
        """The errors, and the main values at half charge and 25 °C, by the keys of `tellegen fit --json`."""
        values = self._values
        figures: dict[str, Any] = {"rms_mv": 1e3 * pooled_rms(self.tests)}
        if self.validation:
            figures["validation_rms_mv"] = 1e3 * pooled_rms(self.validation)
        point = 0.5, ASSUMED_TEMPERATURE
        pairs = [[float(read_at(value, *point)) for value in pair] for pair in values["rc"]]
        figures |= {
            "capacity_ah": values["capacity"],
            "resistance_mohm": 1e3 * small_signal_resistance(values, *point),
            "rc": [
                {"resistance_mohm": 1e3 * ohms, "time_constant_s": ohms * farads} for ohms, farads in pairs
            ],
        }
        for name, key, scale in _FURTHER_FIGURES:
            if name in values:
                figures[key] = scale * float(read_at(values[name], *point))
        return {**figures, "range": self._covered, **self._thermal_figures()}

    def _thermal_figures(self) -> dict[str, Any]:
        if self._node is None:
            return {}
        predictions = [
            {
                "name": temperature.name,
                "measured_rise_k": float(temperature.measured.max() - temperature.measured[0]),
                "predicted_rise_k": float(temperature.simulated.max() - temperature.simulated[0]),
                "rms_k": temperature.rms,
                "rms_mv": 1e3 * voltage.rms,
            }
            for temperature, voltage in self.predictions
        ]
        return {
            "heat_capacity_j_k": self._node.heat_capacity,
            "conductance_w_k": self._node.conductance,
            "predictions": predictions,
        }

    def battery(self, **overrides: Any) -> Battery:
        """The fitted cell as a new component.

        Parameters
        ----------
        **overrides
            Further arguments of `Battery`, such as `series` or `initial`.

        Returns
        -------
        Battery

        Raises
        ------
        InputError
            As `Battery` does.
        """
        from tellegen.components import Battery

        return Battery(**{**self._values, **overrides})

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the parameter file that `Battery.load` reads.

        Parameters
        ----------
        path : str or path
            The JSON file.

        Raises
        ------
        InputError
            If it cannot be written.
        """
        notes = {
            "ocv": self._source,
            "tests": [{"name": test.name, "rms_mv": 1e3 * test.rms} for test in self.tests],
            "validation": [{"name": test.name, "rms_mv": 1e3 * test.rms} for test in self.validation],
            **self._thermal_figures(),
            "remarks": self.notes,
        }
        write_battery_file(path, self._values, notes, self._covered)

    def plot(self, path: str | os.PathLike[str] | None = None) -> Any:
        """Plot the measured and the simulated voltage of each log, and each predicted temperature.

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
        titles = [f"{test.name} (fitted)" for test in self.tests]
        titles += [f"{test.name} (not fitted)" for test in self.validation]
        temperatures = [each.temperature for each in self.predictions]
        titles += [f"{test.name} (predicted)" for test in temperatures]
        return plot_comparisons([*self.tests, *self.validation, *temperatures], titles, path)

    def __repr__(self) -> str:
        figures = self.figures
        return (
            f"BatteryFit({figures['capacity_ah']:.4g} Ah, {len(figures['rc'])} RC pairs, "
            f"{figures['rms_mv']:.1f} mV RMS)"
        )
