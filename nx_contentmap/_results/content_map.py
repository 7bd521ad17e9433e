"""A partition that explains itself."""

from collections.abc import Hashable, Mapping
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np

from .._adapters import annotate
from .._adapters.base import node_sets
from .._adapters.partitions import Pairs, pairs_of
from .._display import html
from .._display.cards import counted
from .._display.report.subject import Subject
from .._inputs.problem import Problem
from .._labels.labeller import Subjects
from .._objectives.codelength import Terms, link_terms
from .._search.model import Model
from .._storage.stored import (
    Plain,
    Stored,
    plain_problem,
    problem_from,
    unknown_settings,
)
from .._support import checks
from .._support.arrays import Ints
from .._support.errors import short
from .diagnostics import Diagnosed, LazyModel
from .earlier import carried_labels, changes_frame, levels_of, read_earlier
from .explain import FieldSummary, TopAttribute, summarise, summarise_aside
from .exporting import as_networkx
from .frozen import FrozenDict, Immutable
from .kept import Kept, NoSuchKey, checked_labels
from .matching import matched_labels
from .reported import Reported, subject_of
from .sharing import Holdings
from .shown import Shown


class ContentMap(Immutable, Stored, Diagnosed, Shown, Reported):
    """Communities with their explanation, as `content_map` returns them.

    It is immutable, and keeps no reference to the graph. Communities are numbered
    from 0, largest first. In a notebook it shows as a summary.

    Examples
    --------
    >>> G = nx.cycle_graph(6)
    >>> nx.set_node_attributes(G, dict(enumerate("aaabbb")), "topic")
    >>> result = cm.content_map(G, "topic", seed=0)
    >>> result
    <ContentMap: 2 communities of 6 nodes, 3.000 bits (one module: 3.585)>
    >>> result.communities
    [{0, 1, 2}, {3, 4, 5}]
    >>> result.membership[4], round(result.flow[4], 3), result.terms.content
    (1, 0.167, 0.0)
    """

    def __init__(
        self,
        problem: Problem,
        modules: Ints,
        content_weight: float,
        settings: Mapping[str, Any] | None = None,
        kept: Kept | None = None,
        *,
        model: Model | LazyModel | None = None,
        above: Diagnosed | None = None,
    ) -> None:
        settings = settings or unknown_settings(problem)
        if not isinstance(model, LazyModel):
            model = LazyModel(problem, settings, content_weight, model)
        vars(self).update(
            _model=model,
            _above=above,
            _problem=problem,
            _modules=modules,
            _content_weight=content_weight,
            _settings=FrozenDict(settings),
            _kept=kept or Kept(),
        )

    @property
    def settings(self) -> Mapping[str, Any]:
        """How the result was made, as plain values.

        It has the name of the `"search"` that ran, the library's `"version"`, a
        `"seed"` that repeats the run even if none was passed, and the options as they
        were resolved. `"attributes_as"` says whether the attributes counted as
        "observations" or as a "prior". In a result that was saved before version 0.3,
        the search, the seed and the version are None.

        Examples
        --------
        >>> settings = cm.content_map(nx.karate_club_graph(), seed=3).settings
        >>> settings["search"], settings["seed"]
        ('recursive', 3)
        """
        return self._settings

    @property
    def communities(self) -> list[set[Any]]:
        """The node sets, largest first. Each access gives a new list."""
        return node_sets(self._problem.nodes, self._modules)

    @cached_property
    def membership(self) -> Mapping[Any, int]:
        """Each node's community number."""
        return FrozenDict(zip(self._problem.nodes, self._modules.tolist(), strict=True))

    @cached_property
    def flow(self) -> Mapping[Any, float]:
        """Each node's visit rate."""
        rates = self._problem.network.flow.tolist()
        return FrozenDict(zip(self._problem.nodes, rates, strict=True))

    @property
    def content_weight(self) -> float:
        """The weight η of the content in `codelength`."""
        return self._content_weight

    @cached_property
    def terms(self) -> Terms:
        """The bits of `index`, `modules` and `content`, the last before η."""
        links = link_terms(self._problem.network, self._modules)
        return Terms(*links, sum(self._field_bits, 0.0))

    @property
    def codelength(self) -> float:
        """Bits per step: index + modules + η · content."""
        index, modules, content = self.terms
        return index + modules + self.content_weight * content

    @property
    def one_module_codelength(self) -> float:
        """Bits per step with all nodes in one community."""
        return self._one_module.codelength

    @cached_property
    def fields(self) -> Mapping[Hashable, FieldSummary]:
        """How each attribute was read and the bits that it saves, by name."""
        bits = zip(self._one_module._field_bits, self._field_bits, strict=True)
        pairs = zip(self._problem.attributes, bits, strict=True)
        found = [
            field
            for a, (before, after) in pairs
            for field in summarise(a, max(before - after, 0.0))
        ]
        found += [summarise_aside(column, 0.0) for column in self._problem.set_aside]
        return FrozenDict((field.name, field) for field in found)

    @property
    def layer_weights(self) -> Mapping[Hashable, float]:
        """Each kind of link's part of all the links' weight. Empty without layers.

        The parts sum to 1. A kind gets more, the more links it has and the better they
        agree with the other links. They do not depend on the seed.
        """
        kinds = self._problem.kinds
        return FrozenDict((k.name, k.share) for k in kinds if k.name is not None)

    @cached_property
    def relevance(self) -> Mapping[Hashable, float]:
        """How far linked nodes agree on each attribute beyond chance, from 0 to 1.

        It is exactly 0 where chance explains the agreement, as it may for any attribute
        on a very small graph. It does not depend on the communities. A column that was
        set aside is not tested, and has 0. Columns that were read as one field, such as
        a latitude and a longitude, all have the relevance of that field.
        """
        if self._kept.relevance is not None:
            return FrozenDict(self._kept.relevance)
        tests = zip(
            self._problem.attributes, self._problem.likelihood.relevances, strict=True
        )
        scores = {name: test.score for a, test in tests for name in a.columns}
        return FrozenDict(scores | {c.name: 0.0 for c in self._problem.set_aside})

    @cached_property
    def confidence(self) -> Mapping[Any, float]:
        """How clearly each node belongs in its community, from 0 to 1.

        It is 0 where another community explains the node's links and attributes at
        least as well. It is near 1 where its own explains them far better, and the
        nodes around it agree. Use it to rank nodes. For probabilities, see
        `probabilities`.
        """
        values = self._confidence.tolist()
        return FrozenDict(zip(self._problem.nodes, values, strict=True))

    def top_attributes(self, n: int = 5) -> list[list[TopAttribute]]:
        """Return what sets each community apart from the whole graph.

        Values rank by how far the part of a community that has them stands above the
        graph's, in bits, so a value that is common everywhere does not show.

        Parameters
        ----------
        n : int, default 5
            At most so many for each community.

        Returns
        -------
        list of lists of TopAttribute
            A list per community, strongest first.

        Examples
        --------
        >>> G = nx.cycle_graph(6)
        >>> nx.set_node_attributes(G, dict(enumerate("aaabbb")), "topic")
        >>> for tops in cm.content_map(G, "topic", seed=0).top_attributes():
        ...     print(*tops)
        topic: a
        topic: b
        """
        return self._describer().top_attributes(checks.whole("n", n))

    def match(self, previous: Any) -> dict[Any, Any]:
        """Return each node's community under the labels that were used before.

        Communities are paired one to one with the earlier ones, so that as many nodes
        as possible keep their label. A community without a partner gets a label that
        was not in use: the next integer, or "new 1", "new 2" and so on.

        Parameters
        ----------
        previous : ContentMap, mapping from node to label, or node sets
            It may lack some of the nodes, and may name nodes that have left.

        Examples
        --------
        >>> result = cm.content_map(nx.barbell_graph(3, 0), seed=0)
        >>> result.match({0: "west", 1: "west"})
        {0: 'west', 1: 'west', 2: 'west', 3: 'new 1', 4: 'new 1', 5: 'new 1'}
        """
        labels = matched_labels(self._nodes, self._modules, previous)
        named = map(labels.__getitem__, self._modules.tolist())
        return dict(zip(self._problem.nodes, named, strict=True))

    def changes(self, previous: Any) -> Any:
        """Return a DataFrame that says what became of each community since `previous`.

        It has a row for each `community`, and then one for each that has ended. The
        `event` is "continued", "split", "merged", "new" or "ended", and `previous` is
        the earlier community that it has the most nodes from. Of the nodes, `stayed`
        counts those in both, `joined` those only in this one, and `left` those only in
        the earlier one.

        Parameters
        ----------
        previous : ContentMap, mapping from node to label, or node sets
            It may lack some of the nodes, and may name nodes that have left.

        Examples
        --------
        >>> old = cm.content_map(nx.complete_graph(10), seed=0)
        >>> new = cm.content_map(nx.barbell_graph(5, 0), seed=0)
        >>> new.changes(old)[["previous", "event", "stayed", "left"]]
           previous  event  stayed  left
        0         0  split       5     5
        1         0  split       5     5
        """
        return changes_frame([self], previous, is_tree=False)

    def to_networkx(self) -> Any:
        """Return a new NetworkX graph, which GEXF and GraphML can save.

        Each node has its `name`, `community` and `community_label`, and its `kind` if
        there are two. Each edge has its `weight`, summed over the kinds of link.

        Examples
        --------
        >>> result = cm.content_map(nx.barbell_graph(3, 0), seed=0)
        >>> result.with_labels({1: "East"}).to_networkx().nodes[5]
        {'name': '5', 'community': 1, 'community_label': 'East'}
        """
        return self._exported()

    def annotate(self, G: Any, name: Hashable = "community") -> None:
        """Write each node's community number to a node attribute.

        Parameters
        ----------
        G : NetworkX graph or igraph.Graph
            A graph that has all of this result's nodes. Its other nodes, on NetworkX,
            are left alone.
        name : hashable, default "community"

        Examples
        --------
        >>> G = nx.barbell_graph(3, 0)
        >>> cm.content_map(G, seed=0).annotate(G, "group")
        >>> G.nodes[5]
        {'group': 1}
        """
        annotate(G, name, self._nodes, self._modules.tolist())

    def with_labels(self, labels: "Mapping[int, str] | ContentMap") -> "ContentMap":
        """Return the same result, with your own labels for some communities.

        Its tables, pictures, explanations and reports use them, and so does a pickle.

        Parameters
        ----------
        labels : mapping from community number to str, or an earlier result
            From a result, the labels that you gave it go to the communities that
            continue its own, as `changes` names them.

        Examples
        --------
        >>> result = cm.content_map(nx.barbell_graph(3, 0), seed=0)
        >>> result.with_labels({0: "West", 1: "East"}).summary()["label"].tolist()
        ['West', 'East']
        """
        if levels_of(labels):
            read_earlier(labels, self._nodes, None)
            return self._continuing(labels)
        pairs = checked_labels(labels)
        for number, _ in pairs:
            if not isinstance(number, Integral) or int(number) not in range(
                self._count
            ):
                raise NoSuchKey(
                    f"There is no community {short(number)}. They are numbered from 0 "
                    f"to {self._count - 1}."
                )
        return self._relabelled({int(number): label for number, label in pairs})

    def summary(self, *, details: bool = False) -> Any:
        """Return a pandas DataFrame with a row per community.

        The columns are a short `label`, the `size`, the share of the `flow`, the
        `top_attributes` and the `central_members`. An entry such as "jazz (80% vs 10%)"
        says that 80% of the community has the value, and 10% of all nodes.

        Parameters
        ----------
        details : bool, default False
            Add `inside`, the share of the members' link weight that stays in the
            community; `conductance`, as in NetworkX; `pieces`, its number of connected
            parts; `nearest`, up to three communities that it has the most link weight
            with; and `bridges`, the member with the most of that weight for each.

        Examples
        --------
        >>> table = cm.content_map(nx.barbell_graph(3, 0), seed=0).summary(details=True)
        >>> table.loc[0, ["pieces", "nearest", "bridges"]].to_dict()
        {'pieces': 1, 'nearest': (1,), 'bridges': '2'}
        """
        checks.flag("details", details)
        table = super().summary()
        return table.assign(**self._community_details()) if details else table

    def to_frame(self, *, details: bool = False) -> Any:
        """Return a DataFrame with each node's `community`, `flow` and `confidence`.

        It is indexed as a DataFrame of attributes would be: by node, or by vertex
        name on an igraph graph that has names. If the nodes have other names (see
        `node_names`), those are the column `node_name`.

        Parameters
        ----------
        details : bool, default False
            Add the community's `label`; `inside`, the share of the node's link weight
            that stays in it; `runner_up`, the next likeliest community; and `surprise`,
            the bits by which the node's own values fit worse where its links put it
            than where they fit best. Wrong values tend to be the most surprising.

        Examples
        --------
        >>> cm.content_map(nx.path_graph(2)).to_frame().to_dict("list")
        {'community': [0, 0], 'flow': [0.5, 0.5], 'confidence': [1.0, 1.0]}
        """
        columns = {
            "community": self._modules,
            "flow": self._problem.network.flow,
            "confidence": self._confidence,
            **self._describer().node_columns(),
        }
        checks.flag("details", details)
        if details:
            columns |= self._node_details(self._labels)
        return self._nodes.frame(columns)

    def __repr__(self) -> str:
        return (
            f"<ContentMap: {self._headline()}, {self.codelength:.3f} bits "
            f"(one module: {self.one_module_codelength:.3f})>"
        )

    def _repr_html_(self) -> str:
        attributes = self._problem.attributes
        weight = self.content_weight if attributes else None
        return html.page(
            "ContentMap",
            self._headline(),
            html.quality_line(self.modularity, self._drivers())
            + html.communities_table(self._view()),
            html.fields_table(attributes, self._problem.set_aside, self.relevance),
            html.layers_table(self.layer_weights),
            html.bits_table(self._one_module.terms, self.terms, weight),
        )

    def _pairs(self) -> Pairs:
        return pairs_of(self._nodes, np.arange(len(self._modules)), self._modules)

    def _holdings(self) -> Holdings:
        problem = self._problem
        return Holdings(
            self._subjects, problem.attributes, problem.set_aside, problem.title_columns
        )

    def _subject(self, subjects: Subjects) -> Subject:
        return subject_of([self], subjects, is_tree=False)

    def _continuing(self, previous: Any) -> "ContentMap":
        """Take over the user's labels, if `previous` is a result that has any."""
        labels = carried_labels([self], previous)
        if not labels:
            return self
        return self._relabelled({path[0]: label for path, label in labels.items()})

    def _exported(self, **more: list[str]) -> Any:
        numbers = self._modules.tolist()
        labels = list(map(self._labels.__getitem__, numbers))
        columns: dict[str, Any] = {"community": numbers, "community_label": labels}
        return as_networkx(self._subjects, self._problem.weights, columns | more)

    def _relabelled(self, labels: Mapping[int, str]) -> "ContentMap":
        found = self._problem, self._modules, self._content_weight, self._settings
        return ContentMap(
            *found, self._kept.relabelled(labels), model=self._model, above=self._above
        )

    def _as_shown(self) -> Plain:
        """Return what a later release might work out otherwise, as `Kept` has it."""
        return {
            "labels": dict(enumerate(self._labels)),
            "labels_in_tree": dict(
                enumerate(self._describer(in_tree=True).all_labels())
            ),
            "confidence": self._confidence,
            "relevance": dict(self.relevance),
            "own": dict(self._kept.own),
        }

    def _to_plain(self) -> Plain:
        return {
            "problem": plain_problem(self._problem),
            "modules": self._modules,
            "weight": self._content_weight,
            "settings": dict(self._settings),
            "kept": self._as_shown(),
            "above": self._above and self._above._modules,
        }

    @classmethod
    def _from_plain(cls, data: Plain) -> "ContentMap":
        problem, above = problem_from(data["problem"]), data.get("above")
        how = data["weight"], data.get("settings")
        if above is not None:  # a level that was taken from a tree
            above = cls(problem, above, *how)
        return cls(
            problem, data["modules"], *how, Kept(**data.get("kept", {})), above=above
        )

    def _headline(self) -> str:
        nodes = counted(len(self._modules), "node")
        return f"{counted(self._count, 'community')} of {nodes}"

    @cached_property
    def _field_bits(self) -> list[float]:
        return self._problem.field_bits(self._modules)

    @cached_property
    def _one_module(self) -> "ContentMap":
        together = np.zeros_like(self._modules)
        return ContentMap(self._problem, together, self.content_weight)
