"""Programs written against 0.1.0 keep working. names.json lists what it offered."""

import doctest
import inspect
import json
from operator import attrgetter
from pathlib import Path

import networkx as nx
import pytest

import nx_contentmap as cm

FOLDER = Path(__file__).parent
NAMES = json.loads((FOLDER / "names.json").read_text())


@pytest.mark.parametrize("name", NAMES)
def test_a_name_keeps_its_arguments_and_defaults(name):
    found = attrgetter(name)(cm)
    assert "." in name or name in cm.__all__
    if NAMES[name] is None:
        return
    now = [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(found).parameters.values()
    ]
    assert [parameter for parameter in now if parameter in NAMES[name]] == NAMES[name]
    added = [parameter for parameter in now if parameter not in NAMES[name]]
    assert all(kind == "KEYWORD_ONLY" and default for _, kind, default in added)


def test_named_tuples_keep_their_items():
    terms = cm.content_map(nx.path_graph(2)).terms
    assert terms._fields == ("index", "modules", "content")
    for kind in (cm.FieldSummary, cm.TopAttribute):
        assert list(kind._fields) == [name for name, *_ in NAMES[kind.__name__]]


def test_errors_and_warnings_keep_their_bases():
    assert issubclass(cm.NotAPartition, ValueError)
    assert issubclass(cm.NotAPartition, nx.community.quality.NotAPartition)
    assert issubclass(cm.InputWarning, cm.ContentMapWarning)
    assert issubclass(cm.ScaleWarning, cm.ContentMapWarning)
    assert issubclass(cm.ContentMapWarning, UserWarning)


def test_the_released_examples_give_their_output():
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    path = str(FOLDER / "examples.txt")
    outcome = doctest.testfile(path, module_relative=False, optionflags=flags)
    assert outcome.attempted
    assert not outcome.failed
