"""What users ask of one level of communities: how good, how sure, and why."""

from collections.abc import Hashable, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from functools import cached_property
from typing import Any

import networkx as nx
import numpy as np
from scipy import sparse

from .._diagnostics.confidence import confidence, runners_up, surprise
from .._diagnostics.reasons import Explanation, Values
from .._diagnostics.structure import Structure
from .._inputs.problem import Problem
from .._inputs.selection import FORCING_WEIGHT
from .._search.model import Model
from .._search.posterior import Posterior, posterior
from .._search.preparing import prepared
from .._support import checks
from .._support.arrays import (
    Floats,
    Ints,
    Sparse,
    is_inside,
    keep_entries,
    label_count,
    row_sums,
    scale_rows,
)
from .._support.errors import listing, short
from .._support.extras import require
from .._support.names import printable
from .describing import Describer
from .kept import NoSuchKey
from .labelled import Labelled
from .stability import Stability, stabilities

_NEGLIGIBLE = 1e-4  # a smaller probability is not stored
_WORTH_NAMING = 0.1  # of what all the attributes gain


class LazyModel:
    """The search's model. A result that was stored builds the same one again."""

    def __init__(
        self,
        problem: Problem,
        settings: Mapping[str, Any],
        weight: float,
        known: Model | None,
    ) -> None:
        self._problem, self._settings, self._known = problem, settings, known
        self._weight = settings.get("content_weight", weight)

    @cached_property
    def value(self) -> Model:
        weight, problem = self._weight, self._problem
        if self._settings.get("attributes_as"):
            return self._known or prepared(problem.search_likelihood(weight))
        # The papers' equation has no probabilities. There the values are a prior.
        weight = weight if weight >= FORCING_WEIGHT else float(weight > 0)
        return Model.of(replace(problem.search_likelihood(weight), as_prior=True))


