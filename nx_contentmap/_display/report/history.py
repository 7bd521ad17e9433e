"""What a report says of the changes since an earlier result."""

from itertools import count
from typing import Any

import numpy as np

from ..._support.arrays import Ints, row_sums
from ..cards import colour
from .communities import Listing, paths_of, strongest
from .subject import History, Subject

_LISTED = 5  # communities that members came from, or went to
_MOST_ENDED = 200


def add_history(subject: Subject, listed: Listing, nodes: Ints) -> dict[str, Any]:
    """Give each entry its past. Return what the page says of the whole."""
    history = subject.history
    assert history is not None
    for depth, changes in enumerate(history.changes):
        new, rows, shared = listed.new[depth], listed.rows[depth], changes.shared
        going = shared.T.tocsr()
        sources = strongest(shared, shared.data > 0, _LISTED)
        targets = strongest(going, rows[going.indices] >= 0, _LISTED)
        called = _headings(history, depth, np.unique(shared[new].indices))
        arrived = subject.levels[depth].view.sizes - row_sums(shared)
        gone = history.sizes[depth] - row_sums(going)
        for number in new.tolist():
            before = int(changes.previous[number])
            listed.entries[rows[number]]["past"] = {
                "event": changes.named(number),
                "previous": called.get(before),
                **{
                    n: getattr(changes, n)[number] for n in ("stayed", "joined", "left")
                },
                "cameFrom": [(called[k], size) for k, size in sources.get(number, ())],
                "wentTo": [(rows[k], size) for k, size in targets.get(before, ())],
                "arrived": arrived[number],
                "gone": gone[before] if before >= 0 else 0,
            }
    top, homes = history.changes[0], history.homes[0]
    if history.subject is not None:
        _keep_colours(listed, top.continued, len(history.sizes[0]))
    ended = top.previous[top.community < 0]
    called = _headings(history, 0, ended[:_MOST_ENDED])
    status = np.where(homes < 0, 0, np.where(top.moved, 1, 2))
    return {
        "status": status[nodes],
        "changes": {
            "nodes": np.bincount(status, minlength=3).tolist(),
            "gone": history.sizes[0].sum() - np.count_nonzero(homes >= 0),
            "endedCount": len(ended),
            "ended": [(text, history.sizes[0][k]) for k, text in called.items()],
        },
    }


def _headings(history: History, depth: int, numbers: Ints) -> dict[int, str]:
    before = history.subject
    if before is None:
        return {k: str(history.keys[depth][k]) for k in numbers.tolist()}
    depth = min(depth, len(before.levels) - 1)
    cards = before.levels[depth].view.cards(numbers)
    pairs = zip(cards, paths_of(before, depth, numbers), strict=True)
    return {card.number: f"{path} · {card.label}" for card, path in pairs}


def _keep_colours(listed: Listing, continued: dict[int, int], earlier: int) -> None:
    """The other communities get colours that the earlier map did not use."""
    unused = count(earlier)
    for number in listed.new[0].tolist():
        own = continued[number] if number in continued else next(unused)
        listed.entries[listed.rows[0][number]]["colour"] = colour(own)
