"""Where tasks run: on threads, in processes or on a cluster. Each kind has its own way to stop them."""

from __future__ import annotations

import os
import pickle
import signal
import tempfile
import threading
from collections.abc import Callable
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from contextvars import copy_context
from functools import lru_cache
from pathlib import Path
from typing import Any

from tellegen._warnings import Relay
from tellegen.errors import InputError, SimulationError

# For an executor that does not say how many workers it has.
_FOREIGN_TASKS = 512
_REPLACED = (
    "A worker process died, which breaks its ProcessPoolExecutor for good. The work goes on in new processes. "
    "Make a new executor for any other use."
)


class TransferError(SimulationError):
    """The work cannot reach a worker process, so no second try would help."""


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Parcel:
    """A value that reaches another process even if it holds lambdas, or the classes of a script or a notebook."""

    def __init__(self, value: Any, packed: bytes | None = None) -> None:
        self._value, self._packed, self._has_travelled = value, packed, packed is not None

    def __reduce__(self) -> Any:
        self._packed = self._packed or _packed(self._value)
        return Parcel, (None, self._packed)

    def open(self, often: bool = False) -> Any:
        """The value. It is unpacked only here, since an error while a task is received would end the worker."""
        if not self._has_travelled:
            return self._value
        return (_unpacked if often else _unpacked.__wrapped__)(self._packed)


def _packed(value: Any) -> bytes:
    import cloudpickle

    try:
        return bytes(cloudpickle.dumps(value))
    except Exception as error:
        # What cannot go whole may still go by name, if the worker has the same script.
        with suppress(Exception):
            return pickle.dumps(value)
        raise TransferError(
            f"The executor ran no point: the model cannot be sent to a worker process ({error}). Keep open files, "
            "locks and the like out of your components, or leave executor= out to run on threads."
        ) from None


@lru_cache(maxsize=4)
def _unpacked(packed: Any) -> Any:
    try:
        return pickle.loads(packed)
    except (ImportError, AttributeError) as error:
        raise TransferError(
            f"A worker process cannot load the model ({error}). Put your components in a module that every worker "
            "can import, or leave executor= out to run on threads."
        ) from None


class _Never:
    def is_set(self) -> bool:
        return False


class Workers:
    """Any executor. `most` tasks are kept on it, and they stop once `stopped.is_set()`."""

    def __init__(self, pool: Any, most: int | None = None, stopped: Any = None) -> None:
        count = getattr(pool, "_max_workers", None)
        self.pool, self.most = pool, most or (2 * count if isinstance(count, int) else _FOREIGN_TASKS)
        self.stopped: Any = stopped or _Never()

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        future: Future[Any] = self.pool.submit(function, *arguments)
        return future

    def recover(self, error: BaseException) -> bool:
        """Whether this error took every task with it, and there are new workers for them."""
        return False

    def close(self, early: bool) -> None:
        """Let go of the workers. If it is `early`, tasks may still be running, and are told to stop."""


class _Threads(Workers):
    def __init__(self, pool: ThreadPoolExecutor | None) -> None:
        super().__init__(pool or ThreadPoolExecutor(cores(), "tellegen"))
        self._is_ours, self.stopped = pool is None, threading.Event()

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        # With the context goes whatever cancels the caller.
        return super().submit(copy_context().run, function, *arguments)

    def close(self, early: bool) -> None:
        self.stopped.set()
        if self._is_ours:
            self.pool.shutdown(cancel_futures=True)


class _Lease:
    """An event for processes that are running already: it is set by deleting a file."""

    def __init__(self) -> None:
        handle, self._path = tempfile.mkstemp(prefix="tellegen-running-")
        os.close(handle)

    def is_set(self) -> bool:
        return not os.path.exists(self._path)

    def renew(self) -> None:
        """Old temporary files get cleared away, and a sweep may last for days."""
        with suppress(OSError):
            Path(self._path).touch()

    def set(self) -> None:
        with suppress(OSError):
            os.unlink(self._path)


def _start_worker(initializer: Callable[..., object] | None, arguments: tuple[Any, ...]) -> None:
    # A terminal sends Ctrl-C to every process, and each would print its traceback.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if initializer:
        initializer(*arguments)


class _Processes(Workers):
    """One worker's death breaks a process pool for good, so the work goes on in a pool of our own, made alike."""

    def __init__(self, pool: ProcessPoolExecutor) -> None:
        super().__init__(pool)
        self._given: Any = pool
        # With nowhere to write, tasks that have started run to their end.
        with suppress(OSError):
            self.stopped = _Lease()

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        if isinstance(self.stopped, _Lease):
            self.stopped.renew()
        return super().submit(function, *arguments)

    def recover(self, error: BaseException) -> bool:
        # While a pool breaks, it refuses tasks with other errors too.
        if not isinstance(error, BrokenProcessPool) and not self.pool._broken:
            return False
        given, first = self._given, self.pool is self._given
        self.pool.shutdown()
        self.pool = ProcessPoolExecutor(
            given._max_workers, given._mp_context, _start_worker, (given._initializer, given._initargs)
        )
        try:
            self.pool.submit(int).result()
        except BrokenProcessPool:
            raise SimulationError(
                "The executor's worker processes die as they start, so it ran no point since. In a script, put "
                "the work under `if __name__ == '__main__':`. If the pool has an initializer, check that."
            ) from None
        if first:
            Relay().warn([(UserWarning, _REPLACED)])
        return True

    def close(self, early: bool) -> None:
        if isinstance(self.stopped, _Lease):
            self.stopped.set()
        if self.pool is not self._given:
            for process in list((self.pool._processes or {}).values()) if early else ():
                process.kill()
            self.pool.shutdown()


class _Unwanted:
    """Set on a Dask worker whose present task has been cancelled, or that is closing."""

    def is_set(self) -> bool:
        from distributed import get_worker

        worker = get_worker()
        task = worker.state.tasks.get(worker.get_current_task())
        return task is None or task.state == "cancelled" or worker.status.name in ("closing", "closed")


def workers_of(executor: Any) -> Workers:
    """The workers of an executor or a Dask client. With None, a thread for each core."""
    if executor is None or isinstance(executor, ThreadPoolExecutor):
        return _Threads(executor)
    if isinstance(executor, ProcessPoolExecutor):
        return _Processes(executor)
    if hasattr(executor, "get_executor"):
        # More than its threads, so that a cluster that adapts sees a reason to grow.
        most = 4 * max(sum(executor.nthreads().values()), 4)
        return Workers(executor.get_executor(pure=False), most, _Unwanted())
    if callable(getattr(executor, "submit", None)):
        return Workers(executor)
    raise InputError(
        f"executor takes a concurrent.futures executor or a Dask client, not {executor!r}. "
        "For two threads, give ThreadPoolExecutor(2)."
    )
