"""What a search needs to know of one attribute."""

import copy
from collections.abc import Callable
from typing import NamedTuple, Protocol, Self

from .._support.arrays import Bools, Floats, Ints, Sparse
from .._support.linear import Rows


class CountTable(NamedTuple):
    """A field as numbers of observations, which the engine can sum by module."""

    counts: Sparse  # nodes × values
    shares: Floats  # each value's part of all the observations


class AttributeModel(Protocol):
    """A distribution of one field's values, with parameters for each module.

    A new model subclasses this, and gives the three attributes and four methods that
    have no body here. It must not change once it is made.
    """

    weight: float  # the user's factor on its log likelihood
    present: Bools  # marks the nodes that have a value
    lengths: Floats  # the number of observations of each node

    def rows(self) -> Rows:
        """Return a row for each node. Rows are near each other if nodes are alike."""

    def among(self, nodes: Ints) -> "AttributeModel":
        """Return the model of these nodes alone."""

    def gains(self, pieces: Ints) -> Callable[[Ints], float]:
        """Return a function from a module for each piece to the gain of those modules.

        The gain is their log likelihood, less that of a single module. `pieces` labels
        groups of nodes, so that many ways to join them can be scored from their sums.
        """

    def scores(self, modules: Ints, count: int) -> Floats:
        """Return the log likelihood of each node's values in each of `count` modules.

        A node is left out when the parameters of its own module are fitted.
        """

    def pair_scores(self, modules: Ints, nodes: Ints, targets: Ints) -> Floats:
        """Return `scores` for pairs of a node and a module."""
        return self.scores(modules, int(modules.max()) + 1)[nodes, targets]

    @property
    def width(self) -> int:
        """The number of columns in `rows`."""
        return int(self.rows().shape[1])

    @property
    def is_column(self) -> bool:
        """Whether a node has as little as a cell of a table holds, such as a category.

        Words and embeddings are not columns. See `_search.preparing`.
        """
        return bool(self.lengths.max(initial=0) < 1.5)

    @property
    def fits_small_modules(self) -> bool:
        """Whether modules of a few nodes are enough to fit its parameters."""
        return True

    def as_counts(self, modules: Ints) -> CountTable | None:
        """Return counts that stand in for the field near these modules, if any can.

        Without them, the stages that move one node at a time see the links alone.
        """
        return None

    def reweighted(self, factor: float) -> Self:
        """Return the same model with its weight times `factor`."""
        other = copy.copy(self)
        other.weight = self.weight * factor
        return other
