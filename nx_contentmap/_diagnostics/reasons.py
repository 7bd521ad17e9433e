"""Why one node is in its community: the facts, and the same as sentences."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._attributes.attribute import Attribute
from .._attributes.points import in_space, show_place
from .._display.cards import counted, percent
from .._labels.filler import readable_values
from .._labels.marks import Groups, TopAttribute, circles
from .._labels.wording import whole
from .._support.aggregation import members
from .._support.arrays import (
    Bools,
    Floats,
    Ints,
    Sparse,
    entry_rows,
    keep_entries,
    label_count,
    largest_per_row,
    rank_in_run,
    ratio,
    row_entries,
    with_data,
)

_MOST_VALUES = 3  # on each side
_CLEARLY = 1.25  # times as common as elsewhere, for a value to be worth a mention


@dataclass(frozen=True)
class Explanation:
    """What `explain` returns. Its members are described there."""

    node: Any
    name: str
    community: int
    label: str
    probability: float
    degree: int
    neighbours: int
    values: tuple[TopAttribute, ...]
    runner_up: int | None
    runner_up_label: str | None
    runner_up_probability: float
    runner_up_neighbours: int
    runner_up_values: tuple[TopAttribute, ...]
    above: tuple["Explanation", ...] = ()

    def __str__(self) -> str:
        first, *others = (*self.above, self)
        name = f"Node {self.name}" if self.name.isdigit() else self.name
        lines = [first._sentences(f"{name} is in")]
        lines += [each._sentences("Within that, it is in") for each in others]
        return "\n".join(lines)

    __repr__ = __str__

    def _sentences(self, opening: str) -> str:
        said = [
            f"{opening} community {self.community} ({self.label}), with a probability "
            f"of {percent(self.probability)}."
        ]
        if self.degree:
            verb = "is" if self.neighbours == 1 else "are"
            said.append(
                f"Of its {counted(self.degree, 'neighbour')}, {self.neighbours:,} "
                f"{verb} there."
            )
        else:
            said.append("It has no links.")
        if self.values:
            said.append(f"It fits there by {_listed(self.values)}.")
        if self.runner_up is None:
            return " ".join(said)
        said.append(
            f"The runner-up is community {self.runner_up} ({self.runner_up_label}), at "
            f"{percent(self.runner_up_probability)}."
        )
        reasons = [counted(self.runner_up_neighbours, "neighbour")] * bool(
            self.runner_up_neighbours
        )
        reasons += [_listed(self.runner_up_values)] * bool(self.runner_up_values)
        if reasons:
            said.append(f"For that one: {', and '.join(reasons)}.")
        return " ".join(said)


def _listed(values: tuple[TopAttribute, ...]) -> str:
    return ", ".join(
        f"{whole(top.field)}: {whole(top.value)} ({percent(top.inside)} there, "
        f"{percent(top.overall)} overall)"
        for top in values
    )


class Reasons(NamedTuple):
    """For some nodes, the values that speak for a community, the strongest first."""

    rows: Ints  # the place of each value's node among those that were asked for
    fields: Ints  # in `Values.attributes`
    values: Ints  # among the field's values; for a place, the community's middle member
    inside: Floats
    overall: Floats


class Values:
    """How common each value is in each community, for looking up the nodes' own."""

    def __init__(self, attributes: list[Attribute], modules: Ints) -> None:
        self.attributes = [attribute for attribute in attributes if attribute.share]
        self._fields = [
            (_Places if a.encoded.places else _Field)(a, modules)
            for a in self.attributes
        ]

    def reasons(
        self, nodes: Ints, communities: Ints, *, as_rival: bool = False
    ) -> Reasons:
        """Find each node's values that are common in a community, and rarer elsewhere.

        For a rival, they also have to be rarer in the node's own community.
        """
        found = [field.telling(nodes, communities, as_rival) for field in self._fields]
        columns: list[Any] = [
            np.concatenate([[], *(each[k] for each in found)]) for k in range(5)
        ]
        fields = (
            np.arange(len(found)).repeat([len(each[0]) for each in found])
            if found
            else np.empty(0, np.intp)
        )
        scores, rows, values, inside, overall = columns
        order = np.lexsort((-scores, rows))
        order = order[rank_in_run(rows[order].astype(np.intp)) < _MOST_VALUES]
        rows, values = rows[order].astype(np.intp), values[order].astype(np.intp)
        return Reasons(rows, fields[order], values, inside[order], overall[order])

    def shown(self, field: int, value: int) -> Any:
        encoded = self.attributes[field].encoded
        if encoded.places:
            return f"near {show_place(encoded.places, value)}"
        return "values near its own" if encoded.is_regions else encoded.labels[value]

    def speaking_for(
        self, node: int, community: int, *, as_rival: bool = False
    ) -> tuple[TopAttribute, ...]:
        found = self.reasons(np.array([node]), np.array([community]), as_rival=as_rival)
        return tuple(
            TopAttribute(
                self.attributes[field].name, self.shown(field, value), inside, overall
            )
            for field, value, inside, overall in zip(
                *(each.tolist() for each in found[1:]), strict=True
            )
        )


