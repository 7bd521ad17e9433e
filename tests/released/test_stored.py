"""What any release pickled still opens, whole."""

import gzip
import io
import json
import pickle

import networkx as nx
import pytest

import nx_contentmap as cm

from ..helpers import ignore_warnings, run_python
from . import samples

pytestmark = ignore_warnings


@pytest.fixture(params=sorted(samples.FOLDER.glob("*.pickle.gz")), ids=lambda p: p.name)
def stored(request):
    return pickle.loads(gzip.decompress(request.param.read_bytes()))


def use_every_member(result):
    if isinstance(result, cm.Sweep):
        assert len(result.to_frame()) == len(result)
        assert len(result.plot()) == 2
        return
    if isinstance(result, cm.Hierarchy):
        assert "Person" in str(result) + result._repr_html_()
        assert result.draw().has_data()
        use_every_member(result[-1])
        return
    for name in dir(result):
        if not name.startswith("_"):
            assert getattr(result, name) is not None
    assert len(result.top_attributes()) == len(result.communities)
    assert len(result.to_frame()) == 10
    assert len(result.summary()) == len(result.communities)
    assert result.explore().data
    assert result.draw().has_data()
    assert "<table" in result._repr_html_()
    G = nx.empty_graph(set().union(*result.communities))
    result.annotate(G, "found")
    assert len(nx.get_node_attributes(G, "found")) == 10


@pytest.mark.parametrize("state", ["fresh", "used"])
def test_results_answer_as_they_did(stored, state):
    said = json.loads(stored["answers"])
    for name, result in stored[state].items():
        assert samples.answers(result) == said[name]
        assert samples.answers(pickle.loads(pickle.dumps(result))) == said[name]
        use_every_member(result)


def test_a_result_without_layers_has_no_layer_weights(stored):
    assert stored["fresh"]["undirected"].layer_weights == {}


def test_fields_read_as_they_did(stored):
    assert stored["fields"] == samples.FIELDS
    assert stored.get("points", samples.POINTS) == samples.POINTS
    found = cm.content_map(samples.graph(), stored["fields"], tfidf=True, seed=0)
    assert found.communities == stored["fresh"]["undirected"].communities


def test_parts_of_a_result_open_on_their_own(stored):
    membership, fields, terms, tops = stored["parts"]
    result = stored["fresh"]["undirected"]
    assert membership == result.membership
    assert isinstance(fields["city"], cm.FieldSummary)
    assert terms.modules == pytest.approx(result.terms.modules)
    assert isinstance(tops[0][0], cm.TopAttribute)


@pytest.mark.parametrize(
    "name", ["directed", "layers", "affiliations", "sweep", "hierarchy"]
)
def test_a_pickle_names_nothing_private_but_its_door(name):
    named = set()

    class Recorder(pickle.Unpickler):
        def find_class(self, module, name):
            named.add((module, name))
            return super().find_class(module, name)

    Recorder(io.BytesIO(pickle.dumps(samples.results()[name]))).load()
    ours = {pair for pair in named if pair[0].startswith(("nx_", "scipy"))}
    assert ours == {("nx_contentmap", "_restore")}


def test_a_pickle_from_a_later_version_says_so(monkeypatch):
    with monkeypatch.context() as later:
        later.setattr("nx_contentmap._storage.stored.FORMAT", 99)
        saved = pickle.dumps(cm.content_map(nx.path_graph(3)))
    with pytest.raises(ValueError, match=r"later version.*upgrade"):
        pickle.loads(saved)


def test_an_old_pickle_opens_before_the_library_is_imported():
    run_python(f"""
        import gzip, pickle
        stored = pickle.load(gzip.open({str(samples.FOLDER / "format_0.pickle.gz")!r}))
        assert len(stored["used"]["sweep"][1].communities) == 2
    """)
