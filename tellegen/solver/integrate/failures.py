"""Saying, in the user's names, why a run failed."""

from __future__ import annotations

import numpy as np

from tellegen.errors import listing
from tellegen.solver.calculus import is_affine
from tellegen.solver.flatten.flat import ZERO_SLOT
from tellegen.solver.flatten.template import statement_text
from tellegen.solver.integrate.overrides import is_hidden
from tellegen.solver.integrate.workspace import Workspace
from tellegen.solver.reduce.diagnosis import advice_for, parts_of
from tellegen.solver.reduce.tearing import Assignment, Loop, reads, writes
from tellegen.solver.runtime import records


def describe(workspace: Workspace) -> str:
    return f"At {workspace.time:.9g} s, {_cause(workspace)}"


def _cause(workspace: Workspace) -> str:
    run, flat = workspace.run, workspace.flat
    if run.failure == records.LIMIT_BROKEN:
        origin = flat.clauses[run.culprit].origin
        return f"'{origin.part}' {str(origin.text).rstrip('.')}."
    if run.failure in (records.SINGULAR, records.NO_CONVERGENCE):
        return _unsolved(workspace, workspace.program.blocks[run.culprit].loop)
    if run.failure == records.CHATTER:
        origin = (
            workspace.program.switches[run.culprit] if run.culprit >= 0 else flat.clauses[~run.culprit]
        ).origin
        return (
            f"'{origin.part}' chatters: its switch on {'a mode' if origin.text is None else origin.text} flips back "
            "and forth without time moving on. Give it hysteresis or a dead band, or sample it with a Clock."
        )
    if run.failure == records.JUMP:
        slot = workspace.program.continuous[run.culprit]
        after = run.values[workspace.program.plan.continuous_slots[run.culprit]]
        jump = abs(run.clauses.continuous_before[run.culprit] - after)
        return (
            f"{flat.labels[slot]} would have to jump by {jump:g} {getattr(flat.declarations[slot], 'unit', '')}, "
            "which takes an infinite current, torque or heat flow. Ramp what imposes it, or put a resistance or "
            "a clutch in between."
        )
    return (_not_finite(workspace) if run.failure == records.NOT_FINITE else None) or _runaway(workspace)


def _unsolved(workspace: Workspace, loop: Loop) -> str:
    flat, unknowns, near = workspace.flat, set(loop.unknowns), set(reads(loop)) - {ZERO_SLOT}
    names = listing((flat.labels[slot] for slot in loop.torn), 5)
    if loop.linear:
        find = workspace.structure.aliases.find
        advice = advice_for(flat, lambda slot: abs(find(slot)) in near)
        return (
            f"the equations of {parts_of(loop.equations)} are singular, so that nothing sets {names}.{advice}"
        )
    bent = [
        equation
        for equation in loop.equations
        if not is_affine(
            equation.node, sum(1 << index for index, slot in enumerate(equation.slots) if slot in unknowns)
        )
    ]
    return (
        f"the equations of {parts_of(bent)} have no solution for {names} that Newton's method can find "
        f"(the loop holds {parts_of(loop.equations)}). Either more is asked than can be delivered, "
        "as by a power load beyond its source's limit, or the variable needs a start value nearer its solution."
    )


def _not_finite(workspace: Workspace) -> str | None:
    values, stages, flat = workspace.run.values, workspace.program.stages, workspace.flat
    broken = [
        step
        for step in workspace.program.reduction.steps
        if not np.isfinite(values[list(writes(step))]).all()
    ]
    if not broken:
        discrete = workspace.compiled.discrete_slots
        wrong = discrete[~np.isfinite(values[discrete])]
        if wrong.size:
            return f"{flat.labels[wrong[0]]} is assigned a value that is not finite. Look for a division by zero."
        slots = workspace.program.power_slots.tolist()
        if workspace.run.culprit in slots:
            part = flat.accounts[workspace.program.powers[slots.index(workspace.run.culprit)][0]].part
            return f"the energy account of '{part}' is not finite. Look for a division by zero in it."
        return None
    step = min(broken, key=lambda step: stages[writes(step)[0]])
    if not isinstance(step, Assignment):
        return _unsolved(workspace, step)
    shown = [slot for slot in step.term[1] if not is_hidden(flat.labels[slot])]
    inputs = listing((f"{flat.labels[slot]} = {values[slot]:g}" for slot in shown), 6)
    find = workspace.structure.aliases.find
    potential = any(
        abs(find(slot)) == step.slot for junction in flat.junctions for slot in junction.potentials
    )
    advice = advice_for(flat, lambda slot: abs(find(slot)) == step.slot) if potential else ""
    origin = step.equation.origin
    source = (
        f"'{origin.part}' has {statement_text(origin.text)}" if origin.part else parts_of([step.equation])
    )
    return (
        f"{flat.labels[step.slot]} has no finite value: {source}, with {inputs or 'no variables'}. "
        f"Look for a division by zero, a function outside its domain, or a state that needs a start value.{advice}"
    )


def _runaway(workspace: Workspace) -> str:
    run, solution = workspace.run, workspace.run.solution
    if not run.plan.states:
        return "the equations have no finite solution."
    with np.errstate(all="ignore"):
        fastest = int(
            np.argmax(
                np.nan_to_num(
                    np.abs(solution.rate) / (np.abs(solution.state) + run.tolerances.floors),
                    nan=np.inf,
                )
            )
        )
    name, needed, causes = workspace.state_names[fastest], {workspace.program.reduction.rates[fastest]}, []
    for step in reversed(workspace.program.reduction.steps):
        if not needed.isdisjoint(writes(step)):
            needed.update(reads(step))
            causes += [step.equation] if isinstance(step, Assignment) else step.equations
    value, rate = solution.state[fastest] + solution.offsets[fastest], solution.rate[fastest]
    return (
        f"the steps have become too small to go on: {name} is {value:g} and changes at {rate:g} a second, by the "
        f"equations of {parts_of(causes)}. Look for a value that runs away, or a division by one that nears zero, "
        "as in a power load on an empty capacitor."
    )
