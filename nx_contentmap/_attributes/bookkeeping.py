"""Columns of a whole table that say nothing of their own about the nodes.

Those that were computed from the graph pass any test of relevance, and would lead the
result. They are found by what they hold where that shows, and otherwise by the names
that Gephi, igraph, scanpy and GraphRAG give them. docs/attributes.md states the rules.
"""

import re
from collections.abc import Collection, Hashable, Mapping, Sequence
from enum import Enum
from functools import cached_property
from itertools import chain
from types import NoneType
from typing import Any

import numpy as np
from scipy import spatial

from .._support.arrays import (
    Floats,
    Sparse,
    entry_rows,
    ratio,
    row_sums,
    with_data,
)
from .._support.names import spelled
from .attribute import Attribute
from .column import Column

HASH = re.compile(r"(?=.*\d)(?=.*[a-f])[0-9a-f]{8}[0-9a-f-]{4,}", re.IGNORECASE)
_COLOUR = re.compile(
    r"#(?:[0-9a-f]{3}|[0-9a-f]{6,8})|(?:rgb|hsl)a?\(.*\)", re.IGNORECASE
)
_PATH = re.compile(r"(?:0|[1-9]\d*)(?::(?:0|[1-9]\d*))+")
# These match a name in lower case, with spaces between its words.
_ID = re.compile(r"(?:.* )?(?:u?u?id|guid|index|key|code)|label|unnamed \d+|nx name")
_CENTRALITY = re.compile(
    r".*(?:centrality|page ?ranks?|betweenn?ess|closen+ess|eigenvector|coreness).*"
    r"|(?:weighted )?(?:in ?|out ?)?degree|eccentricity|clustering(?: coefficient)?"
    r"|triangles|core number"
)
# Also everyday words, and so taken for a centrality only if they follow the degree.
_MAYBE_CENTRALITY = re.compile(r"(?:in |out )?strength|frequency|rank|hub|authority")
_COMMUNITIES = re.compile(
    r"(?:.* )?(?:leiden|louvain|infomap|walktrap|modularity|snn res)(?: .*)?"
    r"|(?:seurat )?(?:community|communities|clusters?|partition)(?: id| \d+)?"
    r"|(?:.* )?(?:mcode|mcl|glay|cluster ?one)(?: .*)?|cd community name"
    r"|component ?(?:number|id)|strongcompnum|strongly connected id"
)
_CYTOSCAPE_CLUSTERS = re.compile(r"__\w*cluster\w*|mcode\W*_?.*", re.IGNORECASE)
_CLASSES = re.compile(r".*(?:class|label|type|category|kind|truth|target).*")
_PROJECTION = re.compile(r"(?:x )?(?:umap|t ?sne|layout)(?: [xyz\d])?")
BY_SIZE = "numbered by size"  # as earlier communities are, but a real class may be too
_DRAWING = ("viz", "graphics")
_POSITIONS = (("x", "y", "z"), ("pos",), ("position",))

_SAMPLE = 2000  # values, nodes or links that are looked at
_FEWEST = 20  # nodes; among fewer, a column may look like anything by chance
# Rank correlations with the degree: of a centrality, and of a column named like one.
_FOLLOWS, _LEANS = 0.9, 0.3
_DAMPING, _PAGERANK_STEPS = 0.85, 15  # enough to settle the ranks
_FALLING_SIZES = 4  # so many classes are in order of size by chance once in 24 times


def is_attribute(column: Column) -> bool:
    """Tell values from what a program keeps on the nodes, such as Gephi's `viz`."""
    sample = _sampled(column.values)
    records = [value for value in sample if isinstance(value, Mapping)]
    if records and spelled(column.name) in _DRAWING:
        return False
    parts = chain(sample, *(record.values() for record in records))
    nested = any(isinstance(v, Mapping) for record in records for v in record.values())
    return not nested and not any(map(_is_object, set(map(type, parts))))


