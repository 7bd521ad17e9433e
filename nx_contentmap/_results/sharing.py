"""What a report may hold of a result, once some columns are excluded."""

import re
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._attributes.attribute import Aside, Attribute, Sample, sample_positions
from .._display.cards import counted
from .._labels.labeller import Subjects
from .._support.arrays import Bools
from .._support.errors import listing
from .._support.names import printable

IDS = "node"  # what `exclude` calls the nodes' ids
_MOST_COLUMNS = 200  # that the page lists
_WORD = re.compile(r"[^\W_]+")
_HELD = {"text": "its words", "vector": "which entries are not 0"}


class Holdings(NamedTuple):
    """All that a result knows of its nodes."""

    subjects: Subjects
    attributes: list[Attribute]  # with those that the search did without
    set_aside: Sequence[Aside]
    title_columns: Sequence[Hashable]

    @property
    def columns(self) -> list[Hashable]:
        names = [name for a in self.attributes for name in (*a.made_from, a.name)]
        return [*names, *(c.name for c in self.set_aside), *self.title_columns]

    @property
    def id_columns(self) -> list[Hashable]:
        """The table's columns that are none of `columns` held the ids."""
        nodes, known = self.subjects.nodes, set(self.columns)
        table = nodes.rows.columns if nodes.rows else ()
        vertex = ["name"] * (nodes.is_indexed and not isinstance(nodes.names, range))
        return [name for name in (IDS, *vertex, *table) if name not in known]


class Shared(NamedTuple):
    subjects: Subjects  # for labels and names that tell nothing of an excluded column
    attributes: list[Attribute]
    is_numbered: Bools  # the nodes whose ids are kept out
    withheld: Sequence[Sample] = ()  # of the excluded columns


def check_excluded(
    hidden: frozenset[Hashable], results: Iterable[Holdings], more: Iterable[Hashable]
) -> None:
    known = list(more)
    for each in results:
        known += [*each.columns, *each.subjects.nodes.modes, *each.id_columns]
    if unknown := hidden.difference(known):
        raise ValueError(
            f"exclude names {listing(unknown)}, which the result does not hold. Its "
            f"columns are: {listing(dict.fromkeys(known))}. Of those, {IDS!r} stands "
            "for the nodes' ids."
        )


def shared(
    held: Holdings, hidden: frozenset[Hashable], more: Sequence[Sample]
) -> Shared:
    """Drop the fields, names and ids that were made from an excluded column.

    Names and ids may have come by any way, so they are compared with its values. `more`
    has samples of excluded columns that the result does not know.
    """
    subjects, nodes = held.subjects, held.subjects.nodes
    size = len(nodes.names)
    if not hidden:
        return Shared(subjects, held.attributes, np.zeros(size, bool))
    gone = [a for a in held.attributes if not hidden.isdisjoint((a.name, *a.made_from))]
    samples: list[Sample | None] = [*more, *map(_sample_of, gone)]
    samples += [column.sample for column in held.set_aside if column.name in hidden]
    is_titled = not hidden.isdisjoint(held.title_columns)
    if is_titled:
        named = np.flatnonzero(subjects.is_named)
        samples.append([(n, subjects.title(n)) for n in sample_positions(named)])

    hides_ids = not hidden.isdisjoint(held.id_columns)
    is_numbered = np.zeros(size, bool)
    titles = np.array(list(map(subjects.title, range(size))), object)
    for side, kind in enumerate(nodes.modes or [IDS]):
        own = nodes.sides == side
        ids = [str(nodes.plain_id(n)) for n in np.flatnonzero(own).tolist()]
        numbers = [f"{kind} #{n}" for n in range(len(ids))]
        is_secret = (
            hides_ids
            or (kind in hidden and bool(nodes.modes))
            or _repeats(samples, own, lambda node: str(nodes.plain_id(node)))
        )
        is_numbered[own] = is_secret
        if _repeats(samples, own, subjects.title):
            titles[own] = numbers if is_secret else list(map(printable, ids))
        elif is_secret:  # a node without a name is called by its id
            pairs = zip(titles[own], ids, numbers, strict=True)
            titles[own] = [n if _words(i) <= _words(t) else t for t, i, n in pairs]
    names = {attribute.name for attribute in gone}
    return Shared(
        replace(
            subjects,
            titles=titles.tolist(),
            attributes=[a for a in subjects.attributes if a.name not in names],
        ),
        [a for a in held.attributes if a.name not in names],
        is_numbered,
        [sample for sample in samples if sample],
    )


def _words(text: str) -> set[str]:
    return set(_WORD.findall(text.casefold()))


def _repeats(
    samples: list[Sample | None], among: Bools, text_of: Callable[[int], str]
) -> bool:
    """Say whether a text has a column's value for a fair part of the nodes.

    An older result has no sample of a column that it set aside. Any text may repeat it.
    """
    for sample in samples:
        if sample is None:
            return True
        values = [(node, _words(value)) for node, value in sample if among[node]]
        hits = sum(bool(own) and own <= _words(text_of(node)) for node, own in values)
        if hits and 4 * hits >= len(values):
            return True
    return False


def _sample_of(attribute: Attribute) -> Sample:
    encoded, nodes = attribute.encoded, np.flatnonzero(attribute.present)
    if (numbers := attribute.numbers) is not None:
        return [(node, f"{numbers[node]:.17g}") for node in sample_positions(nodes)]
    if encoded.soft or encoded.points is not None:
        return []
    return [
        (
            node,
            " ".join(str(encoded.labels[v]) for v in encoded.amounts[[node]].indices),
        )
        for node in sample_positions(nodes)
    ]


def column_list(
    held: Holdings,
    kept: Shared,
    hidden: frozenset[Hashable],
    unused: dict[Hashable, str],
    added: Sequence[Hashable],
) -> list[tuple[str, str]]:
    """Say of each column whether the search used it, and what the file holds of it."""
    uses: dict[Hashable, str] = {}
    holds: dict[Hashable, str] = {}
    for column in held.set_aside:  # after the bracket, a reason may quote a value
        uses[column.name] = f"Not used by the search: {column.reason.split(' (')[0]}"
    for attribute in held.attributes:
        reason = unused.get(attribute.name)
        for name in attribute.made_from:
            if reason is None:
                uses[name] = f"Used by the search, as {attribute.kind}"
            else:
                uses.setdefault(name, f"Not used by the search: {reason}")
    for attribute in kept.attributes:
        encoded = attribute.encoded
        if encoded.places or (encoded.points is None and not encoded.is_regions):
            what = _HELD.get(attribute.kind, "its values")
            holds |= dict.fromkeys(attribute.made_from, what)
    if hidden.isdisjoint(held.title_columns):
        holds |= dict.fromkeys(held.title_columns, "its values, as the nodes' names")
    holds |= dict.fromkeys(added, "its values")
    said = [
        (
            str(name),
            f"{uses.get(name, 'Not used by the search')}. "
            + (
                f"This file holds {holds[name]}."
                if name in holds
                else "Not in this file."
            ),
        )
        for name in dict.fromkeys([*uses, *holds])
        if name not in hidden
    ]
    if len(said) > _MOST_COLUMNS:
        said[_MOST_COLUMNS:] = [(counted(len(said) - _MOST_COLUMNS, "more column"), "")]
    if hidden:
        used = sum(uses.get(name, "").startswith("Used") for name in hidden)
        remark = f" The search used {used} of them." * bool(used)
        said.append((counted(len(hidden), "column"), f"Kept out of this file.{remark}"))
    return said
