"""A real network that needs no download: NetworkX's own functions.

Run this file to print its tree of communities. Give it file names too: map.html for
the interactive report, or tree.png for a picture, which needs matplotlib.
"""

import ast
import re
import sys
from collections.abc import Iterator
from pathlib import Path

import networkx as nx

import nx_contentmap as cm

# Nearly every function uses the first three, so they would say nothing.
_SKIPPED = {"utils", "classes", "exception", "tests", "conftest"}
_SEE_ALSO = re.compile(r"See Also\s*\n-+(.*?)(?:\n\w[\w ]*\n---|\Z)", re.I | re.S)


def function_graph() -> nx.Graph:
    """Link two functions where one calls the other, or lists it under "See Also"."""
    functions = {function.name: function for function in _public_functions()}
    G = nx.Graph()
    for name, function in functions.items():
        # The summary's first word is "Returns" or the like.
        summary = ast.get_docstring(function).split("\n\n")[0].partition(" ")[2]
        G.add_node(name, about=f"{name.replace('_', ' ')}. {summary}")
    for name, function in functions.items():
        others = _mentioned(function) & functions.keys() - {name}
        G.add_edges_from((name, other) for other in sorted(others))
    G.remove_nodes_from(G.nodes - max(nx.connected_components(G), key=len))
    return G


def _public_functions() -> Iterator[ast.FunctionDef]:
    root = Path(nx.__file__).parent
    for path in sorted(root.rglob("*.py"), reverse=True):
        if _SKIPPED.isdisjoint(path.relative_to(root).with_suffix("").parts):
            for node in ast.parse(path.read_text(encoding="utf-8")).body:
                is_public = isinstance(node, ast.FunctionDef) and node.name[0] != "_"
                if is_public and ast.get_docstring(node):
                    yield node


def _mentioned(function: ast.FunctionDef) -> set[str]:
    listed = " ".join(_SEE_ALSO.findall(ast.get_docstring(function)))
    calls = [ast.unparse(n.func) for n in ast.walk(function) if isinstance(n, ast.Call)]
    called = [c.split(".")[-1] for c in calls if "." not in c or c.startswith("nx.")]
    return {*re.findall(r"\w+", listed), *called}


if __name__ == "__main__":
    tree = cm.content_map_hierarchy(function_graph(), True, tfidf=True, seed=0)
    print(tree)
    for path in sys.argv[1:]:
        if path.endswith(".html"):
            tree.report(path, title="NetworkX's functions")
        else:
            tree.draw(level=0).figure.savefig(path, dpi=130, bbox_inches="tight")
