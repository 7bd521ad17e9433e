"""The labels of one level. Each is worked out once, so that all views agree."""

import re
from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from .._adapters.nodes import Nodes
from .._attributes.attribute import Attribute
from .._support.aggregation import members
from .._support.arrays import (
    Bools,
    Floats,
    Ints,
    Sparse,
    entry_rows,
    is_inside,
    label_count,
    ratio,
    row_sums,
    with_data,
)
from .._support.names import printable
from .marks import Groups, Mark, find_marks
from .ranking import Label, label_for
from .wording import whole

_LARGEST = 20  # communities
_BEYOND_DOUBT = 12  # bits, on top of those that picking the best value gains


@dataclass(frozen=True, eq=False)
class Subjects:
    """The nodes, and all that they may be described by."""

    nodes: Nodes
    titles: Sequence[str] | None
    attributes: list[Attribute]
    links: Sparse  # symmetric

    def title(self, node: int) -> str:
        titles = self.nodes.names if self.titles is None else self.titles
        return printable(str(titles[node]))

    @cached_property
    def is_named(self) -> Bools:
        """Mark the nodes that have a name, where others have only a code."""
        if self.titles is None:
            return np.ones(len(self.nodes.names), bool)
        ids = map(str, map(self.nodes.plain_id, range(len(self.titles))))
        return np.array(
            [
                not (
                    title.endswith(plain)
                    and re.search(r"\d", plain)
                    and self._is_made(title, plain)
                )
                for title, plain in zip(self.titles, ids, strict=True)
            ],
            bool,
        )

    def _is_made(self, title: str, plain: str) -> bool:
        return title == plain or title.removesuffix(f" {plain}") in map(
            str, self.nodes.modes
        )

    @cached_property
    def eligible(self) -> dict[Hashable, Bools]:
        """For each field, the nodes that can have it: those of its own kind."""
        found, degrees = {}, np.diff(self.links.indptr)
        for attribute in self.attributes:
            present, sides = attribute.present, self.nodes.sides
            can = (np.bincount(sides, present, 2) > 0)[sides]
            if not self.nodes.modes and not present.all():
                # Nodes of one kind are linked to other kinds, and hardly to their own.
                ends = self.links.indices[present.repeat(degrees)]
                among = np.count_nonzero(present[ends]) - np.count_nonzero(
                    self.links.diagonal()[present]
                )
                by_chance = len(ends) ** 2 / max(self.links.nnz, 1)
                can = present if 10 * (among + 1) < by_chance else can
            found[attribute.name] = can
        return found


