"""The modules' content codebooks while nodes move between them."""

import numpy as np

from .._objectives.content import Content
from .._support.aggregation import sum_columns
from .._support.arrays import Floats, Ints, blocks, entry_span, row_entries
from .table import MassTable

# Look-ups at a time: few enough for their arrays to stay in the cache.
_BLOCK = 1 << 16
_ROUNDING = 1e-12  # of a mass: what is left below this is error, not content


class Codebooks:
    """Each module's mass on each value, and its total in each field."""

    def __init__(self, content: Content, modules: Ints, capacity: int) -> None:
        self.term = content.term
        self.seat(content)
        self._totals = sum_columns(content.totals, modules, capacity)
        values = content.values
        self._table = MassTable(capacity, values.shape[1], values.nnz)
        for block in blocks(self.lengths, _BLOCK):
            span = entry_span(self._indptr, block)
            slots = self._table.claim(
                modules[block], self.lengths[block], values.indices[span]
            )
            np.add.at(self._table.mass, slots, values.data[span])

    def seat(self, content: Content) -> None:
        """Say whose content it is that moves."""
        self._content = content
        self._indptr = content.values.indptr.astype(np.intp)
        self.lengths = np.diff(self._indptr)

    def most_bits(self, nodes: Ints, modules: Ints, *, inside: bool) -> Floats:
        """Return what each node would cost in its module if they shared no value.

        With `inside`, the nodes are members already, and are compared with the rest.
        """
        own = self._content.totals.take(nodes, axis=1)
        others = self._totals.take(modules, axis=1)
        return self.term.mixing_totals(own, others - own if inside else others)

    def shared_bits(self, nodes: Ints, modules: Ints, *, inside: bool) -> Floats:
        """Return how much of `most_bits` the shared values save."""
        saved = np.zeros(len(nodes))
        values = self._content.values
        for block in blocks(self.lengths.take(nodes), _BLOCK):
            entries, counts = row_entries(self._indptr, nodes[block])
            columns = values.indices.take(entries)
            found, others = self._table.find(modules[block], counts, columns)
            own = values.data.take(entries.take(found))
            if inside:
                others -= own
                shared = (others > _ROUNDING * own).nonzero()[0]
                found, own, others = found[shared], own[shared], others[shared]
            pairs = np.arange(len(counts)).repeat(counts).take(found)
            bits = self.term.mixing_values(own, others, columns.take(found))
            saved[block] = np.bincount(pairs, bits, len(counts))
        return saved

    def bits(self, nodes: Ints, modules: Ints, *, inside: bool) -> Floats:
        """Return what each node costs in its module, against standing alone."""
        most = self.most_bits(nodes, modules, inside=inside)
        return most - self.shared_bits(nodes, modules, inside=inside)

    def move(self, nodes: Ints, sources: Ints, targets: Ints) -> float:
        """Move the nodes' content, and return the true change in bits."""
        values = self._content.values
        entries, counts = row_entries(self._indptr, nodes)
        columns, mass = values.indices.take(entries), values.data.take(entries)
        modules = np.concatenate([sources, targets])
        columns = np.concatenate([columns, columns])
        slots = self._table.claim(modules, np.concatenate([counts, counts]), columns)
        once, cells = _add(self._table.mass, slots, np.concatenate([-mass, mass]))
        before, after = self.term.of_values(cells, columns.take(once))
        change = -float((after - before).sum())
        own = self._content.totals.take(nodes, axis=1)
        for field, (totals, moved) in enumerate(zip(self._totals, own, strict=True)):
            _, cells = _add(totals, modules, np.concatenate([-moved, moved]))
            before, after = self.term.of_totals(cells, np.array([field]))
            change += float((after - before).sum())
        return change


def _add(store: Floats, slots: Ints, amounts: Floats) -> tuple[Ints, Floats]:
    """Add amounts at slots that may repeat.

    Return one position in `slots` for each distinct slot, and two rows: what those
    slots held before, and what they hold now.
    """
    before = store.take(slots)
    # Of the writes to one slot a single one survives: that entry speaks for the slot.
    marks = np.arange(len(slots), dtype=float)
    store[slots] = marks
    speakers = store.take(slots)
    after = before + np.bincount(speakers.astype(np.intp), amounts, len(slots))
    once = (speakers == marks).nonzero()[0]
    before, after = before.take(once), after.take(once)
    after[after <= _ROUNDING * before] = 0  # an emptied cell keeps no rounding error
    store[slots.take(once)] = after
    return once, np.array([before, after])
