"""Why one node is in its community: the facts, and the same as sentences."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._attributes.attribute import Attribute
from .._display.cards import counted, percent
from .._support.arrays import (
    Ints,
    Sparse,
    keep_entries,
    label_count,
    largest_per_row,
    members,
    ratio,
    with_data,
)
from .explain import TopAttribute
from .filler import is_readable
from .labels import whole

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


class Values:
    """How common each value is in each community, for looking up one node's."""

    def __init__(self, attributes: list[Attribute], modules: Ints) -> None:
        self._fields = [_Field(a, modules) for a in attributes if a.share]

    def speaking_for(
        self, node: int, community: int, against: int | None = None
    ) -> tuple[TopAttribute, ...]:
        """Return the node's values that are common there, and rarer `against`."""
        found = [
            each for f in self._fields for each in f.telling(node, community, against)
        ]
        found.sort(key=lambda each: -each[0])
        return tuple(top for _, top in found[:_MOST_VALUES])


class _Field:
    def __init__(self, attribute: Attribute, modules: Ints) -> None:
        self._attribute, self._modules = attribute, modules
        belonging = members(modules, label_count(modules))
        self._counts = belonging @ self._held
        self._counts.sort_indices()
        self._sizes = belonging @ attribute.present.astype(float)
        self._overall = ratio(self._counts.sum(axis=0), self._sizes.sum())

    @cached_property
    def _held(self) -> Sparse:
        return main_values(self._attribute)

    def _holders(self, community: int, values: Ints) -> Any:
        span = slice(*self._counts.indptr[community : community + 2])
        held = dict(
            zip(
                self._counts.indices[span].tolist(),
                self._counts.data[span].tolist(),
                strict=True,
            )
        )
        return np.array([held.get(value, 0) for value in values.tolist()])

    def telling(
        self, node: int, community: int, against: int | None
    ) -> Iterator[tuple[float, TopAttribute]]:
        values = self._held.indices[slice(*self._held.indptr[node : node + 2])]
        counts, overall = self._holders(community, values), self._overall[values]
        # A node's own value says nothing of its community, so it is left out.
        own = int(self._modules[node] == community)
        others = ratio(counts - own, self._sizes[community] - own)
        usual = overall
        if against is not None:
            theirs = ratio(self._holders(against, values) - 1, self._sizes[against] - 1)
            usual = np.maximum(overall, theirs)
        attribute = self._attribute
        for place in np.flatnonzero(others > _CLEARLY * usual).tolist():
            value = attribute.encoded.labels[values[place]]
            if is_readable(value, attribute):
                rates = (
                    float(counts[place] / self._sizes[community]),
                    float(overall[place]),
                )
                score = others[place] * np.log(others[place] / usual[place])
                if attribute.encoded.is_regions and not attribute.encoded.places:
                    value = "values near its own"
                yield score, TopAttribute(attribute.name, value, *rates)


def main_values(attribute: Attribute) -> Sparse:
    """Mark each node's values. Of bins, regions and proportions, only the largest."""
    amounts = attribute.encoded.amounts
    if attribute.encoded.soft or (attribute.is_dense and attribute.kind == "vector"):
        kept = np.zeros(amounts.nnz, bool)
        kept[largest_per_row(amounts)] = True
        amounts = keep_entries(amounts, kept)
    return with_data(amounts, np.ones(amounts.nnz))
