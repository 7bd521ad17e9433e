"""What every adapter offers, and the rules for links that they share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Hashable, Sequence
from functools import cached_property
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .._support.arrays import Floats, Ints, Sparse, as_floats, csr, with_data
from .._support.errors import check_size, listing, short

DEFAULT_WEIGHT = "weight"


class Links(NamedTuple):
    """Positive weights, sorted and summed; symmetric unless directed."""

    weights: Sparse
    directed: bool


class Nodes:
    """A graph's nodes, and what people and their tables call them."""

    def __init__(
        self, nodes: Sequence[Hashable], names: Sequence[Hashable] | None = None
    ) -> None:
        self.nodes = nodes
        self.names = nodes if names is None else names

    @property
    def is_indexed(self) -> bool:
        """Whether a node is its position, as on igraph and in a matrix."""
        return isinstance(self.nodes, range)

    @cached_property
    def index(self) -> dict[Hashable, int]:
        return dict(zip(self.nodes, range(len(self.nodes)), strict=True))

    @cached_property
    def name_index(self) -> dict[Hashable, int] | None:
        """Each vertex name's position, if there are names and each is one vertex's."""
        if not self.is_indexed or isinstance(self.names, range):
            return None
        try:
            index = dict(zip(self.names, range(len(self.names)), strict=True))
        except TypeError:
            return None
        return index if len(index) == len(self.names) else None

    def locate(self, keys: Sequence[Hashable], *, by_name: bool = False) -> Ints:
        """Return the position of each key's node, or −1.

        On a graph with vertex names, the keys are names or indices, whichever more of
        them are. If both fit equally well, `by_name` decides.
        """
        indices = (
            [self.index] if self.name_index is None else [self.index, self.name_index]
        )
        readings = [
            np.fromiter(map(index.get, keys, repeat(-1)), np.intp, len(keys))
            for index in (reversed(indices) if by_name else indices)
        ]
        return max(readings, key=lambda positions: np.count_nonzero(positions >= 0))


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

    def links(self, weight: Any, directed: bool | None) -> Links:
        """Return the links, with their direction kept or not as `directed` says."""
        weights, is_directed = self._read_links(weight)
        if is_directed and directed is not None and not directed:
            weights = both_directions(weights)
        return Links(weights, is_directed if directed is None else bool(directed))

    @abstractmethod
    def _read_links(self, weight: Any) -> Links:
        """Return the links as the graph has them."""

    @abstractmethod
    def column(self, name: Hashable) -> list[Any]:
        """Return a node attribute in node order, with None where it is absent."""

    def has_column(self, name: str) -> bool:
        """Say whether any node has this attribute."""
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


def unknown_name(owner: str, name: Hashable, present: Collection[Any]) -> ValueError:
    return ValueError(
        f"No {owner} has the attribute {short(name)}. "
        f"The {owner} attributes present are: {listing(present)}."
    )


def checked_weights(values: Any, describe: Callable[[int], str]) -> Floats:
    """Return weights as floats; `describe` names the owner of a bad one."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "biuf":
        weights = values.astype(float, copy=False)
    else:
        weights = as_floats(values)
    if len(weights) and not (weights.min() >= 0 and weights.max() < np.inf):
        bad = int(np.argmin((weights >= 0) & (weights < np.inf)))
        value = values[bad]
        value = value.item() if isinstance(value, np.generic) else value
        raise ValueError(
            f"{describe(bad)} has the weight {short(value)}. Weights must be finite "
            "numbers of at least 0: correct it, or leave the weights out."
        )
    return weights


def summable(weights: Floats) -> Floats:
    """Scale down weights so large that their sums would overflow."""
    return weights / 2.0**100 if weights.max(initial=0) > 2.0**950 else weights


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