class Diagnosed(Labelled):
    """The members of a `ContentMap` that rate its communities."""

    _content_weight: float
    _settings: Mapping[str, Any]
    _model: "LazyModel"
    _above: "Diagnosed | None"  # in a tree, the level above

    @property
    def modularity(self) -> float:
        """The share of link weight inside communities, less the share by chance.

        It equals `networkx.community.modularity` at resolution 1, with the weights and
        the direction that the search was given. Without links it is 0. Negative
        links count against it where they lie inside a community.

        Examples
        --------
        >>> round(cm.content_map(nx.barbell_graph(5, 0), seed=0).modularity, 3)
        0.452
        """
        return self._structure.modularity

    def community_graph(self) -> Any:
        """Return a NetworkX graph with a node for each community.

        A node has its `label`, `size` and `flow`. An edge has the summed `weight` of
        the links between two communities, and a self-loop that of the links inside
        one. The graph is directed if the links are, and GraphML can save it.

        Examples
        --------
        >>> small = cm.content_map(nx.barbell_graph(3, 0), seed=0).community_graph()
        >>> list(small.edges(data="weight"))
        [(0, 0, 3.0), (0, 1, 1.0), (1, 1, 3.0)]
        """
        G = nx.DiGraph() if self._structure.directed else nx.Graph()
        sizes = np.bincount(self._modules).tolist()
        flows = np.bincount(self._modules, self._problem.network.flow).tolist()
        for number, (label, size, flow) in enumerate(
            zip(self._labels, sizes, flows, strict=True)
        ):
            G.add_node(number, label=label, size=size, flow=flow)
        G.add_weighted_edges_from(self._structure.edges())
        return G

    def probabilities(self) -> Sparse:
        """Return each node's probability of being in each community.

        The probabilities come from the node's links and attributes, under the model
        that the regularized search uses. A node has a share in at most five
        communities. Its own is nearly always the largest, but need not be.

        Returns
        -------
        SciPy sparse array
            A row for each node, in the order of `membership`, and a column for each
            community. Each row sums to 1.

        Examples
        --------
        >>> result = cm.content_map(nx.barbell_graph(5, 1), num_communities=2, seed=0)
        >>> surest = result.probabilities().toarray().max(axis=1).round(1).tolist()
        >>> by_node = dict(zip(result.membership, surest))
        >>> by_node[0], by_node[5]
        (1.0, 0.5)
        """
        candidates, shares, *_ = self._posterior
        nodes, places = np.nonzero((candidates >= 0) & (shares >= _NEGLIGIBLE))
        table = sparse.csr_array(
            (shares[nodes, places].astype(float), (nodes, candidates[nodes, places])),
            shape=(len(candidates), label_count(self._modules)),
        )
        return scale_rows(table, 1 / row_sums(table))

    def explain(self, node: Hashable) -> Explanation:
        """Say which links and values put a node in its community.

        Parameters
        ----------
        node : hashable
            A node of the graph, or the name that is shown for it. On igraph, a vertex
            index or a vertex name.

        Returns
        -------
        explanation
            It prints as a few sentences, and has their facts as members: `node`,
            `name`, `community`, `label`, `probability`, `degree` (the number of
            neighbours), `neighbours` (those in the community) and `values` (each a
            `TopAttribute`). For the next likeliest community it has `runner_up`, which
            may be None, `runner_up_label`, `runner_up_probability`,
            `runner_up_neighbours` and `runner_up_values`.

        Raises
        ------
        KeyError
            If the node is not in the result, or if several nodes have that name.

        Examples
        --------
        >>> result = cm.content_map(nx.barbell_graph(5, 0), seed=0)
        >>> why = result.explain(4)
        >>> why.neighbours, why.degree, why.runner_up
        (4, 5, 1)
        """
        return self._explained(self._position(node), self._labels)

    def stability(
        self,
        num_resamples: int = 20,
        *,
        seed: checks.Seed = None,
        executor: Executor | None = None,
        progress: bool | None = None,
    ) -> Stability:
        """Repeat the search without a random tenth of the links, and see what holds.

        Parameters
        ----------
        num_resamples : int, default 20
            How many times to search. Each takes about as long as the first search.
        seed, executor, progress : optional
            As for `content_map`. The executor runs the searches side by side.

        Returns
        -------
        stability
            Its `communities` is an array with a score from 0 to 1 for each community:
            the mean overlap (Jaccard index) with the most similar one of each repeat.
            Its `nodes` maps each node to the mean overlap of its community with the
            one that it was in.

        Examples
        --------
        >>> result = cm.content_map(nx.barbell_graph(8, 0), seed=0)
        >>> result.stability(5, seed=0).communities.tolist()
        [1.0, 1.0]
        """
        run = num_resamples, seed, executor, progress
        return stabilities(self._problem, self._settings, [self._modules], *run)[0]

    @cached_property
    def _structure(self) -> Structure:
        return Structure(self._problem.weights, self._modules)

    @cached_property
    def _posterior(self) -> Posterior:
        """In a tree, the probabilities are those within each node's parent."""
        parents = None if self._above is None else self._above._modules
        return posterior(self._model.value, self._modules, parents)

    @cached_property
    def _confidence(self) -> Floats:
        if self._kept.confidence is not None:
            return self._kept.confidence
        likelihood = self._model.value.likelihood
        links = likelihood.graph.links
        if self._above is None:
            return confidence(self._posterior, likelihood, links)
        # A node is no surer of its community than of that community's parent.
        above = self._above
        inside = keep_entries(links, is_inside(links, above._modules))
        return confidence(self._posterior, likelihood, inside) * above._confidence

    @cached_property
    def _runners_up(self) -> tuple[Ints, Any]:
        return runners_up(self._posterior)

    @cached_property
    def _explainer(self) -> tuple[Describer, Values]:
        describer = self._describer()
        return describer, Values(describer.labeller.subjects.attributes, self._modules)

    def _position(self, node: Hashable) -> int:
        nodes = self._nodes
        for index in (nodes.index, nodes.name_index or {}):
            if isinstance(node, Hashable) and node in index:
                return index[node]
        titles = self._problem.titles or ()
        found = [
            k
            for k, title in enumerate(titles)
            if isinstance(node, str) and node in (title, printable(title))
        ]
        if nodes.modes and not found and isinstance(node, Hashable):
            found = [
                nodes.index[k, node] for k in nodes.modes if (k, node) in nodes.index
            ]
        if len(found) == 1:
            return found[0]
        if found:
            raise NoSuchKey(
                f"{len(found):,} nodes are called {short(node)}. Ask for one by its "
                f"id: {listing([nodes.nodes[k] for k in found])}."
            )
        example = (
            f", whose nodes look like {short(nodes.names[0])}" if nodes.names else ""
        )
        raise KeyError(f"{short(node)} is not a node of this result{example}.")

    def _explained(self, node: int, labels: list[str]) -> Explanation:
        (describer, values), own = self._explainer, int(self._modules[node])
        around = self._modules[self._structure.neighbours(node)]
        rival, share = (each[node].item() for each in self._runners_up)
        rival = None if rival < 0 else rival
        return Explanation(
            self._problem.nodes[node],
            describer.title(node),
            own,
            labels[own],
            float(self._posterior.probabilities[node, 0]),
            len(around),
            int(np.count_nonzero(around == own)),
            values.speaking_for(node, own),
            rival,
            None if rival is None else labels[rival],
            share,
            int(np.count_nonzero(around == rival)),
            () if rival is None else values.speaking_for(node, rival, as_rival=True),
        )

    def _community_details(self) -> dict[str, Any]:
        details, title = self._structure.details(), self._describer().title
        bridges = ["; ".join(map(title, nodes)) for nodes in details["bridges"]]
        return details | {"bridges": bridges}

    def _node_details(self, labels: list[str]) -> dict[str, Any]:
        rivals = self._runners_up[0].astype(np.int64)
        return {
            "label": list(map(labels.__getitem__, self._modules.tolist())),
            "inside": self._structure.node_inside,
            "runner_up": require("pandas", "table").arrays.IntegerArray(
                rivals, rivals < 0
            ),
            "surprise": surprise(self._posterior, self._model.value.likelihood),
        }

    def _drivers(self) -> list[tuple[Hashable, float]]:
        """Return the attributes that these communities explain best, with shares."""
        problem, each = self._problem, np.arange(label_count(self._modules))
        if len(each) < 2 or not self._content_weight:
            return []
        pairs = zip(problem.attributes, problem.likelihood.fields, strict=True)
        gains = {
            attribute.name: field.weight * field.gains(self._modules)(each)
            for attribute, field in pairs
            if attribute.name not in problem.left_out and field.present.any()
        }
        total = sum(gains.values())
        return sorted(
            (
                (name, gain / total)
                for name, gain in gains.items()
                if gain > _WORTH_NAMING * total
            ),
            key=lambda pair: -pair[1],
        )
