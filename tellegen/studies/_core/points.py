"""The points of a sweep: a grid, random draws, or every draw at every point of a grid."""

from __future__ import annotations

import hashlib
import itertools
import math
from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Any

import numpy as np

from tellegen.errors import InputError
from tellegen.model import (
    Parameter,
    Profile,
    Quantity,
    Table,
    Variable,
    View,
    conversion,
    is_quantity,
    split,
)
from tellegen.solver import Model

_MOST_POINTS = 5_000_000


def whole(value: Any, label: str, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{label} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def as_list(values: Any, label: str) -> list[Any]:
    """The values of a list, an array or an array of quantities, or else the one value."""
    if isinstance(values, set | frozenset | Mapping):
        raise InputError(f"{label} takes a list of values, in order, not a {type(values).__name__}.")
    plain = values.magnitude if is_quantity(values) else values
    single = isinstance(plain, str) or not isinstance(plain, Iterable) or getattr(plain, "ndim", 1) == 0
    listed = [values] if single else list(itertools.islice(values, _MOST_POINTS + 1))
    if not listed:
        raise InputError(f"{label} has no values. Give at least one.")
    return listed


def named(values: Any, label: str) -> dict[str, Any]:
    if values is not None and not isinstance(values, Mapping):
        raise InputError(f"{label} must map names to values, as in {{'part.name': 1.5}}.")
    return dict(values or {})


def declaration(model: Model, name: str) -> Quantity:
    """What a name, or the first that matches its `*`, stands for."""
    view = View(model)
    for kind in Parameter, Variable:
        for member in view.members(str(name), kind).values():
            return member.declaration
    # The model has the best words for what is wrong with the name.
    model.check(parameters={name: 0})
    raise InputError(f"'{name}' is neither a parameter nor a variable.")


def in_declared_unit(declared: Quantity, value: Any, label: str) -> Any:
    """A value as a table shows it. Its bounds are left to the run, which then fails alone."""
    if isinstance(value, Table | Profile):
        return repr(value)
    try:
        magnitude, unit = split(value)
        factor, offset = conversion(unit, declared.unit, declared.is_difference) if unit else (1, 0)
    except InputError as error:
        raise InputError(f"{label}: {error}") from None
    return magnitude * factor + offset


def _draws(name: str, declared: Quantity, law: Any, samples: int, seed: int) -> list[float]:
    # A stream for each name, so that more samples or more names leave the earlier draws as they were.
    stream = int.from_bytes(hashlib.sha256(name.encode()).digest()[:8])
    shares = np.random.default_rng([seed, stream]).random(samples)
    if inverse := getattr(law, "ppf", None) or getattr(law, "icdf", None):
        try:
            drawn = np.asarray(inverse(shares), float)
        except (TypeError, ValueError):
            drawn = np.array(math.nan)
        if drawn.shape != shares.shape or not np.isfinite(drawn).all():
            raise InputError(f"The distribution of {name} gives no finite numbers. Check its arguments.")
    elif isinstance(law, tuple | list) and len(law) == 2:
        try:
            low, high = map(declared.number, law)
        except InputError as error:
            raise InputError(f"The range of {name}: {error}") from None
        if low > high:
            raise InputError(f"The range of {name} runs from {low:g} down to {high:g}. Give (low, high).")
        if getattr(declared, "integer", False):
            return [float(value) for value in np.floor(low + shares * (high - low + 1))]
        drawn = low + shares * (high - low)
    else:
        raise InputError(
            f"random['{name}'] takes (low, high), or a distribution such as scipy.stats.norm(30, 2)."
        )
    return [float(value) for value in drawn]


def points_of(model: Model, grid: Any, random: Any, samples: Any, seed: Any) -> list[dict[str, Any]]:
    axes = {name: as_list(values, f"grid['{name}']") for name, values in named(grid, "grid").items()}
    laws = named(random, "random")
    if not axes and not laws:
        raise InputError("There is nothing to sweep. Give grid={'part.name': [1, 2]}, or random=.")
    if twice := [name for name in axes if name in laws]:
        raise InputError(f"{twice[0]} is in both grid and random. Keep one.")
    if bool(laws) != (samples is not None):
        raise InputError("random= and samples= go together: what to draw, and how often.")
    count = whole(samples, "samples", 1) if laws else 1
    if (total := count * math.prod(map(len, axes.values()))) > _MOST_POINTS:
        raise InputError(
            f"The sweep has {total:,} points, and the most is {_MOST_POINTS:,}. Use fewer values."
        )
    seed = whole(seed, "seed", 0)
    columns = [_draws(name, declaration(model, name), law, count, seed) for name, law in laws.items()]
    draws = list(zip(*columns, strict=True)) or [()]
    return [
        dict(zip([*axes, *laws], [*corner, *draw], strict=True))
        for corner in itertools.product(*axes.values())
        for draw in draws
    ]


def number(declared: Quantity, value: Any, label: str) -> float:
    """An option of a study, checked as a component's parameter would be."""
    try:
        return declared.number(value)
    except InputError as error:
        raise InputError(f"{label}: {error}") from None


def within_bounds(model: Model, values: Mapping[str, Any]) -> dict[str, float]:
    """End values as start values: a run may end a rounding error beyond what it may start from."""
    found, view = {}, View(model)
    for name, value in values.items():
        declared = view.member(name).declaration
        value = value if declared.at_least is None else max(value, declared.at_least)
        found[name] = float(value if declared.at_most is None else min(value, declared.at_most))
    return found
