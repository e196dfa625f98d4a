"""Running one function over many points, on threads or on any executor."""

from __future__ import annotations

import sys
from collections import Counter, deque
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from time import perf_counter
from typing import Any, NamedTuple

from tellegen._warnings import OF_RUNS, Relay, caught
from tellegen.errors import TellegenError
from tellegen.solver import cancel_on, check_cancelled
from tellegen.studies._core.workers import Parcel, TransferError, Workers, workers_of

# A task is long enough to hide the cost of sending it, and short enough that a kill loses little.
_TASK_SECONDS = 0.2
_LARGEST_TASK = 200
# A worker that dies takes other points with it, so a point's last try is made with nothing else running.
_TRIES = 3
# Ctrl-C does not end a wait on Windows, and a cancellation ends none anywhere.
_WAIT_SECONDS = 0.1


class Failure(NamedTuple):
    """Why a point has no outcome. It is `lost` if its worker failed, and then worth another try."""

    reason: str
    lost: bool = False


def attempt(function: Callable[[Any], Any], item: Any) -> Any:
    try:
        return function(item)
    except TellegenError as error:
        return Failure(str(error))


def _task(function: Parcel, items: Parcel, stopped: Any) -> Parcel | None:
    """The outcomes, the seconds that each took, and the warnings that they gave. None if it was told to stop."""
    try:
        with cancel_on(stopped):
            check_cancelled()
            # The caller has had the warnings of compiling the model, which a worker process does again.
            with caught(OF_RUNS):
                work = function.open(often=True)
            start, found = perf_counter(), []
            with caught(OF_RUNS) as warned:
                for item in items.open():
                    check_cancelled()
                    found.append(attempt(work, item))
    except KeyboardInterrupt:
        # A Dask worker would take it for its own, and exit.
        if stopped.is_set():
            return None
        raise
    return Parcel((found, (perf_counter() - start) / len(found), list(dict.fromkeys(warned))))


def progress_bar(total: float, wanted: bool, **options: Any) -> Any:
    """A bar that appears once the work has proved long, and only where somebody is watching."""
    from tqdm import tqdm

    watched = "ipykernel" in sys.modules or sys.stderr is not None and sys.stderr.isatty()
    return tqdm(total=total, delay=1, leave=False, disable=not (wanted and watched), **options)


class _Dispatch:
    """Hands points to workers until each has an outcome. Without `retry`, a task's error is raised."""

    def __init__(
        self,
        function: Callable[[Any], Any],
        items: Sequence[Any],
        workers: Workers,
        finish: Callable[[list[int], list[Any]], None],
        retry: bool,
    ) -> None:
        self._function, self._items, self._workers = Parcel(function), items, workers
        self._finish, self._retry, self._relay = finish, retry, Relay()
        self._waiting, self._again, self._suspects = deque(range(len(items))), deque[int](), deque[int]()
        self._running: dict[Future[Any], list[int]] = {}
        self._size, self._tries = 1, Counter[int]()

    def run(self) -> None:
        early = True
        try:
            while self._waiting or self._again or self._suspects or self._running:
                check_cancelled()
                while numbers := self._next():
                    self._submit(numbers)
                done = wait(self._running, _WAIT_SECONDS, FIRST_COMPLETED).done
                # Outcomes first, since a failure may write off all that is running.
                for future in sorted(done, key=lambda each: _error_of(each) is not None):
                    if future in self._running:
                        self._receive(future)
            early = False
        finally:
            for future in self._running:
                future.cancel()
            self._workers.close(early)

    def _next(self) -> list[int]:
        """The points of the next task, or none if it must wait."""
        most = self._workers.most
        if len(self._running) >= most:
            return []
        if self._again:
            return [self._again.popleft()]
        if self._waiting:
            count = min(self._size, 1 + len(self._waiting) // (2 * most))
            return [self._waiting.popleft() for _ in range(count)]
        return [self._suspects.popleft()] if self._suspects and not self._running else []

    def _submit(self, numbers: list[int]) -> None:
        items = Parcel([self._items[number] for number in numbers])
        try:
            self._running[self._workers.submit(_task, self._function, items, self._workers.stopped)] = numbers
        except Exception as error:
            if self._recover(error):
                self._again.extend(numbers)
            else:
                self._lose(numbers, error)

    def _receive(self, future: Future[Any]) -> None:
        numbers, error = self._running.pop(future), _error_of(future)
        if error is None:
            found, seconds, warned = future.result().open()
            self._size = max(1, min(int(_TASK_SECONDS / (seconds + 1e-9)), 2 * self._size, _LARGEST_TASK))
            self._finish(numbers, found)
            self._relay.warn(warned)
        elif not self._retry or isinstance(error, KeyboardInterrupt | TransferError):
            raise error
        else:
            self._recover(error)
            self._blame(numbers, error)

    def _recover(self, error: BaseException) -> bool:
        if recovered := self._workers.recover(error):
            for numbers in self._running.values():
                self._blame(numbers, error)
            self._running.clear()
        return recovered

    def _blame(self, numbers: list[int], error: BaseException) -> None:
        for number in numbers:
            self._tries[number] += 1
            if self._tries[number] == _TRIES:
                self._lose([number], error)
            else:
                (self._suspects if self._tries[number] == _TRIES - 1 else self._again).append(number)

    def _lose(self, numbers: list[int], error: BaseException) -> None:
        reason = f"Its worker failed ({type(error).__name__}: {error})"
        self._finish(numbers, [Failure(reason, lost=True)] * len(numbers))


def _error_of(future: Future[Any]) -> BaseException | None:
    if future.cancelled() or future.exception() is None and future.result() is None:
        return CancelledError("the task was stopped")
    return future.exception()


def run_all(
    function: Callable[[Any], Any],
    items: Sequence[Any],
    *,
    executor: Any = None,
    progress: bool = True,
    on_done: Callable[[list[tuple[int, Any]]], object] | None = None,
) -> list[Any]:
    """The function's outcome for each item, in order, or a `Failure`. `on_done` hears of each as it comes.

    Each kind of warning is given once, in the caller's thread. Ctrl-C or an error stops the runs under way.
    """
    outcomes: list[Any] = [None] * len(items)

    def finish(numbers: list[int], found: list[Any]) -> None:
        for number, outcome in zip(numbers, found, strict=True):
            outcomes[number] = outcome
        if on_done:
            on_done(list(zip(numbers, found, strict=True)))
        bar.update(len(numbers))

    with progress_bar(len(items), progress, unit="point") as bar:
        _Dispatch(function, items, workers_of(executor), finish, retry=executor is not None).run()
    return outcomes
