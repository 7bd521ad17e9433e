"""Communities at every scale."""

import os
from collections.abc import Hashable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import cached_property
from itertools import zip_longest
from typing import Any, overload

from .._adapters import annotate
from .._adapters.partitions import Pairs
from .._diagnostics.reasons import Explanation
from .._display import html
from .._display.cards import Card, View, counted, outline
from .._display.explorer import explore
from .._display.report.subject import Subject
from .._display.text import tree_text
from .._inputs.problem import Problem
from .._labels.labeller import Subjects
from .._objectives.multilevel import tree_bits
from .._search.model import Model
from .._storage.stored import Plain, Stored, plain_problem, problem_from
from .._storage.tree_file import write_tree
from .._support import checks
from .._support.arrays import Ints, per_group
from .._support.errors import NotAPartition, one_warning
from .._support.extras import require
from .content_map import ContentMap
from .describing import nested_cards, summary_frame
from .diagnostics import LazyModel
from .earlier import carried_labels, changes_frame, levels_of, read_earlier
from .explain import FieldSummary
from .frozen import FrozenDict, Immutable
from .kept import Kept, labels_by_level
from .matching import matched_paths
from .reported import Reported, subject_of
from .sharing import Holdings
from .stability import Stability, stabilities

# Communities in all, and under one parent: what a screen of text or a cell holds.
_PRINTED, _UNFOLDED = (60, 15), (300, 30)
_DRAWN_NODES = 1000  # a larger network is drawn as a map of its communities


