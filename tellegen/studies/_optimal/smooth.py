"""The graph in CasADi, with its corners and jumps rounded."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from tellegen.errors import InputError, ModelError
from tellegen.studies._optimal.corners import Corners
from tellegen.studies._optimal.problem import Problem

_RENAMED = {"add": "plus", "mul": "times", "div": "rdivide", "pow": "power"}


def load_casadi() -> Any:
    try:
        import casadi
    except ImportError:
        raise InputError(
            "Optimal control needs CasADi, which is not installed. Install it with: pip install casadi"
        ) from None
    return casadi


class Smooth:
    """Some nodes at one point in time. What the free inputs cannot move is worked out in advance, as `data`.

    Each corner or jump is rounded over a share `rounding` of how far the inputs move its argument.
    """

    def __init__(self, problem: Problem, corners: Corners, roots: Sequence[int], points: slice) -> None:
        self._casadi, self._graph, self._roots = load_casadi(), problem.graph, roots
        graph = self._graph
        cone, live = graph.cone(roots, moved_only=True), corners.live(roots)
        self.sharp = [node for node in cone if node in corners.sides]
        needed = set(roots)
        for node in reversed(cone):
            if node in needed and node in live:
                needed.update(graph.nodes[node].operands)
        self._moved, fixed = sorted(needed & live), sorted(needed - live)
        sharp = [node for node in self._moved if node in corners.sides]
        rounded = [node for node in sharp if not corners.sides[node][points].all()]
        rows: dict[Any, Any] = dict(zip(fixed, problem.values(fixed, problem.prior), strict=True))
        rows.update((("side", node), corners.sides[node]) for node in sharp)
        rows.update((("width", node), corners.widths[node]) for node in rounded)
        rows = {key: row[points] for key, row in rows.items()}
        self._constants = {key: float(row[0]) for key, row in rows.items() if (row == row[0]).all()}
        self._varying = [key for key in rows if key not in self._constants]
        self.data = np.reshape([rows[key] for key in self._varying], (-1, problem.times[points].size))
        self.is_rounded = bool(rounded)
        self.jumping = [graph.parts[node] for node in rounded if graph.nodes[node].operation == "greater"]
        for node in self._moved:
            if graph.nodes[node].operation == "floor":
                raise ModelError(
                    f"'{graph.parts[node]}' cannot be made smooth: it rounds a value that the free inputs "
                    "move to a whole number. Replace it with a continuous component."
                )

    def emit(self, variables: Mapping[int, Any], data: Any, rounding: Any) -> list[Any]:
        """The roots, from an expression for each variable's slot and a symbol for each row of `data`."""
        casadi, graph = self._casadi, self._graph
        done: dict[Any, Any] = {key: casadi.SX(value) for key, value in self._constants.items()}
        done.update((key, data[row]) for row, key in enumerate(self._varying))
        for node in self._moved:
            operation, sources, slot = graph.nodes[node]
            operands = [done[source] for source in sources]
            if operation == "variable":
                done[node] = variables[slot]
            elif ("side", node) in done:
                width = rounding * done["width", node] if ("width", node) in done else None
                done[node] = self._corner(operation, operands, done["side", node], width)
            elif operation == "select" and sources[0] in self._moved:
                share, then, otherwise = operands
                done[node] = casadi.if_else(share > 0, share * then, 0)
                done[node] += casadi.if_else(share < 1, (1 - share) * otherwise, 0)
            elif operation == "select":
                done[node] = casadi.if_else(*operands)
            elif operation == "equal":
                done[node] = 1 - (operands[0] - operands[1]) ** 2
            elif operation == "neg":
                done[node] = -operands[0]
            else:
                done[node] = getattr(casadi, _RENAMED.get(operation, operation))(*operands)
        return [done[root] for root in self._roots]

    def _corner(self, operation: str, operands: list[Any], side: Any, width: Any) -> Any:
        casadi, (left, right) = self._casadi, operands
        branches = {"max": (left, right), "min": (right, left), "greater": (1, 0)}[operation]
        known = casadi.if_else(side > 0, *branches)
        if width is None:
            return known
        if operation == "max" and right.is_zero():
            # A table has a hinge for each of its points, so this case is worth a shorter formula.
            return (1 + side) / 2 * left + (side == 0) / 2 * casadi.sqrt(left**2 + width**2)
        if operation == "greater":
            rounded = (1 + (left - right) / casadi.sqrt((left - right) ** 2 + width**2)) / 2
        else:
            sign = 1 if operation == "max" else -1
            rounded = sign * self._larger(sign * left, sign * right, width)
        return casadi.if_else(side == 0, rounded, known)

    def _larger(self, left: Any, right: Any, width: Any) -> Any:
        """A hyperbola, written so that a huge operand, as stands for "no limit", costs no digits."""
        casadi = self._casadi
        ahead = left > right
        distance = (2 * ahead - 1) * (left - right)
        return casadi.if_else(ahead, left, right) + width**2 / (
            2 * (casadi.sqrt(distance**2 + width**2) + distance)
        )
