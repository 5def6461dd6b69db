import json
import shutil
import warnings

import pandas as pd
import pytest

import mechopt
from mechopt import InputError
from mechopt.optimize.errors import MechoptWarning
from mechopt.optimize.storage.folder import RunFolder
from tests.optimize.adapters.scripts import POINTS, run_with, write
from tests.support import run_of, study_of

SCRIPT = "from steel import density\ndef evaluate(p): return {'mass': density * p['x']}"


def pump(folder, **options):
    return mechopt.run("rod-pump", out=folder, report=False, **options)


@pytest.mark.parametrize("method", ["lptau", "nsga2", "hybrid", "random"])
def test_an_extended_run_equals_one_that_was_long_from_the_start(tmp_path, method):
    whole = pump(tmp_path / "whole", method=method, evaluations=500)
    pump(tmp_path / "grown", method=method, evaluations=37)
    for evaluations in (270, 270, 500):
        grown = mechopt.resume(tmp_path / "grown", evaluations=evaluations, report=False)
    pd.testing.assert_frame_equal(grown.trials(), whole.trials(), check_exact=True)
    for name in ("pareto.csv", "study.toml"):
        assert (grown.path / name).read_text("utf-8") == (whole.path / name).read_text("utf-8")


def test_a_lost_part_is_evaluated_again(tmp_path):
    run = pump(tmp_path / "run", evaluations=140_000)
    before = run.trials()
    (run.path / "trials/part-000001.parquet").write_bytes(b"PAR1")
    with pytest.raises(InputError, match=r"part-000001.*delete it"):
        run.trials()
    (run.path / "trials/part-000001.parquet").unlink()
    pd.testing.assert_frame_equal(mechopt.resume(run.path, report=False).trials(), before)


@pytest.fixture
def own_run(tmp_path):
    return run_with(tmp_path / "project", SCRIPT, steel="density = 2")


def test_a_changed_neighbour_of_the_model_is_named(own_run):
    write(own_run.path.parent, {"steel.py": "density = 3"})
    with pytest.raises(InputError, match=r"steel\.py: changed"):
        mechopt.resume(own_run.path, evaluations=9)
    assert mechopt.open_run(own_run.path).state == "complete"


def test_a_changed_study_is_spelt_out(own_run):
    study = own_run.path / "study.toml"
    study.write_text(study.read_text().replace("[0, 1]", "[0, 2]"))
    with pytest.raises(InputError, match=r"variables.x.range was \[0, 1\] and is now \[0, 2\]"):
        mechopt.resume(own_run.path)


def test_a_run_that_was_moved_away_goes_on_with_its_copies(own_run, tmp_path):
    shutil.move(own_run.path, tmp_path / "moved")
    shutil.rmtree(tmp_path / "project")
    assert len(mechopt.resume(tmp_path / "moved", evaluations=9, report=False).trials()) == 9
    again = mechopt.run(tmp_path / "moved/study.toml", out=tmp_path / "again", report=False)
    assert again.trials()["mass"].tolist()[:7] == [2 * x for x in POINTS]


def test_an_installed_model_is_judged_by_its_results(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path / "site")
    write(tmp_path / "site", {"girders.py": "def mass(p): return {'mass': p['x']}"})
    run = run_with(tmp_path / "work", "", 'model = "girders:mass"')
    write(tmp_path / "site", {"girders.py": "def mass(q): return {'mass': q['x']}"})
    assert len(mechopt.resume(run.path, evaluations=8, report=False).trials()) == 8
    write(tmp_path / "site", {"girders.py": "def mass(p): return {'mass': 2 * p['x']}"})
    with pytest.raises(InputError, match=r"trial 1 had mass = 0\.5, and now has 1"):
        mechopt.resume(run.path, evaluations=9)


@pytest.mark.parametrize("method", ["nsga2", "random"])
def test_a_search_that_has_changed_goes_on_from_the_stored_trials(tmp_path, method):
    run = run_of(tmp_path, search={"method": method, "evaluations": 150, "seed": 1})
    stored = run.trials()
    record = json.loads((run.path / "run.json").read_text())
    record["study"] = record["study"].replace("seed = 1", "seed = 2")
    (run.path / "run.json").write_text(json.dumps(record | {"seed": 2}))
    (run.path / "study.toml").unlink()
    twin = shutil.copytree(run.path, tmp_path / "twin")
    study = study_of(search={"method": method, "evaluations": 150, "seed": 2})
    for folder, budgets in ((run.path, [400]), (twin, [170, 400])):
        with pytest.warns(MechoptWarning, match="no longer proposes trial 1 .* 150 stored"):
            mechopt.resume(folder, study=study, evaluations=budgets[0], report=False)
        with warnings.catch_warnings(action="error"):
            mechopt.resume(folder, study=study, evaluations=budgets[-1], report=False)
    trials = run.trials()
    assert trials["trial"].tolist() == list(range(1, 401))
    assert not trials.duplicated(["x", "y"]).any()
    pd.testing.assert_frame_equal(trials[:150], stored, check_exact=True)
    pd.testing.assert_frame_equal(mechopt.open_run(twin).trials(), trials, check_exact=True)


def test_a_run_cannot_shrink(tmp_path):
    with pytest.raises(InputError, match="has reached trial 64"):
        mechopt.resume(run_of(tmp_path), evaluations=10)


def test_a_second_process_is_refused(tmp_path):
    run = run_of(tmp_path)
    with RunFolder.open(run.path).locked(), pytest.raises(InputError, match="another process"):
        mechopt.resume(run)
