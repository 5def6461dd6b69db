import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import pandas as pd
import psutil
import pytest

import mechopt
from mechopt.optimize.comparing import folder
from mechopt.optimize.errors import MechoptWarning
from tests.optimize.adapters.scripts import has_ended, heed_ctrl_c, wait_until
from tests.support import run_of, study_of

STUDY = """
{model}
[variables]
x = {x}
[criteria]
cost = {cost}
"""
OWN = 'model = "own.py:evaluate"'


@pytest.fixture(autouse=True)
def no_plots(monkeypatch):
    """They take longer than the runs, and have tests of their own."""
    monkeypatch.setattr(folder, "save_figure", lambda figure, path: path.touch())


def write_study(code, model=OWN, x="{ range = [0, 1] }", cost='"min"'):
    Path("own.py").write_text(code)
    Path("study.toml").write_text(STUDY.format(model=model, x=x, cost=cost))


def test_jobs_change_only_the_times_and_each_run_is_an_ordinary_one(tmp_path):
    criteria = {"cost": {"goal": "min", "limit": 0.8}, "sag": "min"}
    study = study_of(criteria=criteria, search={"evaluations": 260, "seed": 4})
    told = []
    one = mechopt.compare(study, seeds=2, jobs=1, out=tmp_path / "one")
    two = mechopt.compare(
        study, seeds=2, jobs=2, out=tmp_path / "two", progress=lambda *counts: told.append(counts)
    )
    assert told == [(done, 8) for done in range(9)]
    for name in ("summary", "tests", "runs", "curves", "fronts"):
        ours, theirs = (getattr(each, name)() for each in (one, two))
        timeless = ours.columns.difference(["seconds"])
        pd.testing.assert_frame_equal(ours[timeless], theirs[timeless], check_exact=True)
        assert pd.read_csv(one.path / f"{name}.csv").shape == ours.shape
    runs, fronts = one.runs().set_index(["method", "seed"]), one.fronts()
    assert runs.loc["lptau", "hypervolume"].nunique() == 2
    run = run_of(
        tmp_path, criteria=criteria, search={"method": "nsga2", "evaluations": 260, "seed": 5}
    )
    front = fronts[(fronts["search.method"] == "nsga2") & (fronts["search.seed"] == 5)]
    assert sorted(front["trial"]) == sorted(run.pareto()["trial"])
    assert runs.loc[("nsga2", 5), "feasible_share"] == len(run.feasible()) / 260


def test_a_closure_runs_in_a_worker_with_its_slow_start_untimed(tmp_path):
    started = []

    def model(parameters):
        if not started:
            time.sleep(1)
            started.append(True)
        return {"cost": parameters["x"], "sag": 1 / (parameters["x"] > 0.2)}

    study = study_of(model=model, derived={})
    with pytest.warns(MechoptWarning, match="[34] of 16 trials failed"):
        found = mechopt.compare(study, methods=["lptau"], seeds=1, evaluations=16, out=tmp_path)
    assert not started
    assert 0 < found.runs()["seconds"].item() < 1


def test_a_model_that_cannot_leave_this_process_runs_here(tmp_path):
    lock = threading.Lock()

    def model(parameters):
        with lock:
            return {"cost": parameters["x"], "sag": -parameters["x"]}

    with pytest.warns(MechoptWarning, match="one after another"):
        found = mechopt.compare(study_of(model=model, derived={}), seeds=1, out=tmp_path)
    assert found.runs()["front_size"].tolist() == [64] * 4


def test_a_small_space_is_used_up_by_a_model_that_reads_a_file_late(cli):
    Path("price.txt").write_text("3")
    code = "def evaluate(p): return {'cost': p['x'] * int(open('price.txt').read())}"
    write_study(code, x="{ values = [1, 2, 5] }", cost='"max"')
    found = cli("compare", "study.toml", "--seeds", 2, "--jobs", 1, "--json").json()
    assert found["verdict"].startswith("Every run evaluated the whole space of 3,")
    assert {(run["evaluations"], run["hypervolume"]) for run in found["runs"]} == {(3, 1)}
    assert found["scales"]["cost"]["best"] == 15
    assert found["tests"][0]["evaluations_to_match"] is None
    assert Path(found["folder"], "comparison.html").is_file()


