"""A hash table from (module, value) to mass, read and written in whole arrays."""

from itertools import count
from math import gcd

import numpy as np

from .._support.arrays import Floats, Ints

_EMPTY = 0x7FFFFFFF  # also the mask that takes the flag off a tag
_PASSED = np.int32(-0x80000000)
_SLOTS_PER_CELL = 5  # so empty that most look-ups end at their first slot


class MassTable:
    """Open addressing, with one memory read for most look-ups.

    A cell lives at its module's offset plus its tag. The tag starts as the value and
    grows by a stride at each probe. Offsets are distinct, so a slot's tag alone
    tells whose cell it is. The tag's sign bit says that some cell had to probe past
    the slot: without it, a miss is final. Where a dense table is no larger, the
    offsets are those of a dense table, and nothing collides.
    """

    def __init__(self, modules: int, width: int, cells: int) -> None:
        self._modules, self._stride = modules, width | 1
        self._allocate(cells)

    def _allocate(self, cells: int) -> None:
        # One past a multiple of the stride, so that probes can reach every slot. The
        # last stride has no offsets in it, so that first tries need not wrap around.
        room = int(max(_SLOTS_PER_CELL * cells, self._modules))
        span = (room // self._stride + 1) * self._stride + 1
        size = span + self._stride
        self._dense = self._modules * self._stride <= 1.5 * size  # it needs no tags
        if self._dense:
            size = span = self._modules * self._stride
            spread = self._stride
        else:  # a coprime multiplier permutes, and this one parts neighbours evenly
            spreads = count(int(span * 0.6180339887))
            spread = next(number for number in spreads if gcd(number, span) == 1)
        self._offsets = np.arange(self._modules) * spread % span
        self._tags = np.full(0 if self._dense else size, _EMPTY, np.int32)
        self._used = 0
        self.mass = np.zeros(size)

    def find(self, modules: Ints, counts: Ints, values: Ints) -> tuple[Ints, Floats]:
        """Return which cells exist, and their mass; each module has `counts` values."""
        slots = self._offsets.take(modules).repeat(counts)
        slots += values
        if self._dense:
            mass = self.mass.take(slots)
            found = (mass > 0).nonzero()[0]
            return found, mass.take(found)
        stored = self._tags.take(slots)
        hit = (stored & _EMPTY) == values
        pending = ((stored < 0) & ~hit).nonzero()[0]
        tags, probes = values.take(pending), slots.take(pending)
        while len(pending):
            tags += self._stride
            probes = (probes + self._stride) % len(self.mass)
            stored = self._tags.take(probes)
            matched = (stored & _EMPTY) == tags
            hit[pending], slots[pending] = matched, probes
            further = ((stored < 0) & ~matched).nonzero()[0]
            pending, tags, probes = pending[further], tags[further], probes[further]
        found = hit.nonzero()[0]
        return found, self.mass.take(slots.take(found))

    def claim(self, modules: Ints, counts: Ints, values: Ints) -> Ints:
        """Return the slots of these cells, making those that are missing.

        The slots stay valid until the next claim.
        """
        if not self._dense and 2 * (self._used + len(values)) > len(self.mass):
            self._rebuild(len(values))
        slots = self._offsets.take(modules).repeat(counts)
        slots += values
        if self._dense:
            return slots
        pending = self._settle(slots, values)
        tags, probes = values.take(pending), slots.take(pending)
        while len(pending):
            self._tags[probes] |= _PASSED
            tags += self._stride
            slots[pending] = probes = (probes + self._stride) % len(self.mass)
            further = self._settle(probes, tags)
            pending, tags, probes = pending[further], tags[further], probes[further]
        return slots

    def _settle(self, slots: Ints, tags: Ints) -> Ints:
        """Take the free slots; return the cells whose slot another cell holds."""
        free = (self._tags.take(slots) == _EMPTY).nonzero()[0]
        self._tags[slots.take(free)] = tags.take(free)
        self._used += len(free)
        return ((self._tags.take(slots) & _EMPTY) != tags).nonzero()[0]

    def _rebuild(self, extra: int) -> None:
        """Drop the cells that have emptied, and make room for `extra` more."""
        slots = (self.mass > 0).nonzero()[0]
        tags, mass = self._tags[slots] & _EMPTY, self.mass[slots]
        order = self._offsets.argsort()
        offsets = (slots - tags) % len(self.mass)
        modules = order[self._offsets[order].searchsorted(offsets)]
        self._allocate(len(slots) + extra)
        claimed = self.claim(modules, np.ones_like(modules), tags % self._stride)
        self.mass[claimed] = mass
