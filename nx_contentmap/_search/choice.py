"""From a call's options to the search that runs, and what it minimises."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from .._objectives.objective import (
    ContentMapObjective,
    LikelihoodObjective,
    Objective,
    RegularizedObjective,
)
from .._support.checks import Count

Method: TypeAlias = Literal["recursive", "bottom_up", "top_down"]


class Choice(NamedTuple):
    search: str  # a key of `searches.SEARCHES`
    objective: type[Objective]

    @property
    def is_regularized(self) -> bool:
        return self.objective is not ContentMapObjective


@dataclass(frozen=True)
class Options:
    """The options that decide which search runs, as the user gave them."""

    method: Method = "recursive"
    regularized: bool | None = None
    num_communities: Count | None = None
    has_fixed: bool = False
    has_batch: bool = False


def choose_search(options: Options) -> Choice:
    """Return the search for options that have been checked against each other."""
    if options.method != "recursive":
        return Choice(options.method, ContentMapObjective)
    regularized = options.regularized
    if options.num_communities is not None:
        if regularized is None or regularized:
            return Choice("count", LikelihoodObjective)
        return Choice("plain_count", ContentMapObjective)
    if regularized is None:
        # Beside a large given community, the papers' equation leaves new nodes alone.
        regularized = options.has_fixed or options.has_batch
    if not regularized:
        return Choice("recursive", ContentMapObjective)
    return Choice("fixed" if options.has_fixed else "regularized", RegularizedObjective)
