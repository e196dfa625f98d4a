"""One day of a life: trips, and the parking and charging between them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from tellegen.components.base import TwoPin
from tellegen.errors import InputError, SimulationError
from tellegen.model import Discrete, Energy, Eq, Input, Parameter, When, constant
from tellegen.solver import Model, Result
from tellegen.studies._core import levers as _levers
from tellegen.studies._core import parts as _parts
from tellegen.studies._core import wear as _wear
from tellegen.studies._core.duty import DAY, Job
from tellegen.studies._core.points import number, whole, within_bounds
from tellegen.studies._core.settle import temperatures

# Of the time parked, the share that lies between the trips. The rest is the night.
_DAYTIME = 0.4
_SEASONS = (0.0, 10.0, 0.0, -10.0)
# Of the distance that the vehicle covers when new and as it starts, the least that counts as a trip.
_LEAST_DISTANCE = 0.95


class _Plug(TwoPin):
    """Brings a battery to a state of charge at a constant current, and then lets it rest."""

    soc = Input("1", "The battery's state of charge")
    target = Parameter("1", "State of charge to reach", default=1)
    amperes = Parameter("A", "Current while it works", default=0)
    direction = Parameter("1", "1 to charge, -1 to discharge, 0 to do neither", default=0)
    done = Discrete("1", "Whether the target is reached")

    def equations(self) -> Iterable[Any]:
        yield When(self.direction * (self.soc - self.target) >= 0, {self.done: 1}, "finishes")
        yield Eq(self.current, -self.direction * self.amperes * (1 - self.done))
        yield Energy(supplied=-self.voltage * self.current)


class Lived(NamedTuple):
    state: dict[str, float]
    metres: float
    # The battery's highest temperature, or 0 with no battery.
    peak: float


class Days:
    """Runs days. The system drives; its battery, with what cools and ages it, parks in a model of its own."""

    def __init__(
        self, job: Job, trips: Any, laps: Any, seasons: list[Any] | None, charge_to: Any, rate: Any
    ) -> None:
        self.job, self.trips, system = job, whole(trips, "trips", 1), job.system
        self.laps = job.make_trip(laps)
        self.parked_seconds = DAY - self.trips * job.course.stop
        if self.parked_seconds < 0:
            raise InputError(
                f"{self.trips} trips of {job.course.stop:g} s take more than a day. Give fewer trips or laps."
            )
        if _parts.batteries(system):
            # Else it would be neither parked nor charged.
            _parts.need_battery(system, "age", ("p", "n", "soc"))
        self.model = job.compile()
        self.wears = _wear.wears(system, self.model)
        if not self.wears:
            raise InputError(
                "Nothing in the system ages. Give it a battery with a capacity, or an ageing law."
            )
        self.slow = list(dict.fromkeys(name for wear in self.wears.values() for name in wear.states))
        self.sinks = _levers.sinks(system)
        self.seasons = self._seasons(seasons)
        self.battery = _parts.battery_name(system)
        self.cells = _levers.cell_temperatures(system, self.battery) if self.battery else []
        start = self.model.start(method="native", record=[])
        self.rate = number(Parameter("1", above=0), rate, "charge_rate")
        self.target = self._target(charge_to, start)
        self.parked = self._parked() if self.battery else None
        self.kept = self.parked.states if self.parked else []
        self.warm = temperatures(self.parked) if self.parked else []
        self.start = {name: start[name] for name in [*self.kept, *self.slow]}
        self.carried = list(self.start)
        self.soc = [f"{self.battery}.soc"] if self.battery else []
        self.start |= {name: start[name] for name in self.soc}
        # A manager keeps a flat battery from failing the run: the vehicle just stands.
        electric = job.course.cycle is not None and not job.fuelled
        self.drained = [f"{prefix}drained" for prefix, _ in _levers.managers(system) if electric]
        self.reach = job.distance(job.run(self.model, record=job.odometer)) if electric else None

    def _seasons(self, given: list[Any] | None) -> list[float]:
        if given is None:
            own = next(iter(self.sinks.values()), None)
            return [0.0] if own is None else [own + change for change in _SEASONS]
        if not self.sinks:
            raise InputError(
                "seasons set the temperature of the TemperatureSource that cools the battery, and it has "
                "none with a fixed value. Add one, named 'coolant' if there are several, or leave seasons out."
            )
        return [number(Parameter("K", "Temperature"), value, "seasons") for value in given]

    def _target(self, charge_to: Any, start: Any) -> float | None:
        if charge_to is False or charge_to is None and (self.job.fuelled or not self.battery):
            return None
        battery = _parts.need_battery(self.job.system, "charge")
        if charge_to is None or charge_to is True:
            return min(float(start[f"{battery}.soc"]), 1.0)
        return number(Parameter("1", above=0, at_most=1), charge_to, "charge_to")

    def _parked(self) -> Model:
        system, name = self.job.system, str(self.battery)
        plug, inner = _Plug(soc=system[name].soc), system[_parts.inner_battery(system, name)]
        if self.target is not None:
            if "capacity" not in inner._attributes():
                raise InputError(
                    f"'{name}' has no capacity to charge it by. Give it one, or charge_to=False."
                )
            strings = inner.parallel if "parallel" in inner._attributes() else 1
            plug.amperes, plug.target = self.rate * inner.capacity * strings / constant("1 h"), self.target
        return _parts.bench(system, plug, self.job.notes).compile()

    def _initial(self, state: Mapping[str, float], names: Iterable[str]) -> dict[str, float]:
        return within_bounds(self.model, {name: state[name] for name in names})

    def damages(self, slow: Mapping[str, float]) -> dict[str, float]:
        run = self.model.start(method="native", initial=self._initial(slow, self.slow), record=[])
        return {store: wear.damage(run) for store, wear in self.wears.items()}

    def soaked(self, state: Mapping[str, float], before: float, after: float) -> dict[str, float]:
        return {name: value + (after - before) * (name in self.warm) for name, value in state.items()}

    def _require_finished(self, trip: int, result: Result) -> None:
        if any(result[name][-1] for name in self.drained):
            raise SimulationError(f"The battery runs flat on trip {trip}.")
        covered = self.job.distance(result) or 0.0
        if self.reach and covered < _LEAST_DISTANCE * self.reach and not result.stop_reason:
            raise SimulationError(
                f"On trip {trip} the vehicle covers only {covered / 1000:.3g} of {self.reach / 1000:.3g} km."
            )

    def live(self, state: Mapping[str, float], season: float) -> Lived:
        state, metres, peak = dict(state), 0.0, 0.0
        job, weather, names = self.job, dict.fromkeys(self.sinks, season), self.carried
        # A log cannot adapt to the charge as a vehicle does, so each run of it needs its own start.
        each_trip = job.course.cycle is None
        for trip in range(1, self.trips + 1):
            result = job.run(
                self.model,
                weather,
                self._initial(state, names),
                record=[*state, *job.odometer, *self.drained],
                summaries=self.cells,
            )
            self._require_finished(trip, result)
            state = {name: float(result[name][-1]) for name in state}
            metres += job.distance(result) or 0.0
            peak = max([peak, *(result.summary(name).maximum for name in self.cells)])
            daytime = _DAYTIME * self.parked_seconds * (self.trips > 1)
            seconds = daytime / (self.trips - 1) if trip < self.trips else self.parked_seconds - daytime
            seconds += job.course.stop - result.t[-1]
            if self.parked and seconds > 0:
                direction = 0
                if self.target is not None and (each_trip or trip == self.trips):
                    direction = 1 if state[self.soc[0]] < self.target else -each_trip
                rest = self.parked.simulate(
                    seconds,
                    t_eval=[seconds],
                    parameters={**weather, f"{_parts.LOAD}.direction": float(direction)},
                    initial=self._initial(state, self.kept),
                    record=[*self.kept, *self.soc],
                    **job.options,
                )
                state |= {name: float(rest[name][-1]) for name in [*self.kept, *self.soc]}
        return Lived(state, metres, peak)
