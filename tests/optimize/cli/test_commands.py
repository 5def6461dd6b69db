import os
import subprocess
import sys
from pathlib import Path

import pytest

import mechopt
from tests.optimize.adapters.scripts import study_with
from tests.support import run_of


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "mechopt", "--help"]
    finished = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in finished.stderr.splitlines()}
    assert "argparse" in imported
    assert not imported & {"numba", "numpy", "pandas", "scipy", "pymoo", "matplotlib", "pint"}
    assert "compare" in finished.stdout


def test_models_lists_and_explains(cli):
    catalogue = cli("models", "--json").json()
    assert {"name": "rod-pump", "title": "Sucker-rod pumping unit"} in catalogue["models"]
    assert "rod-pump-combined" in cli("models").out
    explained = cli("models", "rod-pump").out
    model = mechopt.load_model("rod-pump")
    assert all(item.name in explained for item in (*model.inputs, *model.outputs))


def test_new_copies_a_study_once(cli):
    assert cli("new", "rod-pump").status == 0
    assert mechopt.load_study("rod-pump.toml").problem == mechopt.load_study("rod-pump").problem
    Path("rod-pump.toml").write_text("mine")
    assert cli("new", "rod-pump").status == 2
    assert Path("rod-pump.toml").read_text() == "mine"


def test_every_public_name_exists_and_is_documented():
    listed = (Path(__file__).parents[3] / "docs/python.md").read_text("utf-8")
    for name in mechopt.__all__:
        assert getattr(mechopt, name).__doc__
        assert f"`{name}" in listed


def test_a_place_that_cannot_be_is_named_without_a_traceback(cli, tmp_path):
    run = run_of(tmp_path)
    too_long = cli("export", run.path, "--to", "x" * 300 + ".csv")
    assert (too_long.status, too_long.err.count("\n"), "x.csv: " in too_long.err) == (1, 1, True)
    blocked = cli("export", run.path, "--to", "run/study.toml/all.csv")
    assert (blocked.status, "study.toml is a file, not a folder" in blocked.err) == (2, True)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no device that is full")
def test_output_to_a_full_disk_gives_one_line():
    with Path("/dev/full").open("w") as full:
        command = [sys.executable, "-m", "mechopt", "--version"]
        finished = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, check=False)
    [line] = finished.stderr.splitlines()
    assert (finished.returncode, b"No space left" in line) == (1, True)


def test_ctrl_c_during_the_report_says_that_the_trials_are_safe(cli, monkeypatch):
    def interrupt(run):
        raise KeyboardInterrupt

    monkeypatch.setattr(mechopt.Run, "report", interrupt)
    finished = cli("run", "rod-pump", "--evaluations", 8, "--out", "run")
    assert (finished.status, "The trials are saved in run" in finished.err) == (1, True)


@pytest.mark.parametrize("closed", [False, True], ids=["nobody reads", "all closed"])
def test_a_printing_model_needs_no_streams(tmp_path, closed):
    if closed and os.name != "posix":
        pytest.skip("closes the streams between fork and exec")
    study = study_with(tmp_path, "def evaluate(p):\n print(p)\n return {'mass': 1}")
    reading, writing = os.pipe()
    os.close(reading)
    status = subprocess.call(
        [sys.executable, "-m", "mechopt", "run", study, "--out", tmp_path / "run", "--no-report"],
        stderr=writing,
        preexec_fn=(lambda: os.closerange(0, 3)) if closed else None,
    )
    os.close(writing)
    run = mechopt.open_run(tmp_path / "run")
    assert (status, run.state, set(run.trials()["status"])) == (0, "complete", {"ok"})


def test_a_reader_that_stops_early_does_not_cost_the_report(tmp_path):
    words = ["run", "own-function", "--evaluations", "16", "--out", "run"]
    command = [sys.executable, "-m", "mechopt", *words]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE) as process:
        process.stdout.close()
    assert (process.returncode, (tmp_path / "run/report.html").exists()) == (0, True)
