"""A pool of threads for the heavy kernels. numpy and SciPy release the GIL in those.

How work is cut into pieces must not depend on the number of threads wherever it could
change a result.
"""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from functools import cache
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_ROWS = 8192
_is_worker: ContextVar[bool] = ContextVar("is_worker", default=False)
_stop: ContextVar[threading.Event | None] = ContextVar("stop", default=None)


def thread_count() -> int:
    """Return how many threads to use here, by scikit-learn's convention."""
    if _is_worker.get():
        return 1
    asked = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    return int(asked) if asked.isdecimal() and int(asked) else _usable_cores()


def _usable_cores() -> int:
    has_affinity = hasattr(os, "sched_getaffinity")
    cores = len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1
    return min(cores, _container_limit() or cores)


@cache
def _container_limit() -> int | None:
    try:
        with open("/sys/fs/cgroup/cpu.max", encoding="ascii") as file:
            quota, period = map(int, file.read().split())
    except (OSError, ValueError):  # there is no such file, or it says "max"
        return None
    return -(-quota // period)


@contextmanager
def as_worker() -> Iterator[None]:
    """Run on one thread, since others are busy with the same work."""
    token = _is_worker.set(True)
    try:
        yield
    finally:
        _is_worker.reset(token)


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(max(_usable_cores(), 32), "nx_contentmap")


if hasattr(os, "register_at_fork"):  # a forked process has the pool, but no threads
    os.register_at_fork(after_in_child=_pool.cache_clear)


def threaded(function: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """Return the function's result for each item. The calling thread takes part."""
    helpers = min(thread_count(), len(items)) - 1
    if helpers < 1:
        return list(map(function, items))
    results: dict[int, Result] = {}
    waiting, stop = iter(range(len(items))), threading.Event()

    def work() -> None:
        _is_worker.set(True)
        _stop.set(stop)
        try:
            for position in waiting:
                check_stop()
                results[position] = function(items[position])
        except CancelledError:
            pass  # the thread that failed raises the cause
        except BaseException:
            stop.set()
            raise

    try:
        futures = [_pool().submit(copy_context().run, work) for _ in range(helpers)]
        copy_context().run(work)
        for future in futures:
            if not future.cancel():
                future.result()
    finally:
        stop.set()
    return [results[position] for position in range(len(items))]


def by_rows(function: Callable[..., object], *tables: Any) -> None:
    """Let a function change some tables in place, a block of their rows at a time.

    A block stays in the processor's cache from one operation to the next.
    """
    if len(tables[0]) < 4 * _ROWS:
        function(*tables)
        return
    starts = range(0, len(tables[0]), _ROWS)
    threaded(
        lambda row: function(*(each[row : row + _ROWS] for each in tables)), starts
    )


def check_stop() -> None:
    """End this thread's work if another has failed, or the user has pressed Ctrl-C."""
    if (stop := _stop.get()) and stop.is_set():
        raise CancelledError
