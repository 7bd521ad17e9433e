import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nx_contentmap as cm
from nx_contentmap.metrics import adjusted_mutual_info

from ..benchmarks import datasets
from ..helpers import ignore_warnings, needs_data, random_case, seeds, walks
from ..search.test_recursive import all_partitions

pytestmark = ignore_warnings


def meets(G, communities, options):
    sizes, count = list(map(len, communities)), options["num_communities"]
    homes = {node: number for number, nodes in enumerate(communities) for node in nodes}
    pairs = {(label, homes[node]) for node, label in options["fixed"].items()}
    return (
        options["min_size"] <= min(sizes)
        and max(sizes) <= (options["max_size"] or len(G))
        and (len(sizes) == count or not isinstance(count, int))
        and len(pairs) == len(dict(pairs)) == len({home for _, home in pairs})
        and not (
            options["connected"]
            and not all(nx.is_connected(G.subgraph(c)) for c in communities)
        )
    )


def draw_options(data, size):
    least = data.draw(st.integers(1, 3))
    labels = st.dictionaries(
        st.integers(0, size - 1), st.sampled_from("abc"), max_size=4
    )
    return {
        "num_communities": data.draw(
            st.sampled_from([None, "auto"]) | st.integers(1, size)
        ),
        "min_size": least,
        "max_size": data.draw(st.none() | st.integers(least, size)),
        "connected": data.draw(st.booleans()),
        "fixed": data.draw(labels),
    }


def search(links, content, seed, data, **options):
    """Return the communities from any kind of graph, or None for a clear refusal."""
    G = nx.from_numpy_array(links, create_using=nx.DiGraph)
    graph = data.draw(st.sampled_from([links, G, igraph.Graph.from_networkx(G)]))
    options["regularized"] = data.draw(st.sampled_from([None, False, True]))
    if data.draw(st.booleans()):
        options["initial_partition"] = {
            node: node % 2 for node in range(len(links) - 1)
        }
    try:
        return list(
            map(set, cm.content_map_communities(graph, content, seed=seed, **options))
        )
    except ValueError as error:
        if not any(
            word in str(error) for word in ("Relax", "connected=True", "max_size")
        ):
            raise
        return None


@settings(max_examples=2 * settings().max_examples)
@given(seeds, walks, st.booleans(), st.data())
def test_constraints_are_met_or_refused(seed, walk, with_content, data):
    links, content, flow = random_case(seed, walk, most=30)
    G, options = nx.from_numpy_array(links), draw_options(data, len(links))
    found = search(
        links, content if with_content else None, seed, data, **options, **flow
    )
    if found is not None:
        assert nx.community.is_partition(G, found)
        assert meets(G, found, options)


@given(seeds, walks, st.data())
def test_what_is_refused_has_no_answer(seed, walk, data):
    links, content, flow = random_case(seed, walk, most=7)
    G, options = nx.from_numpy_array(links), draw_options(data, len(links))
    every = (
        [set(np.flatnonzero(labels == k).tolist()) for k in range(labels.max() + 1)]
        for labels in all_partitions(len(links))
    )
    exists = any(meets(G, communities, options) for communities in every)
    assert exists == (search(links, content, seed, data, **options, **flow) is not None)


def test_too_few_communities_for_the_components_gives_both_numbers():
    with pytest.raises(ValueError, match=r"num_communities=2.*5 connected components"):
        cm.content_map(nx.caveman_graph(5, 3), num_communities=2, connected=True)


def test_connected_regions_follow_their_attributes():
    links, table, truth = datasets.patches(40, 30)
    found = cm.content_map(links, table, num_communities=30, connected=True, seed=0)
    G = nx.Graph(links)
    assert all(nx.is_connected(G.subgraph(nodes)) for nodes in found.communities)
    assert adjusted_mutual_info(found, truth) > 0.9


def test_a_largest_size_does_not_shatter_the_graph():
    G = nx.les_miserables_graph()
    runs = [cm.content_map_communities(G, max_size=10, seed=seed) for seed in range(8)]
    assert all(max(map(len, found)) == 10 for found in runs)
    assert np.mean(list(map(len, runs))) < 16


@needs_data
@pytest.mark.parametrize("name", ["cora", "citeseer"])
def test_a_few_known_labels_help_the_other_nodes(name):
    links, words, truth = datasets.load(name)
    options = {"num_communities": len(set(truth)), "tfidf": True, "seed": 0}

    def agreement(result, others):
        found = result.to_frame()["community"].to_numpy()
        return adjusted_mutual_info(found[others], truth[others])

    free, gains = cm.content_map(links, words, **options), []
    for draw in range(8):  # a single unlucky draw of examples can mislead
        known = datasets.known_labels(truth, 20, draw)
        others = np.setdiff1d(np.arange(len(truth)), list(known))
        held = cm.content_map(links, words, fixed=known, **options)
        gains.append(agreement(held, others) - agreement(free, others))
    assert np.mean(gains) > 0


def test_fixing_every_node_explains_a_given_partition():
    G = nx.karate_club_graph()
    given = nx.community.louvain_communities(G, seed=0)
    result = cm.content_map(G, "club", fixed=given)
    assert sorted(map(sorted, result.communities)) == sorted(map(sorted, given))


