"""Running independent tasks on shared data, here or on the user's executor."""

import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor, as_completed
from typing import Any, TypeVar

from .errors import short
from .progress import task_done
from .threads import as_worker

Result = TypeVar("Result")


def check_executor(executor: Any) -> None:
    if executor is not None and not isinstance(executor, Executor):
        raise TypeError(
            f"executor must be a concurrent.futures.Executor, not {short(executor)}. "
            "For Dask, pass client.get_executor()."
        )


class Workers:
    """Calls functions on one large shared value, which travels as seldom as it can."""

    def __init__(
        self, shared: Any, executor: Executor | None, *, counted: bool = True
    ) -> None:
        """`counted` says that the tasks are those which the progress bar counts."""
        self._executor, self._counted = executor, counted
        self._parcel = _Parcel(shared)
        # Dask's executor keeps its client. As the result of a task, the value reaches
        # each worker once, and Dask can make it again if workers come and go.
        client = getattr(executor, "_client", None)
        if client is not None and hasattr(client, "submit"):
            with warnings.catch_warnings():
                # Dask advises `scatter` for large values, but cannot recover those.
                warnings.filterwarnings("ignore", "Sending large graph")
                options = getattr(executor, "_kwargs", {}) | {"pure": False}
                self._parcel = client.submit(_same, self._parcel, **options)

    def map(
        self, function: Callable[[Any, Any], Result], tasks: Sequence[Any]
    ) -> list[Result]:
        """Return `function(shared, task)` for each task, in order."""
        results: list[Any] = [None] * len(tasks)
        if self._executor is None:
            for position, task in enumerate(tasks):
                results[position] = function(self._parcel.value, task)
                task_done(int(self._counted))
            return results

        lots = len(tasks)
        if isinstance(self._executor, ProcessPoolExecutor):
            # A pool pickles the arguments of every call: so one call a worker.
            lots = min(lots, getattr(self._executor, "_max_workers", lots))
        futures = {}
        try:
            for lot in range(lots):
                work = _Parcel((function, tasks[lot::lots]))
                futures[self._executor.submit(_run, self._parcel, work)] = lot
            for future in as_completed(futures):
                results[futures[future] :: lots] = done = future.result()
                task_done(len(done) * self._counted)
        finally:
            for future in futures:
                future.cancel()
        return results


class _Parcel:
    """Keeps Dask from taking a value apart in search of its own tasks."""

    def __init__(self, value: Any) -> None:
        self.value = value


def _same(parcel: _Parcel) -> _Parcel:
    return parcel


def _run(shared: _Parcel, work: _Parcel) -> list[Any]:
    function, tasks = work.value
    with as_worker():
        return [function(shared.value, task) for task in tasks]
