"""The library's warnings and errors, and what their messages share."""

import reprlib
import sys
import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import islice
from types import FrameType
from typing import Any

import numpy as np
from networkx.algorithms.community import quality

# Indices are 32 bits wide, and these limits leave the search room within them.
LIMITS = {
    "nodes": 100_000_000,
    "links": 500_000_000,
    "attribute values": 1_000_000_000,
    "distinct attribute values": 20_000_000,
}
_MOST_NOTES = 6  # in one warning


class ContentMapWarning(UserWarning):
    """The base of every warning that this library gives.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", cm.ContentMapWarning)
    ...     cm.content_map_communities(nx.complete_graph(3), np.ones((3, 2)))
    [{0, 1, 2}]
    """


class InputWarning(ContentMapWarning):
    """Input was ambiguous or uninformative, or a part of it was left out.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always", cm.InputWarning)
    ...     _ = cm.content_map(nx.complete_graph(3), np.ones((3, 2)))
    >>> print(caught[0].message)
    Attribute 'features' is the same on every node that has it, ...
    """


class ScaleWarning(ContentMapWarning):
    """A search left most nodes alone or out, lumped them, or found no structure.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", cm.ScaleWarning)
    ...     len(cm.content_map_communities(nx.complete_graph(200)))
    1
    """


class NotAPartition(quality.NotAPartition, ValueError):
    """Communities do not hold each node of the graph exactly once.

    It is NetworkX's error of the same name, with a message that names one node.

    Examples
    --------
    >>> try:
    ...     cm.content_map_equation(nx.path_graph(3), [{0, 1}])
    ... except cm.NotAPartition as error:
    ...     print(error)
    Node 2 is in no community. Put every node in exactly one.
    """

    def __init__(self, message: str) -> None:
        ValueError.__init__(self, message)


def warn(message: str, category: type[ContentMapWarning] = InputWarning) -> None:
    """Warn at the line that called the library."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith(
        ("nx_contentmap.", "contextlib")
    ):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


_notes: ContextVar[list[str] | None] = ContextVar("notes", default=None)


def note(message: str) -> None:
    """Say something about the attributes, in the one warning that a call gives."""
    if (notes := _notes.get()) is None:
        warn(message)
    else:
        notes.append(message)


@contextmanager
def held_notes() -> Iterator[list[str]]:
    """Collect the notes, for the caller to pass on or to drop."""
    notes: list[str] = []
    token = _notes.set(notes)
    try:
        yield notes
    finally:
        _notes.reset(token)


@contextmanager
def one_warning() -> Iterator[None]:
    """Give all the notes as one warning, once the work is done."""
    with held_notes() as notes:
        yield
    if notes := list(dict.fromkeys(notes)):
        if (more := len(notes) - _MOST_NOTES) > 1:
            notes[_MOST_NOTES - 1 : -1] = [f"There are {more} more such remarks."]
        warn("\n".join(notes))


def short(value: Any) -> str:
    """Show a user's value in one short line, however large or deep it is."""
    limits = reprlib.Repr()
    limits.maxlevel, limits.maxstring, limits.maxother = 2, 50, 50
    try:
        text = limits.repr(value)
    except (ValueError, RecursionError):  # an integer of thousands of digits
        text = f"<a huge {type(value).__name__}>"
    return text if len(text) <= 80 else text[:77] + "..."


def listing(values: Collection[Any], most: int = 30) -> str:
    """Show the first few of some values."""
    more = f" and {len(values) - most} more" if len(values) > most else ""
    return ", ".join(map(short, islice(values, most))) + more if values else "none"


def check_size(count: int, what: str) -> None:
    """Refuse input that is past a size limit."""
    if count > LIMITS[what]:
        raise ValueError(
            f"{count:,} {what} are past the limit of {LIMITS[what]:,}. "
            "Work on a part of the data."
        )


def check_dense_size(matrix: Any, what: str, *, entries_each: int = 1) -> None:
    """Refuse an array whose non-zero entries are past a limit, without a copy."""
    if matrix.size // entries_each > LIMITS[what]:
        check_size(int(np.count_nonzero(matrix)) // entries_each, what)
