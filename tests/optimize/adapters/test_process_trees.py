"""Nothing that a model starts outlives it, and a signal from outside is no result."""

import os
import subprocess
import sys
import time
import types

import psutil
import pytest

from mechopt.optimize.adapters import process_trees
from mechopt.optimize.adapters.process_trees import ProcessTree
from tests.optimize.adapters.scripts import has_ended, run_with, wait_until

# Like mpirun, it starts the solver in a group of its own. It prints the solver's id.
LAUNCHER = """
import os, subprocess, sys
apart = {"start_new_session": True, "creationflags": 512 if os.name == "nt" else 0}
bare = {name: value for name, value in os.environ.items() if "MECHOPT" not in name}
solver = subprocess.Popen(
    [sys.executable, "-c", "import time; time.sleep(100)"],
    env=bare if "bare" in sys.argv else None,
    **apart,
)
print(solver.pid, flush=True)
"waits" in sys.argv and solver.wait()
"""


def launched(*words):
    tree = ProcessTree([sys.executable, "-c", LAUNCHER, *words], os.environ)
    with tree.root.stdin, tree.root.stdout, tree.root.stderr:
        return tree, int(tree.root.stdout.readline())


@pytest.mark.parametrize("words", [["waits"], ["waits", "bare"], []], ids=str)
def test_a_tree_ends_whole_and_spares_its_neighbour(words):
    (tree, solver), (neighbour, its_solver) = launched(*words), launched("waits")
    if not words:
        tree.root.wait()
    assert tree.end() == []
    assert (has_ended(solver), has_ended(its_solver)) == (True, False)
    neighbour.end()


def test_a_process_that_cannot_be_killed_is_named_and_not_waited_for(monkeypatch):
    def refuse(process):
        raise psutil.AccessDenied

    tree, solver = launched("waits")
    with monkeypatch.context() as patch:
        patch.setattr(psutil.Process, "kill", refuse)
        patch.setattr(process_trees, "_ENDING_SECONDS", 0.05)
        assert solver in tree.end()
    psutil.Process(solver).kill()


def test_a_solver_ends_when_mechopt_is_killed():
    owner = f"""
import os, sys
from mechopt.optimize.adapters.process_trees import ProcessTree
tree = ProcessTree([sys.executable, "-c", {LAUNCHER!r}, "waits"], os.environ)
print(int(tree.root.stdout.readline()), flush=True)
tree.root.wait()
"""
    with subprocess.Popen([sys.executable, "-c", owner], stdout=subprocess.PIPE) as process:
        solver = int(process.stdout.readline())
        process.kill()
    wait_until(lambda: has_ended(solver))


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
def test_a_signal_to_a_solver_or_its_worker_is_not_held_against_the_design(tmp_path):
    script = f"""
        import json, os, pathlib, signal, sys, time
        x = json.load(sys.stdin)["x"]
        tried = pathlib.Path({str(tmp_path)!r}, str(x))
        if x == 0.875 or not tried.exists():
            tried.touch()
            if x in (0.25, 0.875):
                os.kill(os.getpid(), signal.SIGTERM)
            if x == 0.75:
                os.kill(os.getppid(), signal.SIGTERM)
            if x == 0.125:
                sys.exit(143)
        json.dump({{"mass": x}}, open("output.json", "w"))
    """
    trials = run_with(tmp_path, script, '[solver]\ncommand = ["{{python}}", "beam.py"]').trials()
    assert trials["status"].tolist() == ["ok"] * 6 + ["failed"]  # the last one does it every time
    assert "was killed by SIGTERM" in trials["reason"].iloc[-1]


def test_nor_is_a_failure_just_before_the_worker_ends(tmp_path, monkeypatch):
    script = """
        import os
        def evaluate(p):
            if p["x"] == 0.25 and not os.path.exists(note := __file__ + ".pid"):
                with open(note, "w") as file:
                    print(os.getpid(), file=file)
                raise RuntimeError("the solver caught a signal, and gave up")
            return {"mass": p["x"]}
    """

    def the_signal_arrives(seconds):
        worker = int((tmp_path / "beam.py.pid").read_text())
        psutil.Process(worker).terminate()
        wait_until(lambda: has_ended(worker))

    clock = types.SimpleNamespace(monotonic=time.monotonic, sleep=the_signal_arrives)
    monkeypatch.setattr("mechopt.optimize.adapters.pool.time", clock)
    assert set(run_with(tmp_path, script).trials()["status"]) == {"ok"}
