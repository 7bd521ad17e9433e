"""Block coordinate ascent on CESNA's objective: strengths, then attribute weights."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._support.arrays import Floats
from .._support.progress import tick
from .likelihood import LinkModel, Part
from .logistic import AttributeModel

SETTLED = 1e-5  # the paper's stopping rule: a gain under 0.001%
# On a small graph that rule would chase gains that no sample could tell from none.
_NEGLIGIBLE = 0.05
# On a large graph it would stop at once: seeds gain little until they begin to spread.
_SPREADING = 10  # iterations
_MOST_ITERATIONS, _HALVINGS = 1000, 20  # guards, which a sound fit never reaches
_SUFFICIENT = 0.25  # of what the nodes would gain, each on its own
_STRONGEST = 100.0  # a clique's strengths would otherwise grow for ever
# Strengths creep along narrow valleys, and these let them gather speed, but not so much
# that nodes which step together overshoot.
_MOMENTUM, _LONGEST_STEP = 0.8, 3
# A step is in proportion to the strength, and this lets one grow from zero.
_LEAST_SCALE = 0.05
# The strengths are the slower to settle, so the weights step once in so many
# iterations. Where the attributes are sampled, their steps take most of the time.
_WEIGHTS_EVERY, _SAMPLED_WEIGHTS_EVERY = 2, 4
# A sample is too noisy for the paper's rule. Its fit stops when the last few samples
# have added less than this part of all that it has gained.
_SAMPLES_SETTLED, _LAST_SAMPLES = 0.01, 2


@dataclass(frozen=True)
class AffiliationObjective:
    """(1 − α) · links + α · attributes − λ · Σ|W|, intercepts apart."""

    links: LinkModel
    attributes: AttributeModel | None = None
    attribute_weight: float = 0.0
    l1_penalty: float = 1.0

    def restricted(self, part: Part) -> "AffiliationObjective":
        attributes = self.attributes and self.attributes.restricted(part)
        return replace(self, links=self.links.restricted(part), attributes=attributes)


class Ascent:
    """A fit in progress. Its `value` never falls, except on drawing a new sample.

    A fit to one fixed sample learns that sample's gaps, and can end far worse on all
    pairs than no communities at all. So each step of the weights draws a new one.
    """

    def __init__(
        self,
        objective: AffiliationObjective,
        strengths: Floats,
        weights: Floats | None = None,
    ) -> None:
        self._links, self._every_pair = objective.links, objective.attributes
        self._attributes = self._every_pair and self._every_pair.sampled_for(
            strengths.shape[1]
        )
        self._alpha = objective.attribute_weight if self._attributes else 0.0
        self._penalty = objective.l1_penalty
        self.strengths = strengths
        width = self._attributes.has.shape[1] if self._attributes else 0
        self.weights = np.zeros((strengths.shape[1] + 1, width))
        if self._attributes:
            self.weights[-1] = self._attributes.base_rates()
        if weights is not None:
            self.weights = weights
        self._last_change = np.zeros_like(strengths)
        # If most steps were too long, no gain is no sign of rest.
        self._overshot = False
        self._iterations = 0
        self._unseen: list[float] = []  # the value on each sample, before it is fitted
        self._node_steps = np.ones(len(strengths))
        self._weight_steps = np.ones(width)
        self._rates = self._links.rates(strengths)
        self._link_part = self._links.log_likelihood(strengths, self._rates)
        self._node_parts, self._pulls = self._attribute_parts(strengths)

    @property
    def log_likelihood(self) -> float:
        return float(self._mix(self._link_part, self._node_parts.sum()))

    def exact_log_likelihood(self) -> float:
        """The same, with every node that lacks an attribute looked at."""
        if not (self._every_pair and self._alpha):
            return self.log_likelihood
        attributes = self._every_pair.log_likelihood(self.strengths, self.weights)
        return float(self._mix(self._link_part, attributes))

    @property
    def penalty(self) -> float:
        return float(self._penalty * np.abs(self.weights[:-1]).sum())

    @property
    def value(self) -> float:
        return self.log_likelihood - self.penalty

    def run(self, settled: float = SETTLED) -> "Ascent":
        for _ in range(_MOST_ITERATIONS):
            before = self.value
            self.iterate()
            if self._has_settled(before, settled):
                break
        return self

    def _has_settled(self, before: float, settled: float) -> bool:
        if not (values := self._unseen):
            has_spread = self._iterations >= _SPREADING
            enough = max(has_spread * settled * abs(before), _NEGLIGIBLE)
            return self.value - before <= enough and not self._overshot
        lately = max(values) - max(values[:-_LAST_SAMPLES], default=-np.inf)
        return lately <= max(_SAMPLES_SETTLED * (max(values) - values[0]), _NEGLIGIBLE)

    def iterate(self) -> None:
        tick()
        self._step_strengths()
        if (model := self._attributes) and self._alpha:
            every = _SAMPLED_WEIGHTS_EVERY if model.is_sampled else _WEIGHTS_EVERY
            if self._iterations % every == 0:
                self._step_weights(model)
        self._iterations += 1

    def _mix(self, links: Any, attributes: Any) -> Any:
        return (1 - self._alpha) * links + self._alpha * attributes

    def _attribute_parts(self, strengths: Floats) -> tuple[Floats, Floats]:
        """Return the attributes' likelihood for each node, and its gradient."""
        if self._attributes and self._alpha:
            return self._attributes.by_node(strengths, self.weights)
        return np.zeros(len(strengths)), np.zeros((len(strengths), 1))

    def _step_strengths(self) -> None:
        """Move all nodes at once, and go only as far as they gain together."""
        change, node_parts, pulls, promised = self._propose()
        before = self.log_likelihood
        self._last_change = np.zeros_like(change)
        for halving in range(_HALVINGS):
            strengths = self.strengths + change
            rates = self._links.rates(strengths)
            link_part = self._links.log_likelihood(strengths, rates)
            if halving:
                node_parts, pulls = self._attribute_parts(strengths)
            gain = self._mix(link_part, node_parts.sum()) - before
            if gain >= _SUFFICIENT * promised / 2**halving:
                self.strengths, self._rates, self._last_change = (
                    strengths,
                    rates,
                    change,
                )
                self._link_part, self._node_parts = link_part, node_parts
                self._pulls = pulls
                return
            change /= 2

    def _propose(self) -> tuple[Floats, Floats, Floats, float]:
        """Try a projected gradient step on each node, as if it alone moved.

        Return the steps that gain, `_attribute_parts` after them, and the sum of
        their gains. Each node's step length follows its own success.
        """
        links, strengths = self._links, self.strengths
        partners = links.partners(strengths)
        on_links = links.pulls(strengths, self._rates) - partners
        gradient = self._mix(on_links, self._pulls)
        step = gradient * (strengths + _LEAST_SCALE) / (partners + 1)
        step = self._node_steps[:, None] * step + _MOMENTUM * self._last_change
        rows = np.clip(strengths + np.clip(step, -1, 1), 0, _STRONGEST)
        step = rows - strengths

        link_gain = links.odds_gains(step, strengths, self._rates)
        link_gain -= np.einsum("ij,ij->i", step, partners)
        parts, pulls = self._attribute_parts(rows)
        gain = self._mix(link_gain, parts - self._node_parts)
        good = gain >= -1e-12
        self._overshot = 2 * good.sum() < len(good)
        lengths = self._node_steps * np.where(good, 1.2, 0.3)
        self._node_steps = np.clip(lengths, 1e-9, _LONGEST_STEP)
        step[~good] = 0
        parts = np.where(good, parts, self._node_parts)
        pulls = np.where(good[:, None], pulls, self._pulls)
        return step, parts, pulls, max(gain[good].sum(), 0)

    def _step_weights(self, model: AttributeModel) -> None:
        """Take a proximal step for each attribute, and keep those that gain."""
        alpha, weights = self._alpha, self.weights
        penalties = np.append(np.full(len(weights) - 1, self._penalty), 0)[:, None]

        if model.is_sampled:
            self._attributes = model = model.redrawn()
        fit, gradient, curvature = model.weight_gradient(self.strengths, weights)
        if model.is_sampled:
            self._unseen.append(self._mix(self._link_part, fit.sum()) - self.penalty)
        steps = self._weight_steps / (alpha * curvature + 1e-2)
        moved = weights + steps * alpha * gradient
        moved = np.sign(moved) * np.maximum(np.abs(moved) - steps * penalties, 0)
        gain = alpha * (model.by_attribute(self.strengths, moved) - fit)
        gain -= (penalties * (np.abs(moved) - np.abs(weights))).sum(axis=0)
        self.weights = np.where(gain >= 0, moved, weights)
        # At rest, rounding error must not shorten a step until it can never move again.
        factors = np.where(gain >= -_NEGLIGIBLE, 1.3, 0.3)
        self._weight_steps = np.clip(self._weight_steps * factors, 1e-6, 1)
        self._node_parts, self._pulls = self._attribute_parts(self.strengths)
