"""Stopping runs that Ctrl-C does not reach: those in other threads and processes."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

_events: ContextVar[tuple[Any, ...]] = ContextVar("cancelling_events", default=())


@contextmanager
def cancel_on(event: Any) -> Iterator[None]:
    """Make the runs and studies in a `with` block stop as on Ctrl-C, once another thread sets an event.

    Parameters
    ----------
    event : threading.Event
        Or anything with `is_set()`. Those of enclosing blocks still count.

    Returns
    -------
    context manager

    Examples
    --------
    >>> with cancel_on(stop_button):
    ...     result = model.simulate("10 h")
    """
    token = _events.set((*_events.get(), event))
    try:
        yield
    finally:
        _events.reset(token)


def check_cancelled() -> None:
    """Stop here if the event of an enclosing `cancel_on` is set. A run does so between turns of machine code.

    Raises
    ------
    KeyboardInterrupt
        If one is set.
    """
    for event in _events.get():
        if event.is_set():
            raise KeyboardInterrupt
