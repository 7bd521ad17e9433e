"""What a search minimises. A call resolves its options into one of these, once."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

import numpy as np

from .._support.arrays import Ints, label_count
from .codelength import TOLERANCE, codelength
from .content import Content
from .likelihood import JointLikelihood, label_entropy
from .network import Network

FEW_NODES = 32  # so few hold few observations, and are cheap to try in every module


@dataclass(frozen=True)
class Objective(ABC):
    links: Network  # the flow on the positive links
    content_weight: float  # at which the result reports the papers' equation

    @abstractmethod
    def network(self, modules: Ints | None = None) -> Network:
        """Return the network on which the engine minimises this, near these modules.

        An objective that has parameters to fit needs the modules.
        """

    def cost(self, modules: Ints) -> float:
        """Return a number that is lower for better modules."""
        return codelength(self.network(modules), modules)

    def raw_content(self, network: Network) -> Content | None:
        """Return content that flow has not scaled. It places the nodes without flow."""
        return network.content

    def best(self, found: list[Ints]) -> Ints:
        """Return the first of the best partitions."""
        if len(found) == 1:
            return found[0]
        costs = np.array(list(map(self.cost, found)))
        return found[int(np.argmax(costs <= costs.min() + TOLERANCE))]


@dataclass(frozen=True)
class ContentMapObjective(Objective):
    """The Content Map Equation: link bits + content_weight × content bits.

    See Smith, Zhu, Lerman and Percus 2016, and Emmons and Mucha 2019.
    """

    content: Content | None  # before flow and weight

    def network(self, modules: Ints | None = None) -> Network:
        return self.links.with_content(self.content, self.content_weight)

    def raw_content(self, network: Network) -> Content | None:
        return self.content if self.content_weight else None


@dataclass(frozen=True)
class RegularizedObjective(Objective):
    """Link bits of the map equation − (attributes' gain − label entropy) ÷ links."""

    likelihood: JointLikelihood

    def network(self, modules: Ints | None = None) -> Network:
        if not self.likelihood.fields:
            return self.links
        assert modules is not None
        return replace(
            self.links, content=self.likelihood.content(modules, self._factor)
        )

    def cost(self, modules: Ints) -> float:
        # Many small modules can always be picked to suit the content, so they pay for
        # their labels. A graph of a few nodes has too few observations to pay with.
        pays = bool(self.likelihood.fields) and len(modules) > FEW_NODES
        entropy = label_entropy(np.bincount(modules))
        each = np.arange(label_count(modules))
        gain = sum(f.weight * f.gains(modules)(each) for f in self.likelihood.fields)
        gain = min(gain, entropy) if self.likelihood.as_prior else gain
        nats = entropy * pays - self._factor * gain
        per_link = nats / np.log(2) / self.likelihood.graph.link_count
        return codelength(self.links, modules) + per_link

    @property
    def _factor(self) -> float:
        """The map equation counts each link in full, and would drown the attributes."""
        return 1 / self.likelihood.graph.whole.independence


@dataclass(frozen=True)
class LikelihoodObjective(Objective):
    """−(links' gain + attributes' gain), at a given count. See `JointLikelihood`."""

    likelihood: JointLikelihood

    def network(self, modules: Ints | None = None) -> Network:
        assert modules is not None
        return self.likelihood.network(modules)

    def cost(self, modules: Ints) -> float:
        return -self.likelihood.gain(modules)
