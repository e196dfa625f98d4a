"""The analytic Jacobian: the derivative of each reduced equation by each unknown in it."""

from __future__ import annotations

from typing import Any

import numpy as np

from tellegen.solver.calculus import partial
from tellegen.solver.expressions import ZERO, bind
from tellegen.solver.flatten.flat import TIME_SLOT, Equation
from tellegen.solver.kernel.emit import Kernel, Routine, Statement
from tellegen.solver.kernel.matrices import Pattern
from tellegen.solver.reduce.reduction import Reduction
from tellegen.solver.reduce.tearing import Assignment, reads, writes
from tellegen.solver.runtime.records import Jacobian


class Linearised:
    """Columns are the states, then the other unknowns. Rows are one for each state, then the equations.

    A state's row has two entries, for itself and for its rate, which the user of the matrix sets.
    """

    def __init__(self, reduction: Reduction, everything: bool) -> None:
        self.states = count = len(reduction.states)
        self.equations: list[Equation] = []
        self.columns = {slot: number for number, slot in enumerate(reduction.states)}
        needed = set(reduction.rates)
        for step in reversed(reduction.steps):
            if everything or not needed.isdisjoint(writes(step)):
                needed.update(reads(step))
                self.equations += [step.equation] if isinstance(step, Assignment) else step.equations
                self.columns.update(
                    [(slot, number) for number, slot in enumerate(writes(step), len(self.columns))]
                )
        self.rate_columns = [self.columns[slot] for slot in reduction.rates]
        rows, columns = [*range(count), *range(count)], [*range(count), *self.rate_columns]
        slopes, timed, self._timed_rows = [], [], []
        for row, (node, slots, _) in enumerate(self.equations, count):
            for index, slot in enumerate(slots):
                if (slot in self.columns or slot == TIME_SLOT) and (
                    slope := partial(node, index)
                ) is not ZERO:
                    if slot == TIME_SLOT:
                        timed.append(bind(slope, slots))
                        self._timed_rows.append(row)
                    else:
                        slopes.append(bind(slope, slots))
                        rows.append(row)
                        columns.append(self.columns[slot])
        self.pattern = pattern = Pattern(len(self.columns), rows, columns)
        self.own_entries = np.array(pattern.positions[:count], np.int32)
        self.rate_entries = np.array(pattern.positions[count : 2 * count], np.int32)
        self._constants = np.zeros(pattern.count + len(timed))
        statements = []
        positions = (*pattern.positions[2 * count :], *range(pattern.count, self._constants.size))
        for position, term in zip(positions, slopes + timed, strict=True):
            if term[0].operation == "constant":
                self._constants[position] = term[0].value
            else:
                statements.append(Statement(position, *term))
        self._kernel = Kernel([Routine(statements)], separate=True)

    def record(self) -> Jacobian:
        """What the runtime needs, for one run."""
        entries = self._constants.copy()
        jacobian = Jacobian(
            kernel=self._kernel, index=self._kernel.index, matrix=self.pattern.matrix(entries),
            own_entries=self.own_entries, rate_entries=self.rate_entries, rate_columns=self.rate_columns,
            timed=len(self._timed_rows), timed_rows=self._timed_rows, timed_entries=entries[self.pattern.count :],
        )  # fmt: skip
        jacobian.allocate(right=self.pattern.size, solution=self.pattern.size)
        return jacobian

    def entries(self, values: Any, data: Any) -> Any:
        entries = self._constants.copy()
        self._kernel.run(0, values, data, entries)
        return np.nan_to_num(entries, nan=0.0, posinf=0.0, neginf=0.0)

    def solver(self, entries: Any, own: Any, rate: Any) -> Solver:
        """Factors of the matrix whose state rows read `own * state - rate * its rate`. May be complex."""
        entries = entries[: self.pattern.count].astype(np.result_type(own, rate, float))
        entries[self.own_entries], entries[self.rate_entries] = own, -rate
        return Solver(self.pattern, entries)


class Solver:
    """SuperLU's factors, for the analyses that run in Python. Raises `RuntimeError` if there are none."""

    def __init__(self, pattern: Pattern, entries: Any) -> None:
        from scipy.sparse import csc_matrix
        from scipy.sparse.linalg import splu

        self._rows, self._columns, _ = pattern.order
        matrix = csc_matrix((entries, pattern.rows, pattern.starts), shape=(pattern.size, pattern.size))
        self._scales = 1 / np.maximum(abs(matrix).max(axis=1).toarray().ravel(), 1e-300)
        matrix.data = matrix.data * self._scales[pattern.rows]
        self._type = entries.dtype
        ordered = matrix[:, self._columns].tocsr()[self._rows].tocsc()
        self._factors = splu(
            ordered, permc_spec="NATURAL", diag_pivot_thresh=1e-4 if pattern.size > 500 else 0.5
        )

    def solve(self, right: Any) -> Any:
        """`right` may be shorter than the matrix: the rest is zero."""
        full = np.zeros(self._scales.size, self._type)
        full[: len(right)] = right
        solution = np.empty_like(full)
        solution[self._columns] = self._factors.solve((full * self._scales)[self._rows])
        return solution

    def row_of_inverse(self, column: int) -> Any:
        """How one unknown depends on each entry of the right side."""
        row = np.empty(self._scales.size, self._type)
        row[self._rows] = self._factors.solve((self._columns == column).astype(self._type), trans="T")
        return row * self._scales
