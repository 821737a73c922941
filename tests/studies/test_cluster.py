import json
import os
import subprocess
import sys
import threading
import time

import pytest

from milepay import bench, generate, what_if
from milepay.instances.compiled.problem import compile_project

pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """The address of a real scheduler, and its two workers."""
    tmp_path = tmp_path_factory.mktemp("cluster")
    processes, card = [], tmp_path / "scheduler.json"

    def start(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
        processes.append(subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL))

    try:
        start("scheduler", "--port", "0", "--scheduler-file", str(card))
        while not (card.exists() and card.read_text().rstrip().endswith("}")):
            assert processes[0].poll() is None
            time.sleep(0.05)
        address = json.loads(card.read_text())["address"]
        for _ in range(2):
            start("worker", address, "--no-nanny", "--nthreads", "1", "--local-directory", str(tmp_path))
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_that_loses_a_worker_in_mid_run_gives_the_rows_of_a_local_study(cluster, tmp_path):
    (address, workers), stalled = cluster, tmp_path / "stalled"
    doomed = workers[0].pid

    def file_order(project, seed):
        if os.getpid() == doomed:
            stalled.touch()
            time.sleep(600)
        while not stalled.exists():  # so that the doomed worker is sure to get a job
            time.sleep(0.02)
        problem = compile_project(project)
        return problem.named(problem.early_starts)

    def end_the_worker(done, total):
        if stalled.exists() and workers[0].poll() is None:
            workers[0].kill()

    def rows(**where):
        projects = [generate(12, seed=seed).replace(name=f"p{seed}") for seed in range(4)]
        study = bench(projects, [file_order, "multi-pass:passes=9"], seeds=2, work_limit=5, **where)
        return [row | {"seconds": None, "seconds_to_best": None} for row in study.rows()]

    give_up = threading.Timer(200, (stop := threading.Event()).set)  # fail, rather than hang
    give_up.daemon = True
    give_up.start()
    remote = rows(scheduler=address, on_progress=end_the_worker, stop=stop)
    assert [worker.poll() is None for worker in workers] == [False, True]
    assert len(remote) == 16 and all(row["npv"] is not None for row in remote)
    assert remote == rows(processes=1)


def test_the_cases_of_a_what_if_run_on_a_cluster_too(cluster):
    project, cases = generate(8), "terms.payment_delay=5,10"
    there = what_if(project, cases, work_limit=1, scheduler=cluster[0])
    factor = 1 + project.discount.rate
    assert [case.status for case in there.cases] == ["optimal"] * 2
    assert there.cases[0].gain / there.cases[1].gain == pytest.approx(
        (1 - factor**-5) / (1 - factor**-10), rel=0.01
    )
