"""A nonlinear program made of many copies of a few small functions, and its solution by Ipopt.

CasADi differentiates each small function once. Left to find the structure of the whole by itself, it takes
longer than the solve.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from tellegen._interrupts import interruptible
from tellegen.solver import check_cancelled
from tellegen.studies._optimal.smooth import load_casadi

MOST_ITERATIONS = 300
_OPTIONS = {
    "print_level": 0,
    "sb": "yes",
    # Ipopt would read options from a file named ipopt.opt in the working directory.
    "option_file_name": "",
    "tol": 1e-5,
    "mu_init": 1e-2,
    "min_refinement_steps": 0,
    "constr_viol_tol": 1e-6,
    "acceptable_iter": 0,
    "bound_relax_factor": 1e-7,
    "nlp_scaling_method": "none",
    "mumps_permuting_scaling": 0,
    "mumps_scaling": 0,
    "mumps_pivot_order": 0,
}
# For a solve that only leads to the next.
_ROUGH = {"tol": 1e-2, "constr_viol_tol": 1e-2, "compl_inf_tol": 1e-2, "mu_target": 1e-4, "max_iter": 25}
_WARM = {
    "warm_start_init_point": "yes",
    "mu_init": 1e-4,
    "warm_start_bound_push": 1e-6,
    "warm_start_slack_bound_push": 1e-6,
    "warm_start_mult_bound_push": 1e-6,
}


class Piece(NamedTuple):
    """A cost and rows over `symbols` and `data`. Copy `k` reads the variables `places[k]` and `numbers[:, k]`."""

    symbols: Any
    data: Any
    cost: Any
    rows: Any
    places: Any
    numbers: Any


class Solution(NamedTuple):
    status: str
    point: Any
    cost: float
    multipliers: dict[str, Any]
    shared: float

    @property
    def converged(self) -> bool:
        return self.status == "Solve_Succeeded"


class Program:
    """The rows of the whole are those of each piece in turn, copy by copy. `shared` is a parameter of all."""

    @interruptible()
    def __init__(self, pieces: Sequence[Piece], size: int, shared: Any) -> None:
        self._casadi = casadi = load_casadi()
        count = sum(piece.rows.numel() * len(piece.places) for piece in pieces)
        x, p = casadi.MX.sym("x", size), casadi.MX.sym("p")
        weight, multipliers = casadi.MX.sym("weight"), casadi.MX.sym("multipliers", count)
        costs, rows, gradient, jacobian, hessian = (list[Any]() for _ in range(5))
        first = 0
        for piece in pieces:
            copies, height = len(piece.places), piece.rows.numel()
            own_weight, own_multipliers = casadi.SX.sym("weight"), casadi.SX.sym("multipliers", height)
            symbols = [piece.symbols, piece.data, shared, own_weight, own_multipliers]
            arguments = [
                casadi.reshape(x[piece.places.ravel().tolist()], -1, copies),
                casadi.DM(piece.numbers),
                p,
                weight,
                casadi.reshape(multipliers[first : first + height * copies, 0], height, copies),
            ]
            lagrangian = own_weight * piece.cost + casadi.dot(own_multipliers, piece.rows)
            slope = casadi.jacobian(piece.cost, piece.symbols)
            slopes = casadi.jacobian(piece.rows, piece.symbols)
            curvature = casadi.triu(casadi.hessian(lagrangian, piece.symbols)[0])
            costs.append(casadi.sum1(self._copied(casadi.densify(piece.cost), symbols[:3], arguments)))
            rows.append(self._copied(casadi.densify(piece.rows), symbols[:3], arguments))
            own_rows = first + np.arange(copies * height).reshape(copies, height)
            for entries, matrix, down, inputs in (
                (gradient, slope, np.zeros((copies, 1), int), symbols[:3]),
                (jacobian, slopes, own_rows, symbols[:3]),
                (hessian, curvature, piece.places, symbols),
            ):
                row, column = matrix.sparsity().get_triplet()
                values = self._copied(matrix, inputs, arguments)
                entries.append((down[:, row].ravel(), piece.places[:, column].ravel(), values))
            first += height * copies
        cost, all_rows = sum(costs), casadi.vertcat(*rows)
        self._whole = {"x": x, "p": p, "f": cost, "g": all_rows}
        self._derivatives = {
            "grad_f": casadi.Function(
                "gradient", [x, p], [cost, casadi.densify(self._sum(gradient, 1, size).T)]
            ),
            "jac_g": casadi.Function("jacobian", [x, p], [all_rows, self._sum(jacobian, count, size)]),
            "hess_lag": casadi.Function(
                "hessian", [x, p, weight, multipliers], [self._sum(hessian, size, size)]
            ),
        }
        self._solvers: dict[tuple[bool, bool], Any] = {}

    def _copied(self, matrix: Any, symbols: list[Any], arguments: list[Any]) -> Any:
        """The nonzeros of every copy, in one column."""
        casadi = self._casadi
        if not matrix.nnz():
            return casadi.MX(0, 1)
        function = casadi.Function("piece", symbols, [casadi.vertcat(*matrix.nonzeros())], {"cse": True})
        return casadi.vec(function.map(arguments[0].size2())(*arguments[: len(symbols)]))

    def _sum(self, entries: list[tuple[Any, Any, Any]], height: int, width: int) -> Any:
        """A sparse matrix from rows, columns and values, with repeats added up."""
        casadi = self._casadi
        rows, columns, values = zip(*entries, strict=True)
        keys, targets = np.unique(
            np.concatenate(columns) * height + np.concatenate(rows), return_inverse=True
        )
        if not keys.size:
            return casadi.MX(height, width)
        starts = np.searchsorted(keys, np.arange(width + 1) * height)
        pattern = casadi.Sparsity(height, width, starts.tolist(), (keys % height).tolist())
        adding = casadi.Sparsity(keys.size, targets.size, list(range(targets.size + 1)), targets.tolist())
        return casadi.MX(pattern, casadi.mtimes(casadi.DM(adding, 1.0), casadi.vertcat(*values)))

    @interruptible()
    def solve(
        self, start: Any, shared: float, bounds: dict[str, Any], multipliers: dict[str, Any], rough: bool
    ) -> Solution:
        warm = bool(multipliers)
        if (warm, rough) not in self._solvers:
            ipopt = (
                _OPTIONS | {"max_iter": MOST_ITERATIONS} | (_WARM if warm else {}) | (_ROUGH if rough else {})
            )
            silent = ("print_time", "calc_lam_p", "show_eval_warnings", "error_on_fail", "inputs_check")
            options = {
                **self._derivatives,
                **dict.fromkeys(silent, False),
                "no_nlp_grad": True,
                "ipopt": ipopt,
            }
            self._solvers[warm, rough] = self._casadi.nlpsol("program", "ipopt", self._whole, options)
        solver = self._solvers[warm, rough]
        check_cancelled()
        found = solver(x0=start, p=shared, **bounds, **multipliers)
        status = solver.stats()["return_status"]
        if status == "NonIpopt_Exception_Thrown":
            # This is how CasADi reports Ctrl-C.
            raise KeyboardInterrupt
        multipliers = {"lam_x0": found["lam_x"], "lam_g0": found["lam_g"]}
        return Solution(status, found["x"].full().ravel(), float(found["f"]), multipliers, shared)
