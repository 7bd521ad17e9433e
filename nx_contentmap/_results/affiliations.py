"""Overlapping communities that explain themselves."""

from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from .._adapters import annotate
from .._adapters.base import Links, node_sets
from .._adapters.nodes import Nodes
from .._adapters.partitions import Pairs, pairs_of
from .._attributes.attribute import Aside, Attribute
from .._display import html
from .._display.cards import View, counted
from .._display.report.subject import Level, Subject
from .._labels.labeller import Labeller, Subjects
from .._overlap.cover import belonging, strongest
from .._overlap.selection import Fit, Setting
from .._storage.stored import (
    Plain,
    Stored,
    attribute_from,
    nodes_from,
    plain_attribute,
    plain_matrix,
    plain_nodes,
    set_aside_from,
    title_columns_from,
)
from .._support import checks
from .._support.arrays import Floats, Ints, Sparse, csr, entry_rows, ratio
from .describing import Describer
from .explain import FieldSummary, TopAttribute, summarise, summarise_aside
from .exporting import as_networkx
from .frozen import FrozenDict, Immutable, read_only
from .reported import Reported
from .sharing import Holdings
from .shown import Shown


class Affiliations(Immutable, Stored, Shown, Reported):
    """Overlapping communities with their explanation, as `cesna` returns them.

    It is immutable, and keeps no reference to the graph. Communities are numbered
    from 0, largest first. In a notebook it shows as a summary.

    Examples
    --------
    >>> G = nx.compose(nx.complete_graph(range(6)), nx.complete_graph(range(5, 10)))
    >>> result = cm.cesna(G, num_communities=2, seed=0)
    >>> result
    <Affiliations: 2 communities of 10 nodes, 1 in several, 0 in none>
    >>> result.strengths.shape
    (10, 2)
    """

    _nodes: Nodes
    _links: Sparse
    _attributes: list[Attribute]
    _values: list[tuple[Hashable, Any]]
    _fit: Fit
    _titles: Sequence[str] | None
    _set_aside: Sequence[Aside]
    _title_columns: Sequence[Hashable]
    _stored_labels: Sequence[str]

    def __init__(
        self,
        nodes: Nodes,
        links: Sparse,
        attributes: list[Attribute],
        values: list[tuple[Hashable, Any]],
        fit: Fit,
        titles: Sequence[str] | None = None,
        set_aside: Sequence[Aside] = (),
        title_columns: Sequence[Hashable] = (),
        labels: Sequence[str] = (),
    ) -> None:
        order = (-belonging(fit.strengths).sum(axis=0)).argsort(kind="stable")
        fit = fit._replace(
            strengths=fit.strengths[:, order], weights=fit.weights[np.append(order, -1)]
        )
        vars(self).update(
            _nodes=nodes,
            _links=links,
            _attributes=attributes,
            _values=values,
            _fit=fit,
            _titles=titles,
            _set_aside=set_aside,
            _title_columns=title_columns,
            _stored_labels=labels,
        )

    @property
    def communities(self) -> list[set[Any]]:
        """The node sets, largest first. Each access gives a new list."""
        return [self._named(column) for column in belonging(self.strengths).T]

    @property
    def unassigned(self) -> set[Any]:
        """The nodes that are in no community."""
        return self._named(self._counts == 0)

    @property
    def nodes(self) -> tuple[Any, ...]:
        """The nodes, in the order of the rows of `strengths`."""
        return tuple(self._nodes.nodes)

    @property
    def strengths(self) -> Floats:
        """F: a row per node and a column per community, at least 0."""
        return read_only(self._fit.strengths)

    @property
    def attribute_names(self) -> tuple[tuple[Hashable, Any], ...]:
        """The (field, value) of each row of `attribute_weights`."""
        return tuple(self._values)

    @property
    def attribute_weights(self) -> Floats:
        """W: a row per 0/1 attribute and a column per community, without intercepts.

        A unit of strength adds this much to the log odds of having the attribute.
        """
        return read_only(self._fit.weights[:-1].T)

    @cached_property
    def relevance(self) -> Mapping[tuple[Hashable, Any], float]:
        """The norm of each (field, value)'s weights, the most relevant first."""
        norms = np.linalg.norm(self.attribute_weights, axis=1).tolist()
        pairs = zip(self._values, norms, strict=True)
        return FrozenDict(sorted(pairs, key=lambda pair: -pair[1]))

    @property
    def log_likelihood(self) -> float:
        """(1 − α) times that of the links, plus α times that of the attributes."""
        return self._fit.log_likelihood

    @cached_property
    def settings(self) -> Mapping[str, float]:
        """The `num_communities`, `attribute_weight` and `l1_penalty` of the fit."""
        return FrozenDict(self._fit.setting._asdict())

    @cached_property
    def fields(self) -> Mapping[Hashable, FieldSummary]:
        """How each attribute was read, by name."""
        found = [
            *(field for a in self._attributes for field in summarise(a)),
            *map(summarise_aside, self._set_aside),
        ]
        return FrozenDict((field.name, field) for field in found)

    def top_attributes(self, n: int = 5) -> list[list[TopAttribute]]:
        """Return what sets each community apart, as `ContentMap.top_attributes` does.

        Parameters
        ----------
        n : int, default 5
            At most so many for each community.

        Examples
        --------
        >>> G = nx.barbell_graph(5, 0)
        >>> nx.set_node_attributes(G, dict(enumerate("aaaaabbbbb")), "topic")
        >>> tops = cm.cesna(G, "topic", num_communities=2, seed=0).top_attributes()
        >>> sorted(str(top[0]) for top in tops)
        ['topic: a', 'topic: b']
        """
        return self._describer().top_attributes(checks.whole("n", n))

    def to_partition(self) -> list[set[Any]]:
        """Return node sets that hold every node exactly once, largest first.

        A node goes to its strongest community, or else to that of the nearest node
        that has one. An isolated node, or a component without any, goes to the
        community whose attributes are most like its own, or else stays on its own.

        Examples
        --------
        >>> G = nx.compose(nx.complete_graph(range(6)), nx.complete_graph(range(5, 10)))
        >>> nx.community.is_partition(G, cm.cesna(G, seed=0).to_partition())
        True
        """
        return sorted(
            node_sets(self._nodes.nodes, self._strongest), key=len, reverse=True
        )

    def annotate(self, G: Any, name: Hashable = "communities") -> None:
        """Write each node's community numbers to a node attribute, as "0,2" or "".

        Parameters
        ----------
        G : NetworkX graph or igraph.Graph
            A graph that has all of this result's nodes.
        name : hashable, default "communities"

        Examples
        --------
        >>> G = nx.compose(nx.complete_graph(range(6)), nx.complete_graph(range(5, 10)))
        >>> cm.cesna(G, num_communities=2, seed=0).annotate(G)
        >>> G.nodes[5]
        {'communities': '0,1'}
        """
        annotate(G, name, self._nodes, self._labels())

    def to_frame(self) -> Any:
        """Return a pandas DataFrame with each node's `communities` and strengths.

        Examples
        --------
        >>> list(cm.cesna(nx.barbell_graph(5, 0), num_communities=2).to_frame())
        ['communities', 'strength_0', 'strength_1']
        """
        strengths = {
            f"strength_{k}": column for k, column in enumerate(self.strengths.T)
        }
        names = self._describer().node_columns()
        return self._nodes.frame({"communities": self._by_node(), **strengths, **names})

    def to_networkx(self) -> Any:
        """Return a new NetworkX graph, which GEXF and GraphML can save.

        Each node has its `name`, its `community` as `annotate` writes it, such as
        "0,2", and in `community_label` the labels of those, parted by semicolons.

        Examples
        --------
        >>> G = nx.compose(nx.complete_graph(range(6)), nx.complete_graph(range(5, 10)))
        >>> cm.cesna(G, num_communities=2, seed=0).to_networkx().nodes[5]["community"]
        '0,1'
        """
        labels = self._describer().all_labels()
        columns = {
            "community": self._labels(),
            "community_label": [
                "; ".join(map(labels.__getitem__, own)) for own in self._by_node()
            ],
        }
        return as_networkx(self._labeller.subjects, Links(self._links, False), columns)

    def __repr__(self) -> str:
        return f"<Affiliations: {self._headline()}>"

    def _repr_html_(self) -> str:
        return html.page(
            "Affiliations",
            self._headline(),
            html.communities_table(self._view()),
            html.fields_table(self._attributes, self._set_aside),
            html.weights_table(self.relevance),
        )

    def _pairs(self) -> Pairs:
        nodes, members = self._nodes, self._members
        return pairs_of(nodes, members.indices, entry_rows(members))

    def _to_plain(self) -> Plain:
        return {
            **plain_nodes(self._nodes),
            "titles": self._titles,
            "links": plain_matrix(self._links),
            "attributes": list(map(plain_attribute, self._attributes)),
            "set_aside": list(map(tuple, self._set_aside)),
            "values": self._values,
            "setting": tuple(self._fit.setting),
            "fit": self._fit[1:],
            "title_columns": self._title_columns,
            "labels": self._describer().all_labels(),
        }

    @classmethod
    def _from_plain(cls, data: Plain) -> "Affiliations":
        return cls(
            nodes_from(data),
            csr(*data["links"]),
            list(map(attribute_from, data["attributes"])),
            data["values"],
            Fit(Setting(*data["setting"]), *data["fit"]),
            data["titles"],
            set_aside_from(data),
            title_columns_from(data),
            data.get("labels", ()),
        )

    def _holdings(self) -> Holdings:
        subjects = self._labeller.subjects
        return Holdings(
            subjects, self._attributes, self._set_aside, self._title_columns
        )

    def _subject(self, subjects: Subjects) -> Subject:
        """A node is drawn in its strongest community, or among those that have none."""
        is_whole = subjects is self._labeller.subjects
        describer = self._describer(
            None if is_whole else Labeller(subjects, self._members)
        )
        view = describer.view(self._links, overlapping=True)
        homes = np.full(len(self._counts), -1)
        if count := self.strengths.shape[1]:
            homes = np.where(self._counts > 0, self.strengths.argmax(axis=1), -1)
        # Or else a community whose members all have a stronger one would not be drawn.
        for number in np.setdiff1d(np.arange(count), homes).tolist():
            homes[view.central(number, 1)] = number
        method = [
            "The communities may overlap. They were fitted with CESNA, a model in "
            "which nodes that share more communities are more likely to be linked.",
            "A node is drawn in its strongest community, and is listed in all of its "
            "own.",
        ]
        return Subject([Level(homes, view)], self._links, method)

    def _headline(self) -> str:
        nodes = counted(len(self._counts), "node")
        return (
            f"{counted(self.strengths.shape[1], 'community')} of "
            f"{nodes}, {(self._counts > 1).sum():,} in "
            f"several, {(self._counts == 0).sum():,} in none"
        )

    def _named(self, marked: Any) -> set[Any]:
        return set(map(self._nodes.nodes.__getitem__, marked.nonzero()[0].tolist()))

    def _by_node(self) -> list[tuple[int, ...]]:
        return list(map(tuple, self._members.T.tolil().rows))

    def _labels(self) -> list[str]:
        return [",".join(map(str, numbers)) for numbers in self._by_node()]

    @cached_property
    def _members(self) -> Sparse:
        return sparse.csr_array(belonging(self.strengths).T, dtype=float)

    @cached_property
    def _counts(self) -> Ints:
        return belonging(self.strengths).sum(axis=1)

    @cached_property
    def _strongest(self) -> Ints:
        parts = [a.values * a.share for a in self._attributes if a.share]
        values = sparse.hstack(parts, format="csr") if parts else None
        return strongest(self.strengths, self._links, values)

    @cached_property
    def _labeller(self) -> Labeller:
        subjects = Subjects(self._nodes, self._titles, self._attributes, self._links)
        return Labeller(
            subjects, self._members, given=dict(enumerate(self._stored_labels))
        )

    def _describer(self, labeller: Labeller | None = None) -> Describer:
        members, flow = (
            self._members,
            ratio(np.diff(self._links.indptr), self._links.nnz),
        )
        strengths = self.strengths[members.indices, entry_rows(members)]
        return Describer(labeller or self._labeller, flow, strengths)

    def _view(self) -> View:
        return self._describer().view(self._links, overlapping=True)
