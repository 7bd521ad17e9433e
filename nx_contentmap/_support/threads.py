"""A pool of threads for the heavy kernels. numpy and SciPy release the GIL in those.

How work is cut into pieces must not depend on the number of threads wherever it could
change a result.
"""

import os
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from contextvars import ContextVar, copy_context
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_ROWS = 8192
# A number of threads that BLAS took from the environment is no limit of the user's.
_BLAS_AT_START = {os.environ.get(f"{name}_NUM_THREADS") for name in ("OPENBLAS", "MKL")}
_is_worker: ContextVar[bool] = ContextVar("is_worker", default=False)
_stop: ContextVar[threading.Event | None] = ContextVar("stop", default=None)


def thread_count() -> int:
    """Return how many threads to use here. docs/interface.md states the rule."""
    if _is_worker.get():
        return 1
    asked = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    if asked.isdecimal() and int(asked):
        return int(asked)
    cores = _usable_cores()
    return min(cores, _library_limit() or cores)


def _library_limit() -> int | None:
    """Return the limit that `threadpoolctl.threadpool_limits` has put on BLAS."""
    if not hasattr(sys.modules.get("threadpoolctl"), "ThreadpoolController"):
        return None  # whoever set a limit has imported it
    counts = {each.num_threads for each in _blas_libraries()}
    return min((n for n in counts if str(n) not in _BLAS_AT_START), default=None)


@cache
def _blas_libraries() -> list[Any]:
    controller = sys.modules["threadpoolctl"].ThreadpoolController()
    return list(controller.select(user_api="blas").lib_controllers)


def _usable_cores() -> int:
    has_affinity = hasattr(os, "sched_getaffinity")
    cores = len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1
    return min(cores, _container_limit() or cores)


@cache
def _container_limit(root: Path = Path("/sys/fs/cgroup")) -> int | None:
    """Return the cores that a container's quota pays for, under cgroup v2 or v1."""
    for names in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        with suppress(OSError, ValueError):  # there is no such file, or it says "max"
            text = " ".join((root / name).read_text("ascii") for name in names)
            quota, period = map(int, text.split())
            if quota > 0 and period > 0:
                return -(-quota // period)
    return None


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
    lock, futures = threading.Lock(), list[Future[None]]()

    def next_position() -> int | None:
        with lock:  # without the GIL, two threads could get the same one
            return next(waiting, None)

    def work() -> None:
        _is_worker.set(True)
        _stop.set(stop)
        try:
            for position in iter(next_position, None):
                check_stop()
                results[position] = function(items[position])
        except CancelledError:
            pass  # the thread that failed raises the cause
        except BaseException:
            stop.set()
            raise

    def helper(number: int) -> None:
        with lock:  # a task whose thread could not start may still be run by another
            is_awaited = number < len(futures)
        if is_awaited:
            work()

    try:
        # Where no thread can start, as after the main one has ended, the caller works.
        with lock, suppress(RuntimeError):
            for number in range(helpers):
                futures.append(_pool().submit(copy_context().run, helper, number))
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
