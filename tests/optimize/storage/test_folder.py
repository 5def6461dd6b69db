import json

import numpy as np
import pandas as pd
import pytest

import mechopt
from mechopt import InputError
from mechopt.optimize.evaluation.trials import Trials
from mechopt.optimize.storage.parts import PART_SIZE, Parts
from mechopt.optimize.storage.writer import TrialWriter
from tests.optimize.adapters.scripts import wait_until
from tests.support import run_of, study_of


def test_what_a_run_folder_holds(tmp_path):
    run = run_of(
        tmp_path,
        prototype={"x": 0.5, "y": 0},
        derived={"cost": "x + y", "sag": "1 - x + y", "odd": "1 / y"},
    )
    record = json.loads((run.path / "run.json").read_text(), parse_constant=pytest.fail)
    assert (record["format"], record["state"], record["method"], record["seed"]) == (
        2,
        "complete",
        "lptau",
        1,
    )
    assert (record["counts"]["trials"], record["sequence"]) == (64, "sobol-levitan")
    assert "numpy" in record["versions"]
    assert mechopt.open_run(run.path).prototype["odd"] == np.inf
    trials = pd.read_parquet(run.path / "trials")
    assert list(trials)[:5] == ["trial", "status", "reason", "x", "y"]
    pareto = pd.read_csv(run.path / "pareto.csv")
    assert list(pareto) == list(trials)
    assert pareto["cost"].tolist() == pytest.approx(run.pareto()["cost"].tolist(), rel=1e-15)


def test_a_run_never_overwrites_another(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    paths = [str(mechopt.run(study_of(), report=False).path.as_posix()) for _ in range(2)]
    assert paths == ["results/study", "results/study-2"]
    with pytest.raises(InputError, match="nothing is overwritten"):
        mechopt.run(study_of(), out="results/study")
    (tmp_path / "empty").mkdir()
    assert mechopt.run(study_of(), out="empty", report=False).state == "complete"


@pytest.mark.parametrize(
    ("text", "message"), [('{"format": 99}', "Upgrade mechopt"), ('{"form', "is damaged")]
)
def test_a_record_that_cannot_be_read(tmp_path, text, message):
    run = run_of(tmp_path)
    (run.path / "run.json").write_text(text)
    with pytest.raises(InputError, match=rf"run\.json: .*{message}"):
        mechopt.open_run(run.path)


def batch(numbers, *names):
    numbers = np.array(numbers)
    columns = dict.fromkeys(names, numbers * 1.0)
    return Trials(numbers, columns, numbers % 2, ["", f"from {numbers[0]}"], np.zeros(len(numbers)))


def test_trials_are_saved_unprompted_in_order_and_under_one_header(tmp_path):
    parts = Parts(tmp_path, study_of().problem)
    with TrialWriter(parts) as writer:
        writer.add(batch([3, 4], "x"))
        wait_until(lambda: parts.count() == 2)
        writer.add(batch([PART_SIZE, PART_SIZE + 1], "x", "late"))
        writer.add(batch([1], "x"))
    table = pd.read_parquet(tmp_path)
    assert table["trial"].tolist() == table["x"].tolist() == [1, 3, 4, PART_SIZE, PART_SIZE + 1]
    assert table["reason"].tolist() == ["from 1", "from 3", "", "", f"from {PART_SIZE}"]
    assert table["late"].isna().tolist() == [True, True, True, False, False]


def test_a_run_stays_in_its_place_when_the_working_folder_changes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run = mechopt.run(study_of(), out="run", report=False)
    assert str(run.path) == "run"
    monkeypatch.chdir("run")
    assert run.path == tmp_path / "run"


def test_a_numpy_integer_is_a_seed_and_a_lone_name_a_column(tmp_path):
    run = mechopt.run(study_of(), seed=np.int64(5), out=tmp_path / "run", report=False)
    assert "seed = 5" in (run.path / "study.toml").read_text()
    assert list(run.trials("cost")) == ["cost"]