_Telling = tuple[Floats, Ints, Ints, Floats, Floats]  # scores, and as in `Reasons`


class _Field:
    def __init__(self, attribute: Attribute, modules: Ints) -> None:
        self._attribute, self._modules = attribute, modules
        belonging = members(modules, label_count(modules))
        self._held = main_values(attribute)
        counts = belonging @ self._held
        counts.sort_indices()
        self._keys = (
            entry_rows(counts).astype(np.int64) * counts.shape[1] + counts.indices
        )
        self._counts = np.append(counts.data, 0)
        self._sizes = belonging @ attribute.present.astype(float)
        self._overall = ratio(counts.sum(axis=0), self._sizes.sum())

    def _holders(self, communities: Ints, values: Ints) -> Floats:
        keys = communities.astype(np.int64) * self._held.shape[1] + values
        places = self._keys.searchsorted(keys).clip(max=max(len(self._keys) - 1, 0))
        return self._counts[places] * (self._keys[places] == keys)

    def telling(self, nodes: Ints, communities: Ints, as_rival: bool) -> _Telling:
        entries, lengths = row_entries(self._held.indptr, nodes)
        rows, values = (
            np.arange(len(nodes)).repeat(lengths),
            self._held.indices[entries],
        )
        there, homes = communities[rows], self._modules[nodes[rows]]
        counts, overall = self._holders(there, values), self._overall[values]
        # A node's own value says nothing of its community, so it is left out.
        others = ratio(counts - (there == homes), self._sizes[there] - (there == homes))
        usual = overall
        if as_rival:
            usual = np.maximum(
                overall, ratio(self._holders(homes, values) - 1, self._sizes[homes] - 1)
            )
        kept = np.flatnonzero(others > _CLEARLY * usual)
        kept = kept[readable_values(self._attribute, values[kept])]
        scores = others[kept] * np.log(others[kept] / usual[kept])
        return (
            scores,
            rows[kept],
            values[kept],
            counts[kept] / self._sizes[there[kept]],
            overall[kept],
        )


class _Places:
    """A place speaks for a community if it lies in the circle that holds most of it."""

    def __init__(self, attribute: Attribute, modules: Ints) -> None:
        assert attribute.encoded.places is not None
        count, self._modules = label_count(modules), modules
        everyone = members(np.zeros_like(modules), 1)
        groups = Groups(members(modules, count), everyone, np.zeros(count, np.intp))
        self._points, self._circles = (
            in_space(attribute.encoded.places),
            np.zeros((4, count)),
        )
        for community, circle in circles(attribute, groups).items():
            self._circles[:, community] = circle

    def _is_within(self, nodes: Ints, communities: Ints) -> Bools:
        middles, radii, inside, overall = self._circles[:, communities]
        apart = self._points[nodes] - self._points[middles.astype(np.intp)]
        return (np.linalg.norm(apart, axis=1) <= radii) & (inside > _CLEARLY * overall)

    def telling(self, nodes: Ints, communities: Ints, as_rival: bool) -> _Telling:
        is_within = self._is_within(nodes, communities)
        if as_rival:
            is_within &= ~self._is_within(nodes, self._modules[nodes])
        rows = np.flatnonzero(is_within)
        middles, _, inside, overall = self._circles[:, communities[rows]]
        return (
            inside * np.log(inside / overall),
            rows,
            middles.astype(np.intp),
            inside,
            overall,
        )


def main_values(attribute: Attribute) -> Sparse:
    """Mark each node's values. Of bins, regions and proportions, only the largest."""
    amounts = attribute.encoded.amounts
    if attribute.encoded.soft or (attribute.is_dense and attribute.kind == "vector"):
        kept = np.zeros(amounts.nnz, bool)
        kept[largest_per_row(amounts)] = True
        amounts = keep_entries(amounts, kept)
    return with_data(amounts, np.ones(amounts.nnz))
