"""What every adapter offers, and the rules for links that they share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy import sparse

from .._support.arrays import Floats, Ints, Sparse, as_floats, csr, factorize, with_data
from .._support.errors import check_size, listing, note, short, warn
from .._support.frames import Frame
from .._support.missing import is_missing
from .edge_columns import is_weight_name
from .node_table import NodeTable, from_edge_rows, matched
from .nodes import Nodes

DEFAULT_WEIGHT = "weight"
MOST_KINDS = 100  # each is fitted on its own; more are ids or amounts, and no kinds


class Links(NamedTuple):
    """Weights other than 0, sorted and summed; symmetric unless directed."""

    weights: Sparse
    directed: bool


Kinds: TypeAlias = dict[Hashable, Links]  # without layers, the one key is None


class Wanted(NamedTuple):
    """How to read the links."""

    weight: Any
    layers: Hashable = None  # the edge attribute that holds each link's kind
    signed: bool = False  # whether the search takes negative weights
    directed: bool | None = None  # None to go by the graph


class EdgeColumns(NamedTuple):
    """A table of edges, for when it is passed as the table of nodes too."""

    data: Any
    id_name: Hashable  # the column of the nodes that its rows describe
    ends: tuple[Hashable, ...]
    others: tuple[Hashable, ...]  # the weights and the kinds of link


class Adapter(Nodes, ABC):
    """One user's graph."""

    def __init__(
        self,
        graph: Any,
        nodes: Sequence[Hashable],
        names: Sequence[Hashable] | None = None,
    ) -> None:
        super().__init__(nodes, names)
        self.graph = graph
        self.table: NodeTable | None = None  # the table of nodes beside a list of edges
        self.edge_table: EdgeColumns | None = None
        self.parts: dict[Hashable, Adapter] = {}  # one for each of two kinds of node
        self.tables: dict[int, NodeTable] = {}  # all that were matched, by identity

    def matched(self, data: Any) -> NodeTable:
        """Give each node its row of a table or a column. It is done once for each."""
        if id(data) not in self.tables:
            self.tables[id(data)] = self._matched(Frame(data))
        return self.tables[id(data)]

    def _matched(self, frame: Frame) -> NodeTable:
        return self._match_to(frame, self)

    def _match_to(self, frame: Frame, nodes: Nodes) -> NodeTable:
        if self.edge_table is None or (column := self.own_column(frame)) is None:
            return matched(frame, nodes)
        made_links = (*self.edge_table.ends, *self.edge_table.others)
        return from_edge_rows(frame.with_index(), column, nodes, made_links)

    def own_column(self, frame: Frame) -> int | None:
        """Return the column of the nodes' ids, if this is the table of edges."""
        names, edges = frame.with_index().names, self.edge_table
        if edges is None or not set(edges.ends) <= set(names):
            return None
        return names.index(edges.id_name)

    def table_column(self, name: Hashable) -> list[Any]:
        """Return a column of the table of nodes, or else of the table of edges."""
        if self.table is not None:
            return self.table.column(name)
        if self.edge_table and name in Frame(self.edge_table.data).names:
            return self.matched(self.edge_table.data).column(name)
        raise ValueError(
            f"A list of edges has no node attributes, so {short(name)} names nothing. "
            "Pass the table of nodes as attributes, or the values themselves."
        )

    def kinds(self, wanted: Wanted) -> Kinds:
        """Return the links, with their direction kept or not as is wanted."""
        kinds, directed = self._read_links(wanted), wanted.directed
        if directed is None:
            return kinds
        return {
            name: Links(
                both_directions(weights) if had and not directed else weights,
                bool(directed),
            )
            for name, (weights, had) in kinds.items()
        }

    @abstractmethod
    def _read_links(self, wanted: Wanted) -> Kinds:
        """Return the links as the graph has them."""

    @abstractmethod
    def column(self, name: Hashable) -> list[Any]:
        """Return a node attribute in node order, with None where it is absent."""

    def column_names(self) -> list[Hashable]:
        """Return the attributes that any node has."""
        return []

    def name_rows(self, index: list[Hashable]) -> None:
        """Take a table's index as the names, if this graph can have no others."""
        return

    def add_rows(self, count: int) -> None:
        """Learn how many rows the attributes have. A list of edges may name fewer."""
        return

    def add_nodes(self, first: Iterable[Hashable]) -> None:
        """Put these nodes first, if this is a table of edges, which has no order."""
        return

    @property
    def takes_nodes(self) -> bool:
        """Whether `add_nodes` does anything."""
        return False

    @abstractmethod
    def check_writable(self, name: Hashable) -> None:
        """Refuse now what `write` would refuse after a search."""

    @abstractmethod
    def write(self, name: Hashable, values: list[Any]) -> None:
        """Set an attribute on all the nodes, or on none."""

    def partition(self, modules: Ints, codelength: Callable[[], float]) -> Any:
        """Return a partition in the form that this library's users expect."""
        return node_sets(self.nodes, modules)

    def cover(self, communities: list[set[Any]]) -> Any:
        """Return overlapping communities in the form that users expect."""
        return communities


def node_sets(nodes: Sequence[Hashable], modules: Ints) -> list[set[Any]]:
    """Return the nodes of each module."""
    ordered = modules.argsort(kind="stable").tolist()
    if not isinstance(nodes, range):
        ordered = list(map(nodes.__getitem__, ordered))
    stops = np.bincount(modules).cumsum().tolist()
    return [set(ordered[a:b]) for a, b in zip([0, *stops], stops, strict=False)]


