"""Small results of every kind, and all that they answer.

`python -m tests.released.samples VERSION` stores them, with their answers, as
`format_VERSION.pickle.gz`. Do that once for each new format, and never again.
"""

import gzip
import json
import pickle
import sys
import warnings
from pathlib import Path

import networkx as nx

import nx_contentmap as cm

FOLDER = Path(__file__).parent
FIELDS = [
    cm.Category("city", weight=2, exact=True),
    cm.Tags("genres", separator=";"),
    cm.Text("title", stop_words=["the"]),
    cm.Number("age", bins=3),
    cm.Number("born"),
    cm.Vector("amounts"),
    cm.Vector("place"),
]
POINTS = cm.Points("place", geographic=True)  # since format 1
AVOIDS = [(a, b, {"weight": -1}) for a, b in zip("abcde", "jihgf", strict=True)]


def graph(kind=nx.Graph):
    G = kind(nx.relabel_nodes(nx.barbell_graph(5, 0), dict(enumerate("abcdefghij"))))
    for number, record in enumerate(G.nodes.values()):
        side = number // 5
        record.update(
            name=f"Person {number}",
            city=["Oslo", "Lima"][side],
            genres=["folk;jazz", "punk;ska"][side],
            title=["the jazz piano", "the tide pools"][side],
            age=20.5 + 40 * side + number,
            born=f"{1950 + 40 * side}-01-{number + 10}T00:30+01:00",
            amounts=[3 * side, 1, 3 - 3 * side],
            place=[2.0 * side - 1, number / 100],
        )
    del G.nodes["a"]["age"]
    if G.is_directed():
        G.remove_edges_from([("a", "b"), ("f", "e")])
    return G


def results():
    undirected = cm.content_map(graph(), FIELDS, tfidf=True, seed=0)
    return {
        "undirected": undirected,
        "directed": cm.content_map(graph(nx.DiGraph), FIELDS, seed=0),
        "matrix": cm.content_map(nx.to_numpy_array(graph()), seed=0),
        "affiliations": cm.cesna(graph(), FIELDS, num_communities=2, seed=0),
        "hierarchy": cm.content_map_hierarchy(
            graph(nx.DiGraph), [*FIELDS, POINTS], num_communities=[2, 4], seed=0
        ),
        "layers": cm.content_map(
            {"knows": graph(), "avoids": nx.Graph(AVOIDS)},
            [True, cm.Points("place")],
            batch=[0, 1] * 5,
            num_communities=2,
            seed=0,
        ),
        "relabelled": cm.content_map_hierarchy(graph(), "city", seed=0).with_labels(
            {(0,): "Person's own"}
        ),
        "sweep": cm.content_weight_sweep(graph(), "city", [0, 1], seed=0),
    }


def answers(result):
    """What must stay as it was, as JSON."""
    if isinstance(result, cm.Sweep | cm.Hierarchy):
        return [answers(each) for each in result]
    found = {
        "communities": [sorted(nodes) for nodes in result.communities],
        "fields": [list(field[:5]) for field in result.fields.values()],
        "repr": repr(result),
    }
    if isinstance(result, cm.ContentMap):
        numbers = [*result.terms, result.content_weight, *result.flow.values()]
        numbers += result.layer_weights.values()  # none before format 2
    else:
        numbers = [result.log_likelihood, *result.strengths.ravel()]
        numbers += [*result.attribute_weights.ravel(), *result.settings.values()]
        found["values"] = [list(pair) for pair in result.attribute_names]
    return found | {"numbers": [round(float(number), 9) for number in numbers]}


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    fresh, used = results(), results()
    said = {name: answers(result) for name, result in used.items()}
    first = used["undirected"]
    parts = first.membership, first.fields, first.terms, first.top_attributes()
    stored = {"fresh": fresh, "used": used, "fields": FIELDS, "parts": parts}
    stored["points"] = POINTS
    stored["answers"] = json.dumps(said)
    path = FOLDER / f"format_{sys.argv[1]}.pickle.gz"
    path.write_bytes(gzip.compress(pickle.dumps(stored), mtime=0))
