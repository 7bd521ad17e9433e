"""A progress bar that deep loops can keep alive without knowing of it."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from importlib.util import find_spec
from typing import Any

from .extras import require
from .threads import check_stop

_LONG_SECONDS = 2.0
_REFRESH_SECONDS = 0.2


class _Bar:
    """Counts tasks. It imports tqdm only once the work has proved long."""

    def __init__(self, title: str, total: int | None, delay: float) -> None:
        self._title, self._total = title, total
        self._due = time.monotonic() + delay
        self._leave = delay == 0
        self._shown: Any = None
        self._owner = threading.get_ident()  # the only thread that draws
        self._done = self._steps = 0

    def update(self, *, tasks: int = 0, steps: int = 0) -> None:
        self._done += tasks
        self._steps += steps
        if time.monotonic() < self._due or threading.get_ident() != self._owner:
            return
        self._due = time.monotonic() + _REFRESH_SECONDS
        if self._shown is None:
            # The widget bar needs ipywidgets; the text bar works everywhere.
            widgets = _in_notebook() and find_spec("ipywidgets")
            tqdm = require("tqdm.auto" if widgets else "tqdm", "progress").tqdm
            self._shown = tqdm(
                desc=self._title, total=self._total, unit="run", leave=self._leave
            )
        self._draw()

    def _draw(self) -> None:
        self._shown.n = self._done
        self._shown.set_postfix_str(f"{self._steps} steps" if self._steps else "")

    def close(self) -> None:
        if self._shown is not None:
            self._draw()
            self._shown.close()


_current: ContextVar[_Bar | None] = ContextVar("progress", default=None)


@contextmanager
def progress_bar(wanted: bool | None, title: str, total: int | None) -> Iterator[None]:
    """Show a bar now if wanted; if undecided, on long work that someone watches."""
    bar = None
    if wanted:
        bar = _Bar(title, total, 0)
        bar.update()
    elif wanted is None and _watched() and find_spec("tqdm"):
        bar = _Bar(title, total, _LONG_SECONDS)
    token = _current.set(bar)
    try:
        yield
    finally:
        _current.reset(token)
        if bar:
            bar.close()


def tick() -> None:
    """Report one small step of the running task, and stop here if it is not wanted."""
    check_stop()
    if bar := _current.get():
        bar.update(steps=1)


def task_done(count: int = 1) -> None:
    """Report that some of the counted tasks have ended."""
    if bar := _current.get():
        bar.update(tasks=count)


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return hasattr(ipython and ipython.get_ipython(), "kernel")


def _watched() -> bool:
    return _in_notebook() or bool(getattr(sys.stderr, "isatty", bool)())
