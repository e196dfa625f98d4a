"""Measurements, with the conditions under which a model should reproduce them."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from tellegen.errors import InputError, SimulationError
from tellegen.model import Profile, check_rising, converted, split_array, to_array
from tellegen.studies._fit.cell_log import Source, log_of
from tellegen.studies._fit.comparison import Comparison

if TYPE_CHECKING:
    from tellegen.solver import Model

# In K. Plain numbers below this, for a temperature that the model has above it, were meant as Celsius.
_COLDEST = 150


class Experiment:
    """Measurements, with the conditions under which a model should reproduce them.

    Parameters
    ----------
    time : array
        Rising, in s from the start of the run.
    measured : mapping
        For each variable's name, its value at each time, in its declared unit or as a quantity.
    parameters, initial : mapping, optional
        Those of this run, as for `Model.simulate`, such as the profile of an input.
    name : str
        What plots and messages call it.

    Raises
    ------
    InputError
        If the times do not rise, or the values are not finite or not one for each time.
    """

    def __init__(
        self,
        time: Any,
        measured: Mapping[str, Any],
        *,
        parameters: Mapping[str, Any] | None = None,
        initial: Mapping[str, Any] | None = None,
        name: str = "experiment",
    ) -> None:
        self.name = str(name)
        label = f"The time of '{name}'"
        self.time = to_array(time, "s", label)
        if self.time.ndim != 1 or not self.time.size or self.time[0] < 0 or self.time[-1] <= 0:
            raise InputError(f"{label} must be a list of seconds from the start of the run, ending after 0.")
        check_rising(self.time, label, repeats=True)
        for role, given in (
            ("measured", measured),
            ("parameters", parameters or {}),
            ("initial", initial or {}),
        ):
            if not isinstance(given, Mapping) or role == "measured" and not given:
                raise InputError(f"In '{name}', {role} must map names such as 'cell.voltage' to values.")
        self._measured = {key: split_array(values, f"The measured {key}") for key, values in measured.items()}
        for key, (values, _) in self._measured.items():
            if values.shape != self.time.shape:
                raise InputError(f"'{name}' has {self.time.size} times, but {values.size} values of {key}.")
        self.parameters, self.initial = dict(parameters or {}), dict(initial or {})

    @classmethod
    def from_cell_test(
        cls,
        log: Source,
        *,
        current: str,
        voltage: str | None = None,
        temperature: str | None = None,
        parameters: Mapping[str, Any] | None = None,
        initial: Mapping[str, Any] | None = None,
    ) -> Experiment:
        """An experiment from a battery cycler's log.

        Parameters
        ----------
        log : CellTest, str or path
            The log, or its file.
        current : str
            The name of the input that the logged current drives. Discharge is positive.
        voltage, temperature : str, optional
            The names of the variables that the log measures. Give at least one.
        parameters, initial : mapping, optional
            Further values of this run, as for `Model.simulate`.

        Returns
        -------
        Experiment

        Raises
        ------
        InputError
            If the log cannot be read, or lacks what is named.
        """
        notes: list[str] = []
        rows = log_of(log, notes)
        for note in notes:
            warnings.warn(note, stacklevel=2)
        measured = {}
        if voltage is not None:
            measured[voltage] = rows.voltage[rows.measured]
        if temperature is not None:
            if rows.temperature is None:
                raise InputError(f"'{rows.name}' holds no temperature.")
            measured[temperature] = rows.temperature[rows.measured]
        if not measured:
            raise InputError("Name the variable that the log measures, as in voltage='cell.voltage'.")
        driven: dict[str, Profile] = {current: rows.profile()}
        return cls(
            rows.time[rows.measured],
            measured,
            parameters={**driven, **(parameters or {})},
            initial=initial,
            name=rows.name,
        )

    def _compare(
        self,
        model: Model,
        parameters: Mapping[str, Any],
        initial: Mapping[str, Any],
        options: Mapping[str, Any],
    ) -> list[Comparison]:
        result = model.simulate(
            self.time[-1],
            t_eval=self.time,
            parameters={**parameters, **self.parameters},
            initial={**initial, **self.initial},
            record=list(self._measured),
            progress=False,
            **options,
        )
        if result.t.size != self.time.size or result.t[-1] < self.time[-1] * (1 - 1e-9):
            raise SimulationError(f"The run stops ({result.stop_reason}) before '{self.name}' ends.")
        comparisons = []
        for name, (values, given_unit) in self._measured.items():
            unit, simulated = result.unit(name), result[name]
            if unit == "K" and given_unit is None and values.max() < _COLDEST < simulated.min():
                raise InputError(f"The measured {name} of '{self.name}' looks like Celsius. Add 273.15.")
            measured = converted(values, given_unit, unit)
            comparisons.append(Comparison(self.name, name, unit, self.time, measured, np.asarray(simulated)))
        return comparisons

    def __repr__(self) -> str:
        return f"Experiment({self.name!r}: {', '.join(self._measured)} at {self.time.size} times)"
