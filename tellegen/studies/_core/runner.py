"""Running one function over many points, on threads or on any executor."""

from __future__ import annotations

import os
import sys
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from time import perf_counter
from typing import Any, NamedTuple

from tellegen.errors import InputError, TellegenError

# A task is long enough to hide the cost of sending it, and short enough that a kill loses little.
_TASK_SECONDS = 0.2
_LARGEST_TASK = 200
# For an executor that does not say how many workers it has.
_FOREIGN_TASKS = 512
# A worker that dies can take a finished point with it, through no fault of the point's.
_TRIES_ALONE = 3


class Failure(NamedTuple):
    """Why a point has no outcome. It is `lost` if its worker failed, and then worth another try."""

    reason: str
    lost: bool = False


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def attempt(function: Callable[[Any], Any], item: Any) -> Any:
    try:
        return function(item)
    except TellegenError as error:
        return Failure(str(error))


def _task(function: Callable[[Any], Any], items: list[Any]) -> tuple[list[Any], float]:
    start = perf_counter()
    return [attempt(function, item) for item in items], (perf_counter() - start) / len(items)


@contextmanager
def _opened(executor: Any) -> Iterator[tuple[Executor, int]]:
    """The executor, and how many tasks to keep on it."""
    if executor is None:
        with ThreadPoolExecutor(cores()) as threads:
            yield threads, 2 * cores()
    elif hasattr(executor, "get_executor"):
        # More than its threads, so that a cluster that adapts sees a reason to grow.
        yield executor.get_executor(pure=False), 4 * max(sum(executor.nthreads().values()), 4)
    elif callable(getattr(executor, "submit", None)):
        workers = getattr(executor, "_max_workers", None)
        yield executor, 2 * workers if isinstance(workers, int) else _FOREIGN_TASKS
    else:
        raise InputError(
            f"executor takes a concurrent.futures executor or a Dask client, not {executor!r}. "
            "For two threads, give ThreadPoolExecutor(2)."
        )


def progress_bar(total: float, wanted: bool, **options: Any) -> Any:
    """A bar that appears once the work has proved long, and only where somebody is watching."""
    from tqdm import tqdm

    watched = "ipykernel" in sys.modules or sys.stderr is not None and sys.stderr.isatty()
    return tqdm(total=total, delay=1, leave=False, disable=not (wanted and watched), **options)


def run_all(
    function: Callable[[Any], Any],
    items: Sequence[Any],
    *,
    executor: Any = None,
    progress: bool = True,
    on_done: Callable[[list[tuple[int, Any]]], object] | None = None,
) -> list[Any]:
    """The function's outcome for each item, in order, or a `Failure`. `on_done` hears of each as it comes."""
    outcomes: list[Any] = [None] * len(items)
    waiting, suspects = deque(range(len(items))), deque[int]()
    running: dict[Future[Any], list[int]] = {}
    size, tries = 1, Counter[int]()

    def finish(numbers: list[int], found: list[Any]) -> None:
        for number, outcome in zip(numbers, found, strict=True):
            outcomes[number] = outcome
        if on_done:
            on_done(list(zip(numbers, found, strict=True)))
        bar.update(len(numbers))

    def lose(numbers: list[int], error: BaseException) -> None:
        reason = f"Its worker failed ({type(error).__name__}: {error})"
        finish(numbers, [Failure(reason, lost=True)] * len(numbers))

    with _opened(executor) as (pool, most), progress_bar(len(items), progress, unit="point") as bar:
        try:
            while waiting or suspects or running:
                while (waiting or suspects) and len(running) < most:
                    count = min(size, 1 + len(waiting) // (2 * most))
                    numbers = [suspects.pop()] if suspects else [waiting.popleft() for _ in range(count)]
                    try:
                        running[pool.submit(_task, function, [items[number] for number in numbers])] = numbers
                    except Exception as error:
                        lose(numbers, error)
                # With a timeout, Ctrl-C gets through on Windows too.
                for future in wait(running, 1.0, FIRST_COMPLETED).done:
                    numbers = running.pop(future)
                    try:
                        found, seconds = future.result()
                    except (Exception, CancelledError) as error:
                        if executor is None:
                            raise
                        tries[numbers[0]] += len(numbers) == 1
                        if len(numbers) == 1 and tries[numbers[0]] >= _TRIES_ALONE:
                            lose(numbers, error)
                        else:
                            # One at a time, the point that is to blame takes no others with it.
                            suspects.extend(numbers)
                    else:
                        size = max(1, min(int(_TASK_SECONDS / (seconds + 1e-9)), 2 * size, _LARGEST_TASK))
                        finish(numbers, found)
        finally:
            for future in running:
                future.cancel()
    return outcomes
