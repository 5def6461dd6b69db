import pickle

import psutil
import pytest

import mechopt
from mechopt.optimize.study.document import shipped_names


@pytest.mark.parametrize("name", shipped_names())
def test_a_study_holds_no_process_and_can_be_pickled(name):
    before = set(psutil.Process().children())
    study = mechopt.load_study(name)
    assert set(psutil.Process().children()) <= before
    copy = pickle.loads(pickle.dumps(study))
    assert (copy.problem, copy.fingerprint()) == (study.problem, study.fingerprint())


def test_a_run_leaves_the_studys_own_model_usable_and_no_process_behind(tmp_path):
    before = set(psutil.Process().children())
    study = mechopt.load_study("own-function")
    row = mechopt.run(study, evaluations=2, out=tmp_path / "run", report=False).trials().iloc[0]
    assert set(psutil.Process().children()) <= before
    design = {each.name: row[each.name] for each in study.problem.variables}
    assert study.model.evaluate({**study.constants, **design})["mass"] == pytest.approx(row["mass"])
    study.model.close()
