"""Real processes, stopped in the ways that a night brings."""

import contextlib
import os
import signal
import subprocess
import sys

import pandas as pd
import psutil
import pytest

import mechopt
from tests.optimize.adapters.scripts import has_ended, heed_ctrl_c, study_with, wait_until

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")

# Once 130 trials have begun, the next ones hang for as long as the file "hold" exists.
SCRIPT = """
    import os, time
    def evaluate(p):
        with open("begun.log", "a") as log:
            print(os.getpid(), file=log)
        while os.path.exists("hold") and len(open("begun.log").readlines()) > 130:
            time.sleep(0.05)
        return {"mass": (p["x"] - 0.3) ** 2}
"""


@contextlib.contextmanager
def start(folder, *words, prepare=lambda: None):
    def as_in_a_terminal():
        heed_ctrl_c()
        prepare()

    command = [sys.executable, "-m", "mechopt", *map(str, words), "--no-report"]
    options = {"start_new_session": True, "preexec_fn": as_in_a_terminal}
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.PIPE, text=True, **options) as run:
        try:
            yield run
        finally:
            run.kill()


def saved(folder):
    return len(pd.read_parquet(folder / "trials")) if folder.exists() else 0


@pytest.mark.parametrize(
    ("method", "stop"),
    [
        ("hybrid", "SIGKILL"),
        ("nsga2", "SIGINT"),
        ("lptau", "SIGTERM"),
    ],
)
def test_a_stopped_run_resumes_to_the_same_table(tmp_path, method, stop):
    study, log = study_with(tmp_path, SCRIPT), tmp_path / "begun.log"
    (tmp_path / "hold").touch()
    with start(
        tmp_path,
        "run",
        study,
        "--method",
        method,
        "--evaluations",
        260,
        "--jobs",
        2,
        "--out",
        "run",
    ) as process:
        try:
            wait_until(lambda: log.exists() and len(log.read_text().split()) > 130)
            wait_until(lambda: saved(tmp_path / "run") > 30)
            with pytest.raises(mechopt.InputError, match="another process"):
                mechopt.resume(tmp_path / "run")
        finally:
            if stop == "SIGTERM":  # from a queue, which may reach mechopt itself last
                workers = set(log.read_text().split())
                for each in psutil.Process(process.pid).children(recursive=True):
                    each.terminate()
                wait_until(lambda: set(log.read_text().split()) - workers)
            os.killpg(process.pid, getattr(signal, stop))
        said = process.communicate(timeout=60)[1]
    wait_until(lambda: all(has_ended(int(worker)) for worker in set(log.read_text().split())))
    stopped = mechopt.open_run(tmp_path / "run")
    if stop != "SIGKILL":
        assert (process.returncode, stopped.state) == (1, "interrupted")
        assert "mechopt resume run" in said
        assert "Traceback" not in said
    kept = len(stopped.trials())
    assert 30 < kept <= 130
    assert set(stopped.trials()["status"]) == {"ok"}

    (tmp_path / "hold").unlink()
    log.unlink()
    resumed = mechopt.resume(stopped.path, report=False)
    assert len(log.read_text().split()) == 260 - kept
    whole = mechopt.run(study, method=method, evaluations=260, out=tmp_path / "whole", report=False)
    pd.testing.assert_frame_equal(resumed.trials(), whole.trials(), check_exact=True)


def test_a_full_disk_leaves_a_run_that_opens_and_resumes(tmp_path):
    import resource

    def fill_the_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    study = study_with(tmp_path, "def evaluate(p): return {'mass': p['x']}")
    mechopt.run(study, evaluations=100, out=tmp_path / "run", report=False)
    with start(tmp_path, "resume", "run", "--evaluations", 3000, prepare=fill_the_disk) as process:
        said = process.communicate(timeout=120)[1]
    assert process.returncode == 1
    assert "cannot be written: File too large" in said
    assert "Traceback" not in said
    assert 100 <= saved(tmp_path / "run") < 3000
    assert mechopt.resume(tmp_path / "run", report=False).trials()["trial"].tolist() == list(
        range(1, 3001)
    )
