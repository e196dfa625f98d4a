"""Ctrl-C that cannot get lost."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from tellegen.solver import cancel_on


@contextmanager
def interruptible() -> Iterator[None]:
    """After Ctrl-C the block ends in `KeyboardInterrupt`, even if a library swallows that or raises another error.

    CasADi does both, and Python itself does so in a destructor or while it makes a class.
    """
    previous, pressed = signal.getsignal(signal.SIGINT), threading.Event()
    if threading.current_thread() is not threading.main_thread() or not callable(previous):
        yield
        return

    def note(number: int, frame: Any) -> None:
        try:
            previous(number, frame)
        except KeyboardInterrupt:
            pressed.set()
            raise

    signal.signal(signal.SIGINT, note)
    try:
        with cancel_on(pressed):
            yield
    except Exception:
        if not pressed.is_set():
            raise
    finally:
        signal.signal(signal.SIGINT, previous)
    if pressed.is_set():
        raise KeyboardInterrupt
