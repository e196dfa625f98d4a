"""A fitted battery under the current of a log, at the logged temperature or warming itself."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from tellegen.model import Profile, System, Table
from tellegen.solver import Result, Settings
from tellegen.studies._fit.cell_log import Array, Log
from tellegen.studies._fit.circuit_regression import LEAST_STEP, SOC_GRID
from tellegen.studies._fit.comparison import Comparison
from tellegen.studies._fit.open_circuit import check_span, first_branch, voltage_span, within_cell
from tellegen.studies._fit.thermal_node import ThermalNode

# What a first voltage may be off, as a share of it, and the most state of charge that this may leave open.
_VOLTAGE_DOUBT, _SOC_DOUBT = 0.002, 0.05


def read_at(value: Any, soc: Any, temperature: float) -> Any:
    """A fitted number or table."""
    point = {"soc": soc, "temperature": temperature}
    return value(*(point[name] for name in value.over or ())) if isinstance(value, Table) else value


def small_signal_resistance(values: Mapping[str, Any], soc: float, temperature: float) -> float:
    names = "resistance", "transfer_resistance"
    return float(sum(read_at(values.get(name, 0), soc, temperature) for name in names))


def depends_on_temperature(values: Mapping[str, Any]) -> bool:
    return "temperature" in values["ocv"].over


class Bench:
    """With a `node`, only the first temperature of a log is used."""

    def __init__(
        self, values: Mapping[str, Any], settings: Settings, node: ThermalNode | None = None
    ) -> None:
        from tellegen.components import Battery, Conduction, CurrentLoad, HeatCapacity, TemperatureSource

        rig = System()
        cell = rig.add("cell", Battery(**values))
        load = rig.add("load", CurrentLoad(current=Profile([0], [0], hold=True)))
        rig.connect(cell.p, load.p)
        rig.connect(cell.n, load.n)
        air = rig.add("air", TemperatureSource(temperature=Profile([0], [300], hold=True)))
        if node:
            body = rig.add("body", HeatCapacity(capacity=node.heat_capacity))
            film = rig.add("film", Conduction(conductance=node.conductance))
            rig.connect(cell.heat, body.port, film.a)
            rig.connect(film.b, air.port)
        else:
            rig.connect(cell.heat, air.port)
        self.values, self._node, self._model, self._settings = values, node, rig.compile(), settings

    def run(self, log: Log, soc: float) -> Result:
        temperature, initial = log.kelvin, {"cell.soc": min(max(soc, 0.0), 1.0)}
        if "hysteresis" in self.values:
            initial["cell.hysteresis_state"] = first_branch(soc)
        if self._node:
            initial["body.temperature"] = temperature[0]
            temperature = np.full(log.time.size, temperature[0]) if log.ambient is None else log.ambient
        return self._model.simulate(
            log.time[-1],
            t_eval=log.time,
            method=self._settings.method,
            rtol=self._settings.rtol,
            parameters={"load.current": log.profile(), "air.temperature": log.profile(temperature)},
            initial=initial,
            record=["cell.voltage", "cell.loss", "cell.temperature"],
            progress=False,
        )


def compared(log: Log, result: Result, variable: str = "voltage") -> Comparison:
    measured: Array = getattr(log, variable)
    name, rows = f"cell.{variable}", log.measured
    return Comparison(
        log.name, variable, result.unit(name), log.time[rows], measured[rows], result[name][rows]
    )


def validation_start(bench: Bench, log: Log, notes: list[str]) -> tuple[Log, float]:
    """As much of a log that was not fitted as the battery can follow, and its first state of charge."""
    values, temperature = bench.values, float(log.kelvin[0])
    capacity, curve = values["capacity"], read_at(values["ocv"], SOC_GRID, temperature)
    if "hysteresis" in values:
        curve = np.maximum.accumulate(curve - read_at(values["hysteresis"], SOC_GRID, temperature))
    if check_span(log, capacity) > capacity:
        drawn = log.drawn
        log = log[: int(np.argmax(np.maximum.accumulate(drawn) - np.minimum.accumulate(drawn) > capacity))]
        notes.append(
            f"'{log.name}' moves more charge than the battery holds, "
            f"so only its first {log.time[-1]:.0f} s count."
        )
    start = float(np.interp(log.voltage[0], curve, SOC_GRID))
    rested = float(log.voltage[0] + small_signal_resistance(values, start, temperature) * log.current[0])
    used = log.drawn / capacity
    start = float(within_cell(np.interp(rested, curve, SOC_GRID), used))
    low, high = voltage_span(curve, rested, _VOLTAGE_DOUBT * rested)
    # Under load, the pairs hold a voltage that is not known, unless the discharge has only just begun.
    loaded = abs(log.current[0]) > LEAST_STEP * capacity and (log.current[0] < 0 or low < 0.97)
    if loaded or high - low > _SOC_DOUBT:
        tried = np.unique(within_cell(np.linspace(0, 1, 21), used))
        for _ in range(3):
            best = int(np.argmin([compared(log, bench.run(log, each)).rms for each in tried]))
            start = float(tried[best])
            tried = np.linspace(tried[max(best - 1, 0)], tried[min(best + 1, tried.size - 1)], 9)
        notes.append(
            f"The first voltage of '{log.name}' does not tell its state of charge, as the cell is "
            f"{'under load' if loaded else 'on a flat part of its curve'}. That is fitted: {start:.2f}."
        )
    return log, start
