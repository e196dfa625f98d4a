"""A fitted battery: its figures, its plot and its parameter file."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any

from tellegen.components.battery._file import write_battery_file
from tellegen.model import Table
from tellegen.studies._fit.comparison import Comparison, plot_comparisons, pooled_rms

if TYPE_CHECKING:
    from tellegen.components import Battery


class BatteryFit:
    """The outcome of `fit_battery`.

    Attributes
    ----------
    tests, validation : list of Comparison
        The simulated voltage beside each log that was fitted, and each that was not.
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
    ) -> None:
        """`fit_battery` supplies the battery's `values`, and a line on their `source`."""
        self._values, self._source = values, source
        self.tests, self.validation = tests, validation
        self.notes = notes

    @property
    def figures(self) -> dict[str, Any]:
        """The errors, and the main values at 50 % state of charge, by the keys of `tellegen fit --json`."""
        values = self._values
        figures = {"rms_mv": 1e3 * pooled_rms(self.tests)}
        if self.validation:
            figures["validation_rms_mv"] = 1e3 * pooled_rms(self.validation)
        pairs = [(_at_half(resistance), _at_half(capacitance)) for resistance, capacitance in values["rc"]]
        return {
            **figures,
            "capacity_ah": values["capacity"],
            "resistance_mohm": 1e3 * _at_half(values["resistance"]),
            "rc": [
                {"resistance_mohm": 1e3 * ohms, "time_constant_s": ohms * farads} for ohms, farads in pairs
            ],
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
            "remarks": self.notes,
        }
        write_battery_file(path, self._values, notes)

    def plot(self, path: str | os.PathLike[str] | None = None) -> Any:
        """Plot the measured and the simulated voltage of each log.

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
        return plot_comparisons([*self.tests, *self.validation], titles, path)

    def __repr__(self) -> str:
        figures = self.figures
        return (
            f"BatteryFit({figures['capacity_ah']:.4g} Ah, {len(figures['rc'])} RC pairs, "
            f"{figures['rms_mv']:.1f} mV RMS)"
        )


def _at_half(value: Any) -> float:
    return float(value(0.5) if isinstance(value, Table) else value)
