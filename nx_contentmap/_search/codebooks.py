"""The modules' content codebooks while nodes move between them."""

import numpy as np

from .._arrays import Floats, Ints, blocks, row_entries, sum_columns
from .._codelength import mixing_bits, plogp
from .._network import Content
from .table import MassTable

# Look-ups at a time: few enough for their arrays to stay in the cache.
_BLOCK = 1 << 16


class Codebooks:
    """Each module's mass on each value, and its total in each field."""

    def __init__(self, content: Content, modules: Ints, capacity: int) -> None:
        self.seat(content)
        self._totals = sum_columns(content.totals, modules, capacity)
        values = content.values
        self._table = MassTable(capacity, values.shape[1], values.nnz)
        for block in blocks(self.lengths, _BLOCK):
            span = slice(self._indptr[block.start], self._indptr[block.stop])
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
        return mixing_bits(own, others - own if inside else others).sum(axis=0)

    def shared_bits(self, nodes: Ints, modules: Ints, *, inside: bool) -> Floats:
        """Return how much of `most_bits` the shared values save."""
        saved = np.zeros(len(nodes))
        values = self._content.values
        for block in blocks(self.lengths.take(nodes), _BLOCK):
            entries, counts = row_entries(self._indptr, nodes[block])
            found, others = self._table.find(
                modules[block], counts, values.indices.take(entries)
            )
            own = values.data.take(entries.take(found))
            if inside:
                others -= own
                shared = (others > 1e-12 * own).nonzero()[0]
                found, own, others = found[shared], own[shared], others[shared]
            pairs = np.arange(len(counts)).repeat(counts).take(found)
            saved[block] = np.bincount(pairs, mixing_bits(own, others), len(counts))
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
        slots = self._table.claim(
            modules,
            np.concatenate([counts, counts]),
            np.concatenate([columns, columns]),
        )
        change = -_add(self._table.mass, slots, np.concatenate([-mass, mass]))
        own = self._content.totals.take(nodes, axis=1)
        for totals, moved in zip(self._totals, own, strict=True):
            change += _add(totals, modules, np.concatenate([-moved, moved]))
        return change


def _add(store: Floats, slots: Ints, amounts: Floats) -> float:
    """Add amounts at slots that may repeat; return the change in Σ plogp(store)."""
    before = store.take(slots)
    # Of the writes to one slot a single one survives: that entry speaks for the slot.
    marks = np.arange(len(slots), dtype=float)
    store[slots] = marks
    speakers = store.take(slots)
    after = before + np.bincount(speakers.astype(np.intp), amounts, len(slots))
    once = (speakers == marks).nonzero()[0]
    before, after = before.take(once), after.take(once)
    after *= after > 1e-12 * before  # an emptied cell keeps no rounding error
    store[slots.take(once)] = after
    return float((plogp(after) - plogp(before)).sum())