@dataclass(frozen=True, eq=False)
class Labeller:
    subjects: Subjects
    members: Sparse  # communities × nodes, of ones, largest first
    modules: Ints | None = None  # each node's community, unless they overlap
    above: "Labeller | None" = None  # in a tree, the level above
    given: Mapping[int, str] = field(default_factory=dict)  # stored, or the user's own
    _marks: dict[int, list[Mark]] = field(default_factory=dict)
    _labels: dict[int, Label] = field(default_factory=dict)
    _taken: dict[int, set[str]] = field(default_factory=lambda: defaultdict(set))

    def labels(self, communities: Ints) -> list[str]:
        numbers = communities.tolist()
        if not all(number in self.given for number in numbers):
            self._work_out(communities)
        return [
            printable(self.given[number])
            if number in self.given
            else self._labels[number].text
            for number in numbers
        ]

    def marks(self, communities: Ints) -> list[list[Mark]]:
        """Return what sets each community apart from the rest of its parent."""
        numbers = communities.tolist()
        if new := [number for number in numbers if number not in self._marks]:
            self._marks.update(zip(new, self.find(np.array(new)), strict=True))
        return [self._marks[number] for number in numbers]

    def telling_fields(self) -> set[Hashable]:
        """Return the fields that set a large community apart, far beyond chance."""
        largest = np.arange(min(len(self.sizes), _LARGEST))
        return {
            mark.attribute.name
            for marks in self.find(largest)
            for mark in marks
            if mark.size * mark.bits
            > _BEYOND_DOUBT + np.log2(len(largest) * len(mark.attribute.encoded.labels))
        }

    def find(self, communities: Ints, most: int = 5) -> list[list[Mark]]:
        size = self.members.shape[1]
        homes = np.zeros(size, np.intp) if self.above is None else self.above.modules
        assert homes is not None
        used, parents = np.unique(self.parents[communities], return_inverse=True)
        around = members(homes, max(label_count(homes), 1))[used]
        groups, subjects = (
            Groups(self.members[communities], around, parents),
            self.subjects,
        )
        return find_marks(
            subjects.attributes, subjects.eligible, groups, most, subjects.title
        )

    @cached_property
    def parents(self) -> Ints:
        if self.above is None or self.above.modules is None:
            return np.zeros(self.members.shape[0], np.intp)
        return self.above.modules[self.members.indices[self.members.indptr[:-1]]]

    @cached_property
    def sizes(self) -> Ints:
        return np.diff(self.members.indptr)

    def _work_out(self, communities: Ints) -> None:
        """A label depends on its ancestors', and on those of its larger siblings."""
        parents, above = self.parents, self.above
        last = np.full(label_count(parents), -1)
        np.maximum.at(last, parents[communities], communities)
        needed = np.flatnonzero(np.arange(len(parents)) <= last[parents])
        needed = np.array(
            [k for k in needed.tolist() if k not in self._labels], np.intp
        )
        if above is not None and len(needed):
            above._work_out(parents[needed])
            is_whole = self.sizes[needed] == above.sizes[parents[needed]]
            for number in needed[is_whole].tolist():
                label = above._labels[int(parents[number])]
                self._labels[number] = label._replace(
                    text=above.given.get(int(parents[number]), label.text)
                )
            needed = needed[~is_whole]
        for number, marks in zip(needed.tolist(), self.marks(needed), strict=True):
            parent = int(parents[number])
            outer = above._labels[parent] if above else Label("")
            taken = self._taken[parent]
            taken.add(outer.text)
            typical = [
                whole(self.subjects.title(node)) for node in self._typical(number)
            ]
            label = label_for(
                marks, typical, int(self.sizes[number]), outer.stems, taken
            )
            if label.text in taken and typical[2:]:  # it has its parent's members
                label = label_for(
                    marks, typical[2:], int(self.sizes[number]), outer.stems, taken
                )
            if label.text in taken:  # or their namesakes
                label = label._replace(text=f"{label.text} ({number})")
            self._labels[number] = label
            taken.add(label.text)

    def _typical(self, community: int) -> list[int]:
        span = slice(*self.members.indptr[community : community + 2])
        order = (-self._typicality[span]).argsort(kind="stable")[:4]
        nodes = self.members.indices[span][order]
        # Of the two that are named, the better known comes first.
        nodes[:2] = nodes[:2][(-self._strengths[nodes[:2]]).argsort(kind="stable")]
        return nodes.tolist()

    @cached_property
    def _strengths(self) -> Floats:
        strengths = row_sums(self.subjects.links)
        strengths = ratio(strengths, strengths.max(initial=0)).astype(np.float32)
        return strengths * self.subjects.is_named

    @cached_property
    def _typicality(self) -> Floats:
        """For each entry of `members`: much weight inside, and little of it outside."""
        links, nodes = self.subjects.links, self.members.indices
        if self.modules is None:
            inside = (self.members @ links)[entry_rows(self.members), nodes]
        else:
            inside = row_sums(
                with_data(links, links.data * is_inside(links, self.modules))
            )[nodes]
        typicality = inside * ratio(inside, row_sums(links)[nodes])
        # Rounding errors must not part members that are alike.
        typicality = (typicality / max(typicality.max(initial=0), 1e-300)).astype(
            np.float32
        )
        return np.where(self.subjects.is_named[nodes], typicality, typicality / 2 - 1)