def _is_object(kind: type) -> bool:
    """Say whether such values are graphs, or are equal only to themselves."""
    if issubclass(kind, Enum | NoneType) or hasattr(kind, "__array__"):
        return False
    is_bare = kind.__eq__ is object.__eq__ or not issubclass(
        kind, Hashable | Collection
    )
    return is_bare or hasattr(kind, "adjacency")


class Bookkeeping:
    """Judges the columns of one table. Some are known by their company."""

    def __init__(self, read: Sequence[tuple[Column, Attribute]], links: Sparse) -> None:
        self._columns = {spelled(column.name): column for column, _ in read}
        self._links = links

    def reason(self, column: Column, attribute: Attribute) -> str | None:
        """Say what kind of bookkeeping a column is, if any."""
        name, numbers = spelled(column.name), attribute.numbers
        labels = [] if attribute.encoded.soft else _sampled(attribute.encoded.labels)
        if attribute.fault and attribute.is_constant:
            return "constant" if attribute.present.any() else "empty"
        if _all_match(_COLOUR, _sampled(column.values)) or (
            name in ("r", "g", "b") and {"r", "g", "b"} <= self._columns.keys()
        ):
            return "colour"
        if attribute.fault or _is_id(name, numbers):
            return "id"
        if attribute.kind == "tags" and (
            name.endswith(" ids") or _all_match(HASH, labels)
        ):
            return "list of ids"
        if name in self._layout or (
            numbers is not None and _PROJECTION.fullmatch(name)
        ):
            return "layout"
        is_from_app = _CYTOSCAPE_CLUSTERS.fullmatch(str(column.name))
        if is_from_app or self._is_earlier_result(name, attribute, numbers, labels):
            return "earlier communities"
        if numbers is not None and self._is_numbered_by_size(name, numbers):
            return BY_SIZE
        if numbers is not None and self._is_centrality(name, numbers):
            return "centrality"
        return None

    def _is_earlier_result(
        self, name: str, attribute: Attribute, numbers: Floats | None, labels: list[Any]
    ) -> bool:
        names = self._columns.keys()
        is_our_frame = "confidence" in names and bool({"level 0", "community"} & names)
        if is_our_frame and re.fullmatch(r"level \d+|confidence|flow", name):
            return True
        if _COMMUNITIES.fullmatch(name) and attribute.kind != "text":
            return numbers is None or not np.nansum(numbers % 1)
        if _all_match(_PATH, labels) or (name == "path" and numbers is not None):
            return any(str(label).partition(":")[0] == "0" for label in labels)
        return False

    def _is_numbered_by_size(self, name: str, numbers: Floats) -> bool:
        """Our communities count from 0, largest first, and hold most of the links."""
        if _CLASSES.fullmatch(name):
            return False
        if not ((numbers >= 0) & (numbers < len(numbers)) & (numbers % 1 == 0)).all():
            return False
        steps = np.diff(np.bincount(numbers.astype(np.intp)))
        if (steps > 0).any() or np.count_nonzero(steps) + 1 < _FALLING_SIZES:
            return False
        first, second = numbers[self._ends]
        # In a count, such as of children, most nodes have 0, and so most links do.
        others = (first > 0) | (second > 0)
        return bool(2 * np.count_nonzero((first == second) & others) > others.sum())

    def _is_centrality(self, name: str, numbers: Floats) -> bool:
        if _CENTRALITY.fullmatch(name):
            return True
        nodes = np.flatnonzero(~np.isnan(numbers))
        nodes = nodes[:: len(nodes) // _SAMPLE + 1]
        # Two or three classes may well differ in degree, as the sides of a market do.
        if len(nodes) < _FEWEST or len(np.unique(numbers[nodes])) <= 3:
            return False
        ranks = _ranks(numbers[nodes])
        closest = max(float(ranks @ _ranks(each[nodes])) for each in self._degrees)
        if closest > (_LEANS if _MAYBE_CENTRALITY.fullmatch(name) else _FOLLOWS):
            return True
        if closest < _LEANS / 2 or numbers[nodes].min() <= 0:
            return False
        return any(ranks @ _ranks(each[nodes]) > _FOLLOWS for each in self._pageranks)

    @cached_property
    def _pageranks(self) -> list[Floats]:
        """With and without the weights, up to a factor."""
        found = []
        for data in (np.abs(self._links.data), np.ones(self._links.nnz)):
            links = with_data(self._links, data)
            steps, rates = ratio(_DAMPING, row_sums(links)), np.ones(links.shape[0])
            for _ in range(_PAGERANK_STEPS):
                rates = 1 + links.T @ (rates * steps)
            found.append(rates)
        return found

    @cached_property
    def _degrees(self) -> list[Floats]:
        links = self._links
        counts = [
            np.diff(links.indptr),
            np.bincount(links.indices, None, links.shape[0]),
        ]
        ways = [np.array(counts, float), np.array([row_sums(links), row_sums(links.T)])]
        return [each for way in ways for each in (*way, way.sum(axis=0))]

    @cached_property
    def _ends(self) -> np.ndarray:
        step = self._links.nnz // _SAMPLE + 1
        return np.array([entry_rows(self._links)[::step], self._links.indices[::step]])

    @cached_property
    def _layout(self) -> set[str]:
        """The names of the columns that place the nodes in a drawing, and size them."""
        found: set[str] = set()
        for names in _POSITIONS:
            given = [name for name in names if name in self._columns]
            try:
                columns = [np.array(self._columns[n].values, float) for n in given]
            except (TypeError, ValueError, OverflowError):
                continue
            places = np.column_stack(columns) if columns else np.empty((0, 0))
            if places.shape[1] in (2, 3) and not self._are_real(places):
                found.update(given, ["size"])
        return found

    def _are_real(self, places: Floats) -> bool:
        """A layout lies around the origin, and some of its links are long."""
        known: Any = np.isfinite(places).all(axis=1)
        # Against overflow.
        places = places / (np.abs(places[known]).max(initial=0) or 1)
        first, second = self._ends[:, known[self._ends].all(axis=0)]
        if not len(first):
            return True
        held = places[known]
        if (np.abs(held.mean(axis=0)) > np.ptp(held, axis=0)).any():
            return True
        lengths = np.linalg.norm(places[first] - places[second], axis=1)
        nearer = spatial.KDTree(held).query_ball_point(
            places[first], lengths / 2, return_length=True
        )
        return bool(np.mean(nearer <= np.diff(self._links.indptr)[first] + 1) > 0.95)


def _is_id(name: str, numbers: Floats | None) -> bool:
    """Find serial numbers, even if they follow the links as the order of a file may."""
    if numbers is None:
        return False
    given = numbers[~np.isnan(numbers)]
    if (given % 1).any() or len(np.unique(given)) < 0.9 * len(given):
        return False
    is_serial = len(given) >= _FEWEST and given.max() == given.min() + len(given) - 1
    return bool((is_serial and given.min() in (0, 1)) or _ID.fullmatch(name))


def _all_match(pattern: re.Pattern[str], values: list[Any]) -> bool:
    texts = [value.strip() for value in values if isinstance(value, str) and value]
    return bool(texts) and all(map(pattern.fullmatch, texts))


def _sampled(values: Sequence[Any]) -> list[Any]:
    return list(values[:: len(values) // _SAMPLE + 1])


def _ranks(numbers: Floats) -> Floats:
    """Return centred ranks of length 1, so that a product is Spearman's correlation."""
    ordered = np.sort(numbers)
    ranks = ordered.searchsorted(numbers) + ordered.searchsorted(numbers, "right")
    centred = ranks - ranks.mean()
    return centred / max(float(np.linalg.norm(centred)), 1e-9)
