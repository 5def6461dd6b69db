"""Runs that were saved in each released format. They must never be changed, only added to."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import mechopt
from mechopt.optimize.storage.record import FORMAT

FIXTURES = Path(__file__).parents[2] / "fixtures"
SAVED = sorted(FIXTURES.glob("format-*/*"))


@pytest.fixture(params=SAVED, ids=lambda path: f"{path.parent.name}/{path.name}")
def saved(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "saved")


def test_every_format_has_a_fixture():
    assert {path.parent.name for path in SAVED} == {f"format-{n + 1}" for n in range(FORMAT)}


def test_it_opens_whole(saved):
    run, record = mechopt.open_run(saved), json.loads((saved / "run.json").read_text())
    pd.testing.assert_frame_equal(run.trials(), pd.read_parquet(saved / "trials"))
    assert run.select().counts == record["counts"]
    assert run.pareto()["trial"].tolist() == pd.read_csv(saved / "pareto.csv")["trial"].tolist()
    assert run.prototype == record["prototype"]


def test_its_study_gives_the_same_trials_and_it_can_be_extended(saved, tmp_path):
    stored = mechopt.open_run(saved).trials()
    options = {"evaluations": len(stored) + 8, "report": False}
    if "reused_from" in stored:  # its study alone does not give the trials that it took over
        extended = mechopt.resume(saved, **options).trials()
        pd.testing.assert_frame_equal(extended[: len(stored)], stored, check_exact=True)
        assert (extended["reused_from"] == "").sum() == options["evaluations"]
        return
    again = mechopt.run(saved / "study.toml", out=tmp_path / "again", **options)
    pd.testing.assert_frame_equal(again.trials()[: len(stored)][list(stored)], stored, rtol=1e-9)
    pd.testing.assert_frame_equal(
        mechopt.resume(saved, **options).trials(), again.trials(), rtol=1e-9
    )
    assert not list(saved.glob("release-*")), "its table was set aside"
