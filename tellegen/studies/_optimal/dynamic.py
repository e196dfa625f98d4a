"""Dynamic programming over one state, on the model's exact formulas."""

from __future__ import annotations

from typing import Any

import numpy as np

from tellegen.errors import InputError, ModelError, listing
from tellegen.studies._optimal.corners import Corners
from tellegen.studies._optimal.graph import OFFSET
from tellegen.studies._optimal.problem import Candidate, Problem

_STATE_POINTS = 201
# The model is evaluated at fewer states, and interpolated between them.
_MODEL_POINTS = 25
# Levels of each input, by the number of inputs: over its range, and then around the last choice.
_LEVELS = {1: (81, 15), 2: (21, 7)}
# A later sweep spreads its grid over this many cells of the last, either side of the path that it found.
_TUBE = 8
_CHUNK = 16
# Breaking a constraint costs this many times what it could gain. An infinite cost would spread by interpolation.
_PENALTY = 100.0
# The grid stays this share inside the state's range, since to touch a limit of the model ends the replay.
_CLEARANCE = 1e-4
# A state that random inputs move by less than this share of its size only shows the solver's error.
_STILL = 1e-8


def _grid(ends: Any) -> Any:
    return np.linspace(ends[0], ends[1], _STATE_POINTS)


class Dynamic:
    """Beside the one state there may be sums, such as the fuel used, that only the final cost reads."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self._graph = problem, problem.graph
        graph, plant = problem.graph, problem.plant
        needed = [problem.running, *(bound.node for bound in problem.bounds)]
        rates, self._residuals = plant.closure([problem.final, *needed])
        form = graph.linear(problem.final)
        others = [atom for atom in form if atom != OFFSET and graph.nodes[atom].operation != "variable"]
        priced = [rate for slot, rate in rates.items() if graph.leaf(slot, True) in form]
        read = [*priced, *needed, *others, *self._residuals.values()]
        states = sorted(graph.slots([*read, *rates.values()]) & rates.keys())
        # These states keep the prior run's course, which the replay then has to bear out.
        self.idle = sorted({*states} - self._acting(read, rates)) if len(states) > 1 else []
        states = [slot for slot in states if slot not in self.idle]
        if len(states) != 1:
            raise ModelError(
                "Dynamic programming works over exactly one state, but this problem has "
                f"{listing(map(plant.label, states)) or 'none'}. Use solver='ipopt'."
            )
        if len(problem.free) not in _LEVELS:
            raise InputError("Dynamic programming takes one or two free inputs. Use solver='ipopt'.")
        self._state, self._rate = states[0], rates.pop(states[0])
        # The final cost's share of the state is counted at the end, and not as a sum.
        sums = [graph.times(form.get(graph.leaf(slot, True), 0), rate) for slot, rate in rates.items()]
        self._running = graph.total([problem.running, *sums])
        self._end = {slot: values[-1] for slot, values in problem.prior.items()}
        self._end.update((slot, problem.prior[slot][0]) for slot in rates)
        known = {self._state, *plant.inputs, *self._residuals}
        self.bounds = problem.bounds + [
            limit for limit in problem.limits if graph.slots([limit.node]) <= known
        ]
        if graph.slots([problem.final, *(bound.node for bound in self.bounds if bound.at_end)]) - {
            *rates,
            *states,
        }:
            raise InputError(
                f"With solver='dp', the final cost and constraints may depend on {plant.label(self._state)} but "
                "not on the inputs. Use solver='ipopt'."
            )
        self._sort_bounds()
        for state in np.linspace(self._range[0], self._range[1], 5):
            problem.widen(problem.prior | {self._state: np.full(problem.times.size, state)})

    def _acting(self, roots: list[int], rates: dict[int, int]) -> set[int]:
        """The states that move and are felt. A temperature far below where it derates anything is not."""
        problem, graph = self.problem, self._graph
        live, seen, stack = Corners(problem).live([*roots, *rates.values()]), set(), list(roots)
        acting = set()
        while stack:
            if (node := stack.pop()) in seen or node not in live:
                continue
            seen.add(node)
            operation, operands, slot = graph.nodes[node]
            stack += operands
            if operation == "variable" and slot in rates:
                moves = max(np.abs(probe[slot] - problem.prior[slot]).max() for probe in problem.probes)
                if moves > _STILL * np.abs(problem.prior[slot]).max():
                    acting.add(slot)
                    stack.append(rates[slot])
        return acting

    def _sort_bounds(self) -> None:
        """Find the state's range, during the run and at its end, and keep the other bounds as nodes."""
        graph, leaf = self._graph, self._graph.leaf(self._state, True)
        ranges = {False: [-np.inf, np.inf], True: [-np.inf, np.inf]}
        self._rows: dict[bool, list[int]] = {False: [], True: []}
        for bound in self.bounds:
            if (single := graph.single(bound.node)) and single[0] == leaf:
                ends, upper = ranges[bound.at_end], single[1] > 0
                ends[upper] = (min if upper else max)(ends[upper], -single[2] / single[1])
            elif graph.moved[bound.node]:
                self._rows[bound.at_end].append(
                    graph.times(1 / self.problem.spreads([bound.node])[0], bound.node)
                )
        low, high = ranges[False]
        if not 0 < high - low < np.inf:
            raise InputError(
                f"Dynamic programming needs a range for its state. Give {self.problem.plant.label(self._state)} "
                "a lowest and a highest value in constraints."
            )
        self._range = low + _CLEARANCE * (high - low), high - _CLEARANCE * (high - low)
        self._final_range = np.clip(ranges[True], *self._range)

    def _tabulate(self) -> None:
        """For each interval, state and input: the change of state, the cost, and how far a bound is broken."""
        problem, graph = self.problem, self._graph
        self._states = np.linspace(*self._range, _MODEL_POINTS)
        self._tables = np.empty((problem.lengths.size, 3, _MODEL_POINTS, self._controls.shape[1]), np.float32)
        roots = [self._rate, self._running, *self._rows[False]]
        cone = graph.cone([*roots, *self._residuals.values()], moved_only=True)
        fixed = [node for node in cone if not graph.moved[node]]
        data = graph.evaluate(fixed, problem.prior)
        self._outside_loops = [
            node for node in cone if graph.moved[node] and graph.slots([node]).isdisjoint(self._residuals)
        ]
        for first in range(0, problem.lengths.size, _CHUNK):
            points = np.s_[2 * first : 2 * (first + _CHUNK), None, None]
            known = {node: row[points] if row.ndim else row for node, row in zip(fixed, data, strict=True)}
            values = {slot: problem.prior[slot][points] for slot in [*self._residuals, *self.idle]}
            controls = (
                np.repeat(self._controls[first : first + _CHUNK, None], 2, axis=0) + problem.tilts[points]
            )
            values.update(zip(problem.plant.inputs, np.moveaxis(controls, -1, 0), strict=True))
            values[self._state] = self._states[:, None]
            lengths = problem.lengths[first : first + _CHUNK, None, None]
            shape = (2 * lengths.size, *self._tables.shape[2:])
            known.update(
                zip(self._outside_loops, graph.evaluate(self._outside_loops, values, known), strict=True)
            )
            with np.errstate(all="ignore"):
                values = problem.settled(values, known, shape)
                rate, running, *rows = (
                    np.broadcast_to(row, shape) for row in graph.evaluate(roots, values, known)
                )
                change, cost = (lengths * (row[::2] + row[1::2]) / 2 for row in (rate, running))
                excess = np.max([np.full(shape, -1.0), *rows], axis=0)
                # The state moves during the interval, which the slopes along it make up for.
                excess = np.maximum(excess[::2], excess[1::2] + change * self._slope(excess[1::2]))
                cost, change = cost + change * self._slope(cost) / 2, change * (1 + self._slope(change) / 2)
            solved = np.isfinite(change + cost + excess)
            self._tables[first : first + _CHUNK] = np.stack(
                [np.where(solved, change, 0), np.where(solved, cost, 0), np.where(solved, excess, 1e3)],
                axis=1,
            )

    def _slope(self, table: Any) -> Any:
        return np.nan_to_num(np.gradient(table, self._states[1] - self._states[0], axis=1))

    def _outcomes(self, interval: int, states: Any) -> Any:
        """The three tables at these states, for every input."""
        position = (np.atleast_1d(states) - self._states[0]) / (self._states[1] - self._states[0])
        below = position.astype(int).clip(0, _MODEL_POINTS - 2)
        table = self._tables[interval]
        return table[:, below] + np.diff(table, axis=1)[:, below] * (position - below)[:, None]

    def _viable(self, interval: int, ends: Any) -> Any:
        """The range of states from which the range `ends` can be reached in one interval."""
        starts = ends
        for _ in range(2):
            change, _, excess = self._outcomes(interval, starts)
            allowed = excess <= np.maximum(excess.min(axis=1, keepdims=True), 0)
            extremes = change[0][allowed[0]].max(), change[1][allowed[1]].min()
            starts = np.sort(np.clip(ends - extremes, *self._range))
        return starts

    def _final(self, states: Any) -> tuple[Any, Any]:
        cost, *rows = self._graph.evaluate(
            [self.problem.final, *self._rows[True]], self._end | {self._state: states}
        )
        return cost + 0 * states, sum(np.maximum(row, 0) for row in rows)

    def run(self) -> tuple[Candidate, Any]:
        """The best inputs, and the values that they give."""
        problem, inputs = self.problem, len(self.problem.free)
        low, high = problem.lowest, problem.highest
        tubes, width = np.tile(self._range, (problem.knots.size, 1)), np.ptp(self._range)
        for count in _LEVELS[inputs]:
            shares = np.column_stack(
                [axis.ravel() for axis in np.meshgrid(*[np.linspace(0, 1, count)] * inputs)]
            )
            levels = low[:, None] + shares * (high - low)[:, None]
            self._controls = levels.clip(problem.lowest[:, None], problem.highest[:, None])
            self._tabulate()
            for _ in range(1 if count < _LEVELS[inputs][0] else 2):
                best, path = self._sweep(tubes)
                problem.on_solve()
                width *= 2 * _TUBE / (_STATE_POINTS - 1)
                tubes = np.clip(np.add.outer(path, [-width / 2, width / 2]), *self._range)
            # An optimum often lies on a corner, such as zero power, that falls between two levels.
            reach = 1.5 * (high - low) / (count - 1)
            low, high = best.controls - reach, best.controls + reach
        return best, self._samples(best.controls, path)

    def _sweep(self, tubes: Any) -> tuple[Candidate, list[float]]:
        """Backward for the cost to go, then forward for the inputs and the state at each knot."""
        problem, count = self.problem, self.problem.lengths.size
        # Each knot has its own grid, over the states from which the end can still be met.
        grids, to_go = np.empty((2, count + 1, _STATE_POINTS))
        grids[-1] = _grid(np.clip(tubes[-1], *self._final_range))
        change, cost = np.ptp(self._tables[:, :2], axis=3).sum(axis=(0, 2), dtype=float)
        breach = _PENALTY * problem.cost_spread()
        slope = _PENALTY * (cost / (change or 1.0) + problem.cost_spread() / np.ptp(self._range))
        final, missed = self._final(grids[-1])
        to_go[-1] = final + breach * missed

        def totals(interval: int, states: Any) -> Any:
            change, cost, excess = self._outcomes(interval, states)
            reached, grid = np.atleast_1d(states)[:, None] + change, grids[interval + 1]
            outside = np.abs(reached - reached.clip(grid[0], grid[-1]))
            return (
                cost
                + np.interp(reached, grid, to_go[interval + 1])
                + slope * outside
                + breach * excess.clip(0)
            )

        for interval in reversed(range(count)):
            grids[interval] = _grid(
                np.clip(tubes[interval], *self._viable(interval, grids[interval + 1, [0, -1]]))
            )
            to_go[interval] = totals(interval, grids[interval]).min(axis=1)
        path, chosen, spent = [problem.prior[self._state][0]], [], 0.0
        for interval in range(count):
            chosen.append(totals(interval, path[-1]).argmin())
            change, cost, _ = self._outcomes(interval, path[-1])[:, 0, chosen[-1]]
            path.append(path[-1] + change)
            spent += cost
        controls = self._controls[np.arange(count), chosen]
        return Candidate(controls, float(spent + self._final(np.array(path[-1]))[0])), path

    def _samples(self, controls: Any, path: list[float]) -> dict[int, Any]:
        moved = self.problem.held(controls) | {self._state: np.repeat(path, 2)[1:-1]}
        return self.problem.settled(self.problem.prior | moved)
