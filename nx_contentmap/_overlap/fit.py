"""Block coordinate ascent on CESNA's objective: strengths, then attribute weights."""

from dataclasses import dataclass

import numpy as np

from .._arrays import Floats, Ints
from .._progress import tick
from .likelihood import AttributeModel, LinkModel

SETTLED = 1e-5  # the paper's stopping rule: a gain under 0.001%
_MOST_ITERATIONS = 1000
_SUFFICIENT = 0.05  # of the gain that the gradient promises
_RETRIES = 3
_HALVINGS = 20
_STRONGEST = 100.0
FLOOR,PRIOR,CAP,GROW,MOM=.05,1,3,1.2,0


@dataclass(frozen=True)
class Objective:
    """(1 − α) · links + α · attributes − λ · Σ|W|, intercepts apart."""

    links: LinkModel
    attributes: AttributeModel | None = None
    attribute_weight: float = 0.0
    l1_penalty: float = 1.0


class Ascent:
    """A fit in progress. Its `value` never falls."""

    def __init__(
        self, objective: Objective, strengths: Floats, weights: Floats | None = None
    ) -> None:
        self._links, self._attributes = objective.links, objective.attributes
        self._alpha = objective.attribute_weight if self._attributes else 0.0
        self._penalty = objective.l1_penalty
        self.strengths = strengths
        width = self._attributes.has.shape[1] if self._attributes else 0
        self.weights = np.zeros((strengths.shape[1] + 1, width))
        if self._attributes:
            self.weights[-1] = self._attributes.base_rates()
        if weights is not None:
            self.weights = weights
        self._last=np.zeros_like(strengths)
        self._everyone = np.arange(len(strengths))
        self._node_steps = np.ones(len(strengths))
        self._weight_steps = np.ones(width)
        self._rates = self._links.rates(strengths)
        self._link_part = self._links.log_likelihood(strengths, self._rates)
        self._node_parts = self._attribute_parts(self._everyone, strengths)

    @property
    def value(self) -> float:
        return self._mix(self._link_part, self._node_parts.sum()) - float(
            self._penalty * np.abs(self.weights[:-1]).sum()
        )

    def run(self, settled: float = SETTLED) -> "Ascent":
        for _ in range(_MOST_ITERATIONS):
            before = self.value
            self.iterate()
            if self.value - before <= settled * abs(before):
                break
        return self

    def iterate(self) -> None:
        tick()
        self._step_strengths()
        if self._attributes and self._alpha:
            self._step_weights(self._attributes)

    def _mix(self, links, attributes):  # type: ignore[no-untyped-def]
        return (1 - self._alpha) * links + self._alpha * attributes

    def _attribute_parts(self, nodes: Ints, rows: Floats) -> Floats:
        if self._attributes and self._alpha:
            return self._attributes.by_node(nodes, rows, self.weights)
        return np.zeros(len(nodes))

    def _step_strengths(self) -> None:
        """Move all nodes at once, and go only as far as they gain together."""
        change, node_parts = self._propose()
        before = self._mix(self._link_part, self._node_parts.sum())
        for halving in range(_HALVINGS):
            strengths = self.strengths + change / 2**halving
            rates = self._links.rates(strengths)
            link_part = self._links.log_likelihood(strengths, rates)
            if halving:
                node_parts = self._attribute_parts(self._everyone, strengths)
            if self._mix(link_part, node_parts.sum()) >= before + self._promised / 2**halving:
                self._last=strengths-self.strengths
                self.strengths, self._rates = strengths, rates
                self._link_part, self._node_parts = link_part, node_parts
                return

    def _propose(self) -> tuple[Floats, Floats]:
        """Return each node's projected gradient step, by a line search of its own."""
        links, strengths = self._links, self.strengths
        gradient = (1 - self._alpha) * links.gradient(strengths, self._rates)
        if self._attributes and self._alpha:
            gradient += self._alpha * self._attributes.strength_gradient(
                strengths, self.weights
            )
        odds, partners = links.odds_by_node(self._rates), links.partners(strengths)
        change, node_parts = np.zeros_like(strengths), self._node_parts.copy()
        self._promised = 0.0
        nodes = self._everyone
        direction = gradient * (strengths + FLOOR) / (partners + PRIOR)
        for _ in range(_RETRIES):
            slope = gradient[nodes]
            step = np.clip(self._node_steps[nodes, None] * direction[nodes] + MOM*self._last[nodes], -1, 1)
            rows = np.clip(strengths[nodes] + step, 0, _STRONGEST)
            step = rows - strengths[nodes]
            link_gain = links.odds_if_moved(nodes, rows, strengths) - odds[nodes]
            link_gain -= np.einsum("ij,ij->i", step, partners[nodes])
            parts = self._attribute_parts(nodes, rows)
            gain = self._mix(link_gain, parts - node_parts[nodes])
            good = gain >= -1e-12
            change[nodes[good]], node_parts[nodes[good]] = step[good], parts[good]
            self._promised += gain[good].sum() / 4
            steps = self._node_steps[nodes] * np.where(good, GROW, 0.3)
            self._node_steps[nodes] = np.clip(steps, 1e-9, CAP)
            if not len(nodes := nodes[~good]):
                break
        return change, node_parts

    def _step_weights(self, model: AttributeModel) -> None:
        """Take a proximal step for each attribute, and keep those that gain."""
        alpha, weights = self._alpha, self.weights
        penalties = np.append(np.full(len(weights) - 1, self._penalty), 0)[:, None]

        def values(candidate: Floats) -> Floats:
            fit = alpha * model.by_attribute(self.strengths, candidate)
            return fit - (penalties * np.abs(candidate)).sum(axis=0)

        gradient, curvature = model.weight_gradient(self.strengths, weights)
        steps = self._weight_steps / (alpha * curvature + 1e-2)
        moved = weights + steps * alpha * gradient
        moved = np.sign(moved) * np.maximum(np.abs(moved) - steps * penalties, 0)
        good = values(moved) >= values(weights)
        self.weights = np.where(good, moved, weights)
        self._weight_steps = np.clip(self._weight_steps * np.where(good, 1.3, 0.3), 1e-6, 1)
        self._node_parts = self._attribute_parts(self._everyone, self.strengths)


def threshold(size: int) -> float:
    """Return the strength at which two members link with probability 1/n."""
    return float(np.sqrt(-np.log1p(-1 / max(size, 2))))
