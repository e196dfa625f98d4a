"""Direct transcription: the trapezoidal rule between knots, with one control for each input and interval."""

from __future__ import annotations

from typing import Any

import numpy as np

from tellegen.studies._optimal.corners import Corners
from tellegen.studies._optimal.plant import Samples
from tellegen.studies._optimal.problem import Bound, Candidate, Problem
from tellegen.studies._optimal.program import Piece, Program, Solution
from tellegen.studies._optimal.smooth import Smooth, load_casadi

# A state whose time constant is shorter than this share of a step would ring under the trapezoidal rule.
_STIFF = 0.5
# Newton's method overshoots a sharp corner. Halving the rounding from here takes some five steps each time.
_WIDEST = 0.16


class Transcription:
    """The variables of one interval are its start states, its inputs, the algebraic unknowns at its two points
    and a stage value for each stiff state; the end states follow. All are scaled to move by about 1.

    With `elastic`, the cost is how far the bounds are broken, and nothing is constrained but the equations.
    """

    def __init__(
        self, problem: Problem, corners: Corners, bounds: list[Bound], *, elastic: bool = False
    ) -> None:
        self.problem, self.bounds, self._elastic = problem, bounds, elastic
        self._casadi, graph = load_casadi(), problem.graph
        costs = [graph.zero] * 2 if elastic else [problem.running, problem.final]
        self._rates, self._residuals = problem.plant.closure([*costs, *(bound.node for bound in bounds)])
        self.slots = [*self._rates, *problem.plant.inputs, *self._residuals]
        leaves = [graph.leaf(slot, True) for slot in self.slots]
        self._scales = dict(zip(self.slots, problem.spreads(leaves), strict=True))
        self._offsets = {slot: problem.prior[slot][0] for slot in self.slots}
        self._stiff = [slot for slot, rate in self._rates.items() if self._is_stiff(slot, rate)]
        self._lay_out()
        self._cost_scale = 1.0 if elastic else problem.lengths.size / problem.cost_spread()
        rows = bounds if elastic else [bound for bound in bounds if not self._confine(bound)]
        path, end = (
            self._paired([bound for bound in rows if bound.at_end == last]) for last in (False, True)
        )
        roots = [costs[0], *self._rates.values(), *self._residuals.values(), *path]
        during = Smooth(problem, corners, roots, slice(None))
        after = Smooth(problem, corners, [costs[1], *end], slice(-1, None))
        self.sharp = {*during.sharp, *after.sharp}
        self.is_rounded = during.is_rounded or after.is_rounded
        self.jumping = during.jumping + after.jumping
        self._row_ends: list[Any] = []
        rounding = self._casadi.SX.sym("rounding")
        pieces = [self._intervals(during, path, rounding), self._end(after, end, rounding)]
        self._program = Program(pieces, self._lowest.size, rounding)

    def _nudged(self, nodes: list[int], slot: int) -> Any:
        """How much the nodes change, at each point, for a change of one scale in a variable."""
        problem = self.problem
        nudged = problem.prior | {slot: problem.prior[slot] + 1e-5 * self._scales[slot]}
        return np.nan_to_num(problem.values(nodes, nudged) - problem.values(nodes, problem.prior)) * 1e5

    def _is_stiff(self, slot: int, rate: int) -> bool:
        return bool(-self._nudged([rate], slot).min() / self._scales[slot] * self.problem.step * _STIFF > 1)

    def _lay_out(self) -> None:
        problem, unknowns = self.problem, len(self._residuals)
        width = len(self.slots) + unknowns + len(self._stiff)
        starts = np.arange(problem.lengths.size) * width
        self._places = starts[:, None] + np.arange(width + len(self._rates))
        # For each of an interval's two points, the column of each variable in `places`.
        self._own = own = {slot: column for column, slot in enumerate(self.slots)}
        self._left = own | {slot: column for column, slot in enumerate(self._stiff, width - len(self._stiff))}
        self._right = own | {slot: own[slot] + width for slot in self._rates}
        self._right.update((slot, own[slot] + unknowns) for slot in self._residuals)
        self._lowest, self._highest = (np.full(self._places.max() + 1, far) for far in (-np.inf, np.inf))
        for slot, low, high in zip(problem.plant.inputs, problem.lowest.T, problem.highest.T, strict=True):
            places = self._places[:, own[slot]]
            self._lowest[places], self._highest[places] = self._scaled(slot, np.array([low, high]))
        self._lowest[: len(self._rates)] = self._highest[: len(self._rates)] = 0.0

    def _scaled(self, slot: int, values: Any) -> Any:
        return (values - self._offsets[slot]) / self._scales[slot]

    def _confine(self, bound: Bound) -> bool:
        """Make a bound on a single variable part of that variable's range, which costs Ipopt nothing."""
        graph = self.problem.graph
        single = graph.single(bound.node)
        if not single or graph.nodes[single[0]].operation != "variable":
            return False
        slot, (_, factor, offset) = graph.nodes[single[0]].value, single
        places = self._places[:, self._right[slot]]
        if bound.at_end:
            places = places[-1:]
        elif slot in self._residuals:
            places = np.append(places, self._places[:, self._own[slot]])
        ends, tighter = (self._highest, np.minimum) if factor > 0 else (self._lowest, np.maximum)
        ends[places] = tighter(ends[places], self._scaled(slot, -offset / factor))
        return True

    def _paired(self, bounds: list[Bound]) -> dict[int, list[float]]:
        """A row and its range for each node that is bounded, whether on one side or on both."""
        graph, rows = self.problem.graph, dict[int, list[float]]()
        for bound in bounds:
            form = dict(graph.linear(bound.node))
            offset = form.pop(-1, 0.0)
            if not graph.moved[bound.node] or not form:
                continue
            factor = form[min(form)]
            node = graph.total(graph.times(weight / factor, atom) for atom, weight in sorted(form.items()))
            ends = rows.setdefault(node, [-np.inf, np.inf])
            ends[factor > 0] = (min if factor > 0 else max)(ends[factor > 0], -offset / factor)
        return rows

    def _point(self, symbols: Any, columns: dict[int, int]) -> dict[int, Any]:
        return {
            slot: self._offsets[slot] + self._scales[slot] * symbols[columns[slot]] for slot in self.slots
        }

    def _constrained(
        self, values: list[Any], ranges: dict[int, list[float]]
    ) -> tuple[Any, list[Any], list[Any]]:
        """The cost, the scaled rows and the ends of their ranges that these constraints add."""
        spreads, larger = self.problem.spreads(list(ranges)), self._casadi.fmax
        rows = [value / spread for value, spread in zip(values, spreads, strict=True)]
        ends = [np.array(pair) / spread for pair, spread in zip(ranges.values(), spreads, strict=True)]
        if not self._elastic:
            return 0, rows, ends
        misses = [
            larger(sign * (row - end), 0) ** 2
            for row, pair in zip(rows, ends, strict=True)
            for sign, end in zip((-1, 1), pair, strict=True)
            if np.isfinite(end)
        ]
        return sum(misses), [], []

    def _intervals(self, smooth: Smooth, path: dict[int, list[float]], rounding: Any) -> Piece:
        casadi, problem, height = self._casadi, self.problem, len(smooth.data)
        symbols, data = (
            casadi.SX.sym("z", self._places.shape[1]),
            casadi.SX.sym("data", 2 * height + 1 + len(problem.free)),
        )
        length, states, unknowns = data[2 * height], len(self._rates), len(self._residuals)
        sizes = np.zeros(unknowns)
        for slot in self.slots:
            sizes = np.maximum(sizes, np.abs(self._nudged(list(self._residuals.values()), slot)).mean(axis=1))
        cost, rows, ends, rates = casadi.SX(0), [], [], []
        for columns, first, side in ((self._left, 0, -1), (self._right, height, 1)):
            point = self._point(symbols, columns)
            for row, slot in enumerate(problem.plant.inputs, 2 * height + 1):
                point[slot] += side * data[row]
            running, *values = smooth.emit(point, data[first : first + height + 1], rounding)
            rates.append(values[:states])
            rows += [value / (size or 1.0) for value, size in zip(values[states:], sizes, strict=False)]
            missed, own_rows, own_ends = self._constrained(values[states + unknowns :], path)
            cost += self._cost_scale * running * length / 2 + missed
            rows += own_rows
            ends += [(0.0, 0.0)] * unknowns + own_ends
        for slot, before, after in zip(self._rates, *rates, strict=True):
            start, half = symbols[self._own[slot]], length / 2 / self._scales[slot]
            rows.append(symbols[self._right[slot]] - start - half * (before + after))
            if slot in self._stiff:
                # This stage makes the rule Lobatto IIIC, which is L-stable and of the same order.
                rows.append(symbols[self._left[slot]] - start - half * (before - after))
        ends += [(0.0, 0.0)] * (states + len(self._stiff))
        self._row_ends.append(np.tile(np.reshape(ends, (-1, 2)), (problem.lengths.size, 1)))
        numbers = np.vstack(
            [smooth.data[:, ::2], smooth.data[:, 1::2], problem.lengths, problem.tilts[1::2].T]
        )
        return Piece(symbols, data, cost, casadi.vertcat(casadi.SX(0, 1), *rows), self._places, numbers)

    def _end(self, smooth: Smooth, end: dict[int, list[float]], rounding: Any) -> Piece:
        casadi = self._casadi
        symbols, data = casadi.SX.sym("z", self._places.shape[1]), casadi.SX.sym("data", len(smooth.data))
        final, *values = smooth.emit(self._point(symbols, self._right), data, rounding)
        missed, rows, ends = self._constrained(values, end)
        self._row_ends.append(np.reshape(ends, (-1, 2)))
        cost = self._cost_scale * final + missed * self.problem.lengths.size
        return Piece(
            symbols,
            data,
            cost,
            casadi.vertcat(casadi.SX(0, 1), *rows),
            self._places[-1:],
            smooth.data,
        )

    def solve(self, start: Samples | Solution, rounding: float) -> Solution:
        """Search from a run's values, or go on from a solution of this same transcription."""
        if isinstance(start, Solution):
            point, multipliers, width = start.point, start.multipliers, start.shared / 2
        else:
            point, multipliers, width = np.zeros(self._lowest.size), {}, _WIDEST
            controls = np.repeat(self.problem.controls_in(start), 2, axis=0)
            start = start | dict(zip(self.problem.plant.inputs, controls.T, strict=True))
            for columns, first in ((self._left, 0), (self._right, 1)):
                for slot in self.slots:
                    point[self._places[:, columns[slot]]] = self._scaled(slot, start[slot][first::2])
        low, high = np.vstack(self._row_ends).T
        if (self._lowest > self._highest + 1e-12).any() or (low > high + 1e-12).any():
            return Solution("Infeasible_Problem_Detected", point, np.inf, {}, rounding)
        bounds = {
            "lbx": np.minimum(self._lowest, self._highest), "ubx": self._highest,
            "lbg": np.minimum(low, high), "ubg": high,
        }  # fmt: skip
        while self.is_rounded and width > 1.01 * rounding:
            rough = self._program.solve(point, width, bounds, multipliers, rough=True)
            if rough.converged or rough.status == "Maximum_Iterations_Exceeded":
                point, multipliers = rough.point, rough.multipliers
            width /= 2
        self.problem.on_solve()
        return self._program.solve(point, rounding, bounds, multipliers, rough=False)

    def samples(self, solution: Solution) -> Samples:
        """The solution at every point. Variables that the problem does not need stay as in the prior run."""
        found = dict(self.problem.prior)
        for slot in self.slots:
            scaled = solution.point[self._places[:, [self._own[slot], self._right[slot]]]].ravel()
            found[slot] = self._offsets[slot] + self._scales[slot] * scaled
        for slot, tilts in zip(self.problem.plant.inputs, self.problem.tilts.T, strict=True):
            found[slot] += tilts
        return found

    def candidate(self, solution: Solution) -> Candidate:
        return Candidate(self.problem.controls_in(self.samples(solution)), solution.cost / self._cost_scale)
