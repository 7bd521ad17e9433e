"""The flow network that the objective and the searches see: arrays only."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from .._support.aggregation import between, sum_columns
from .._support.arrays import (
    Bools,
    Floats,
    Ints,
    Sparse,
    entry_rows,
    is_inside,
    keep_entries,
    label_count,
    per_group,
    renumber,
    repeat_rows,
    scale_rows,
)
from .content import Content

# Rows of `Network.rates`. ENTER is absent where it equals EXIT, and the last two
# are there only under recorded teleportation.
FLOW, EXIT, ENTER, TELEPORT, LANDING = 0, 1, 2, -2, -1
# A planted network has this row in ENTER's place: the strength of the negative links.
REPELLED = 2

# Every node has a link of this weight to itself, so that its own module is always
# among its neighbouring modules. SciPy would drop a zero.
SELF_LINK = 1e-300


class Planted(NamedTuple):
    """The link term of the planted partition model, in bits per link."""

    cut: float  # the price of weight between modules
    crowding: float  # the price of the weight that chance would put inside them

    def module_bits(self, rates: Floats) -> Floats:
        inside_by_chance = rates[FLOW] ** 2 - rates[REPELLED] ** 2
        return self.cut * rates[EXIT] + self.crowding * inside_by_chance

    def joining_bits(
        self,
        nodes: Floats,
        rows: Ints,
        modules: Floats,
        targets: Ints,
        flows: Floats,
        own: Ints,
    ) -> Floats:
        """Return the change in `module_bits` if lone nodes joined the targets.

        `nodes` and `modules` are their rates, and `rows` says which node goes with each
        target. At the positions `own`, the node is taken out of the target first.
        """
        bits = -self.cut * flows
        for kind, price in (FLOW, 2 * self.crowding), (REPELLED, -2 * self.crowding):
            if nodes[kind].any():
                others = modules[kind][targets]
                others[own] -= nodes[kind]
                bits += (price * nodes[kind]).take(rows) * others
        return bits


class Limits(NamedTuple):
    """What restricts moves and merges."""

    loads: Floats  # how many of the user's nodes each node stands for
    pinned: Bools  # these never move, and never share a module that they did not
    max_load: float

    def aggregate(self, modules: Ints, count: int) -> "Limits":
        loads, pins = sum_columns(np.array([self.loads, self.pinned]), modules, count)
        return Limits(loads, pins > 0, self.max_load)


class Parents(NamedTuple):
    """Modules one level up. Each has an index codebook of its own, for its children."""

    of: Ints  # each node's parent; no link joins nodes of different parents
    exits: Floats  # per parent


@dataclass(frozen=True)
class Network:
    """Nodes, or modules acting as nodes.

    Joining two modules hides the flow between them from both their exit and their
    enter rate, whichever way it runs. So `links` holds the two directions summed,
    and one search serves directed and undirected graphs.
    """

    links: Sparse
    rates: Floats  # a column per node; EXIT and ENTER count link flow only
    directed: bool = False
    teleported: float = 0.0  # the total rate of recorded teleportation
    content: Content | None = None
    planted: Planted | None = None  # scores the links in place of the map equation
    limits: Limits | None = None
    parents: Parents | None = None

    @property
    def size(self) -> int:
        return self.rates.shape[1]

    @property
    def flow(self) -> Floats:
        return self.rates[FLOW]

    @property
    def crossing(self) -> slice:
        """The rows of `rates` that fall when a link becomes internal."""
        return slice(EXIT, (ENTER if self.directed else EXIT) + 1)

    @property
    def isolated(self) -> Bools:
        """Which nodes have no flow and no links, so that their module costs nothing."""
        return (self.flow == 0) & (np.diff(self.links.indptr) == 1)

    @property
    def rewards_unlinked(self) -> bool:
        """Whether joining modules with no link between them can shorten the code.

        It cannot while no module is entered more often than it is visited.
        """
        enters = self.rates[ENTER if self.directed else EXIT]
        return bool(self.teleported or (enters > self.flow * (1 + 1e-9)).any())

    def whole(self) -> Ints:
        """Return the partition with the fewest modules that there can be."""
        return (
            renumber(self.parents.of) if self.parents else np.zeros(self.size, np.intp)
        )

    def slowed(self, factors: Floats) -> "Network":
        """Multiply each node's Markov time by a factor, which linked nodes share."""
        rates = self.rates.copy()
        rates[self.crossing] *= factors
        return replace(self, links=scale_rows(self.links, factors), rates=rates)

    def repeated(self, count: int) -> "Network":
        """Return unlinked copies of a network without limits, one after another.

        Each has index codebooks of its own, so none changes what is best for another.
        """
        homes, exits = self.parents or (np.zeros(self.size, np.intp), np.zeros(1))
        homes = (homes + len(exits) * np.arange(count)[:, None]).ravel()
        return replace(
            self,
            links=repeat_rows(self.links, count, shift=self.size),
            rates=np.tile(self.rates, count),
            content=self.content and self.content.repeated(count),
            parents=Parents(homes, np.tile(exits, count)),
        )

    def without_content(self) -> "Network":
        return replace(self, content=None)

    def with_content(self, content: Content | None, weight: float) -> "Network":
        """Attach the nodes' content, said at each visit and counting `weight`."""
        if content is None or not weight:
            return self.without_content()
        return replace(self, content=content.scaled(weight * self.flow))

    def within(self, modules: Ints) -> "Network":
        """Hide the links between modules, so that no move can cross them."""
        return replace(
            self, links=keep_entries(self.links, is_inside(self.links, modules))
        )

    def among(self, nodes: Ints) -> "Network":
        """Return the links of these nodes alone. Their rates count all their links."""
        links = self.links if len(nodes) == self.size else self.links[nodes][:, nodes]
        return Network(links, self.rates[:, nodes], self.directed, self.teleported)

    def module_rates(self, modules: Ints, count: int) -> Floats:
        """Return `rates` with a column per module."""
        inside = self.links.data * is_inside(self.links, modules)
        hidden = np.add.reduceat(inside, self.links.indptr[:-1])
        rates = sum_columns(self.rates, modules, count)
        rates[self.crossing] -= np.bincount(modules, hidden, count) / 2
        return rates

    def aggregate(self, modules: Ints) -> "Network":
        """Return the network whose nodes are these modules, numbered without gaps."""
        count = label_count(modules)
        links = between(self.links, modules, count)
        diagonal = (entry_rows(links) == links.indices).nonzero()[0]
        rates = sum_columns(self.rates, modules, count)
        rates[self.crossing] -= links.data[diagonal] / 2
        links.data[diagonal] = SELF_LINK
        content = self.content and self.content.aggregate(modules, count)
        limits = self.limits and self.limits.aggregate(modules, count)
        parents = self.parents and self.parents._replace(
            of=per_group(self.parents.of, modules)
        )
        return replace(
            self,
            links=links,
            rates=rates,
            content=content,
            limits=limits,
            parents=parents,
        )
