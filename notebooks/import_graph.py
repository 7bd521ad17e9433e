"""A real network that needs no download: NetworkX's own modules, with their docstrings.

Run this file to print its tree of communities.
"""

import ast
from pathlib import Path

import networkx as nx

import nx_contentmap as cm

_DEFINITIONS = (ast.FunctionDef, ast.ClassDef)


def import_graph() -> nx.Graph:
    """Link two modules where one imports from the other, or uses it as `nx.name`."""
    root = Path(nx.__file__).parent
    G, trees, homes = nx.Graph(), {}, {}
    for path in sorted(root.rglob("*.py")):
        parts = path.relative_to(root).with_suffix("").parts
        # Nearly every module uses the last three, so they would say nothing.
        if {"__init__", "tests", "conftest", "utils", "classes", "exception"} & {
            *parts
        }:
            continue
        name = ".".join(parts).removeprefix("algorithms.")
        source = path.read_text(encoding="utf-8")
        trees[name] = tree = ast.parse(source)
        definitions = [node for node in tree.body if isinstance(node, _DEFINITIONS)]
        docstrings = [ast.get_docstring(node) or "" for node in (tree, *definitions)]
        G.add_node(
            name,
            doc=" ".join(text.split("\n\n")[0] for text in docstrings),
            package=parts[-2] if len(parts) > 1 else "networkx",
            lines=source.count("\n"),
        )
        for node in definitions:
            homes.setdefault(node.name, name)
    for name, tree in trees.items():
        used = {homes.get(word) for node in ast.walk(tree) for word in _names(node)}
        G.add_edges_from((name, other) for other in sorted(used - {None, name}))
    G.remove_nodes_from(list(nx.isolates(G)))
    return G


def _names(node: ast.AST) -> list[str]:
    if isinstance(node, ast.ImportFrom) and (node.level or "networkx" in node.module):
        return [alias.name for alias in node.names]
    if isinstance(node, ast.Attribute) and ast.unparse(node.value).startswith("nx"):
        return [node.attr]
    return []


def module_tree() -> cm.Hierarchy:
    attributes = [cm.Text("doc"), "package"]
    return cm.content_map_hierarchy(
        import_graph(), attributes, tfidf=True, num_communities=[6, 18], seed=0
    )


if __name__ == "__main__":
    print("NetworkX's own modules, by their imports, docstrings and folders.")
    print(module_tree())
