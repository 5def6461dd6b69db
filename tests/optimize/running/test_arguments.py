import pytest

import mechopt
from mechopt import InputError
from tests.support import run_of, study_of

WRONG = {
    "study": [None, 3, ["rod-pump"], b"rod-pump", len],
    "method": [3, ["hybrid"]],
    "evaluations": ["many", 1e3],
    "seed": [1.5],
    "reuse": [3, [None], {"run": 1}],
    "jobs": ["two"],
    "scheduler": [8786],
    "out": [3, ["run"], "a\0b"],
    "report": ["no"],
    "progress": ["bar"],
}


@pytest.fixture
def home(tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    return tmp_path / "home"


def test_an_argument_of_a_wrong_type_is_named_and_nothing_is_written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run, study = run_of(tmp_path), study_of()
    calls = [
        (mechopt.run, {"study": study}, WRONG),
        (mechopt.resume, {"folder": run}, {"folder": [3], "study": [3], "evaluations": ["all"]}),
        (mechopt.resume, {"folder": run}, {k: WRONG[k] for k in ("jobs", "scheduler", "report")}),
        (mechopt.compare, {"study": study}, {"methods": [3, [None]], "seeds": [[1, 2]]}),
        (mechopt.compare, {"study": study}, {k: WRONG[k] for k in ("study", "out", "progress")}),
        (mechopt.load_study, {}, {"study": [3, study]}),
        (mechopt.build_study, {"tables": {}}, {"tables": ["study.toml"], "folder": [3]}),
        (mechopt.load_model, {}, {"name": [3]}),
    ]
    for function, usual, wrong in calls:
        for name, value in ((key, each) for key in wrong for each in wrong[key]):
            with pytest.raises(InputError, match=f"^{name}: "):
                function(**usual | {name: value})
    assert [path.name for path in tmp_path.iterdir()] == ["run"]


def test_a_tilde_is_the_home_folder(home, cli):
    tables = {"variables": {"x": {"range": [0, 1]}}, "criteria": {"x": "min"}}
    mechopt.run(tables, out="~/first", evaluations=4, report=False)
    mechopt.run("~/first/study.toml", reuse="~/first", out="~/second", report=False)
    assert len(mechopt.resume("~/second", evaluations=5, report=False).trials()) == 9
    assert cli("refine", "~/first", "--to=~/next.toml").status == 0
    assert sorted(path.name for path in home.iterdir()) == ["first", "next.toml", "second"]
