"""Programs written against a release keep working.

The lists of names and the examples are numbered by the format that the release wrote.
"""

import doctest
import inspect
import json
import re
from importlib import metadata
from operator import attrgetter
from pathlib import Path

import networkx as nx
import pytest

import nx_contentmap as cm

from ..benchmarks.datasets import DATA

FOLDER = Path(__file__).parent
RELEASES = [json.loads(p.read_text()) for p in sorted(FOLDER.glob("names_*.json"))]


@pytest.mark.parametrize(
    ("name", "then"), [pair for r in RELEASES for pair in r.items()]
)
def test_a_name_keeps_its_arguments_and_defaults(name, then):
    found = attrgetter(name)(cm)
    assert "." in name or name in cm.__all__
    if then is None:
        return
    now = [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(found).parameters.values()
    ]
    assert [parameter for parameter in now if parameter in then] == then
    added = [parameter for parameter in now if parameter not in then]
    assert all(kind == "KEYWORD_ONLY" and default for _, kind, default in added)


def test_named_tuples_keep_their_items():
    terms = cm.content_map(nx.path_graph(2)).terms
    assert terms._fields == ("index", "modules", "content")
    for kind in (cm.FieldSummary, cm.TopAttribute):
        assert list(kind._fields) == [name for name, *_ in RELEASES[0][kind.__name__]]


def test_errors_and_warnings_keep_their_bases():
    assert issubclass(cm.NotAPartition, ValueError)
    assert issubclass(cm.NotAPartition, nx.community.quality.NotAPartition)
    assert issubclass(cm.InputWarning, cm.ContentMapWarning)
    assert issubclass(cm.ScaleWarning, cm.ContentMapWarning)
    assert issubclass(cm.ContentMapWarning, UserWarning)


@pytest.mark.parametrize(
    "path", sorted(FOLDER.glob("examples_*")), ids=lambda p: p.name
)
@pytest.mark.data
def test_the_released_examples_give_their_output(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("NX_CONTENTMAP_DATA", str(DATA))
    pages = re.split(r"(?m)^(?=\S+\.md$)", path.read_text("utf-8"))
    text = "".join(page for page in pages if DATA.is_dir() or "DATA /" not in page)
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    examples = doctest.DocTestParser().get_doctest(text, {}, path.name, None, 0)
    outcome = doctest.DocTestRunner(optionflags=flags).run(examples)
    assert outcome.attempted
    assert not outcome.failed


def test_the_version_is_the_same_wherever_it_shows():
    citation = (FOLDER.parents[1] / "CITATION.cff").read_text("utf-8")
    assert f"\nversion: {cm.__version__}\n" in citation
    assert metadata.version("nx_contentmap") == cm.__version__
