"""The result of a run."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any

import numpy as np

from tellegen.errors import InputError, UnknownNameError
from tellegen.model.units import parse_unit, registry
from tellegen.solver.results.archive import read, save, write_csv
from tellegen.solver.results.plotting import plot
from tellegen.solver.results.traces import Balance, Summary, Traces


def _flattened(names: Iterable[Any]) -> list[str]:
    """Names may be given one by one or in lists."""
    listed = (
        [given] if isinstance(given, str) or not isinstance(given, Iterable) else given for given in names
    )
    return [name for given in listed for name in given]


class Result(Traces):
    """Variables over time, by name: `result["cell.soc"]` is an array in the variable's declared unit.

    Attributes
    ----------
    t : numpy.ndarray
        The times, in s. Both sides of an event are kept.
    events : list of Event
        What happened, with its time and component.
    stop_reason : str or None
        The name of the `Stop` that ended the run, if one did.
    work : dict of str to int
        Counts of steps, evaluations and the like.
    """

    def quantity(self, name: str) -> Any:
        """A variable with its unit: `result.quantity("core.temperature").to("degC")`.

        Parameters
        ----------
        name : str

        Returns
        -------
        pint.Quantity

        Raises
        ------
        InputError
            If a variable was not recorded.
        """
        return registry().Quantity(self[name], parse_unit(self.unit(name)))

    def summary(self, name: str) -> Summary:
        """A variable's integral, extremes, mean and RMS, from the solution itself and not from output points.

        Parameters
        ----------
        name : str
            One that the run was given in `summaries`.

        Returns
        -------
        Summary

        Raises
        ------
        InputError
            If it was not.
        """
        if name not in self._summaries:
            raise UnknownNameError(
                f"The run kept no summary of {name!r}. Ask for it with summaries=[{name!r}]."
            )
        return self._summaries[name]

    def _books(self) -> Balance:
        if self._balance is None:
            raise InputError("This run kept no energy balance. With record=..., ask for it with energy=True.")
        return self._balance

    def energy(self) -> Any:
        """Each component's energy balance over the run.

        What it `received` at its ports or `supplied` as a source, it has `stored` or `lost` as heat; the
        `residual` is what its own account does not explain. A component that keeps none has it `unaccounted`.

        Returns
        -------
        pandas.DataFrame
            A row for each component, in J.

        Raises
        ------
        InputError
            If the run kept no balance.
        """
        import pandas

        parts, amounts, keeps_account, _ = self._books()
        columns = (
            np.column_stack([amounts[:, :4], amounts[:, 4] * ~keeps_account, amounts[:, 4] * keeps_account])
            + 0.0
        )
        names = ["received", "supplied", "stored", "lost", "unaccounted", "residual"]
        return pandas.DataFrame(columns, index=pandas.Index(parts, name="part"), columns=names)

    @property
    def energy_residual(self) -> float:
        """The sum of the parts' residuals, without their signs, over the most energy that one part moved."""
        _, amounts, keeps_account, moved = self._books()
        return float(np.abs(amounts[keeps_account, 4]).sum() / moved) if moved else 0.0

    def to_pandas(self, *names: Any) -> Any:
        """Variables as a table over time.

        Parameters
        ----------
        *names : str or list of str
            Variables. With none, all are taken.

        Returns
        -------
        pandas.DataFrame
            Indexed by time in s. The units are in `attrs["units"]`.

        Raises
        ------
        InputError
            If a variable was not recorded.
        """
        import pandas

        chosen = _flattened(names) or self.names
        table = pandas.DataFrame(
            {name: self[name] for name in chosen}, index=pandas.Index(self.t, name="time")
        )
        table.attrs["units"] = {name: self.unit(name) for name in chosen}
        return table

    def plot(self, *names: Any, path: str | os.PathLike[str] | None = None) -> Any:
        """Plot variables, with one panel for each unit.

        Parameters
        ----------
        *names : str or list of str
            Variables. With none, all are taken.
        path : str or path, optional
            A .png, .svg or .pdf file to save to.

        Returns
        -------
        matplotlib.figure.Figure

        Raises
        ------
        InputError
            If a variable was not recorded, or the file cannot be written.
        """
        return plot(self, _flattened(names), path)

    def to_csv(self, path: str | os.PathLike[str], *names: Any) -> None:
        """Write variables as CSV, with their units in the header.

        Parameters
        ----------
        path : str or path
        *names : str or list of str
            Variables. With none, all are taken.

        Raises
        ------
        InputError
            If a variable was not recorded, or the file cannot be written.
        """
        write_csv(self, path, _flattened(names) or self.names)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write everything to one file, which `tellegen.load` reads back.

        Parameters
        ----------
        path : str or path

        Raises
        ------
        InputError
            If the file cannot be written.
        """
        save(self, path)

    def __repr__(self) -> str:
        span = f" to {self.t[-1]:g} s" if self.t.size else ""
        return f"Result({len(self.names)} variables at {self.t.size} times{span}, {len(self.events)} events)"


def load(path: str | os.PathLike[str]) -> Result:
    """Read a result that `Result.save` wrote.

    Parameters
    ----------
    path : str or path

    Returns
    -------
    Result

    Raises
    ------
    InputError
        If the file cannot be read, is damaged, or has a later version of the format.
    """
    return Result(**read(path))
