"""The fine-step solution of a model's hand-derived equations. Nothing here comes from Tellegen.

The integration starts afresh at every edge of a wave and every change of mode, so that no step spans a jump
or can pass over a pulse. It is of each state's change since the start, so that a slow state's is resolved.
"""

import math
from bisect import bisect_right
from types import SimpleNamespace

import numpy as np
from scipy.integrate import LSODA
from scipy.optimize import brentq

from random_models.equations import EQUATIONS

STEPS_PER_PERIOD, TOLERANCE = 25, 1e-8
# In cycles. A wave is taken so far past its edge, so that edges which coincide to rounding are passed together.
OVERRUN = 1e-11
MOST_STEPS = 200_000


class Wave:
    """A wave, held to one smooth piece between two of its edges."""

    def __init__(self, data):
        self.data, self.edges = data, None
        if data.shape == "gate":
            self.edges = [0, data.duty, 1]
        elif data.shape == "table":
            self.edges = data.points
        elif data.shape != "sine":
            self.edges = [0, 0.5 - 4 * data.width, 0.5, 1]

    def phase(self, t, y):
        return self.data.shift + (y[-1] / math.tau if self.data.source == "shaft" else t / self.data.period)

    def settle(self, t, y):
        if self.edges:
            phase = self.phase(t, y) + OVERRUN / 2 * (self.data.source != "shaft")
            self.cycle = math.floor(phase)
            self.piece = bisect_right(self.edges, phase - self.cycle) - 1
            self.low, self.high = self.edges[self.piece : self.piece + 2]

    def guard(self, t, y):
        phase = self.phase(t, y) - self.cycle
        return min(phase - self.low, self.high - phase) + OVERRUN

    def value(self, t, y):
        data = self.data
        if data.shape == "gate":
            return 1 - self.piece
        if data.shape == "sine":
            return math.sin(math.tau * self.phase(t, y))
        phase = self.phase(t, y) - self.cycle
        if data.shape == "table":
            left, right = data.values[self.piece : self.piece + 2]
            return left + (right - left) * (phase - self.low) / (self.high - self.low)
        if data.shape == "crest":
            return math.exp((math.cos(math.tau * (phase - 0.5)) - 1) / (math.tau * data.width) ** 2)
        square = ((phase - 0.5) / data.width) ** 2
        return math.exp(-square) if data.shape == "bell" else 1 / (1 + square) ** 2


def _highest(times, values):
    """Of a smooth stretch, by a parabola through the highest sample and its neighbours."""
    k = int(np.argmax(values))
    if not 0 < k < len(values) - 1 or not times[k - 1] < times[k] < times[k + 1]:
        return values[k]
    before, after = times[k] - times[k - 1], times[k + 1] - times[k]
    rise, fall = (values[k] - values[k - 1]) / before, (values[k + 1] - values[k]) / after
    bend = (fall - rise) / (before + after)
    return values[k] - (rise + bend * before) ** 2 / (4 * bend)


class _Solution:
    def __init__(self, model, fineness):
        self.model, self.equations = model, EQUATIONS[model.family](model)
        self.waves = [Wave(data) for data in model.waves]
        self.start = np.array(list(self.equations.start.values()), dtype=float)
        tolerance = TOLERANCE / fineness**4
        self.options = {
            "max_step": model.period / STEPS_PER_PERIOD / fineness,
            "first_step": model.period * 1e-7,
            "rtol": tolerance,
            "atol": tolerance * 1e-3,
        }
        self.samples, self.visited, self.highs, self.lows = [], [self.start], [], []

    def _point(self, t, change):
        y = (self.start + change).tolist()
        return y, [wave.value(t, y) for wave in self.waves]

    def _rates(self, t, change):
        return self.equations.rates(*self._point(t, change))

    def _guard(self, t, change):
        y, u = self._point(t, change)
        return min(
            [1.0, *self.equations.guards(y, u), *(wave.guard(t, y) for wave in self.waves if wave.edges)]
        )

    def _crossing(self, curve, left, right):
        """The first time at which a guard is truly negative."""
        nudge = 1e-15 * self.model.stop
        if self._guard(left, curve(left)) > 0:
            left = brentq(lambda t: self._guard(t, curve(t)), left, right, xtol=nudge)
        while left < right and self._guard(left, curve(left)) >= 0:
            left, nudge = left + nudge, 2 * nudge
        return min(left, right)

    def stretch(self, t, y):
        """Integrate to the next event, and return the time and the states there."""
        for wave in self.waves:
            wave.settle(t, y)
        self.equations.settle(y, [wave.value(t, y) for wave in self.waves])
        change, wanted = y - self.start, self.model.times
        solver = LSODA(self._rates, t, change, 2 * self.model.stop, **self.options)
        times, changes, has_ended = [t], [change], False
        while not has_ended:
            if solver.step() or len(self.visited) + len(times) > MOST_STEPS:
                raise ArithmeticError("the reference's integrator fails")
            t, change = solver.t, solver.y
            if has_ended := self._guard(t, change) < 0:
                t = self._crossing(solver.dense_output(), solver.t_old, t)
            if has_ended or t >= self.model.stop:
                t, has_ended = min(t, self.model.stop), True
                change = solver.dense_output()(t)
            while len(self.samples) < len(wanted) and wanted[len(self.samples)] <= t:
                self.samples.append(self.start + solver.dense_output()(wanted[len(self.samples)]))
            times.append(t)
            changes.append(change)
        self.visited.extend(self.start + changes)
        if self.equations.peaks:
            rows = [
                self.equations.watched(*self._point(*point)) for point in zip(times, changes, strict=True)
            ]
            self.highs.append([_highest(times, column) for column in np.transpose(rows)])
            self.lows.append([-_highest(times, -column) for column in np.transpose(rows)])
        return t, (self.start + change).tolist()


def solve(model, fineness=1):
    """By name: the `values` of each state at the model's times, or of a peak, and the `low` and `high` it reaches.

    A `fineness` of 2 halves the longest step, and divides the tolerance by 16.
    """
    solution = _Solution(model, fineness)
    t, y = 0.0, solution.start.tolist()
    while t < model.stop:
        t, y = solution.stretch(t, y)
    samples, visited = np.transpose(solution.samples), np.transpose(solution.visited)
    found = {
        name: SimpleNamespace(values=values, low=path.min(), high=path.max(), is_peak=False)
        for name, values, path in zip(solution.equations.start, samples, visited, strict=True)
    }
    for k, name in enumerate(solution.equations.peaks):
        low, high = min(row[k] for row in solution.lows), max(row[k] for row in solution.highs)
        found[name] = SimpleNamespace(values=np.array([low, high]), low=low, high=high, is_peak=True)
    return found
