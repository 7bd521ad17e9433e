"""The report of a result: which parts of it go in, and what the page says of them."""

import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._attributes.attribute import Aside, Attribute
from .._display.cards import counted
from .._display.report.document import Report, document
from .._display.report.payload import payload
from .._display.report.subject import Level, Ratings, Subject
from .._labels.filler import is_readable
from .._support.arrays import Ints, keep_entries
from .._support.errors import listing, short
from .._support.files import replace_file
from .describing import Describer, nested_cards

if TYPE_CHECKING:
    from .content_map import ContentMap

_SHORTEST_CODE = "The groups give the shortest description of a random walk on {}."
_SEARCHES = {
    "count": "The search looked for the groups that best explain {}.",
    "fixed": "Some nodes were given their groups. The others were placed by {}.",
    "likelihood_tree": "Each group was split for as long as {} supported a split.",
    "fixed_tree": "The tree was given, and new nodes were placed in it by {}.",
    "updated_tree": "Nodes of an earlier tree were moved where {} called for it.",
}
_MOST_COLUMNS = 200  # that the page lists


class Reported:
    def _subject(self, hidden: frozenset[Hashable]) -> Subject:
        raise NotImplementedError

    def report(
        self,
        path: str | os.PathLike[str] | None = None,
        *,
        title: str | None = None,
        pos: Any = None,
        exclude: Iterable[Hashable] | str = (),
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
            Columns to leave out of the file. Labels are then made without them.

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
        subject = self._subject(frozenset(hidden))
        html = document(title or "Communities", payload(subject, pos, is_readable))
        if path is not None:
            replace_file(Path(path), [html])
        return Report(html, None if path is None else os.fspath(path))


class Shareable:
    """A result's columns, short of those that the user keeps out of a report."""

    def __init__(
        self,
        attributes: list[Attribute],
        set_aside: Sequence[Aside],
        title_columns: Sequence[Hashable],
        hidden: frozenset[Hashable],
    ) -> None:
        known = [name for a in attributes for name in (a.name, *a.parts)]
        known += [column.name for column in set_aside] + list(title_columns)
        if unknown := hidden.difference(known):
            raise ValueError(
                f"exclude names {listing(unknown)}, which the result does not hold. "
                f"Its columns are: {listing(dict.fromkeys(known))}."
            )
        self.attributes = [
            a for a in attributes if hidden.isdisjoint((a.name, *a.parts))
        ]
        self._set_aside = [column for column in set_aside if column.name not in hidden]
        self._hides_titles, self._hidden = not hidden.isdisjoint(title_columns), hidden

    def describer(self, full: Describer, own_labels: Mapping[int, str]) -> Describer:
        """Return a describer whose labels and names tell nothing of a hidden column."""
        if not self._hidden:
            return full
        shown = {attribute.name for attribute in self.attributes}
        return replace(
            full,
            attributes=[a for a in full.attributes if a.name in shown],
            titles=None if self._hides_titles else full.titles,
            labels=own_labels,
        )

    def columns(self, left_out: Sequence[Hashable] = ()) -> list[tuple[str, str]]:
        """Say of each column what became of it."""
        said = [
            (
                str(a.name),
                "left out: linked nodes are no more alike in it than by chance"
                if a.name in left_out
                else f"used, as {a.kind}",
            )
            for a in self.attributes
        ]
        said += [
            (str(column.name), f"set aside: {column.reason}")
            for column in self._set_aside
        ]
        if len(said) > _MOST_COLUMNS:
            said[_MOST_COLUMNS:] = [
                (counted(len(said) - _MOST_COLUMNS, "more column"), "")
            ]
        if self._hidden:
            said.append((counted(len(self._hidden), "column"), "kept out of this file"))
        return said


def method_of(
    settings: Mapping[str, Any], has_attributes: bool, modularity: float
) -> list[str]:
    """Say in plain words how a partition or a tree was made."""
    said = []
    if search := settings["search"]:
        uses = has_attributes and settings["content_weight"]
        sentence = _SEARCHES.get(search, _SHORTEST_CODE)
        said.append(
            sentence.format("the links" + " and the nodes' values" * bool(uses))
        )
        if settings["num_communities"] is not None and not settings["auto"]:
            said.append("The number of communities was given.")
        if settings["attributes_as"] == "prior":
            said.append("The links led, and the values helped to settle close calls.")
    if settings["directed"]:
        said.append("The links have a direction, which the map does not show.")
    said.append(
        f"The modularity is {modularity:z.2f}. That is the share of the links inside "
        "the main communities, less the share that chance would put there."
    )
    if search:
        said.append(
            f"Made with nx_contentmap {settings['version']}, seed {settings['seed']}."
        )
    return said


def subject_of(levels: Sequence["ContentMap"], hidden: frozenset[Hashable]) -> Subject:
    """Return what the report of one level shows, or that of a tree's levels."""
    top, last, problem = levels[0], levels[-1], levels[0]._problem
    shareable = Shareable(
        problem.attributes, problem.set_aside, problem.title_columns, hidden
    )
    above: list[Ints | None] = [None, *(level._modules for level in levels)]
    views = [
        shareable.describer(level._describer(parents), level._kept.own).view(
            problem.network.links
        )
        for level, parents in zip(levels, above, strict=False)
    ]
    modules, links = [level._modules for level in levels], top._structure.ends
    return Subject(
        views[0],
        list(
            map(
                Level,
                modules,
                (view.members for view in views),
                nested_cards(views, modules),
            )
        ),
        keep_entries(links, links.data > 0),
        shareable.attributes,
        Ratings(
            last._confidence, last._posterior.probabilities[:, 0], *last._runners_up
        ),
        method_of(
            top.settings,
            len(problem.attributes) > len(problem.left_out),
            top.modularity,
        ),
        shareable.columns(problem.left_out),
    )
