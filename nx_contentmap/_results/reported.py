"""The report of a result: which parts of it go in, and what the page says of them."""

import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from .._adapters.node_table import columns_by_node
from .._attributes.attribute import sample_of
from .._diagnostics.reasons import Values
from .._diagnostics.structure import BY_CHANCE
from .._display.cards import counted
from .._display.report.document import Report, document
from .._display.report.payload import payload
from .._display.report.subject import History, Level, Ratings, Subject
from .._labels.labeller import Subjects
from .._support.arrays import Floats, Ints
from .._support.errors import NotAPartition, one_warning, short
from .._support.files import replace_file
from .earlier import levels_of, read_earlier
from .sharing import Holdings, check_excluded, column_list, shared
from .stability import Stability

_SHORTEST_CODE = "The groups give the shortest description of a random walk on {}."
_SEARCHES = {
    "count": "The search looked for the groups that best explain {}.",
    "fixed": "Some nodes were given their groups. The others were placed by {}.",
    "likelihood_tree": "Each group was split for as long as {} supported a split.",
    "fixed_tree": "The tree was given, and new nodes were placed in it by {}.",
    "updated_tree": "Nodes of an earlier tree were moved where {} called for it.",
}


class Reported:
    def _holdings(self) -> Holdings:
        raise NotImplementedError

    def _subject(self, subjects: Subjects) -> Subject:
        raise NotImplementedError

    def report(
        self,
        path: str | os.PathLike[str] | None = None,
        *,
        title: str | None = None,
        pos: Any = None,
        exclude: Iterable[Hashable] | str = (),
        columns: Any = None,
        stability: Any = None,
        previous: Any = None,
    ) -> Report:
        """Make an interactive map of the network, as one HTML file that works offline.

        A reader can zoom from the communities to the nodes, search, and see what sets a
        community apart and why a node is in it. The file holds the nodes' names, values
        and links, so whoever gets it can read them. Of more than 250,000 nodes, it
        keeps the most visited ones.

        Parameters
        ----------
        path : str or path, optional
            Where to write the file. If writing fails, an existing file is kept.
        title : str, optional
            The page's heading.
        pos : mapping, DataFrame or array, optional
            An x and a y for each node, such as a longitude and a latitude. By default,
            each community is a disc that holds its members.
        exclude : name or list of names, optional
            Columns to keep out of the file. Labels are then made without them, and so
            are names and ids that repeat them. "node" stands for the nodes' ids.
        columns : DataFrame, optional
            A table with a row for each node, whose cells are shown, searched and saved
            as they are. With two kinds of node, a mapping from kind to table.
        stability : optional
            What this result's `stability` returned. The page then marks the communities
            that would not hold.
        previous : result, optional
            An earlier result. Communities that continue keep their colour and about
            their place, and the page says what changed.

        Returns
        -------
        report
            A notebook shows it, and its `html` is the page as a string.

        Examples
        --------
        >>> result = cm.content_map(nx.karate_club_graph(), "club", seed=0)
        >>> result.report(title="A karate club")
        <Report: 0.1 MB>
        """
        if not isinstance(title, str | None):
            raise TypeError(f"title must be a string, not {short(title)}.")
        if not isinstance(path, str | os.PathLike | None):
            raise TypeError(f"path must be the name of a file, not {short(path)}.")
        is_several = isinstance(exclude, Iterable) and not isinstance(exclude, str)
        hidden: Any = exclude if is_several else [exclude]
        with one_warning():
            subject = _assembled(self, frozenset(hidden), columns, stability, previous)
            html = document(title or "Communities", payload(subject, pos))
        if path is not None:
            replace_file(Path(path), [html])
        return Report(html, None if path is None else os.fspath(path))


def _assembled(
    result: Reported,
    hidden: frozenset[Hashable],
    table: Any,
    stability: Any,
    previous: Any,
) -> Subject:
    held, levels = result._holdings(), levels_of(result)
    if not levels and not (stability is None and previous is None):
        raise NotAPartition(
            "stability and previous are for partitions and trees, and these "
            "communities overlap. Leave them out."
        )
    added = [] if table is None else columns_by_node(table, held.subjects.nodes)
    results = [held, previous._holdings()] if levels_of(previous) else [held]
    check_excluded(hidden, results, (name for name, _ in added))
    secrets = [sample_of(values) for name, values in added if name in hidden]
    added = [(name, values) for name, values in added if name not in hidden]
    kept = shared(held, hidden, secrets)
    subject = result._subject(kept.subjects)
    if stability is not None:
        scores = zip(subject.levels, _scores(stability, levels), strict=True)
        subject = subject._replace(
            levels=[level._replace(stability=own) for level, own in scores]
        )
    if previous is not None:
        depth = len(levels) if isinstance(result, Sequence) else None
        earlier = read_earlier(previous, held.subjects.nodes, depth)
        before = None
        if levels_of(previous):
            # What shows today's names or ids to be secret holds for the earlier ones.
            places = np.full(len(kept.is_numbered), -1)
            stayed = np.flatnonzero(earlier[0].positions >= 0)
            places[earlier[0].positions[stayed]] = stayed
            known = [*secrets, *kept.withheld]
            moved = [[(places[n], v) for n, v in s if places[n] >= 0] for s in known]
            before = previous._subject(shared(results[1], hidden, moved).subjects)
        earlier += earlier[-1:] * (len(levels) - len(earlier))
        pairs = list(zip(earlier, levels, strict=False))
        history = History(
            [old.compared_with(level._modules) for old, level in pairs],
            [old.modules for old, _ in pairs],
            [old.keys for old, _ in pairs],
            [old.sizes for old, _ in pairs],
            before,
        )
        subject = subject._replace(history=history)
    unused = _unused(levels[0]) if levels else {}
    return subject._replace(
        attributes=kept.attributes,
        is_numbered=kept.is_numbered,
        added=added,
        columns=column_list(held, kept, hidden, unused, [name for name, _ in added]),
    )


