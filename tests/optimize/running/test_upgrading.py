"""Runs of release 0.1.0, where today's release reads or calculates otherwise."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import mechopt
from mechopt import InputError
from mechopt.optimize.errors import MechoptWarning
from mechopt.optimize.model import Input, Model, Outcome, Output, above
from tests.support import study_of

PUMP = Path(__file__).parents[2] / "fixtures/format-1/pump"


class Spring(Model):
    """Its `factor` and its default `safety` are what a release may have changed."""

    inputs = tuple(Input(name, "", 1.0, above(-1), name) for name in ("x", "y", "safety"))
    outputs = (Output("force", "", "force"),)
    factor = 1

    def compute(self, designs):
        return Outcome.of({"force": self.factor * designs.safety * designs.x})


def old_run(folder, edit=lambda problem: None, **tables):
    """A run whose record is as release 0.1.0 wrote it."""
    study = study_of(model=Spring, search={"evaluations": 16}, **tables)
    mechopt.run(study, out=folder, report=False)
    record = json.loads((folder / "run.json").read_text("utf-8"))
    first = json.loads((PUMP / "run.json").read_text("utf-8"))
    record["versions"] = first["versions"]
    edit(record["problem"])
    (folder / "run.json").write_text(
        json.dumps({key: record[key] for key in first} | {"format": 1})
    )
    return mechopt.open_run(folder).trials()


def resumed(folder, evaluations, **tables):
    study = study_of(model=Spring, **tables)
    return mechopt.resume(folder, study=study, evaluations=evaluations, report=False).trials()


def test_a_former_default_holds_through_every_resume_and_reuse(tmp_path, monkeypatch):
    old_run(tmp_path / "old")
    monkeypatch.setattr(
        Spring, "inputs", (*Spring.inputs[:2], Input("safety", "", 2.0, above(0), ""))
    )
    monkeypatch.setattr(Spring, "former_defaults", {"safety": 1.0})
    tables = [resumed(tmp_path / "old", count) for count in (20, 30)]
    with pytest.warns(MechoptWarning, match="made with safety = 1, as in release 0.1.0"):
        run = mechopt.run(
            study_of(model=Spring), reuse=tmp_path / "old", out=tmp_path / "new", report=False
        )
    for trials in (*tables, resumed(run.path, 70)):
        assert trials["force"].tolist() == trials["x"].tolist()
    assert "safety = 1.0" in (run.path / "study.toml").read_text("utf-8")
    with pytest.raises(InputError, match="safety was 1, and is now 2"):
        mechopt.run(study_of(model=Spring, fixed={"safety": 2}), reuse=run, out=tmp_path / "other")


def test_corrected_results_are_evaluated_anew_and_the_old_ones_kept(tmp_path, monkeypatch):
    def stop(done, budget):
        if done:
            raise KeyboardInterrupt

    stored = old_run(tmp_path / "old")
    monkeypatch.setattr(Spring, "factor", 3)
    with pytest.raises(
        InputError, match=r"other results: trial 1 had force = 0\.5.* mechopt resume"
    ):
        mechopt.run(study_of(model=Spring), reuse=tmp_path / "old", out=tmp_path / "new")
    with (
        pytest.warns(MechoptWarning, match=r"had force = 0\.5, and now has 1\.5"),
        pytest.raises(KeyboardInterrupt),
    ):
        mechopt.resume(tmp_path / "old", study=study_of(model=Spring), progress=stop)
    trials = resumed(tmp_path / "old", 20)
    assert trials["force"].tolist() == (3 * trials["x"]).tolist()
    assert trials["x"].tolist()[:16] == stored["x"].tolist()
    pd.testing.assert_frame_equal(mechopt.open_run(tmp_path / "old/release-0.1.0").trials(), stored)


def test_a_range_that_was_misread_starts_the_search_afresh(tmp_path):
    old_run(tmp_path, lambda problem: problem["variables"][0].update(end=80.0))
    with pytest.warns(MechoptWarning, match="x was read as 0 to 80, and is 0 to 1"):
        assert len(resumed(tmp_path, 20)) == 20
    assert mechopt.open_run(tmp_path / "release-0.1.0").state == "complete"


def test_a_bound_that_was_misread_has_the_trials_judged_anew(tmp_path):
    old_run(tmp_path, constraints={"force": {"max": 0.9}})
    for name in ("run.json", "study.toml"):  # the same table, from a text that means 0.3 today
        text = (tmp_path / name).read_text("utf-8")
        (tmp_path / name).write_text(text.replace("max = 0.9", "max = 0.3"), "utf-8")
    with pytest.warns(MechoptWarning, match="trial 1 was ok, and is infeasible"):
        trials = resumed(tmp_path, 20, constraints={"force": {"max": 0.3}})
    assert (trials["status"] == "ok").tolist() == (trials["force"] <= 0.3).tolist()


def test_a_shipped_machine_fills_the_outputs_that_it_has_gained(tmp_path):
    saved = shutil.copytree(PUMP, tmp_path / "saved")
    stored = mechopt.open_run(saved).trials()
    with pytest.warns(MechoptWarning, match="has gained"):
        trials = mechopt.resume(saved, report=False).trials()
    pd.testing.assert_frame_equal(trials[list(stored)], stored, check_exact=True)
    assert not trials[trials["status"] == "ok"].isna().any(axis=None)
