"""The shipped vehicles by name."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any

from tellegen.errors import InputError, UnknownNameError, listing, suggestion
from tellegen.model import System
from tellegen.systems.electric import ev
from tellegen.systems.parallel import mild_hybrid, p1_car, p1_van, p2_hybrid, p4_phev
from tellegen.systems.series import fuel_cell_bus, fuel_cell_car, power_split, series_hybrid

_HYBRIDS = (p1_van, p1_car, mild_hybrid, p2_hybrid, p4_phev, series_hybrid, power_split, fuel_cell_bus)


def _name(maker: Any) -> str:
    return str(maker.__name__).replace("_", "-")


_MAKERS: dict[str, Callable[..., System]] = {
    **{_name(maker): maker for maker in (ev, *_HYBRIDS, fuel_cell_car)},
    **{f"{_name(maker)}-conventional": partial(maker, conventional=True) for maker in _HYBRIDS},
}


def names() -> list[str]:
    """The names that `build` takes."""
    return list(_MAKERS)


def build(name: str, **options: Any) -> System:
    """A new shipped vehicle: `build("p1-van", backward=True)`."""
    if not isinstance(name, str) or name not in _MAKERS:
        raise UnknownNameError(f"There is no system {name!r}. {suggestion(name, _MAKERS)}")
    known = inspect.signature(_MAKERS[name]).parameters
    if unknown := [option for option in options if option not in known]:
        raise InputError(f"'{name}' has no option '{unknown[0]}'. It takes {listing(known)}.")
    return _MAKERS[name](**options)
