import multiprocessing
import os
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from threadpoolctl import threadpool_limits

import nx_contentmap as cm
from nx_contentmap._support import threads
from nx_contentmap._support.parallel import Workers
from nx_contentmap._support.progress import tick

from ..benchmarks.datasets import planted


@pytest.fixture(autouse=True)
def _two_threads(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "2")


@pytest.fixture
def _everything_is_large(monkeypatch):
    for name, value in {
        "_support.arrays.THREADED": 500,
        "_support.aggregation.THREADED": 500,
        "_support.products._BAND": 700,
        "_support.threads._ROWS": 100,
        "_engine.sweeps._LARGE": 1000,
        "_engine.sweeps._LARGEST_BATCH": 3000,
        "_search.tree.from_below._BATCH": 5000,
    }.items():
        monkeypatch.setattr(f"nx_contentmap.{name}", value)


@pytest.mark.usefixtures("_everything_is_large")
@pytest.mark.parametrize(
    ("call", "options"),
    [
        (cm.content_map, {}),
        (cm.content_map, {"regularized": True}),
        (cm.content_map, {"num_communities": 8, "directed": True}),
        (cm.content_map_hierarchy, {"num_communities": 4}),
    ],
)
def test_the_answer_is_the_same_on_any_number_of_threads(call, options, monkeypatch):
    links, words, _ = planted(2000, degree=12, vocabulary=2000)
    frames, pools = [], []
    pool = threads._pool
    monkeypatch.setattr(threads, "_pool", lambda: pools.append(1) or pool())
    for count in "135":
        monkeypatch.setenv("OMP_NUM_THREADS", count)
        frames.append(call(links, words, seed=0, **options).to_frame())
        assert bool(pools) == (count != "1")
    assert frames[0].equals(frames[1])
    assert frames[0].equals(frames[2])


def test_a_small_graph_starts_no_thread(monkeypatch):
    monkeypatch.setattr(threads, "_pool", None)
    links, words, _ = planted(1000, degree=12, vocabulary=2000)
    assert len(cm.content_map_hierarchy(links, words, seed=0).paths) == 1000


def test_workers_do_not_start_threads_of_their_own():
    def count(*_):
        return threads.thread_count()

    assert count() == 2
    assert threads.threaded(count, range(4)) == [1] * 4
    with ThreadPoolExecutor(2) as pool:
        assert Workers(None, pool).map(count, range(2)) == [1, 1]


@pytest.mark.parametrize("failing", [True, False], ids=["caller", "helper"])
def test_an_interrupt_stops_the_other_threads(failing):
    caller, both, ended = threading.get_ident(), threading.Barrier(2), threading.Event()

    def work(_):
        both.wait(30)
        if (threading.get_ident() == caller) == failing:
            raise KeyboardInterrupt
        try:
            while True:
                tick()
                time.sleep(0.001)
        finally:
            ended.set()

    with pytest.raises(KeyboardInterrupt):
        threads.threaded(work, range(2))
    assert ended.wait(30)


def test_a_thread_that_outlives_the_main_one_does_the_work_itself():
    script = """if True:
        import threading
        from nx_contentmap._support.threads import threaded
        def late():
            threading.main_thread().join()
            print(threaded(abs, [-1, -2, -3]))
        threading.Thread(target=late).start()
    """
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, check=True
    )
    assert (done.stdout.strip(), done.stderr) == (b"[1, 2, 3]", b"")


@pytest.mark.parametrize(
    ("files", "cores"),
    [
        ({"cpu.max": "150000 100000"}, 2),
        ({"cpu.max": "max 100000"}, None),
        ({"cpu/cpu.cfs_quota_us": "300000", "cpu/cpu.cfs_period_us": "100000"}, 3),
        ({"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, None),
    ],
)
def test_a_containers_quota_limits_the_threads(files, cores, tmp_path):
    (tmp_path / "cpu").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(f"{text}\n")
    assert threads._container_limit(tmp_path) == cores


def test_threadpool_limits_are_followed(monkeypatch):
    monkeypatch.setattr(threads, "_BLAS_AT_START", set())
    monkeypatch.setattr(threads, "_usable_cores", lambda: 8)
    monkeypatch.delenv("OMP_NUM_THREADS")
    with threadpool_limits(1):
        assert threads.thread_count() == 1
    with threadpool_limits(2):
        assert threads.thread_count() == 2


def meet_on_two_threads():
    both = threading.Barrier(2)
    return sorted(threads.threaded(lambda _: both.wait(30), range(2)))


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system cannot fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_has_threads_of_its_own():
    assert meet_on_two_threads() == [0, 1]
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(meet_on_two_threads).get(60) == [0, 1]
