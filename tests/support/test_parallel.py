import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import distributed
import networkx as nx
import pytest

import nx_contentmap as cm
from nx_contentmap._search import searches
from nx_contentmap._support.parallel import Workers

from ..benchmarks.datasets import planted_overlap, planted_tree

LINKS, FEATURES, _ = planted_overlap(inside=0.25)
CALLS = {
    "trials": lambda **k: cm.content_map(LINKS, FEATURES, num_trials=5, **k).membership,
    "count": lambda **k: (
        cm.content_map(LINKS, FEATURES, num_communities=3, num_trials=2, **k).membership
    ),
    "sweep": lambda **k: [
        r.membership for r in cm.content_weight_sweep(LINKS, FEATURES, [0, 1, 2], **k)
    ],
    "tree": lambda **k: (
        cm.content_map_hierarchy(LINKS, FEATURES, num_trials=2, **k).paths
    ),
    "branches": lambda **k: cm.content_map_hierarchy(*planted_tree()[:2], **k).paths,
    "cesna": lambda **k: cm.cesna(
        LINKS, FEATURES, num_trials=2, **k
    ).strengths.tolist(),
}


@pytest.fixture(scope="module", params=["one thread", "threads", "processes", "dask"])
def executor(request):
    if request.param == "dask":
        cluster = distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            worker_dashboard_address=None,
        )
        with cluster, distributed.Client(cluster) as client:
            yield client.get_executor()
    elif request.param == "processes":
        with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
            yield pool
    else:
        with ThreadPoolExecutor(3 if request.param == "threads" else 1) as pool:
            yield pool


@pytest.mark.parametrize("call", CALLS)
def test_an_executor_changes_no_result(executor, call):
    assert CALLS[call](seed=1, executor=executor) == CALLS[call](seed=1)


def test_a_trees_trials_go_to_the_executor():
    class Recording(ThreadPoolExecutor):
        calls = 0

        def submit(self, *args):
            self.calls += 1
            return super().submit(*args)

    with Recording(1) as pool:
        CALLS["branches"](seed=1, num_trials=3, executor=pool)
    assert pool.calls == 3


class Counted:
    sent = 0

    def __reduce__(self):
        Counted.sent += 1
        return Counted, ()


def reciprocal(_, task):
    return 1 / task


def test_shared_data_travels_once_a_worker(executor):
    Counted.sent, tasks = 0, range(1, 30)
    assert Workers(Counted(), executor).map(reciprocal, tasks) == [1 / t for t in tasks]
    assert Counted.sent <= 2


def test_a_failing_task_raises_its_own_error(executor):
    with pytest.raises(ZeroDivisionError):
        Workers(None, executor).map(reciprocal, [1, 0, 2])


@pytest.mark.parametrize("error", [MemoryError, KeyboardInterrupt])
def test_a_failed_search_leaves_the_graph_alone(error, monkeypatch):
    def fail(*_):
        raise error

    monkeypatch.setattr(searches, "recursive_search", fail)
    G = nx.barbell_graph(3, 0)
    with ThreadPoolExecutor(2) as pool, pytest.raises(error):
        cm.content_map(G, num_trials=3, executor=pool, community_attribute="group")
    assert not any(G.nodes.values())


def test_concurrent_calls_are_safe():
    def run(name):
        return CALLS[name](seed=2)

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(run, [*CALLS] * 2)) == list(map(run, CALLS)) * 2


def test_what_is_no_executor():
    with pytest.raises(TypeError, match="get_executor"):
        cm.content_map(LINKS, executor=4)


@pytest.fixture
def cluster():
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    with distributed.LocalCluster(
        n_workers=0, processes=False, threads_per_worker=1, silence_logs=50, **local
    ) as cluster:
        yield cluster


def test_a_dask_cluster_may_scale_from_zero(cluster):
    with distributed.Client(cluster, timeout=10) as client:
        cluster.adapt(minimum=0, maximum=1, interval="200ms")
        found = CALLS["trials"](seed=1, executor=client.get_executor())
    assert found == CALLS["trials"](seed=1)


def multiple(shared, task):
    return shared * task


def test_shared_data_outlives_the_dask_workers_that_held_it(cluster):
    with distributed.Client(cluster, timeout=10) as client:
        cluster.scale(1)
        workers = Workers(7, client.get_executor())
        assert workers.map(multiple, [1, 2]) == [7, 14]
        [worker] = cluster.workers.values()
        cluster.sync(worker.close)
        cluster.scale(2)
        assert workers.map(multiple, [3, 4]) == [21, 28]
