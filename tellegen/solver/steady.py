"""The steady state, by implicit Euler with ever longer steps. Unlike Newton's method, that keeps charge."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from tellegen.errors import InputError, ModelError, SimulationError, listing
from tellegen.model.declarations import Variable
from tellegen.solver.analysis import named_slots
from tellegen.solver.integrate import failures
from tellegen.solver.integrate.engine import Engine
from tellegen.solver.integrate.overrides import is_hidden
from tellegen.solver.runtime.records import FAILED

# Steps grow between these lengths, in seconds. At the longest they are Newton's method.
_FIRST_STEP, _LONGEST_STEP = 1e-6, 1e12
_MOST_STEPS = 1500
# A step this small beside the states is none.
_STILL = 1e-9
# Up to this many states, the eigenvalues are cheap enough to find at each step.
_MOST_WATCHED = 60


def _moving(engine: Engine, hold: Sequence[str]) -> Any:
    """1 for each state, or 0 if it is held."""
    numbers, find = engine.program.state_numbers, engine.structure.aliases.find
    moves = np.ones(len(numbers))
    for name, slot in named_slots(engine, hold, "hold").items():
        if abs(find(slot)) not in numbers:
            raise InputError(
                f"{name} is no state, so it cannot be held. The states are {listing(engine.state_names)}."
            )
        moves[numbers[abs(find(slot))]] = 0.0
    return moves


def _step(engine: Engine, values: Any, moves: Any, length: float) -> tuple[Any, float]:
    """The change of the states, and the length that was taken. Too long a step would land on an unstable rest."""
    linearised, count = engine.program.jacobian, moves.size
    entries, speeds = (
        linearised.entries(values, engine.run.data),
        values[engine.program.reduction.rates] * moves,
    )
    if count <= _MOST_WATCHED and speeds.any():
        solver = linearised.solver(entries, 1.0, 0.0)
        slopes = np.array([solver.solve(unit)[linearised.rate_columns] * moves for unit in np.eye(count)])
        rates = np.linalg.eigvals(np.nan_to_num(slopes, posinf=0, neginf=0))
        if rates.real.max() > 1e-7 * np.abs(rates).max():
            length = min(length, 0.5 / rates.real.max())
    return linearised.solver(entries, 1 / length, moves).solve(speeds)[:count], length


def _come_to_rest(engine: Engine, moves: Any) -> Any:
    """Returns how large each state has been."""
    run, states, discrete = engine.run, engine.program.reduction.states, engine.compiled.discrete_slots
    length, worst, largest = _FIRST_STEP, 0, engine.program.floors
    # A tie-break leaves a stuck shaft an acceleration of the size of rounding, which the longest steps would show.
    rounding, fastest = 1e-14 * any(block.loop.has_ties for block in engine.program.blocks), 0.0
    for _ in range(_MOST_STEPS):
        values = engine.observed()
        sizes = np.abs(values[states]) + engine.program.floors
        largest = np.maximum(largest, sizes)
        speeds = np.abs(values[engine.program.reduction.rates])
        fastest = np.maximum(fastest, speeds)
        try:
            step, length = _step(engine, values, moves * (speeds >= rounding * fastest), length)
        except RuntimeError:
            length /= 7
            continue
        worst = int(np.argmax(np.abs(step) / sizes))
        run.values[states] = values[states] + step
        engine.load_states()
        sound = engine.library.relax(run)
        # A change of mode is closed in on, or a clutch would lock with its slip far from zero.
        switched = (run.values[discrete] != values[discrete]).any()
        if not sound or switched and (np.abs(step) > 1e-3 * _STILL * largest).any():
            run.values[:] = values
            engine.load_states()
            engine.library.relax(run)
            length /= 7
        elif length >= _LONGEST_STEP / 1e3 and abs(step[worst]) <= _STILL * sizes[worst]:
            return largest
        else:
            length = min(length * 3, _LONGEST_STEP)
    name = engine.state_names[worst]
    raise ModelError(
        f"There is no steady state: {name} never comes to rest. If it is meant to drift, as a battery's "
        f"charge does under load, keep it at its start value with hold=[{name!r}]."
    )


def steady_state(engine: Engine, hold: Sequence[str]) -> dict[str, float]:
    moves = _moving(engine, hold)
    largest = _come_to_rest(engine, moves) if moves.any() else None
    # Limits are read and clocks tick, but nothing is a jump: no time has passed along the way here.
    engine.run.clauses.was_true[engine.program.plan.clock_clauses] = 1
    if engine.library.resume(engine.run, True, True) == FAILED:
        raise SimulationError(f"The steady state breaks a limit. {failures.describe(engine)}")
    values, flat, find = engine.observed(), engine.flat, engine.structure.aliases.find
    if largest is not None and engine.run.clauses.fired_count:
        drift = np.abs(_step(engine, values, moves, _LONGEST_STEP / 1e3)[0]) / largest
        if drift.max() > 1e3 * _STILL:
            fired = engine.run.clauses.fired[: engine.run.clauses.fired_count]
            parts = (flat.clauses[clause].origin.part for clause in fired)
            raise ModelError(
                f"No steady state can be found, since a clock or an event of {listing(dict.fromkeys(parts))} sets "
                f"{engine.state_names[int(drift.argmax())]} moving again. Simulate until it settles."
            )
    signed = {
        name: find(flat.names[name])
        for name in engine.compiled.names.of_kind(Variable)
        if not is_hidden(name)
    }
    return {name: float(values[slot] if slot >= 0 else 0.0 - values[-slot]) for name, slot in signed.items()}
