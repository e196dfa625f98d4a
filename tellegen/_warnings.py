"""Catching the warnings of one thread, and passing on the like warnings of many runs once.

`warnings.catch_warnings` swaps the filters of the whole process, so it silences other threads, and two threads in it
leave each other's filters behind. Here one filter is added and taken out again, and it matches only in the
thread that asked for it.
"""

from __future__ import annotations

import inspect
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

Warned = tuple[type[Warning], str]
# What a run may say of itself. Other categories are for programmers, who filter them by module.
OF_RUNS = (UserWarning, RuntimeWarning)
# A figure, but no digit of a name such as cell12 or cell[12].
_FIGURE = re.compile(r"(?<![\w.\[])[-+]?\d[\d,]*(?:\.\d+)?(?:e[-+]?\d+)?")


@dataclass
class _Catch:
    categories: tuple[type[Warning], ...]
    found: list[Warned] = field(default_factory=list)
    text: str = ""


_catch: ContextVar[_Catch | None] = ContextVar("caught_warnings", default=None)


class _Matcher(type):
    """A filter's pattern and its category in one. Python asks it of a warning's text, then of its category."""

    def match(cls, text: str) -> bool:
        if catch := _catch.get():
            catch.text = text
        return catch is not None

    def __subclasscheck__(cls, category: Any) -> bool:
        catch = _catch.get()
        if catch is None or not issubclass(category, catch.categories):
            return False
        catch.found.append((category, catch.text))
        return True


class _Caught(Warning, metaclass=_Matcher):
    pass


_FILTER = ("ignore", _Caught, _Caught, None, 0)


@contextmanager
def caught(categories: tuple[type[Warning], ...] = (Warning,)) -> Iterator[list[Warned]]:
    """A list that takes this thread's warnings in the block, which are then not shown."""
    catch = _Catch(categories)
    filters: Any = warnings.filters
    token = _catch.set(catch)
    filters.insert(0, _FILTER)
    try:
        yield catch.found
    finally:
        _catch.reset(token)
        with suppress(ValueError):  # `resetwarnings` has taken it already
            filters.remove(_FILTER)


class Relay:
    """Gives caught warnings again, from the user's own line. Of those that differ only in figures, the first."""

    def __init__(self) -> None:
        self._given: set[Warned] = set()

    def warn(self, found: Iterable[Warned]) -> None:
        for category, text in found:
            if (kind := (category, _FIGURE.sub("#", text))) not in self._given:
                self._given.add(kind)
                warnings.warn(text, category, stacklevel=_level_of_user())


def _level_of_user() -> int:
    frame, level = inspect.currentframe(), 0
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in ("tellegen", "contextlib"):
        frame, level = frame.f_back, level + 1
    return level


@contextmanager
def warning_once() -> Iterator[None]:
    """For a block or a function that makes many runs: each kind of warning is given once, when it ends."""
    found: list[Warned] = []
    try:
        with caught(OF_RUNS) as found:
            yield
    finally:
        Relay().warn(found)