def is_default(weight: Any) -> bool:
    return isinstance(weight, str) and weight == DEFAULT_WEIGHT


def note_other_spelling(names: Iterable[Any]) -> None:
    """Say so if the edges have no "weight", but do have a "Weight" or the like."""
    if found := next(filter(is_weight_name, names), None):
        note(
            f"The edges have the attribute {short(found)}, but none that is called "
            f"'weight', so each counts as 1. Pass weight={short(found)} to use it, or "
            "weight=None to keep this reading."
        )


def unknown_name(owner: str, name: Hashable, present: Collection[Any]) -> ValueError:
    return ValueError(
        f"No {owner} has the attribute {short(name)}. "
        f"The {owner} attributes present are: {listing(present)}."
    )


def checked_weights(
    values: Any, describe: Callable[[int], str], *, signed: bool | None = None
) -> Floats:
    """Return weights as floats; `describe` names the owner of a bad one.

    `signed` says whether links may be negative. It is None for weights of nodes.
    """
    if isinstance(values, np.ndarray) and values.dtype.kind in "biuf":
        weights = values.astype(float, copy=False)
    else:
        weights = as_floats(values)
    least = -np.finfo(float).max if signed else 0
    if len(weights) and not (weights.min() >= least and weights.max() < np.inf):
        bad = int(np.argmin((weights >= least) & (weights < np.inf)))
        value = values[bad]
        value = value.item() if isinstance(value, np.generic) else value
        advice = (
            f"Weights must be finite numbers{'' if signed else ' of at least 0'}: "
            "correct it, or leave the weights out."
        )
        if signed is False and -np.inf < weights[bad] < 0:
            advice = (
                "This search needs weights of at least 0. Negative links are taken by "
                "content_map with num_communities (a number or 'auto') and without "
                "regularized=False, and by content_map_hierarchy."
            )
        raise ValueError(f"{describe(bad)} has the weight {short(value)}. {advice}")
    return weights


def edge_weights(
    values: Any,
    describe: Callable[[int], str],
    *,
    signed: bool,
    twice: bool = False,
) -> Floats:
    """Return the edges' weights. None, or NaN as files and tables have it, counts as 1.

    `twice` says that each edge is listed from both of its ends.
    """
    if isinstance(values, np.ndarray):
        if values.dtype.kind in "biuf" and not np.isnan(values).any():
            return checked_weights(values, describe, signed=signed)
        values = values.tolist()
    numbers = as_floats(values)
    if not np.isnan(numbers).any():
        return checked_weights(numbers, describe, signed=signed)
    unset = [
        edge
        for edge in np.flatnonzero(np.isnan(numbers)).tolist()
        if not isinstance(values[edge], str | list) and is_missing(values[edge])
    ]
    marked = [edge for edge in unset if values[edge] is not None]
    for edge in unset:
        values[edge] = 1
    weights = checked_weights(values, describe, signed=signed)
    if marked:
        count = (len(marked) + 1) // 2 if twice else len(marked)
        warn(
            f"{describe(marked[0])} has the weight NaN, which files and tables give to "
            f"an edge without one. All {count:,} such edges count as 1. Set their "
            "weights to choose otherwise."
        )
    return weights


def by_kind(
    weights: Floats, kinds: list[Any] | None, describe: Callable[[int], str]
) -> Iterator[tuple[Hashable, Floats]]:
    """Yield each kind, in a fixed order, with zeros for the other kinds' weights."""
    if not kinds:
        yield None, weights
        return
    try:
        names, codes = factorize(kinds)
    except TypeError:
        raise TypeError(
            "layers must name an edge attribute that holds a single value, such as a "
            "string. For a link of two kinds, add it twice to a multigraph."
        ) from None
    if missing := [code for code, name in enumerate(names) if is_missing(name)]:
        raise ValueError(
            f"{describe(int(np.isin(codes, missing).argmax()))} has no value for the "
            "attribute that layers names. Give every link a kind, such as 'other'."
        )
    check_kind_count(len(names))
    for code in sorted(range(len(names)), key=lambda code: repr(names[code])):
        yield names[code], weights * (codes == code)


def check_kind_count(count: int) -> None:
    if count > MOST_KINDS:
        raise ValueError(
            f"There are {count:,} kinds of link, and the limit is {MOST_KINDS}. Group "
            "the rare kinds under one name, or pass amounts as weight."
        )


def summable(weights: Floats) -> Floats:
    """Scale down weights so large that their sums would overflow."""
    largest = max(weights.max(initial=0), -weights.min(initial=0))
    return weights / 2.0**100 if largest > 2.0**950 else weights


def tidy(weights: Sparse) -> Sparse:
    """Sort each row, sum parallel links and drop zeros, leaving the input alone."""
    check_size(weights.nnz // 2, "links")
    weights = with_data(weights, summable(weights.data))
    if not weights.has_canonical_format or not weights.data.all():
        weights = weights.copy()
        weights.sum_duplicates()
        weights.eliminate_zeros()
    return csr(weights.data, weights.indices, weights.indptr, weights.shape[1])


def both_directions(weights: Sparse) -> Sparse:
    """Sum the two directions of each link. A self-loop has only one."""
    summed = weights + weights.T
    if (loops := weights.diagonal()).any():
        summed = summed - sparse.diags_array(loops)
    return tidy(summed)


def mirrored(weights: Sparse) -> Sparse:
    """Give each link, in both directions, the weight that its earlier node states."""
    return both_directions(sparse.triu(weights, format="csr"))
