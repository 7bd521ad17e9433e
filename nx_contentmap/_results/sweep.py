"""The results of a search at each of several content weights."""

from collections.abc import Iterable, Sequence
from typing import Any, overload

from .._storage.stored import Plain, Stored
from .._support.arrays import largest_per_row
from .._support.extras import require
from ..metrics import adjusted_mutual_info
from .content_map import ContentMap
from .frozen import Immutable


class Sweep(Immutable, Stored, Sequence[ContentMap]):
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
        """Plot what the content weight changes.

        On the left are the terms of the code length and the number of communities. On
        the right are the bits of the links against `ami`. These follow figures 4 and 8
        of Emmons and Mucha.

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
        from .._display.curves import plot_sweep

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

    def _to_plain(self) -> Plain:
        return {"results": [result._to_plain() for result in self]}

    @classmethod
    def _from_plain(cls, data: Plain) -> "Sweep":
        return cls(map(ContentMap._from_plain, data["results"]))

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