def test_a_solver_with_nothing_feasible_is_work_done(cli):
    solver = """[solver]\ncommand = ["{{python}}", "-S", "own.py"]\npatterns = { cost = '(.+)' }"""
    write_study("print(2)", solver, cost='{ goal = "min", limit = 1 }')
    words = "compare study.toml --methods lptau,random --seeds 1 --evaluations 3 --jobs 1 --out c"
    finished = cli(*words.split())
    assert finished.status == 0
    assert "No run found a feasible design" in finished.out
    assert {path.suffix for path in Path("c").iterdir()} == {".csv", ".html", ".toml"}


def test_a_broken_model_stops_it_with_the_users_traceback(cli):
    write_study("def evaluate(p): return {'cost': 1 / 0}")
    finished = cli("compare", "study.toml", "--jobs", 1, "--out", "c")
    assert finished.status == 1
    assert "ZeroDivisionError" in finished.err
    assert "own.py" in finished.err
    assert not Path("c").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--methods lptau,nsga", "Did you mean 'nsga2'?"),
        ("--methods lptau,lptau", "named twice"),
        ("--methods ,", "none is named"),
        ("--seeds 0", "seeds: 0 is out of range"),
        ("--evaluations 0", "evaluations: 0 is out of range"),
        ("--jobs 0", "jobs: 0 is out of range"),
        ("--out .", "nothing is overwritten"),
    ],
)
def test_bad_input_is_refused_before_anything_is_made(cli, words, message):
    Path("mine.txt").touch()
    finished = cli("compare", "rod-pump", *words.split())
    assert (finished.status, message in finished.err) == (2, True)
    assert list(Path().iterdir()) == [Path("mine.txt")]


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_leaves_no_process_and_no_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_study(
        "import os, time\n"
        "def evaluate(p):\n    open(f'{os.getpid()}.busy', 'w').close()\n    time.sleep(300)"
    )
    script = "from mechopt.optimize.cli import main; raise SystemExit(main())"
    words = [sys.executable, "-c", script, "compare", "study.toml", "--jobs", "2", "--out", "c"]
    command = psutil.Popen(words, stderr=subprocess.PIPE, text=True, preexec_fn=heed_ctrl_c)
    try:
        wait_until(lambda: len(list(Path().glob("*.busy"))) == 2)
        family = command.children(recursive=True)
        command.send_signal(signal.SIGINT)
        assert command.communicate(timeout=60)[1] == "mechopt: interrupted.\n"
    finally:
        if command.poll() is None:
            command.kill()
    assert len(family) >= 4
    wait_until(lambda: all(has_ended(member.pid) for member in family))
    assert not Path("c").exists()


def test_every_adaptive_method_starts_from_the_prototype_as_in_a_run(tmp_path):
    from pymoo.algorithms.moo.nsga2 import NSGA2

    study = study_of(prototype={"x": 0.5, "y": 0}, search={"evaluations": 30, "population": 10})
    methods = {"nsga2": "nsga2", "pymoo:NSGA2(object)": NSGA2(pop_size=10)}
    found = mechopt.compare(study, methods=methods.values(), seeds=1, jobs=1, out=tmp_path / "all")
    for place, (name, method) in enumerate(methods.items()):
        run = mechopt.run(study, method=method, out=tmp_path / str(place), report=False)
        front = found.fronts()[found.fronts()["search.method"] == name]
        assert sorted(front["x"]) == pytest.approx(sorted(run.pareto()["x"]))
    assert "pymoo:NSGA2(object)" in found._repr_html_()
    assert found.verdict in found._repr_html_()
    assert [axes.get_xlabel() for axes in found.figure("fronts").axes] == ["cost, min"]
    with pytest.raises(mechopt.InputError, match="Did you mean 'fronts'"):
        found.figure("front")
