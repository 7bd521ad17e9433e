"""Summaries for notebooks. They inherit the text colour, and so suit any theme."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from html import escape
from itertools import islice
from typing import Any

import numpy as np

from .._attributes.attribute import Aside, Attribute
from .._objectives.codelength import Terms
from .cards import Branch, Card, Trait, View, clipped, colour, counted, percent

_MOST_ROWS, _MOST_TRAITS = 10, 3
_WIDTH = 32  # characters of a user's value
_TABLE = "border-collapse:collapse;margin:8px 0;color:inherit;table-layout:auto"
_NOTE = "caption-side:bottom;text-align:left;padding:2px 10px;color:inherit;opacity:.7"
_CELL = "padding:2px 10px;vertical-align:top;border-bottom:1px solid #8884;text-align:"
_FAINT = 'style="opacity:.7"'


def page(title: str, headline: str, communities: str, *tables: str) -> str:
    # These classes keep MathJax from reading "$...$" in users' text.
    return (
        '<div class="tex2jax_ignore mathjax_ignore" style="font-size:13px">'
        f"<div><b>{title}</b>: {headline}</div>{communities}"
        '<div style="display:flex;flex-wrap:wrap;gap:0 28px;align-items:flex-start">'
        f"{''.join(tables)}</div></div>"
    )


def quality_line(
    modularity: float, drivers: list[tuple[Hashable, float]], of: str = ""
) -> str:
    line = f"Modularity{of} {modularity:z.2f}."
    if drivers:
        named = (
            f"{_text(name)} ({percent(part)})" for name, part in drivers[:_MOST_TRAITS]
        )
        line += f" Among the attributes, driven by {', '.join(named)}."
    return f"<div {_FAINT}>{line}</div>"


def communities_table(view: View) -> str:
    cards = view.cards(np.arange(min(len(view.sizes), _MOST_ROWS)))
    has_traits = any(card.traits for card in cards)
    rows = [
        [f"{_dot(card.number)} {card.number}", _label(card), _size(card)]
        + [", ".join(map(_text, card.central))]
        + ["<br/>".join(_traits(card.traits, "of all nodes"))] * has_traits
        for card in cards
    ]
    header = ["community", "label", "nodes", "central members", "what sets it apart"]
    return _table(header, "llrll", rows, _more(len(view.sizes), "community"))


def _size(card: Card) -> str:
    return escape(card.contents) if card.kinds else f"{card.size:,}"


def tree_list(root: Branch) -> str:
    """Return the communities as a list that unfolds."""
    parts: list[str] = []
    pending: list[Branch | str] = [_rest(root), *reversed(root.children)]
    while pending:
        branch = pending.pop()
        if isinstance(branch, str):
            parts.append(branch)
            continue
        card = branch.card
        traits = _traits(
            card.traits, "of its parent" if branch.level else "of all nodes"
        )
        about = [f"Central members: {', '.join(map(_text, card.central))}", *traits]
        size = escape(card.contents)
        if branch.child_count:
            size += "," * bool(card.kinds)
            size += f" in {counted(branch.child_count, 'community')}"
        parts.append(
            '<details><summary style="display:list-item;cursor:pointer">'
            f"{'' if branch.level else _dot(card.number)} {card.number}: "
            f"{_label(card)} <small {_FAINT}>{size}</small></summary>"
            '<div style="margin-left:1.6em">'
            f"<div {_FAINT}>{'<br/>'.join(about)}</div>"
        )
        pending += ["</div></details>", _rest(branch), *reversed(branch.children)]
    return f'<div style="margin:8px 0;line-height:1.6">{"".join(parts)}</div>'


def _rest(branch: Branch) -> str:
    count, nodes = branch.hidden()
    more = f"and {counted(count, 'more community')} with {counted(nodes, 'node')}"
    return f"<div {_FAINT}>{more}</div>" if count else ""


def fields_table(
    attributes: list[Attribute],
    set_aside: Sequence[Aside],
    relevance: Mapping[Hashable, float] | None = None,
) -> str:
    if relevance is not None:
        attributes = sorted(attributes, key=lambda a: -relevance[a.columns[0]])
    rows = [
        [
            _field_name(a),
            a.kind,
            f"{len(a.encoded.labels):,}",
            f"{(~a.present).sum():,}",
        ]
        + ([] if relevance is None else [_relevance(relevance[a.columns[0]])])
        for a in attributes[:_MOST_ROWS]
    ]
    header = ["attribute", "read as", "values", "missing", "relevance"]
    notes = [_more(len(attributes), "attribute")]
    if relevance is not None:
        notes.append(
            "Relevance: how far linked nodes agree beyond chance, from 0 to 1."
        )
    aside = [
        [_text(column.name), escape(column.reason)] for column in set_aside[:_MOST_ROWS]
    ]
    return _table(header, "llrrr", rows, "<br/>".join(filter(None, notes))) + _table(
        ["set aside", "taken for"], "ll", aside, _more(len(set_aside), "column")
    )


def _field_name(attribute: Attribute) -> str:
    first, *others = attribute.columns
    if len(others) < 2:
        return _text(attribute.name)
    return f"{_text(first)} and {counted(len(others), 'more column')}"


def layers_table(weights: Mapping[Hashable, float]) -> str:
    kinds = sorted(weights, key=lambda kind: -weights[kind])[:_MOST_ROWS]
    rows = [[_text(kind), percent(weights[kind])] for kind in kinds]
    return _table(["kind of link", "weight"], "lr", rows, _more(len(weights), "kind"))


def _relevance(score: float) -> str:
    return "0" if not score else f"{score:.2f}" if score >= 0.005 else "under 0.01"


def bits_table(before: Terms, after: Terms, content_weight: float | None) -> str:
    bits = {"links": np.array([t.index + t.modules for t in (before, after)])}
    if content_weight is not None:
        content = content_weight * np.array([before.content, after.content])
        bits[f"attributes × {content_weight:g}"] = content
        bits["total"] = bits["links"] + content
    rows = [[name, *(f"{value:z.3f}" for value in pair)] for name, pair in bits.items()]
    header = ["bits per step", "as one community", "as found"]
    return _table(header, "lrr", rows, "Fewer bits mean clearer communities.")


def weights_table(relevance: Mapping[tuple[Hashable, Any], float]) -> str:
    rows = [
        [f"{_text(field)}: {_text(value)}", f"{norm:.2f}"]
        for (field, value), norm in islice(relevance.items(), 5)
        if norm
    ]
    return _table(["most telling values", "size of their weights"], "lr", rows)


def _dot(community: int) -> str:
    return f'<span style="color:{colour(community)}">●</span>'


def _label(card: Card) -> str:
    return f"<b>{_escaped(card.label)}</b>"


def _traits(traits: list[Trait], around: str) -> list[str]:
    return [
        f"{_escaped(text)} <small {_FAINT}>{percent(inside)} here, "
        f"{percent(overall)} {around}</small>"
        for text, inside, overall in traits[:_MOST_TRAITS]
    ]


def _more(count: int, noun: str) -> str:
    return (
        f"and {counted(count - _MOST_ROWS, 'more ' + noun)}"
        if count > _MOST_ROWS
        else ""
    )


def _table(
    header: list[str], sides: str, rows: Sequence[list[str]], note: str = ""
) -> str:
    """Lay out cells that are HTML already, in as many columns as the rows fill."""
    if not rows:
        return ""

    def line(tag: str, cells: Iterable[str]) -> str:
        aligned = zip(
            cells, ("left" if s == "l" else "right" for s in sides), strict=False
        )
        return (
            "<tr>"
            + "".join(f'<{tag} style="{_CELL}{a}">{c}</{tag}>' for c, a in aligned)
            + "</tr>"
        )

    caption = f'<caption style="{_NOTE}">{note}</caption>' if note else ""
    return (
        f'<table style="{_TABLE}">{caption}'
        f"<thead>{line('th', header[: len(rows[0])])}</thead>"
        f"<tbody>{''.join(line('td', row) for row in rows)}</tbody></table>"
    )


def _text(value: Any) -> str:
    return _escaped(clipped(value, _WIDTH))


def _escaped(text: str) -> str:
    # <bdi> keeps right-to-left text from reordering what stands beside it.
    return f"<bdi>{escape(text)}</bdi>"
