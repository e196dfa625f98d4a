"""Running a model in Tellegen, and the verdict on each run."""

import warnings
from functools import cached_property
from typing import NamedTuple

import numpy as np

import tellegen as tg
from random_models.build import build
from random_models.draw import draw
from random_models.reference import solve

METHODS = ["LSODA", "Radau", "BDF", "native"]
# "units" is the model in other units, by the native method. It must match the reference, and the run in SI units.
RUNS = [*METHODS, "units"]
# A value is right within a share of the range over which it moves, plus three default tolerances of its size.
OF_RANGE, OF_SIZE = 1e-3, 3e-6
# Two runs by one method differ only by where their steps fall, so they are held to a tenth of that share.
OF_RANGE_BETWEEN_UNITS = 1e-4
# A state that never leaves zero has neither range nor size. This is a microampere, the leakage of an open valve.
FLOOR = 1e-6
# The reference is trusted if halving its step moves it by less than this share of what is allowed.
CONVERGED = 0.1


class Verdict(NamedTuple):
    """`outcome` is right, refused, warned, wrong, crashed or discarded. `error` is over what is allowed."""

    outcome: str
    error: float | None = None
    detail: str = ""


class Trial:
    """The model of one seed."""

    def __init__(self, seed):
        self.model, self._compiled, self._found = draw(seed), {}, {}

    @cached_property
    def reference(self):
        return solve(self.model, 2)

    def worst(self, found, expected=None, of_range=OF_RANGE):
        """The largest error over what is allowed, and whose it is."""
        errors = []
        for name, true in self.reference.items():
            allowed = of_range * (true.high - true.low) + OF_SIZE * max(-true.low, true.high)
            error = np.abs(found[name] - (expected[name] if expected else true.values)).max()
            errors.append((float(np.nan_to_num(error / max(allowed, FLOOR), nan=np.inf)), name))
        return max(errors)

    @cached_property
    def doubt(self):
        """Why the reference cannot be trusted, or None."""
        try:
            error, name = self.worst({name: one.values for name, one in solve(self.model).items()})
        except ArithmeticError as failure:
            return str(failure)
        return (
            f"halving the step moves {name} by {error:.2g} of what is allowed" if error > CONVERGED else None
        )

    def simulate(self, method, in_si=True, **options):
        """Tellegen's values of what the reference has, and the warnings that it gave."""
        model, peaks = self.model, [name for name, one in self.reference.items() if one.is_peak]
        states = [name for name in self.reference if name not in peaks]
        if model.output != "default":
            options["t_eval"] = model.times
        if model.output == "record":
            options["record"] = states
        if in_si not in self._compiled:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                self._compiled[in_si] = build(model, in_si).compile(), caught
        compiled, earlier = self._compiled[in_si]
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            result = compiled.simulate(
                model.stop, method=method, summaries=peaks or None, progress=False, **options
            )
        found = {name: np.interp(model.times, result.t, result[name]) for name in states}
        found |= {
            name: np.array([result.summary(name).minimum, result.summary(name).maximum]) for name in peaks
        }
        return found, [str(one.message) for one in (*earlier, *caught) if one.category is UserWarning]

    def judge(self, run, **options):
        """The verdict on one of `RUNS`. `options` go to `simulate`."""
        if self.doubt:
            return Verdict("discarded", detail=self.doubt)
        try:
            found, said = self.simulate("native" if run == "units" else run, run != "units", **options)
        except tg.TellegenError as error:
            return Verdict("refused", detail=str(error))
        self._found[run] = found
        error, name = self.worst(found)
        if run == "units" and "native" in self._found:
            apart, other = self.worst(found, self._found["native"], OF_RANGE_BETWEEN_UNITS)
            error, name = max((error, name), (apart, f"{other}, against the run in SI units"))
        return Verdict(
            "right" if error <= 1 else "warned" if said else "wrong", error, "; ".join([name, *said])
        )
