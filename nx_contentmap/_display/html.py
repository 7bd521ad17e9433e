"""Summaries for notebooks. They inherit the text colour, and so suit any theme."""

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from html import escape
from itertools import islice
from typing import Any

import numpy as np

from .._model.codelength import Terms
from .._results.explain import FieldSummary, TopAttribute
from .view import View, clipped, counted

_MOST_ROWS = 10
_WIDTH = 32  # characters of a user's value
_TABLE = "border-collapse:collapse;margin:8px 0;color:inherit;table-layout:auto"
_NOTE = "caption-side:bottom;text-align:left;padding:2px 10px;color:inherit;opacity:.7"
_CELL = "padding:2px 10px;vertical-align:top;border-bottom:1px solid #8884;text-align:"


def content_map_html(
    view: View,
    headline: str,
    before: Terms,
    after: Terms,
    content_weight: float,
    fields: Collection[FieldSummary],
) -> str:
    bits = {"links": np.array([t.index + t.modules for t in (before, after)])}
    if fields:
        content = content_weight * np.array([before.content, after.content])
        bits[f"content × {content_weight:g}"] = content
        bits["total"] = bits["links"] + content
    rows = [
        [name, *(f"{value:z.3f}" for value in (one, found, one - found))]
        for name, (one, found) in bits.items()
    ]
    codes = _table(["bits per step", "one module", "found", "saved"], "lrrr", rows)
    return _page("ContentMap", headline, [codes, _fields(fields)], view)


def affiliations_html(
    view: View,
    headline: str,
    log_likelihood: float,
    fields: Collection[FieldSummary],
    relevance: Mapping[tuple[Hashable, Any], float],
) -> str:
    rows = [
        [f"{_text(field)}: {_text(value)}", f"{norm:.2f}"]
        for (field, value), norm in islice(relevance.items(), 5)
        if norm
    ]
    relevant = _table(["most relevant", "norm of weights"], "lr", rows)
    headline += f"; log likelihood {log_likelihood:,.1f}"
    return _page("Affiliations", headline, [_fields(fields), relevant], view)


def _page(title: str, headline: str, tables: list[str], view: View) -> str:
    # These classes keep MathJax from reading "$...$" in users' text.
    return (
        '<div class="tex2jax_ignore mathjax_ignore" style="font-size:13px">'
        f"<div><b>{title}</b>: {headline}</div>"
        '<div style="display:flex;flex-wrap:wrap;gap:0 28px;align-items:flex-start">'
        f"{''.join(tables)}</div>{_communities(view)}</div>"
    )


def _fields(fields: Collection[FieldSummary]) -> str:
    ordered = sorted(fields, key=lambda field: -(field.bits_saved or 0))
    rows = [
        [
            _text(f.name),
            f.kind,
            f"{f.num_values:,}",
            f"{f.num_missing:,}",
            f"{f.share:.0%}",
        ]
        + ([] if f.bits_saved is None else [f"{f.bits_saved:.3f}"])
        for f in ordered[:_MOST_ROWS]
    ]
    header = ["attribute", "read as", "values", "missing", "share", "bits saved"]
    return _table(header, "llrrrr", rows, _more(len(fields), "attribute"))


def _communities(view: View) -> str:
    shown = np.arange(min(len(view.sizes), _MOST_ROWS))
    flows = view.members[shown] @ view.flow
    rows = [
        [
            str(number),
            f"{view.sizes[number]:,}",
            f"{flows[number]:.1%}",
            ", ".join(map(_text, view.central(number, 3))),
        ]
        + ([", ".join(_top(view, top) for top in tops)] if view.attributes else [])
        for number, tops in enumerate(view.tops(shown, 4))
    ]
    header = [
        "community",
        "nodes",
        "flow",
        "central nodes",
        "set apart by (% inside / overall)",
    ]
    return _table(header, "lrrll", rows, _more(len(view.sizes), "community"))


def _top(view: View, top: TopAttribute) -> str:
    overall = f"{100 * top.overall:.0f}" if top.overall >= 0.005 else "&lt;1"
    return (
        f'<span style="white-space:nowrap">{_escaped(view.label(top, _WIDTH))} '
        f'<small style="opacity:.7">{100 * top.inside:.0f}/{overall}</small></span>'
    )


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
