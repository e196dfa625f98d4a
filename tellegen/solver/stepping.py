"""A run that Python steps, for a controller written in Python."""

from __future__ import annotations

import functools
import threading
from collections.abc import Callable, Mapping
from typing import Any, Self, TypeVar, cast

from tellegen.errors import InputError, SimulationError
from tellegen.model.declarations import Input
from tellegen.model.units import positive
from tellegen.solver.integrate.engine import Engine
from tellegen.solver.integrate.overrides import expand
from tellegen.solver.results import Result
from tellegen.solver.runtime.schedule import NEVER

_Method = TypeVar("_Method", bound=Callable[..., Any])


def _in_turn(method: _Method) -> _Method:
    @functools.wraps(method)
    def locked(self: Run, *arguments: Any, **options: Any) -> Any:
        with self._lock:
            return method(self, *arguments, **options)

    return cast(_Method, locked)


class Run:
    """A simulation in progress. `run["cell.soc"]` is a variable's present value, and `run.t` the time.

    Parameters
    ----------
    engine : object
        Supplied by `Model.start`, which is how to make one.
    """

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._values: Any = None
        # Machine code runs without the interpreter's lock, and a second thread could free the rows that it writes.
        self._lock = threading.RLock()
        # What rounding has lost of the time, so that ten steps of 0.1 s end at 1 s.
        self._carry = 0.0
        engine.advance(0.0)

    @property
    def t(self) -> float:
        """The present time, in s."""
        return self._engine.time

    @property
    def stop_reason(self) -> str | None:
        """The name of the `Stop` that has ended the run, if one has."""
        return self._engine.stop_reason

    @property
    @_in_turn
    def result(self) -> Result:
        """Everything so far."""
        return self._engine.result()

    @_in_turn
    def __getitem__(self, name: str) -> float:
        engine = self._engine
        if name not in engine.compiled.numeric:
            expand(str(name).replace("*", "?"), engine.compiled.numeric, "variable")
        if self._values is None:
            self._values = engine.observed()
        signed = engine.structure.aliases.find(engine.compiled.numeric[name])
        return float(self._values[signed] if signed >= 0 else 0.0 - self._values[-signed])

    @_in_turn
    def step(self, dt: Any, inputs: Mapping[str, Any] | None = None) -> Self:
        """Set inputs, and advance.

        Parameters
        ----------
        dt : float or str
            How far, in s or with a unit.
        inputs : mapping, optional
            A number for each named input, which it then keeps.

        Returns
        -------
        Run
            This run.

        Raises
        ------
        InputError
            If a name is not that of a free input, or a value is wrong.
        SimulationError
            If the run fails, or has ended.
        """
        engine, length = self._engine, positive(dt, "s", "dt") + self._carry
        if engine.ended or engine.stop_reason:
            cause = f"on '{engine.stop_reason}'" if engine.stop_reason else "with an error"
            raise SimulationError(
                f"The run has ended {cause} at {self.t:g} s. Start another.", self.t, self.result
            )
        changes = self._read(inputs)
        for slot, value in changes.items():
            if slot in engine.flat.profiles:
                first = engine.flat.profiles[slot][1]
                engine.run.values[first : first + 2] = value, 0.0
                engine.run.timers.profile_next[list(engine.flat.profiles).index(slot)] = NEVER
            else:
                engine.run.values[slot] = value
        target = self.t + length
        self._carry, self._values = length - (target - self.t), None
        engine.advance(target, changed=bool(changes))
        return self

    def _read(self, inputs: Mapping[str, Any] | None) -> dict[int, float]:
        engine, changes = self._engine, {}
        for slot, value in engine.compiled.names.given(inputs, Input, "inputs"):
            label, declared = engine.flat.labels[slot], engine.flat.declarations[slot]
            instance, name = engine.compiled.names.owner(slot)
            compiled_as = instance.values.get(name)
            if not isinstance(declared, Input):
                raise InputError(f"{label} is no input. Only inputs can change during a run.")
            if slot in engine.flat.unused:
                raise InputError(engine.flat.unused[slot])
            if slot not in engine.flat.profiles and (
                not isinstance(compiled_as, float) or compiled_as == declared.neutral
            ):
                raise InputError(
                    f"{label} is wired or compiled in. To set it while stepping, start it at another number."
                )
            changes[slot] = instance.part._accept(name, value, instance.label)
            if not isinstance(changes[slot], float):
                raise InputError(f"{label} takes one number for each step.")
        return changes
