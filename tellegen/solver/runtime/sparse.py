"""Sparse LU factorisation with row pivoting, column by column (Gilbert and Peierls, 1988)."""

from __future__ import annotations

from tellegen.solver.runtime.record import Floats
from tellegen.solver.runtime.records import Sparse

# What is left of a sum is rounding if it is this small beside the sum's terms.
ROUNDING = 2e-15
# A large matrix keeps to the pivots that fill in least, unless its entries then grow by more than this.
GROWTH = 1e6
LOOSE, STRICT = 1e-6, 0.1
SMALL_SIZE = 24
# A value of `factored`: the factors hold the inverse of a matrix of two rows.
INVERTED = 2


def factor(matrix: Sparse) -> bool:
    """Factor the matrix, reusing what still holds from last time. False if it is singular."""
    if matrix.size == 2 and _invert_pair(matrix):
        return True
    entries, known = matrix.entries, matrix.factored_entries
    same = matrix.factored != 0
    for entry in range(matrix.starts[matrix.size]):
        if entries[entry] != known[entry]:
            same = False
        known[entry] = entries[entry]
    if same:
        return True
    if not _scale_rows(matrix):
        matrix.factored = 0
        return False
    threshold = STRICT if matrix.size <= SMALL_SIZE else LOOSE
    if not matrix.factored or not _refactor(matrix, threshold * 0.1):
        matrix.factored = _factor_anew(matrix, threshold) or (
            threshold < STRICT and _factor_anew(matrix, STRICT)
        )
    sign = matrix.parity
    for step in range(matrix.size):
        if matrix.inverse_pivots[step] < 0:
            sign = -sign
    matrix.sign = sign
    return matrix.factored != 0


def _invert_pair(matrix: Sparse) -> bool:
    """Friction makes many loops of two unknowns. Cramer's rule is quicker, unless their determinant cancels."""
    dense = matrix.lower_values
    dense[0], dense[1], dense[2], dense[3] = 0.0, 0.0, 0.0, 0.0
    for column in range(2):
        for entry in range(matrix.starts[column], matrix.starts[column + 1]):
            dense[2 * matrix.rows[entry] + column] = matrix.entries[entry]
    determinant = dense[0] * dense[3] - dense[1] * dense[2]
    if not abs(determinant) > 1e-2 * abs(dense[0] * dense[3]) + 1e-100 or abs(determinant) > 1e100:
        # What was just overwritten may have been factors.
        matrix.factored = 0
        return False
    matrix.inverse_pivots[0], matrix.sign = 1 / determinant, 1.0 if determinant > 0 else -1.0
    matrix.factored = INVERTED
    return True


def solve(matrix: Sparse, right: Floats, solution: Floats) -> None:
    if matrix.factored == INVERTED:
        dense, first, second = matrix.lower_values, right[0], right[1]
        solution[0] = (dense[3] * first - dense[1] * second) * matrix.inverse_pivots[0]
        solution[1] = (dense[0] * second - dense[2] * first) * matrix.inverse_pivots[0]
        return
    work = matrix.work
    for row in range(matrix.size):
        work[row] = right[row] * matrix.row_scales[row]
    for entry in range(matrix.lower_starts[matrix.size]):
        work[matrix.lower_targets[entry]] -= matrix.lower_values[entry] * work[matrix.lower_sources[entry]]
    for entry in range(matrix.upper_starts[matrix.size] - 1, -1, -1):
        work[matrix.upper_targets[entry]] -= matrix.upper_values[entry] * work[matrix.upper_sources[entry]]
    for step in range(matrix.size):
        solution[matrix.columns[step]] = work[matrix.pivot_rows[step]] * matrix.inverse_pivots[step]


def _scale_rows(matrix: Sparse) -> bool:
    scales = matrix.row_scales
    for row in range(matrix.size):
        scales[row] = 0.0
        matrix.work[row] = 0.0
        matrix.bounds[row] = 0.0
    check = 0.0
    for entry in range(matrix.starts[matrix.size]):
        scales[matrix.rows[entry]] = max(scales[matrix.rows[entry]], abs(matrix.entries[entry]))
        check += matrix.entries[entry] * 0.0
    for row in range(matrix.size):
        if scales[row] == 0:
            return False
        scales[row] = 1 / scales[row]
    return check == 0


def _scatter(matrix: Sparse, step: int) -> float:
    """Put a column into the work array, and return its largest entry."""
    largest = 0.0
    column = matrix.columns[step]
    for entry in range(matrix.starts[column], matrix.starts[column + 1]):
        row = matrix.rows[entry]
        matrix.work[row] = matrix.entries[entry] * matrix.row_scales[row]
        matrix.bounds[row] = abs(matrix.work[row])
        largest = max(largest, matrix.bounds[row])
    return largest


def _eliminate(matrix: Sparse, step: int) -> float:
    """Apply the earlier columns that this one needs, and return the largest entry of its upper part."""
    work, bounds = matrix.work, matrix.bounds
    largest = 0.0
    for upper in range(matrix.upper_starts[step], matrix.upper_starts[step + 1]):
        row = matrix.upper_targets[upper]
        value = work[row]
        work[row], bounds[row] = 0.0, 0.0
        matrix.upper_values[upper] = value
        largest = max(largest, abs(value))
        earlier = matrix.step_of_row[row]
        for lower in range(matrix.lower_starts[earlier], matrix.lower_starts[earlier + 1]):
            change = matrix.lower_values[lower] * value
            work[matrix.lower_targets[lower]] -= change
            bounds[matrix.lower_targets[lower]] += abs(change)
    return largest