@pytest.mark.parametrize("count", [None, "auto", 4])
def test_fixing_the_old_nodes_places_the_new(count):
    G = nx.ring_of_cliques(4, 6)
    old = cm.content_map(G, seed=0)
    G.add_edges_from(("new", node) for node in (6, 7, 8, 0))
    labels = cm.content_map(G, fixed=old, num_communities=count, seed=0).match(old)
    assert labels == {**old.membership, "new": old.membership[6]}


@pytest.mark.parametrize("count", [None, "auto"])
def test_an_earlier_result_is_a_start_after_nodes_have_left(count):
    G = nx.ring_of_cliques(4, 6)
    old = cm.content_map(G, seed=0)
    G.remove_node(8)
    new = cm.content_map(G, initial_partition=old, num_communities=count, seed=0)
    assert new.match(old) == {node: old.membership[node] for node in G}


@pytest.mark.parametrize("count", [None, 6])
def test_a_start_with_few_nodes_does_no_harm(count):
    links, words, truth = datasets.planted(1200, group_size=200, degree=6, mixing=0.3)
    options = {"num_communities": count, "seed": 0}
    cold = cm.content_map(links, words, **options)
    start = {node: node % 6 for node in range(60)}
    warm = cm.content_map(links, words, initial_partition=start, **options)
    if count:
        assert adjusted_mutual_info(warm, truth) >= adjusted_mutual_info(cold, truth)
    else:
        assert warm.codelength <= cold.codelength


def test_new_communities_get_labels_that_were_not_in_use():
    result = cm.content_map(nx.ring_of_cliques(3, 5), seed=0)
    assert [result.match({0: 7, 99: 20})[node] for node in (1, 5, 10)] == [7, 21, 22]
    named = result.match({0: "new 1", 1: "new 1", 2: "x", 5: "x"})
    assert [named[node] for node in (2, 5, 10)] == ["new 1", "x", "new 2"]
    with pytest.raises(ValueError, match="shares no node"):
        result.match({"n0": "a"})


def built_partition(seed):
    """A graph with a partition that is known to be connected, and its limits."""
    rng = np.random.default_rng(seed)
    least = int(rng.integers(1, 7))
    sizes = rng.integers(least, least + rng.integers(1, 5), rng.integers(2, 9))
    G = nx.disjoint_union_all(nx.complete_graph(size) for size in sizes.tolist())
    G.add_edges_from(rng.integers(len(G), size=(len(G), 2)).tolist())
    return G, len(sizes), {"min_size": int(sizes.min()), "max_size": int(sizes.max())}


def is_within(communities, limits):
    sizes = list(map(len, communities))
    return limits["min_size"] <= min(sizes) and max(sizes) <= limits["max_size"]


@pytest.mark.filterwarnings("ignore::nx_contentmap.ContentMapWarning")
@given(seeds, st.booleans(), st.sampled_from(["count", "auto", None]))
def test_what_some_partition_meets_is_not_refused(seed, connected, kind):
    G, count, limits = built_partition(seed)
    wanted = count if kind == "count" else kind
    found = cm.content_map_communities(
        G, num_communities=wanted, connected=connected, seed=seed, **limits
    )
    assert is_within(found, limits)
    assert kind != "count" or len(found) == count
    assert not connected or all(nx.is_connected(G.subgraph(nodes)) for nodes in found)


@pytest.mark.filterwarnings("ignore::nx_contentmap.ContentMapWarning")
@given(seeds, st.booleans(), st.data())
def test_what_some_tree_meets_is_not_refused(seed, is_listed, data):
    G, count, limits = built_partition(seed)
    top = data.draw(st.integers(1, count - 1))
    wanted = [top, count] if is_listed else top
    tree = cm.content_map_hierarchy(G, num_communities=wanted, seed=seed, **limits)
    assert len(tree[0].communities) == top
    assert not is_listed or len(tree[1].communities) == count
    assert is_within(tree[-1].communities, limits)
    assert len(set(tree.paths.values())) == len(tree[-1].communities)


def test_auto_takes_the_count_that_connected_sizes_need():
    G = nx.grid_2d_graph(20, 20)
    found = cm.content_map_communities(
        G, num_communities="auto", connected=True, max_size=8, seed=0
    )
    assert max(map(len, found)) <= 8
    assert all(nx.is_connected(G.subgraph(nodes)) for nodes in found)


def test_many_scattered_labels_are_each_joined_by_a_path():
    G, corners = nx.grid_2d_graph(40, 40), range(1, 34, 8)
    fixed = {
        (x + d, y + d): (x, y) for x in corners for y in corners for d in (0, 3, 5)
    }
    result = cm.content_map(G, fixed=fixed, connected=True, seed=0)
    assert fixed.items() <= result.match(fixed).items()
    assert all(nx.is_connected(G.subgraph(nodes)) for nodes in result.communities)


@pytest.mark.parametrize("call", [cm.content_map, cm.content_map_hierarchy])
def test_huge_sizes_do_not_overflow(call):
    G, options = nx.karate_club_graph(), {"num_communities": 2, "seed": 0}
    limited, free = call(G, max_size=10**30, **options), call(G, **options)
    assert limited.to_frame().equals(free.to_frame())
    with pytest.raises(ValueError, match="cannot be divided"):
        call(G, min_size=10**30)
