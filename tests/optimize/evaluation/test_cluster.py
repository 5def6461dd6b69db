"""A real scheduler and two worker processes, on loopback."""

import json
import socket
import subprocess
import sys

import pandas as pd
import pytest

import mechopt
from tests.optimize.adapters.scripts import study_with, wait_until

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """The scheduler's address and the workers, which start in a folder with no study in it."""
    from distributed import Client

    folder = tmp_path_factory.mktemp("cluster")
    processes = []

    def start(role, *words):
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *LOOPBACK, *words]
        processes.append(subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL))

    try:
        start("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")
        found = folder / "scheduler.json"
        wait_until(lambda: found.exists() and found.read_text().rstrip().endswith("}"))
        address = json.loads(found.read_text())["address"]
        for _ in range(2):
            start("worker", address, "--nthreads", "1", "--no-nanny")
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


def both_ways(study, folder, address, progress=None, **options):
    local = mechopt.run(study, out=folder / "local", report=False, **options)
    remote = mechopt.run(
        study, out=folder / "remote", report=False, scheduler=address, progress=progress, **options
    )
    pd.testing.assert_frame_equal(remote.trials(), local.trials(), check_exact=True)
    assert remote.prototype == local.prototype
    return remote


def test_a_kernel_under_evolution(cluster, tmp_path):
    both_ways("rod-pump", tmp_path, cluster[0], method="nsga2", evaluations=300)


def test_a_solvers_failed_folders_come_back(cluster, tmp_path):
    script = """
        import json, sys
        x = json.load(sys.stdin)["x"]
        json.dump({"mass": x}, open("output.json", "w")) if x != 0.25 else sys.exit("singular")
    """
    study = study_with(tmp_path, script, '[solver]\ncommand = ["{{python}}", "beam.py"]')
    run = both_ways(study, tmp_path, cluster[0])
    assert (run.path / "solver/trial-2/stderr.txt").read_text() == "singular\n"


def test_own_files_reach_the_workers_and_a_killed_one_costs_nothing(cluster, tmp_path):
    address, (_, *workers) = cluster
    script = """
        import time
        def evaluate(p):
            from steel import density
            time.sleep(0.01)
            return {"mass": density * p["x"]}
    """
    study = mechopt.load_study(study_with(tmp_path, script, steel="density = 7850"))

    def take_files_and_a_worker_away(done, budget):
        for path in tmp_path.glob("*.py"):
            path.unlink()
        if done > 50:
            workers[0].kill()

    both_ways(study, tmp_path, address, take_files_and_a_worker_away, evaluations=300)
    assert workers[0].poll() is not None


def test_a_cluster_of_one_thread_still_does_the_work(cluster, tmp_path):
    address, (_, first, last) = cluster
    first.kill()
    first.wait()
    study = study_with(tmp_path, "import os\ndef evaluate(p): return {'mass': os.getppid()}")
    run = mechopt.run(study, out=tmp_path / "run", report=False, scheduler=address)
    assert set(run.trials()["mass"]) == {last.pid}


def test_a_scheduler_that_dies_gives_a_message_and_no_traceback(cluster, tmp_path):
    """The last test of the cluster, which it ends."""
    address, (scheduler, *_) = cluster
    study = study_with(
        tmp_path, "import time\ndef evaluate(p): time.sleep(0.02); return {'mass': 1}"
    )
    flags = ["--scheduler", address, "--evaluations", "5000", "--out", tmp_path / "run"]
    command = [sys.executable, "-m", "mechopt", "run", study, *flags]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            wait_until(lambda: (tmp_path / "run/run.json").exists())
            wait_until(lambda: len(pd.read_parquet(tmp_path / "run/trials")))
            scheduler.kill()
            said = process.communicate(timeout=60)[1]
        finally:
            process.kill()
    assert (process.returncode, "the cluster failed" in said) == (1, True), said
    assert "Traceback" not in said


def test_a_port_where_nothing_listens(cli, tmp_path):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        status, _, err = cli("run", "rod-pump", "--scheduler", address)
    assert (status, err.count("\n")) == (2, 1)
    assert f"--scheduler {address}: no Dask scheduler answers" in err
    assert not (tmp_path / "results").exists()