class Hierarchy(Immutable, Stored, Reported, Sequence[ContentMap]):
    """A `ContentMap` for each level, coarsest first, from `content_map_hierarchy`.

    Each level covers every node, and splits some communities of the level before. A
    community that is not split carries on unchanged. The result is immutable, and keeps
    no reference to the graph. `print` shows the tree, and so does a notebook.

    Examples
    --------
    >>> G = nx.disjoint_union_all([nx.ring_of_cliques(3, 5)] * 4)
    >>> tree = cm.content_map_hierarchy(G, seed=0)
    >>> tree
    <Hierarchy: 60 nodes in 4, then 12 communities, 2.909 bits>
    >>> sorted(tree[-1].communities[0])
    [0, 1, 2, 3, 4]
    """

    _levels: tuple[ContentMap, ...]

    def __init__(
        self,
        problem: Problem,
        levels: list[Ints],
        content_weight: float,
        settings: Mapping[str, Any] | None = None,
        kept: Sequence[Kept] = (),
        *,
        model: Model | LazyModel | None = None,
    ) -> None:
        maps: list[ContentMap] = []
        for modules, own in zip_longest(levels, kept):
            above = maps[-1] if maps else None
            found = problem, modules, content_weight, settings, own
            maps.append(
                ContentMap(*found, model=above._model if above else model, above=above)
            )
        vars(self).update(_levels=tuple(maps))

    def __len__(self) -> int:
        return len(self._levels)

    @overload
    def __getitem__(self, index: int) -> ContentMap: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[ContentMap, ...]: ...
    def __getitem__(self, index: int | slice) -> ContentMap | tuple[ContentMap, ...]:
        return self._levels[index]

    @cached_property
    def paths(self) -> Mapping[Any, tuple[int, ...]]:
        """Each node's community number on every level, coarsest first."""
        paths = zip(*(modules.tolist() for modules in self._modules), strict=True)
        return FrozenDict(zip(self._problem.nodes, paths, strict=True))

    @cached_property
    def codelength(self) -> float:
        """Bits per step under the multilevel map equation, with the leaves' content."""
        content = self[-1].content_weight * self[-1].terms.content
        return tree_bits(self._problem.network, self._modules) + content

    @property
    def settings(self) -> Mapping[str, Any]:
        """How the tree was made, as for a `ContentMap`."""
        return self[0].settings

    @property
    def relevance(self) -> Mapping[Hashable, float]:
        """How far linked nodes agree on each attribute, as for a `ContentMap`."""
        return self[0].relevance

    @property
    def fields(self) -> Mapping[Hashable, FieldSummary]:
        """How each attribute was read, or why it was set aside, as on the top level."""
        return self[0].fields

    @property
    def layer_weights(self) -> Mapping[Hashable, float]:
        """Each kind of link's part of all the weight, as for a `ContentMap`."""
        return self[0].layer_weights

    @property
    def confidence(self) -> Mapping[Any, float]:
        """How clearly each node belongs in its community on the last level."""
        return self[-1].confidence

    def to_frame(self, *, details: bool = False) -> Any:
        """Return a pandas DataFrame with a row per node and a column per level.

        It is indexed as `ContentMap.to_frame` is, and has `node_name` where that has.
        Its `confidence` is that of the last level.

        Parameters
        ----------
        details : bool, default False
            Add the details of `ContentMap.to_frame`, for the last level.

        Examples
        --------
        >>> G = nx.disjoint_union_all([nx.ring_of_cliques(3, 5)] * 4)
        >>> cm.content_map_hierarchy(G, seed=0).to_frame().columns.tolist()
        ['level_0', 'level_1', 'confidence']
        """
        columns: dict[str, Any] = {
            f"level_{k}": modules for k, modules in enumerate(self._modules)
        }
        columns |= self[0]._describer().node_columns()
        columns["confidence"] = self[-1]._confidence
        checks.flag("details", details)
        if details:
            columns |= self[-1]._node_details(self._labels[-1])
        return self._problem.ids.frame(columns)

    def summary(self, *, details: bool = False) -> Any:
        """Return a pandas DataFrame with a row for each community of each level.

        It has the `level`, the `community` number on that level, the number of its
        `parent`, and the columns of `ContentMap.summary`. Here a label and the top
        attributes set a community apart from the rest of its parent.

        Parameters
        ----------
        details : bool, default False
            Add the details of `ContentMap.summary`, each within its own level.

        Examples
        --------
        >>> G = nx.disjoint_union_all([nx.ring_of_cliques(3, 5)] * 4)
        >>> table = cm.content_map_hierarchy(G, seed=0).summary()
        >>> table.loc[8, ["level", "community", "parent", "size"]].to_dict()
        {'level': 1, 'community': 4, 'parent': 1, 'size': 5}
        """
        checks.flag("details", details)
        pandas, frames = require("pandas", "table"), []
        for level, cards in enumerate(self._cards):
            parents = self._parents(level) if level else [None] * len(cards)
            frame = summary_frame(cards).reset_index()
            frame.insert(0, "level", level)
            frame.insert(2, "parent", pandas.array(parents, "Int64"))
            frames.append(
                frame.assign(**self[level]._community_details()) if details else frame
            )
        return pandas.concat(frames, ignore_index=True)

    def explain(self, node: Hashable) -> Explanation:
        """Say which links and values put a node where it is, level by level.

        The members are those of `ContentMap.explain`, for the node's smallest
        community. `above` holds an explanation for each larger one, from the top down.

        Examples
        --------
        >>> G = nx.disjoint_union_all([nx.ring_of_cliques(3, 5)] * 4)
        >>> why = cm.content_map_hierarchy(G, seed=0).explain(20)
        >>> why.above[0].community, why.community
        (1, 4)
        """
        position = self[0]._position(node)
        sizes = [level._labeller.sizes[level._modules[position]] for level in self]
        *above, last = (
            self[level]._explained(position, self._labels[level])
            for level in range(len(self))
            if not level or sizes[level] < sizes[level - 1]
        )
        return replace(last, above=tuple(above))

    def stability(
        self,
        num_resamples: int = 20,
        *,
        seed: checks.Seed = None,
        executor: Executor | None = None,
        progress: bool | None = None,
    ) -> list[Stability]:
        """Return what `ContentMap.stability` does, for each level.

        Each level is compared with the most similar level of each repeated tree.

        Examples
        --------
        >>> tree = cm.content_map_hierarchy(nx.barbell_graph(8, 0), seed=0)
        >>> [level.communities.tolist() for level in tree.stability(5, seed=0)]
        [[1.0, 1.0]]
        """
        run = num_resamples, seed, executor, progress
        return stabilities(self._problem, self.settings, self._modules, *run)

    def with_labels(self, labels: "Mapping[Any, str] | Hierarchy") -> "Hierarchy":
        """Return the same tree, with your own labels for some communities.

        Parameters
        ----------
        labels : mapping from path to str, or an earlier tree
            A path leads from the top to the community, as (1,), (1, 4) or "1:4" do. A
            community that is not split has its label on every level that it is on.
            From a tree, the labels that you gave it go to the communities that continue
            its own, as `changes` names them.

        Examples
        --------
        >>> G = nx.disjoint_union_all([nx.ring_of_cliques(3, 5)] * 4)
        >>> tree = cm.content_map_hierarchy(G, seed=0).with_labels({(1, 4): "Ours"})
        >>> tree.explain(20).label
        'Ours'
        """
        if levels_of(labels):
            read_earlier(labels, self[0]._nodes, len(self))
            return self._continuing(labels)
        by_level = labels_by_level(labels, self._modules)
        kept = [
            level._kept.relabelled(own)
            for level, own in zip(self, by_level, strict=True)
        ]
        weight = self[0].content_weight
        return Hierarchy(
            self._problem,
            self._modules,
            weight,
            self.settings,
            kept,
            model=self[0]._model,
        )

    def match(self, previous: Any) -> dict[Any, tuple[Any, ...]]:
        """Return each node's path under the numbers of an earlier tree.

        On each level, communities are paired as in `ContentMap.match`, and only if
        their parents are paired. Levels that the earlier tree lacks keep their numbers.

        Parameters
        ----------
        previous : Hierarchy, or mapping from node to path
            In any form that `fixed` takes. It may name nodes that have left.

        Examples
        --------
        >>> tree = cm.content_map_hierarchy(nx.barbell_graph(3, 0), seed=0)
        >>> tree.match({0: "7", 5: "3"})[4]
        (3,)
        """
        labels = matched_paths(self[0]._nodes, self._modules, previous)
        steps = (
            map(own.__getitem__, m.tolist())
            for own, m in zip(labels, self._modules, strict=True)
        )
        return dict(zip(self._problem.nodes, zip(*steps, strict=True), strict=True))

    def changes(self, previous: Any) -> Any:
        """Return what `ContentMap.changes` does, for each `level`.

        A level that the earlier tree lacks is compared with that tree's last one.

        Parameters
        ----------
        previous : Hierarchy, or mapping from node to path

        Examples
        --------
        >>> tree = cm.content_map_hierarchy(nx.barbell_graph(5, 0), seed=0)
        >>> tree.changes(tree)["event"].tolist()
        ['continued', 'continued']
        """
        return changes_frame(self, previous, is_tree=True)

    def to_networkx(self) -> Any:
        """Return the top level's `ContentMap.to_networkx`, with each node's `path`.

        Examples
        --------
        >>> G = nx.disjoint_union_all([nx.ring_of_cliques(3, 5)] * 4)
        >>> cm.content_map_hierarchy(G, seed=0).to_networkx().nodes[20]["path"]
        '1:4'
        """
        return self[0]._exported(path=self._written_paths())

    def annotate(self, G: Any, name: Hashable = "path") -> None:
        """Write each node's path to a node attribute, as text such as "1:4".

        Parameters
        ----------
        G : NetworkX graph or igraph.Graph
            A graph that has all of this result's nodes.
        name : hashable, default "path"

        Examples
        --------
        >>> G = nx.disjoint_union_all([nx.ring_of_cliques(3, 5)] * 4)
        >>> cm.content_map_hierarchy(G, seed=0).annotate(G)
        >>> G.nodes[20]
        {'path': '1:4'}
        """
        annotate(G, name, self[0]._nodes, self._written_paths())

    def write_tree(self, path: str | os.PathLike[str]) -> None:
        """Write Infomap's .tree format, or .ftree if the path ends so.

        An .ftree file also has the links inside each community, which Infomap's Network
        Navigator needs. As in Infomap, communities are numbered from 1 within their
        parent, by flow. A node's id is the node itself if all nodes are integers from
        0 up, and otherwise its position. If writing fails, an existing file is kept.

        Parameters
        ----------
        path : str or path
        """
        bits = self.codelength, self[0].one_module_codelength
        write_tree(path, self._problem, self._modules, *bits)

    def draw(
        self,
        ax: Any = None,
        *,
        area: str = "size",
        level: int | None = None,
        pos: Any = None,
        labels: Any = None,
    ) -> Any:
        """Draw the first three levels as rectangles inside rectangles.

        With `level`, `pos` or `labels`, draw the network instead, with its links, as
        `ContentMap.draw` does.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            By default, those of a new figure.
        area : {"size", "flow"}, default "size"
            What a rectangle's area shows.
        level : int, optional
            The level that colours and names the network: 0 is the top, −1 the last.
        pos, labels : optional
            As for `ContentMap.draw`.

        Returns
        -------
        matplotlib Axes

        Examples
        --------
        >>> ax = cm.content_map_hierarchy(nx.les_miserables_graph(), seed=0).draw()
        >>> ax = cm.content_map_hierarchy(nx.karate_club_graph(), seed=0).draw(level=0)
        """
        from .._display.drawing import draw
        from .._display.treemap import draw_tree

        checks.one_of("area", area, ("size", "flow"))
        if level is not None and checks.whole("level", level, least=-len(self)) >= len(
            self
        ):
            raise ValueError(
                f"level={level} is too deep. The levels are 0 to {len(self) - 1}."
            )
        with one_warning():
            if level is None and pos is None and (labels is None or labels is False):
                return draw_tree(self._views(), ax, area)
            return draw(self._views()[level or 0], ax, _DRAWN_NODES, pos, labels)

    def explore(self) -> Any:
        """Return a plotly figure in which clicks lead down the levels to the members.

        Its `write_html` saves one file that works without a network.

        Examples
        --------
        >>> figure = cm.content_map_hierarchy(nx.les_miserables_graph()).explore()
        """
        return explore(self._views())

    def __repr__(self) -> str:
        return f"<Hierarchy: {self._headline()}, {self.codelength:.3f} bits>"

    def __str__(self) -> str:
        return "\n".join(
            [self._headline(), *tree_text(outline(self._views(), *_PRINTED, share=1))]
        )

    def _repr_html_(self) -> str:
        return html.page(
            "Hierarchy",
            self._headline(),
            html.quality_line(
                self[0].modularity, self[0]._drivers(), " of the top level"
            )
            + html.tree_list(outline(self._views(), *_UNFOLDED)),
            html.fields_table(
                self._problem.attributes, self._problem.set_aside, self.relevance
            ),
            html.layers_table(self.layer_weights),
        )

    def _pairs(self) -> Pairs:
        raise NotAPartition(
            "A Hierarchy has a partition on each level. Pass one of them, such as "
            "tree[0] or tree[-1]."
        )

    def _to_plain(self) -> Plain:
        return {
            "problem": plain_problem(self._problem),
            "levels": self._modules,
            "weight": self[0].content_weight,
            "settings": dict(self.settings),
            "kept": [level._as_shown() for level in self],
        }

    @classmethod
    def _from_plain(cls, data: Plain) -> "Hierarchy":
        return cls(
            problem_from(data["problem"]),
            data["levels"],
            data["weight"],
            data.get("settings"),
            [Kept(**level) for level in data.get("kept", ())],
        )

    @property
    def _problem(self) -> Problem:
        return self[0]._problem

    @property
    def _modules(self) -> list[Ints]:
        return [level._modules for level in self]

    def _holdings(self) -> Holdings:
        return self[0]._holdings()

    def _subject(self, subjects: Subjects) -> Subject:
        return subject_of(self, subjects, is_tree=True)

    def _continuing(self, previous: Any) -> "Hierarchy":
        """Take over the user's labels, if `previous` is a result that has any."""
        labels = carried_labels(self, previous)
        return self.with_labels(labels) if labels else self

    def _written_paths(self) -> list[str]:
        return [":".join(map(str, path)) for path in self.paths.values()]

    def _parents(self, level: int) -> Ints:
        return per_group(self._modules[level - 1], self._modules[level])

    @cached_property
    def _cards(self) -> list[list[Card]]:
        return nested_cards([level._describer(in_tree=True) for level in self])

    @cached_property
    def _labels(self) -> list[list[str]]:
        return [level._describer(in_tree=True).all_labels() for level in self]

    def _headline(self) -> str:
        counts = [f"{level._count:,}" for level in self[:-1]]
        counts.append(counted(self[-1]._count, "community"))
        return (
            f"{counted(len(self._problem.nodes), 'node')} in {', then '.join(counts)}"
        )

    def _views(self) -> list[View]:
        return [level._view(in_tree=True) for level in self]
