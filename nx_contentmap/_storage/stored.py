"""The form in which results are pickled: plain data, with a version.

Plain means built-in containers, numpy arrays and the user's own nodes and values. No
class of ours is named, so any of them can change. A change to this form raises
`FORMAT`, and `_restore` brings older data up to it.
"""

import re
from dataclasses import asdict
from typing import Any, TypeAlias

from scipy import sparse

from .._adapters.nodes import Nodes, TableRows
from .._attributes.attribute import Aside, Attribute
from .._attributes.column import Encoded, Places, Scale
from .._inputs.kinds import Kind
from .._inputs.problem import Problem
from .._objectives.flow import Walk
from .._objectives.network import Network
from .._support.arrays import Sparse, csr

FORMAT = 4
Plain: TypeAlias = dict[str, Any]


class Stored:
    """A result that pickles as `_restore(kind, version, data)`."""

    def _to_plain(self) -> Plain:
        raise NotImplementedError

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (type(self).__name__, FORMAT, self._to_plain())


def _restore(kind: str, version: int, data: Plain) -> Any:
    if version > FORMAT:
        raise ValueError(
            f"This {kind} was saved by a later version of nx_contentmap, in format "
            f"{version}. This version reads formats up to {FORMAT}. To open it, run "
            "`pip install --upgrade nx_contentmap`."
        )
    kinds: dict[str, Any] = {k.__name__: k for k in Stored.__subclasses__()}
    return kinds[kind]._from_plain(data)


# The one name that pickles hold, so it must not depend on the package's layout.
_restore.__module__ = "nx_contentmap"


def unknown_settings(problem: Problem) -> Plain:
    """Return what can be told of a result that was stored without its settings."""
    return {
        "search": None,
        "seed": None,
        "version": None,
        "directed": problem.arcs is not None or problem.network.directed,
        "tfidf": any(attribute.tfidf for attribute in problem.attributes),
    }


def plain_matrix(matrix: Sparse) -> tuple[Any, ...]:
    """Return the arguments of `csr`."""
    return matrix.data, matrix.indices, matrix.indptr, matrix.shape[1]


def plain_nodes(ids: Nodes) -> Plain:
    rows = ids.rows and tuple(ids.rows)
    return {"nodes": ids.nodes, "names": ids.names, "rows": rows, "modes": ids.modes}


def nodes_from(data: Plain) -> Nodes:
    """Formats before 4 know nothing of the table of nodes, or of kinds of node."""
    rows = data.get("rows") and TableRows(*data["rows"])
    return Nodes(data["nodes"], data["names"], rows, data.get("modes", ()))


def title_columns_from(data: Plain) -> list[Any]:
    before = data.get("title_column")  # format 3 has at most one
    return data.get("title_columns", [] if before is None else [before])


def plain_problem(problem: Problem) -> Plain:
    network, edges = problem.network, problem.edges
    return {
        **plain_nodes(problem.ids),
        "titles": problem.titles,
        "links": plain_matrix(network.links),
        "rates": network.rates,
        "directed": network.directed,
        "teleported": network.teleported,
        "arcs": None if problem.arcs is None else plain_matrix(problem.arcs),
        "attributes": list(map(plain_attribute, problem.attributes)),
        "kinds": [
            (k.name, plain_matrix(k.weights), k.directed, k.share)
            for k in problem.kinds
        ],
        "left_out": list(problem.left_out),
        "batches": problem.batches,
        "set_aside": list(map(tuple, problem.set_aside)),
        "edges": plain_matrix(edges) if sparse.issparse(edges) else edges,
        "walk": problem.walk and asdict(problem.walk),
        "fixed": problem.fixed,
        "title_columns": list(problem.title_columns),
    }


def problem_from(data: Plain) -> Problem:
    links = csr(*data["links"])
    network = Network(links, data["rates"], data["directed"], data["teleported"])
    attributes = list(map(attribute_from, data["attributes"]))
    arcs = data["arcs"] and csr(*data["arcs"])
    # Formats before 2 have no kinds, no batches and nothing set aside.
    kinds = [Kind(name, csr(*m), *rest) for name, m, *rest in data.get("kinds", ())]
    return Problem(
        nodes_from(data),
        network,
        attributes,
        arcs,
        data["titles"],
        kinds,
        data.get("batches"),
        set_aside_from(data),
        data.get("left_out", ()),
        csr(*edges) if isinstance(edges := data.get("edges"), tuple) else edges,
        Walk(**data["walk"]) if data.get("walk") else None,
        data.get("fixed"),
        title_columns_from(data),
    )


def set_aside_from(data: Plain) -> list[Aside]:
    return [Aside(*column) for column in data.get("set_aside", ())]


def plain_attribute(attribute: Attribute) -> Plain:
    encoded = attribute.encoded
    return {
        "name": attribute.name,
        "kind": attribute.kind,
        "share": attribute.share,
        "weight": attribute.weight,
        "tfidf": attribute.tfidf,
        "zeros_count": attribute.zeros_count,
        "amounts": plain_matrix(encoded.amounts),
        "labels": encoded.labels,
        "counted": encoded.counted,
        "soft": encoded.soft,
        "given": encoded.given,
        "scale": encoded.scale and asdict(encoded.scale),
        "places": encoded.places and asdict(encoded.places),
        "points": encoded.points,
        "separator": encoded.separator,
        "parts": attribute.parts,
        "sources": attribute.sources,
        "phrases": None if encoded.phrases is None else plain_matrix(encoded.phrases),
    }


def attribute_from(data: Plain) -> Attribute:
    encoded = Encoded(
        csr(*data["amounts"]),
        data["labels"],
        counted=data["counted"],
        soft=data["soft"],
        scale=data["scale"] and Scale(**data["scale"]),
        given=data["given"],
        places=data["places"] and Places(**data["places"]),
        phrases=data["phrases"] and csr(*data["phrases"]),
        # Without them, as before format 2, the regions stand in.
        points=data.get("points"),
        separator=data.get("separator"),
    )
    return Attribute(
        data["name"],
        data["kind"],
        data["share"],
        encoded,
        weight=data["weight"],
        tfidf=data["tfidf"],
        zeros_count=data["zeros_count"],
        parts=data.get("parts", ()),
        sources=data["sources"] if "sources" in data else _sources_in(data),
    )


def _sources_in(data: Plain) -> tuple[str, ...]:
    """Before format 4, only a name such as "a, b (2)" tells a field's columns."""
    if data.get("parts") or not isinstance(data["name"], str):
        return ()
    return tuple(re.sub(r" \(\d+\)$", "", data["name"]).split(", "))
