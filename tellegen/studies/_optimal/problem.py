"""An optimal control problem: what the user asked for, checked, and the prior runs that it rests on."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from tellegen.errors import InputError, ModelError, SimulationError, listing
from tellegen.model import Profile
from tellegen.solver import Model, Settings
from tellegen.studies._optimal.plant import Plant, Samples, seconds, without
from tellegen.studies._optimal.reach import mode_range, useful_range
from tellegen.studies._optimal.request import Range, mapping, ranges, weights

DEFAULT_INTERVALS = 200
_MOST_INTERVALS = 200_000
# Each interval is sampled this share of a step inside its ends, clear of the events there.
_INSET = 1e-4
# Data that leave a straight line by this share of their range get a knot there.
_BEND = 5e-3
# New modes are worth another search if they give the inputs this much more of their ranges.
_MORE_ROOM = 2e-3
# A control within this share of its range from an end rests on it: Ipopt's barrier keeps it a little off.
_RESTING = 0.01
# A run keeps both sides of an event, closer together than this share of the time.
_SAME_INSTANT = 1e-14
# A change below this share of a value's size is rounding.
_ROUNDING = 1e-9


class Bound(NamedTuple):
    """A node that must stay at or below zero, and the constraint that it comes from."""

    text: str
    node: int
    at_end: bool = False


class Problem:
    """Each interval between `knots` has two points, its start and its end, and a control for each input.

    An input is its control plus its `tilts` at the two points. Those are zero, unless it follows a strategy's ramps.
    """

    def __init__(
        self,
        model: Model,
        stop: Any,
        *,
        free: Any,
        running_cost: Any,
        final_cost: Any,
        constraints: Any,
        final_constraints: Any,
        step: Any,
        parameters: Any,
        initial: Any,
        settings: Settings,
    ) -> None:
        # Those of the replay. The prior runs are native, like the samples that are taken from them.
        self.settings = settings
        self.on_solve: Callable[[], object] = lambda: None
        self.stop = seconds(stop, "stop")
        step = self.stop / DEFAULT_INTERVALS if step is None else min(seconds(step, "step"), self.stop)
        if self.stop / step > _MOST_INTERVALS:
            raise InputError(
                f"A step of {step:g} s makes over {_MOST_INTERVALS:,} intervals. Take a longer one."
            )
        self.step = step
        self._grid = np.append(np.arange(0, self.stop - 0.01 * step, step), self.stop)
        self.free = ranges(model, free, "free")
        self.ranges = ranges(model, constraints, "constraints") + ranges(
            model, final_constraints, "final_constraints"
        )
        self.running_weights = weights(model, running_cost, "running_cost")
        self.final_weights = weights(model, final_cost, "final_cost")
        if not self.free:
            raise InputError("Name at least one input to optimise, as in free={'source.current': (0, 50)}.")
        if not self.running_weights and not self.final_weights:
            raise InputError("Name what to minimise, in running_cost or final_cost.")
        self.low, self.high = np.array([(free.low, free.high) for free in self.free]).T
        self._model, self._initial = model, initial
        self._parameters = mapping(parameters, "parameters", "{'part.name': 1.5}")
        middle = self._following([0], [(self.low + self.high) / 2])
        self.plant = plant = Plant(model, middle, self._parameters, initial)
        self.graph = graph = plant.graph
        self.running, self.final = (
            graph.total(graph.times(weight, plant.variable(name)) for name, weight in terms.items())
            for terms in (self.running_weights, self.final_weights)
        )
        self.bounds = [bound for wanted in self.ranges for bound in self._bounds(wanted)]
        self.limits = [Bound(text, node) for text, node in dict.fromkeys(plant.limits())]
        # The leaves that only the limits need are read now, so that every run samples them.
        self.limit_roots: list[int] = []
        with suppress(ModelError):
            rates, residuals = plant.closure(bound.node for bound in self.limits)
            self.limit_roots = [*rates.values(), *residuals.values()]
        self.roots = self._check_reach()
        self.deciders = plant.deciders(graph.slots(self.roots, "data"))
        self.triggers, self.modes = plant.triggers(graph.slots(self.roots, "data"))
        self.residuals = plant.closure(self.roots)[1]

    def _bounds(self, wanted: Range) -> Iterable[Bound]:
        graph, node = self.graph, self.plant.variable(wanted.name)
        for sign, word, value in ((-1, "at least", wanted.low), (1, "at most", wanted.high)):
            if np.isfinite(value):
                text = f"{wanted.name} {word} {value:g}{wanted.unit}"
                excess = graph.times(sign, graph.minus(node, graph.constant(value)))
                pieces = [excess] if wanted.low == wanted.high else graph.pieces(excess)
                yield from (Bound(text, piece, wanted.at_end) for piece in pieces)

    def _check_reach(self) -> list[int]:
        """Every node that the problem needs, once it is sure that each free input acts on it."""
        roots = [self.running, self.final, *(bound.node for bound in self.bounds)]
        rates, residuals = self.plant.closure(roots)
        roots += [*rates.values(), *residuals.values()]
        read = self.graph.slots(roots)
        for free, slot in zip(self.free, self.plant.inputs, strict=True):
            if slot in read:
                continue
            if parts := self.plant.deciders(self.graph.slots(roots, "data")):
                raise ModelError(
                    f"{listing(map(repr, parts))} cannot be made smooth: {free.name} acts only through events "
                    "there. Free an input that comes after it, or replace it with a continuous component."
                )
            raise InputError(f"free: {free.name} has no effect on the cost or on any constraint.")
        return roots

    def _following(self, times: Any, rows: Any, hold: bool = False) -> dict[str, Profile]:
        columns = np.clip(rows, self.low, self.high).T
        return {
            free.name: Profile(times, column, hold, unit=free.unit.strip() or None)
            for free, column in zip(self.free, columns, strict=True)
        }

    def profiles(self, controls: Any) -> dict[str, Profile]:
        """The free inputs, from one row of values for each interval."""
        if self.tilts.any():
            return self.stairs(controls)
        return self._following(self.knots[:-1], controls, hold=True)

    def stairs(self, controls: Any) -> dict[str, Profile]:
        """The same in the form that the plant was compiled for, which can also follow a strategy's ramps."""
        return self._following(np.repeat(self.knots, 2)[1:-1], np.repeat(controls, 2, axis=0) + self.tilts)

    def _set_knots(self, knots: Any) -> None:
        self.knots, self.lengths = knots, np.diff(knots)
        self.inset = _INSET * self.step
        inset = np.minimum(self.inset, self.lengths / 4)
        self.times = np.column_stack([knots[:-1] + inset, knots[1:] - inset]).ravel()
        # The first and last points also give the start and end values, so they lie as far out as they can.
        self.times[[0, -1]] = 0.0, self.stop * (1 - 1e-12)

    def _at_middles(self, inputs: Mapping[str, Any]) -> Any:
        middles = self.knots[:-1] + self.lengths / 2
        return np.column_stack([inputs[free.name](middles) for free in self.free])

    def inputs_in_run(self, given: Mapping[str, Any]) -> dict[str, Profile]:
        """The course of the free inputs in a run with these values for them, or else with the system's own."""
        names = [free.name for free in self.free]
        # The steps are kept short, since the inputs are taken as straight between them.
        run = self._model.simulate(
            self.stop, method="native", max_step=self.step / 4, record=names, initial=self._initial,
            parameters={**without(self._model, self._parameters, given), **given}, progress=False,
        )  # fmt: skip
        if run.stop_reason:
            raise SimulationError(f"The run stops at {run.t[-1]:g} s on '{run.stop_reason}'.", run.t[-1])
        times = run.t.copy()
        jumps = np.flatnonzero(np.diff(times) < _SAME_INSTANT * times[1:])
        times[jumps] = times[jumps + 1]
        return self._following(times, np.column_stack([run[name] for name in names]))

    def begin(self) -> None:
        """Make the prior run, with the model's own inputs, or failing that with zero or mid-range ones."""
        levels = 0 * self.low, (self.low + self.high) / 2
        guesses, errors = [self._following([0], [level]) for level in levels], []
        names = [free.name for free in self.free]
        self.own: dict[str, Profile] | None = None
        try:
            self.own = self.inputs_in_run({})
            guesses.insert(0, self.own)
        except SimulationError as error:
            errors.append(error)
        for guess in guesses:
            try:
                return self.refer(guess)
            except SimulationError as error:
                errors.append(error)
        raise SimulationError(
            f"The optimiser starts from a run that lasts to the end, and found none. {errors[0]} "
            f"Give {listing(names)} a value in parameters= with which the system runs.",
            errors[0].time,
        )

    def refer(self, inputs: Mapping[str, Profile], ramps: bool = False) -> None:
        """Take the modes and other data from a run with these inputs, with a knot wherever they jump or bend.

        With `ramps`, the inputs keep the slope that they have within each interval.
        """
        data = self.graph.slots(self.roots, "data")
        self._set_knots(self._grid)
        breakpoints = self.plant.breakpoints(data)
        if np.count_nonzero(breakpoints < self.stop) <= max(4 * self._grid.size, 4000):
            self._set_knots(self._merged(self._grid, breakpoints))
        steady = self.knots
        times = self.plant.simulate(self.stop, inputs, record=[self.free[0].name]).t
        # A run keeps both sides of an event, a hair apart.
        self._set_knots(self._merged(steady, times[1:][np.diff(times) < _SAME_INSTANT * times[1:]]))
        middles = steady[:-1] + np.diff(steady) / 2
        self._set_knots(self._merged(self.knots, middles))
        prior = self.plant.sample(inputs, self.times)
        kept = np.isin(self.knots, steady)
        followed = [profile(self.times) for profile in inputs.values()] if ramps else []
        for row in [*(prior[slot] for slot in data), *followed]:
            left, right = row[::2], row[1::2]
            share = self.lengths[:-1] / (self.lengths[:-1] + self.lengths[1:])
            bends = right[:-1] - left[:-1] - share * (right[1:] - left[:-1])
            noticeable = _BEND * np.ptp(row) + _ROUNDING * np.abs(row).max()
            kept[1:-1] |= np.maximum(np.abs(bends), np.abs(left[1:] - right[:-1])) > noticeable
        self._set_knots(self.knots[kept])
        self.controls = np.clip(self._at_middles(inputs), self.low, self.high)
        self.tilts = np.zeros((self.times.size, len(self.free)))
        if ramps:
            ends = np.column_stack([inputs[free.name](self.times) for free in self.free])
            self.controls = (ends[::2] + ends[1::2]) / 2
            self.tilts = ends - np.repeat(self.controls, 2, axis=0)
        points = np.repeat(kept, 2)[1:-1]
        self.prior = {slot: values[points] for slot, values in prior.items()}
        self.probes: list[Samples] = []
        self.allowed = np.transpose([mode_range(self, number) for number in range(len(self.free))], (1, 2, 0))
        room = np.abs(self.tilts[::2])
        self.allowed = self.allowed.clip(self.low + room, self.high - room)
        self._useful = np.stack([np.full(self.controls.shape, far) for far in (np.inf, -np.inf)])
        self.widen(self.prior)
        self.controls = np.clip(self.controls, self.lowest, self.highest)
        held = self.settled(self.prior | self.held(self.controls))
        self.prior = {slot: np.where(np.isnan(row), self.prior[slot], row) for slot, row in held.items()}
        self.probes = [self.probe(seed) for seed in range(2)]

    def gains_room(self, controls: Any, ramps: bool) -> bool:
        """Refer to the run with these controls. True if its modes let inputs go on that rested on their ends."""
        knots, lowest, highest = self.knots, self.lowest, self.highest
        self.refer(self.stairs(controls), ramps)
        old = np.searchsorted(knots, self.knots[:-1] + self.lengths / 2) - 1
        return self.is_cramped(
            controls[old], (lowest[old], highest[old]), (self.lowest, self.highest), _MORE_ROOM
        )

    def is_cramped(self, controls: Any, narrow: Any, wide: Any, share: float) -> bool:
        """Whether controls that rest on the ends of one range are denied this share of it, beside a wider one."""
        spans = narrow[1] - narrow[0]
        below = (controls <= narrow[0] + _RESTING * spans) * (narrow[0] - wide[0]).clip(0)
        above = (controls >= narrow[1] - _RESTING * spans) * (wide[1] - narrow[1]).clip(0)
        return bool((self.lengths @ (below + above) > share * self.lengths @ spans).any())

    def useful(self, samples: Samples) -> Any:
        if len(self.free) > 1:
            # Where one input has no effect, another could give it one.
            return np.broadcast_to(np.array([self.low, self.high])[:, None], self._useful.shape)
        return np.array(useful_range(self, samples, 0))[..., None]

    def widen(self, samples: Samples) -> None:
        """Let each interval's `lowest` and `highest` input take in what is of use at these states."""
        low, high = self.useful(samples)
        self._useful = np.array([np.minimum(self._useful[0], low), np.maximum(self._useful[1], high)])
        ends = np.where(self._useful[0] > self._useful[1], self.controls, self._useful)
        self.lowest, self.highest = np.clip(ends, *self.allowed)

    def controls_in(self, samples: Samples) -> Any:
        return np.column_stack([samples[slot][::2] for slot in self.plant.inputs]) - self.tilts[::2]

    def extremes(self, samples: Samples) -> list[Samples]:
        """The same states with the inputs at their lowest and at their highest."""
        return [self.settled(samples | self.held(ends)) for ends in (self.lowest, self.highest)]

    def held(self, controls: Any) -> Samples:
        return dict(zip(self.plant.inputs, (np.repeat(controls, 2, axis=0) + self.tilts).T, strict=True))

    def settled(self, values: Samples, known: Any = None, shape: Any = None) -> Samples:
        """The values with their algebraic unknowns solved for, or NaN. Newton's method keeps to their branch."""
        slots, values = list(self.residuals), dict(values)
        scales = self.spreads([self.graph.leaf(slot, True) for slot in slots])

        def misses(changes: Samples) -> Any:
            rows = self.graph.evaluate(list(self.residuals.values()), values | changes, known)
            return np.stack([np.broadcast_to(row, shape or self.times.shape) for row in rows], axis=-1)

        with np.errstate(all="ignore"):
            for _ in range(12 if slots else 0):
                here = misses({})
                nudges = (
                    {slot: values[slot] + 1e-6 * scale} for slot, scale in zip(slots, scales, strict=True)
                )
                slopes = (np.stack(list(map(misses, nudges)), axis=-1) - here[..., None]) * 1e6
                if len(slots) == 1:
                    steps = here / slopes[..., 0]
                else:
                    slopes[~(np.abs(np.linalg.det(slopes)) > 0)] = np.nan
                    steps = np.linalg.solve(slopes, here[..., None])[..., 0]
                for number, (slot, scale) in enumerate(zip(slots, scales, strict=True)):
                    values[slot] = values[slot] - scale * steps[..., number]
                if not (unsettled := np.abs(steps).max(axis=-1) > 1e-4).any():
                    break
        return values | {slot: np.where(unsettled, np.nan, values[slot]) for slot in slots}

    def _merged(self, knots: Any, extra: Any) -> Any:
        extra = np.unique(extra[(extra > 0) & (extra < self.stop)])
        after = np.searchsorted(knots, extra)
        extra = extra[np.minimum(knots[after] - extra, extra - knots[after - 1]) > self.inset / 2]
        return np.union1d(knots, extra[np.diff(extra, prepend=-np.inf) > self.inset / 2])

    def probe(self, seed: int) -> Samples:
        """A run with random inputs, as far from the prior ones as the system bears.

        It shows how far the inputs move each variable, and is a start for a restart.
        """
        count, random = self.lengths.size, np.random.default_rng(seed)
        stretch = max(count // 400, 1) if seed % 2 else max(count // 40, 1)
        shares = random.uniform(size=self.controls.shape)[np.arange(count) // stretch]
        levels = self.lowest + shares * (self.highest - self.lowest)
        for share in (1, 0.5, 0.2, 0.05, 0.01):
            inputs = self.stairs(self.controls + share * (levels - self.controls))
            with suppress(SimulationError):
                if not self.plant.simulate(self.stop, inputs, record=()).stop_reason:
                    moved = self.plant.sample(inputs, self.times)
                    variables = self.graph.slots(range(len(self.graph.nodes)))
                    return self.prior | {slot: moved[slot] for slot in variables}
        return self.prior | self.held(levels)

    def values(self, nodes: list[int], samples: Samples, known: Any = None) -> Any:
        """A row for each node, with its exact value at every point."""
        rows = [np.broadcast_to(row, self.times.shape) for row in self.graph.evaluate(nodes, samples, known)]
        return np.array(rows).reshape(len(nodes), self.times.size)

    def spreads(self, nodes: list[int]) -> Any:
        """How far the free inputs move each node; or failing that its size, or 1."""
        prior = self.values(nodes, self.prior)
        with np.errstate(all="ignore"):
            changes = np.nan_to_num(
                [self.values(nodes, probe) - prior for probe in self.probes or [self.prior]],
                posinf=0,
                neginf=0,
            )
            spread = np.sqrt((changes**2).mean(axis=(0, 2)))
            size = np.nan_to_num(np.abs(prior), posinf=0).mean(axis=1)
        return np.where(spread > _ROUNDING * size, spread, np.where(size > 0, size, 1.0))

    def cost_spread(self) -> float:
        running, final = self.spreads([self.running, self.final])
        return (
            float(running * self.stop * self.graph.moved[self.running] + final * self.graph.moved[self.final])
            or 1.0
        )


class Candidate(NamedTuple):
    """What a search found, before it is replayed."""

    controls: Any
    cost: float


class NotConverged(SimulationError):
    """The search gave no answer that can be called an optimum."""
