"""Emmons and Mucha's focusing knob: a partition for each content weight."""

from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from typing import Any, overload

from ._adapters import adapt
from ._arrays import largest_per_row
from ._errors import short
from ._extras import require
from ._frozen import Immutable
from ._options import Count, Seed
from ._partitions import is_group
from ._problem import Teleportation
from ._request import run_search
from ._result import ContentMap
from ._search.plan import Method
from .metrics import adjusted_mutual_info


def content_weight_sweep(
    G: Any,
    attributes: Any,
    content_weights: Iterable[float] = (0, 0.25, 0.5, 1, 2, 4),
    *,
    weight: Any = "weight",
    directed: bool | None = None,
    tfidf: bool = False,
    teleportation: Teleportation = "nodes",
    teleportation_probability: float = 0.15,
    personalization: Any = None,
    markov_time: float = 1,
    method: Method = "recursive",
    num_communities: Count | None = None,
    min_size: int = 1,
    initial_partition: Any = None,
    num_trials: int = 1,
    seed: Seed = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> "Sweep":
    """Search at each of several content weights, reading the graph once.

    Each weight also tries the other weights' partitions, so content bits never rise
    with the weight, and link bits never fall.

    Parameters
    ----------
    G : NetworkX graph, igraph.Graph, or square numpy or SciPy matrix
    attributes : name, field, list of those, matrix or DataFrame
    content_weights : numbers, default (0, 0.25, 0.5, 1, 2, 4)
        The values of η. The other options are those of `content_map_communities`.

    Returns
    -------
    Sweep
        A `ContentMap` for each weight, in the order given.

    Examples
    --------
    >>> G = nx.cycle_graph(6)
    >>> nx.set_node_attributes(G, dict(enumerate("aaabbb")), "topic")
    >>> sweep = cm.content_weight_sweep(G, "topic", [0, 1], seed=0)
    >>> [result.communities for result in sweep]
    [[{0, 1, 2, 3, 4, 5}], [{0, 1, 2}, {3, 4, 5}]]
    """
    return _sweep(**locals())


def _sweep(G: Any, attributes: Any, content_weights: Any, **options: Any) -> "Sweep":
    weights = list(content_weights) if is_group(content_weights) else []
    if not weights or any(weight is None for weight in weights):
        raise ValueError(
            "content_weights must be some numbers, such as [0, 1, 2], not "
            f"{short(content_weights)}."
        )
    if attributes is None or (isinstance(attributes, list | tuple) and not attributes):
        raise ValueError("A sweep has no content to weigh. Pass attributes.")
    problem, weights, found = run_search(adapt(G), attributes, weights, **options)
    pairs = zip(found, weights, strict=True)
    return Sweep(ContentMap(problem, modules, weight) for modules, weight in pairs)


class Sweep(Immutable, Sequence[ContentMap]):
    """A sequence of `ContentMap`, one for each content weight.

    Examples
    --------
    >>> sweep = cm.content_weight_sweep(nx.karate_club_graph(), "club", [0, 2], seed=0)
    >>> sweep
    <Sweep: 2 content weights, from 0 to 2>
    >>> sweep[-1].content_weight
    2.0
    """

    _results: tuple[ContentMap, ...]

    def __init__(self, results: Iterable[ContentMap]) -> None:
        vars(self).update(_results=tuple(results))

    def __len__(self) -> int:
        return len(self._results)

    @overload
    def __getitem__(self, index: int) -> ContentMap: ...
    @overload
    def __getitem__(self, index: slice) -> "Sweep": ...
    def __getitem__(self, index: int | slice) -> "ContentMap | Sweep":
        if isinstance(index, slice):
            return Sweep(self._results[index])
        return self._results[index]

    def to_frame(self) -> Any:
        """Return a pandas DataFrame with a row for each weight.

        The columns are `content_weight`, `num_communities`, `codelength`, the terms
        `index_bits`, `module_bits` and `content_bits`, the first two's sum
        `link_bits`, and `ami`. That is the adjusted mutual information with each
        node's main value, averaged over the fields by their shares.

        Examples
        --------
        >>> G = nx.karate_club_graph()
        >>> sweep = cm.content_weight_sweep(G, "club", [0, 2], seed=0)
        >>> sweep.to_frame()["content_bits"].is_monotonic_decreasing
        True
        """
        return require("pandas", "table").DataFrame(self._columns())

    def plot(self, axes: Any = None) -> Any:
        """Plot the three entropies against η, and link bits against `ami`.

        These are figures 4 and 8 of Emmons and Mucha.

        Parameters
        ----------
        axes : two matplotlib Axes, optional
            By default, those of a new figure.

        Returns
        -------
        array of two matplotlib Axes

        Examples
        --------
        >>> G = nx.karate_club_graph()
        >>> sweep = cm.content_weight_sweep(G, "club", [0, 2], seed=0)
        >>> left, right = sweep.plot()
        """
        from ._display.curves import plot_sweep

        ordered = Sweep(sorted(self, key=lambda result: result.content_weight))
        return plot_sweep(ordered._columns(), axes)

    def __repr__(self) -> str:
        weights = [result.content_weight for result in self]
        if len(weights) < 2:
            return f"<Sweep: content weights {weights}>"
        return (
            f"<Sweep: {len(weights)} content weights, from {min(weights):g} to "
            f"{max(weights):g}>"
        )

    def _columns(self) -> dict[str, list[Any]]:
        return {
            "content_weight": [result.content_weight for result in self],
            "num_communities": [result._count for result in self],
            "codelength": [result.codelength for result in self],
            "index_bits": [result.terms.index for result in self],
            "module_bits": [result.terms.modules for result in self],
            "content_bits": [result.terms.content for result in self],
            "link_bits": [result.terms.index + result.terms.modules for result in self],
            "ami": [_agreement(result) for result in self],
        }


def _agreement(result: ContentMap) -> float:
    total = 0.0
    for attribute in result._problem.attributes:
        if attribute.present.any():
            main = attribute.values.indices[largest_per_row(attribute.values)]
            modules = result._modules[attribute.present]
            total += attribute.share * adjusted_mutual_info(modules, main)
    return total
