"""What users may ask of a partition, and whether it can be met.

`repair.enforce` makes any partition meet the constraints, and a network that carries
their `limits` keeps every later move and merge within them. So no search needs to
know of them.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from .._objectives.network import Limits, Network
from .._support.arrays import Ints, Sparse, components, label_count, per_group, pieces

FREE = -1


class Unmet(ValueError):
    """No partition that meets the constraints was found."""


@dataclass(frozen=True)
class Constraints:
    count: int | None = None
    min_size: int = 1
    max_size: int | None = None
    connected: bool = False
    fixed: Ints | None = field(default=None, repr=False)  # each node's label, or FREE

    def labels(self, size: int) -> Ints:
        return np.full(size, FREE) if self.fixed is None else self.fixed

    def limited(self, network: Network) -> Network:
        """Return the network on which no move can break `max_size` or `fixed`."""
        if self.max_size is None and self.fixed is None:
            return network
        size = network.size
        limits = Limits(np.ones(size), self.labels(size) != FREE, self.max_size or size)
        return replace(network, limits=limits)

    def hold(self, links: Sparse, modules: Ints) -> bool:
        sizes = np.bincount(modules)
        return bool(
            self.count in (None, len(sizes))
            and self.min_size <= sizes.min()
            and sizes.max() <= (self.max_size or len(modules))
            and self._labels_hold(modules)
            and not (
                self.connected and label_count(pieces(links, modules)) > len(sizes)
            )
        )

    def _labels_hold(self, modules: Ints) -> bool:
        if self.fixed is None:
            return True
        labels, homes = self.fixed[self.fixed != FREE], modules[self.fixed != FREE]
        home_of = per_group(homes, labels)
        apart = len(np.unique(home_of)) == len(home_of)
        return apart and (home_of[labels] == homes).all()

    def nearest_count(self, links: Sparse, count: int) -> int:
        """Return the nearest count to a suggested one that the constraints allow."""
        regions = self.regions(links)
        if self.connected:  # each small component takes a community for itself
            count += int((np.bincount(regions) < len(regions) / (2 * count)).sum())
        fewest, most = self.ranges(regions)
        return int(min(max(count, fewest.sum()), most.sum()))

    def regions(self, links: Sparse) -> Ints:
        """Label the parts of the graph that no module may span."""
        return (
            components(links) if self.connected else np.zeros(links.shape[0], np.intp)
        )

    def ranges(self, regions: Ints) -> tuple[Ints, Ints]:
        """Return the fewest and the most modules in each region."""
        sizes, labels = np.bincount(regions), self.labels(len(regions))
        pinned = labels != FREE
        held = np.bincount(labels[pinned])
        homes = per_group(regions[pinned], labels[pinned])
        labelled = np.bincount(homes, minlength=len(sizes))
        taken = np.bincount(homes, np.maximum(held, self.min_size), len(sizes)).astype(
            int
        )
        fewest = np.maximum(-(-sizes // (self.max_size or len(regions))), labelled)
        return fewest, labelled + (sizes - taken) // self.min_size

    def check(self, links: Sparse) -> None:
        """Refuse what no partition can meet, as far as counting shows it."""
        if not links.shape[0]:
            return
        regions = self.regions(links)
        self._check_labels(regions)
        parts = label_count(regions)
        if self.count is not None and self.count < parts:
            raise Unmet(
                f"With connected=True, num_communities={self.count} is too few: the "
                f"graph has {parts} connected components, and each needs a community "
                "of its own. Ask for more, or keep only the largest component."
            )
        fewest, most = self.ranges(regions)
        if (fewest > most).any():
            size = np.bincount(regions)[(fewest > most).argmax()]
            what = "A connected component's" if parts > 1 else "The graph's"
            raise Unmet(
                f"{what} {size} nodes cannot be divided into communities with "
                f"{self.describe(count=False)}. Relax one of these."
            )
        if self.count is not None and not fewest.sum() <= self.count <= most.sum():
            raise Unmet(
                f"With {self.describe(count=False)}, the graph's {len(regions)} nodes "
                f"make from {fewest.sum()} to {most.sum()} communities, so "
                f"num_communities={self.count} cannot be met. Relax one of these."
            )

    def _check_labels(self, regions: Ints) -> None:
        if self.fixed is None:
            return
        pinned = self.fixed != FREE
        held = np.bincount(self.fixed[pinned])
        if self.max_size is not None and held.max() > self.max_size:
            raise Unmet(
                f"fixed gives one label to {held.max()} nodes, which is more than "
                f"max_size={self.max_size}. Raise max_size, or fix fewer nodes."
            )
        pairs = np.unique([self.fixed[pinned], regions[pinned]], axis=1)
        if pairs.shape[1] > len(held):
            raise Unmet(
                "fixed gives the same label to nodes that no path joins, so their "
                "community cannot be connected. Leave out connected=True, or give "
                "them different labels."
            )

    def describe(self, *, count: bool = True) -> str:
        """Name the options that were given, as the user wrote them."""
        labels = label_count(self.labels(0))
        given = {
            f"num_communities={self.count}": count and self.count is not None,
            f"min_size={self.min_size}": self.min_size > 1,
            f"max_size={self.max_size}": self.max_size is not None,
            "connected=True": self.connected,
            f"the {labels} labels in fixed": labels > 0,
        }
        return " and ".join(option for option, is_given in given.items() if is_given)