def _divide(matrix: Sparse, step: int) -> float:
    """Finish a column whose pivot is chosen, and return its largest multiplier."""
    work, bounds, pivot_row = matrix.work, matrix.bounds, matrix.pivot_rows[step]
    inverse = 1 / work[pivot_row]
    matrix.inverse_pivots[step] = inverse
    work[pivot_row], bounds[pivot_row] = 0.0, 0.0
    largest = 0.0
    for lower in range(matrix.lower_starts[step], matrix.lower_starts[step + 1]):
        row = matrix.lower_targets[lower]
        matrix.lower_values[lower] = _significant(matrix, row) * inverse
        matrix.lower_sources[lower] = pivot_row
        largest = max(largest, abs(matrix.lower_values[lower]))
        work[row], bounds[row] = 0.0, 0.0
    for upper in range(matrix.upper_starts[step], matrix.upper_starts[step + 1]):
        matrix.upper_values[upper] *= inverse
        matrix.upper_sources[upper] = pivot_row
    return largest


def _significant(matrix: Sparse, row: int) -> float:
    return matrix.work[row] if abs(matrix.work[row]) > ROUNDING * matrix.bounds[row] else 0.0


def _refactor(matrix: Sparse, threshold: float) -> bool:
    """Factor with the pivots and the pattern of last time, if they are still sound."""
    for step in range(matrix.size):
        given = _scatter(matrix, step)
        grown = _eliminate(matrix, step)
        if _significant(matrix, matrix.pivot_rows[step]) == 0 or grown > GROWTH * given:
            return False
        if _divide(matrix, step) * threshold > 1:
            return False
    return True


def _reach(matrix: Sparse, step: int) -> int:
    """List the rows that a column will fill, in the order of their elimination, at the end of `reached`."""
    stack, cursors, marks = matrix.stack, matrix.cursors, matrix.marks
    top, column = matrix.size, matrix.columns[step]
    for entry in range(matrix.starts[column], matrix.starts[column + 1]):
        depth = 0
        stack[0] = matrix.rows[entry]
        if marks[stack[0]] == step:
            continue
        while depth >= 0:
            row = stack[depth]
            earlier = matrix.step_of_row[row]
            if marks[row] != step:
                marks[row] = step
                cursors[depth] = matrix.lower_starts[max(earlier, 0)]
            end = matrix.lower_starts[earlier + 1]
            while cursors[depth] < end and marks[matrix.lower_targets[cursors[depth]]] == step:
                cursors[depth] += 1
            if cursors[depth] < end:
                stack[depth + 1] = matrix.lower_targets[cursors[depth]]
                depth += 1
            else:
                top -= 1
                matrix.reached[top] = row
                depth -= 1
    return top


def _factor_anew(matrix: Sparse, threshold: float) -> bool:
    for row in range(matrix.size):
        matrix.step_of_row[row], matrix.marks[row] = -1, -1
        matrix.work[row], matrix.bounds[row] = 0.0, 0.0
    for step in range(matrix.size):
        top = _reach(matrix, step)
        lower, upper = matrix.lower_starts[step], matrix.upper_starts[step]
        if max(lower, upper) + matrix.size - top > matrix.capacity:
            return False
        for position in range(top, matrix.size):
            if matrix.step_of_row[matrix.reached[position]] >= 0:
                matrix.upper_targets[upper] = matrix.reached[position]
                upper += 1
        matrix.upper_starts[step + 1] = upper
        given = _scatter(matrix, step)
        if _eliminate(matrix, step) > GROWTH * given and threshold < STRICT:
            return False
        pivot_row, largest = -1, 0.0
        for position in range(top, matrix.size):
            row = matrix.reached[position]
            if abs(_significant(matrix, row)) > largest:
                pivot_row, largest = row, abs(matrix.work[row])
        if pivot_row < 0:
            return False
        if abs(_significant(matrix, matrix.wanted_rows[step])) >= threshold * largest:
            pivot_row = matrix.wanted_rows[step]
        matrix.pivot_rows[step], matrix.step_of_row[pivot_row] = pivot_row, step
        for position in range(top, matrix.size):
            if matrix.step_of_row[matrix.reached[position]] < 0:
                matrix.lower_targets[lower] = matrix.reached[position]
                lower += 1
        matrix.lower_starts[step + 1] = lower
        _divide(matrix, step)
    matrix.parity = _parity(matrix)
    return True


def _parity(matrix: Sparse) -> float:
    """The sign of the row permutation, which the determinant's sign needs."""
    parity = 1.0
    for start in range(matrix.size):
        if matrix.marks[start] == -2:
            continue
        row = matrix.pivot_rows[start]
        while row != start:
            matrix.marks[row] = -2
            row = matrix.pivot_rows[row]
            parity = -parity
    return parity
