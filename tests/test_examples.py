"""Every example in the docstrings, the README, the docs and the notebooks runs."""

import doctest
import inspect
import re
import runpy
from pathlib import Path

import nbclient
import nbformat
import networkx as nx
import numpy as np
import pytest

import nx_contentmap as cm
from nx_contentmap._results.diagnostics import Diagnosed
from nx_contentmap._results.reported import Reported
from nx_contentmap._results.shown import Shown

from .benchmarks.datasets import DATA

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
PUBLIC = {name: getattr(cm, name) for name in cm.__all__ if name != "metrics"}
PUBLIC |= {name: getattr(cm.metrics, name) for name in cm.metrics.__all__}


def run_doctests(tests):
    runner = doctest.DocTestRunner(
        optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    )
    assert [test.name for test in tests if runner.run(test).failed] == []


@pytest.mark.parametrize("name", PUBLIC)
def test_docstrings(name):
    assert ">>>" in inspect.getdoc(PUBLIC[name])
    run_doctests(
        doctest.DocTestFinder().find(PUBLIC[name], globs={"cm": cm, "nx": nx, "np": np})
    )


@pytest.mark.parametrize("base", [Shown, Diagnosed, Reported])
def test_docstrings_of_inherited_methods(base):
    tests = doctest.DocTestFinder().find(base, globs={"cm": cm, "nx": nx})
    public = [name for name in vars(base) if not name.startswith("_")]
    assert sum(bool(test.examples) for test in tests) == len(public)
    run_doctests(tests)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
@pytest.mark.data
def test_pages(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("NX_CONTENTMAP_DATA", str(DATA))
    text = page.read_text(encoding="utf-8")
    if "DATA /" in text and not DATA.is_dir():
        pytest.skip("the public data is not there")
    blocks = re.findall(r"```python\n(.*?)```", text, re.DOTALL)
    assert all(block.startswith(">>>") for block in blocks)
    run_doctests(
        [doctest.DocTestParser().get_doctest("\n".join(blocks), {}, page.name, None, 0)]
    )
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", text)
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize(
    "path", sorted(ROOT.glob("notebooks/*.ipynb")), ids=lambda p: p.stem
)
def test_notebooks(path):
    notebook = nbformat.read(path, 4)
    assert any(cell.get("outputs") for cell in notebook.cells)
    nbclient.execute(notebook, cwd=path.parent, timeout=300)


def test_the_readmes_first_command_prints_and_draws_a_labelled_tree(
    capsys, monkeypatch, tmp_path
):
    monkeypatch.setattr(
        "sys.argv", ["", str(tmp_path / "picture.png"), str(tmp_path / "map.html")]
    )
    runpy.run_path(str(ROOT / "notebooks" / "function_graph.py"), run_name="__main__")
    labels = re.findall(r"^\d+: (.*) \(\d+ nodes", capsys.readouterr().out, re.M)
    assert len(labels) > 5
    assert any("shortest path" in label for label in labels)
    assert not any(label.startswith("around") for label in labels)
    assert (tmp_path / "picture.png").stat().st_size
    assert "<canvas" in (tmp_path / "map.html").read_text("utf-8")


def test_the_notebooks_graph_prints_a_labelled_tree(capsys):
    runpy.run_path(str(ROOT / "notebooks" / "import_graph.py"), run_name="__main__")
    assert re.search(
        r"\d+: .*\bflow\b.*\(\d+ nodes\)\n  [|`]- ", capsys.readouterr().out
    )


@pytest.mark.parametrize("name", [n for n in PUBLIC if inspect.isfunction(PUBLIC[n])])
def test_help_lists_every_parameter(name):
    text = inspect.getdoc(PUBLIC[name]).partition("See Also")[0]
    described = re.findall(r"^(\w[\w, ]*) : ", text, re.M)
    assert ", ".join(described) == ", ".join(inspect.signature(PUBLIC[name]).parameters)
