"""Real worker processes, and a real Dask scheduler on loopback."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import distributed
import psutil
import pytest
from pandas.testing import assert_frame_equal
from processes import has_ended, wait_for
from sweeps import chunks_kept

from pooltest.experiments.compare import compare
from pooltest.experiments.instances import large_instances
from pooltest.learning.training import train_grid
from pooltest.parallel import BUSY, as_finished

pytestmark = pytest.mark.slow


@pytest.fixture
def cluster(tmp_path):
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "processes": True}
    with distributed.LocalCluster(n_workers=0, **local) as scheduler:
        worker = sys.executable, "-m", "distributed.cli.dask_worker", scheduler.scheduler_address
        options = (
            "--no-nanny",
            "--no-dashboard",
            "--nthreads=1",
            "--host=127.0.0.1",
            "--dashboard-address=127.0.0.1:0",
        )
        workers = [
            subprocess.Popen([*worker, *options, f"--name=w{n}"], cwd=tmp_path) for n in range(2)
        ]
        try:
            wait_for(lambda: len(scheduler.scheduler.workers) == 2)
            yield scheduler, workers
        finally:
            for process in workers:
                process.kill()
                process.wait()


def test_losing_a_worker_changes_no_table_and_no_weights(cluster, tmp_path):
    scheduler, workers = cluster
    address, sweep = (
        scheduler.scheduler_address,
        (large_instances(120), ["lookahead", "greedy_dynamic:gibbs"], 5, 5),
    )
    doomed = next(state for state in scheduler.scheduler.workers.values() if state.name == "w0")
    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(compare, *sweep, scheduler=address, cache=tmp_path / "chunks")
        wait_for(lambda: chunks_kept(tmp_path / "chunks") > 8 and doomed.processing)
        workers[0].kill()
        assert not running.done()
        assert_frame_equal(running.result(300), compare(*sweep), check_exact=True)
    assert len(scheduler.scheduler.workers) == 1

    done_before = scheduler.scheduler.n_tasks
    there, here = (
        train_grid(tmp_path / name, ["4"], [3], 3, steps=30_000, scheduler=where)[-1].load()
        for name, where in (("there", address), ("here", ""))
    )
    assert scheduler.scheduler.n_tasks == done_before + 2
    assert [weights.fingerprint for weights in there] == [weights.fingerprint for weights in here]


def test_workers_take_over_when_a_core_comes_free(tmp_path, monkeypatch):
    monkeypatch.setenv(BUSY, str(tmp_path))
    running = as_finished(dict.fromkeys(range(6), os.getpid), 2)
    assert [next(running), next(running)] == [(0, os.getpid()), (1, os.getpid())]
    tmp_path.rmdir()
    keys, processes = zip(*running, strict=True)
    assert sorted(keys) == [2, 3, 4, 5] and os.getpid() not in processes


def test_workers_end_when_their_parent_is_killed(tmp_path):
    code = (
        "import os, time\n"
        "from pooltest.parallel import as_finished\n"
        "def work(): os.mkdir('working'); time.sleep(600)\n"
        "list(as_finished({0: work}, 2))"  # so one worker is busy, and one has never had a call
    )
    parent = subprocess.Popen([sys.executable, "-c", code], cwd=tmp_path, stderr=subprocess.DEVNULL)
    wait_for((tmp_path / "working").exists)
    family = psutil.Process(parent.pid).children(recursive=True)
    parent.kill()
    parent.wait()
    try:
        assert len(family) >= 2
        wait_for(lambda: all(map(has_ended, family)), 60)
    finally:
        for process in family:
            if not has_ended(process):
                process.kill()


@pytest.mark.slow
def test_a_cluster_with_no_workers_gets_a_notice(monkeypatch):
    distributed = pytest.importorskip("distributed")
    said = []
    options = {"n_workers": 0, "processes": False, "dashboard_address": None, "protocol": "tcp"}
    with distributed.LocalCluster(host="127.0.0.1", **options) as cluster:
        monkeypatch.setattr(
            "pooltest.parallel.notify", lambda text: [said.append(text), cluster.scale(1)]
        )
        assert dict(as_finished({"a": int}, scheduler=cluster.scheduler_address)) == {"a": 0}
    assert "has no workers" in said[0]


@pytest.mark.slow
def test_a_dask_worker_that_dies_is_a_clear_error():
    distributed = pytest.importorskip("distributed")
    options = {
        "n_workers": 1,
        "dashboard_address": None,
        "scheduler_kwargs": {"allowed_failures": 0},
    }
    with (
        distributed.LocalCluster(host="127.0.0.1", **options) as cluster,
        pytest.raises(ValueError, match="Dask workers .* died"),
    ):
        list(as_finished({"a": partial(os._exit, 1)}, scheduler=cluster.scheduler_address))
