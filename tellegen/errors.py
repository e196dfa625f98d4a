"""The three errors that Tellegen raises, and the wording that they share."""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from typing import Any


class TellegenError(Exception):
    """Base of every error that Tellegen raises on purpose."""


class InputError(TellegenError, ValueError):
    """A value or a file is wrong."""


class UnknownNameError(InputError, KeyError, AttributeError):
    """A name does not exist. Also what `hasattr` and mappings expect, so that they keep working."""

    def __str__(self) -> str:
        return str(self.args[0])


class ModelError(TellegenError):
    """The equations of a system cannot be solved as they stand."""


class SimulationError(TellegenError):
    """A run failed at `time`, in s, for the reason in `message`. `result` holds what it had computed until then."""

    def __init__(self, message: str, time: float = 0.0, result: Any = None) -> None:
        super().__init__(message)
        self.time = time
        self.result = result


def listing(names: Iterable[str], most: int = 8) -> str:
    """Join names for a message, without repeats, and cut a long list short."""
    unique = list(dict.fromkeys(names))
    if len(unique) > most:
        return f"{', '.join(unique[:most])} and {len(unique) - most} more"
    if len(unique) > 1:
        return f"{', '.join(unique[:-1])} and {unique[-1]}"
    return "".join(unique)


def suggestion(name: object, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or else lists the known ones."""
    names = list(known)
    wanted = str(name)
    # Matching is slow, and in a large model the right name nearly always shares the part's name.
    siblings = [other for other in names if other.rpartition(".")[0] == wanted.rpartition(".")[0]]
    lowered = {other.lower(): other for other in (siblings or names[:5000])}
    close = difflib.get_close_matches(wanted.lower(), lowered, n=1, cutoff=0.6)
    if close:
        return f"Did you mean '{lowered[close[0]]}'?"
    return f"Choose from {listing(siblings or names, 16)}." if names else "There are none."