def _unused(result: Any) -> dict[Hashable, str]:
    """Say why the search did without each attribute that it did without."""
    problem, found = result._problem, {}
    for attribute in problem.attributes:
        if not result.settings.get("content_weight", result.content_weight):
            found[attribute.name] = "the links alone counted"
        elif not attribute.share:
            found[attribute.name] = (
                "constant" if attribute.weight else "its weight is 0"
            )
        elif attribute.name in problem.left_out:
            found[attribute.name] = (
                "linked nodes are no more alike in it than by chance"
            )
    return found


def _scores(stability: Any, levels: Sequence[Any]) -> list[Floats]:
    given = [stability] if isinstance(stability, Stability) else stability
    if not isinstance(given, list | tuple) or not all(
        isinstance(each, Stability) for each in given
    ):
        raise TypeError(
            f"stability must be what stability() returns, not {short(stability)}."
        )
    counts = [len(each.communities) for each in given]
    if counts != [level._count for level in levels] or any(
        list(each.nodes) != list(levels[0]._problem.nodes) for each in given
    ):
        raise ValueError(
            "stability was worked out for other communities than these. Pass what "
            "this result's own stability() returns."
        )
    return [each.communities for each in given]


def _method_of(result: Any) -> list[str]:
    """Say in plain words how a partition or a tree was made."""
    said: list[str] = []
    settings: Mapping[str, Any] = result.settings
    weights = result._problem.weights.weights.data
    if search := settings["search"]:
        uses = len(result._problem.attributes) > len(_unused(result))
        sentence = _SEARCHES.get(search, _SHORTEST_CODE)
        said.append(sentence.format("the links" + " and the nodes' values" * uses))
        if settings["num_communities"] is not None and not settings["auto"]:
            said.append("The number of communities was given.")
        if uses and settings["attributes_as"] == "prior":
            said.append("The links led, and the values helped to settle close calls.")
    what = "links' weight" if len(weights) and np.ptp(weights) else "links"
    said.append(
        f"The modularity is {result.modularity:z.2f}. That is the share of the {what} "
        "inside the main communities, less the share that chance would put there."
        + " Negative links count against it."
        * bool((weights < 0).any())
    )
    if result._structure.is_by_chance:
        said.append(BY_CHANCE)
    if search:
        said.append(
            f"Made with nx_contentmap {settings['version']}, seed {settings['seed']}."
        )
    return said


def subject_of(levels: Sequence[Any], subjects: Subjects, *, is_tree: bool) -> Subject:
    """Return what the report of one level shows, or that of a tree's levels."""
    top, shown = levels[0], []
    is_whole, labeller = subjects is top._subjects, None
    for level in levels:
        if not is_whole:
            labeller = level._new_labeller(subjects, labeller, level._kept.own)
        describer = level._describer(in_tree=is_tree or not is_whole, labeller=labeller)
        view = describer.view(top._problem.network.links)
        shown.append(
            Level(
                level._modules,
                view,
                partial(_ratings, level, subjects),
                level._kept.own,
            )
        )
    weights, directed = top._problem.weights
    notes = []
    if directed:
        notes.append(
            "The links have a direction, which the map does not show. Two nodes that "
            "link to each other count as one link."
        )
    if negative := int((weights.data < 0).sum()):
        negative = negative if directed else (negative + 1) // 2
        notes.append(
            f"The map and its counts leave out {counted(negative, 'negative link')}."
        )
    return Subject(shown, top._structure.ends, _method_of(top), notes, is_tree)


def _ratings(level: Any, subjects: Subjects, nodes: Ints) -> Ratings:
    """Return the figures of `explain`, for many nodes at once."""
    values = Values(subjects.attributes, level._modules)
    reasons = values.reasons(nodes, level._modules[nodes])
    keys = reasons.values.astype(np.int64) * len(values.attributes) + reasons.fields
    _, firsts, codes = np.unique(keys, return_index=True, return_inverse=True)
    pairs = zip(
        reasons.fields[firsts].tolist(), reasons.values[firsts].tolist(), strict=True
    )
    return Ratings(
        level._posterior.probabilities[nodes, 0],
        level._runners_up[0][nodes],
        level._runners_up[1][nodes],
        reasons._replace(values=codes),
        [f"{values.attributes[f].name}: {values.shown(f, v)}" for f, v in pairs],
    )
