"""One model, written for each adapter. All must give the same table, wherever they run."""

import pickle

import pytest

import mechopt
from mechopt.optimize.evaluation.remote import PackedStudy
from tests.optimize.adapters.scripts import POINTS, write
from tests.optimize.adapters.workbooks import write_workbook

STUDY = """
[units]
x = "mm"
mass = "g"
[fixed]
grade = "S355"
[variables]
x = { range = [0, 1] }
[constraints]
stress = { max = 2.5 }
[criteria]
mass = "min"
[search]
evaluations = 7
"""
FUNCTION = """
def evaluate(p):
    x = p["x"]
    return {
        "mass": "broken" if x == 0.25 else x * len(p["grade"]),
        "stress": [x, 3 * x, 2 * x],
        "status": {0.75: "failed", 0.5: "odd", 0.625: "odd"}.get(x, "ok"),
        "reason": "does not fit" if x == 0.125 else "",
    }
"""
VECTORIZED = """
def many(p):
    rows = [evaluate({**p, "x": x}) for x in p["x"]]
    return {name: [row[name] for row in rows] for name in rows[0]}
"""
SOLVER = '[solver]\nsteps = [["{{python}}", "-S", "m.py"]]\n'
JSON = "import json, sys; json.dump(evaluate(json.load(sys.stdin)), open('output.json', 'w'))"
PRINTING = """
metres, grade = input().split()
found = evaluate({"x": round(1000 * float(metres), 9), "grade": grade})
print("MASS", found["mass"] if found["mass"] == "broken" else found["mass"] / 1000)
print("STRESS", *found["stress"], found["status"], sep="\\n")
print(found["reason"] and "REJECTED " + found["reason"])
"""
OUTPUTS = """
templates = { "job.inp" = "deck" }
[solver.outputs]
mass = { pattern = 'MASS (.*)', unit = "kg" }
stress = { after = "STRESS", column = 1, take = "max" }
status = { pattern = '^([a-z]+)$' }
reason = { pattern = 'REJECTED (.*)' }
"""
CELLS = {
    "A1": 1,
    "A2": "C45",
    "B1": ("=IF(x=0.25,NA(),x*LEN(grade))", 3),
    "B2": ('=IF(x=0.75,"failed",IF(OR(x=0.5,x=0.625),"odd","ok"))', "ok"),
    "B3": ('=IF(x=0.125,"does not fit","")', ""),
    **{f"C{row}": (f"={factor}*x", factor) for row, factor in enumerate((1, 3, 2), 1)},
}
NAMES = {"X": "A1", "grade": "A2", "Mass": "B1", "status": "B2", "reason": "B3", "stress": "C1:C3"}
ADAPTERS = {
    "function": ('model = "m.py:evaluate"', ""),
    "vectorized": ('model = "m.py:many"\nvectorized = true', VECTORIZED),
    "solver with JSON": (SOLVER, JSON),
    "solver with a deck": (SOLVER + OUTPUTS, PRINTING),
    "workbook": ('model = "m.xlsx"', ""),
}


@pytest.fixture(params=ADAPTERS, scope="module")
def finished(request, tmp_path_factory):
    """The run of a study that was pickled and sent as to a cluster, and its warnings."""
    folder, (keys, script) = tmp_path_factory.mktemp("study"), ADAPTERS[request.param]
    write(folder, {"m.py": FUNCTION + script, "deck": "{{x|m}} {{grade}}", "s.toml": keys + STUDY})
    write_workbook(folder / "m.xlsx", {"S": CELLS}, {n: f"S!{a}" for n, a in NAMES.items()})
    files = {path: path.read_bytes() for path in folder.iterdir()}
    study = pickle.loads(pickle.dumps(mechopt.load_study(folder / "s.toml")))
    elsewhere = tmp_path_factory.mktemp("worker")
    sent = pickle.loads(pickle.dumps(PackedStudy.of(study).unpack(elsewhere / "files")))
    with pytest.warns(UserWarning, match="status") as told:
        run = mechopt.run(sent, out=elsewhere / "run", jobs=1, report=False)
    assert {path: path.read_bytes() for path in folder.iterdir()} == files
    return run.trials().set_index("x").loc[POINTS], [str(each.message) for each in told]


def test_numbers_arrive_in_their_stored_units(finished):
    ok = finished[0].query("status == 'ok'")
    assert ok.index.tolist() == [0.5, 0.625, 0.375]
    assert ok["mass"].tolist() == pytest.approx(4 * ok.index)


def test_a_constraint_holds_for_each_item(finished):
    assert finished[0].loc[0.875, ["status", "stress"]].tolist() == ["infeasible", 3 * 0.875]


def test_what_is_no_number_fails_and_is_quoted(finished):
    status, reason = finished[0].loc[0.25, ["status", "reason"]]
    assert (status, reason.partition(":")[0]) == ("failed", "no number for mass")
    assert reason.endswith(("'broken'", "#N/A"))


def test_the_models_own_verdict_counts(finished):
    assert finished[0].loc[[0.75, 0.125], ["status", "reason"]].values.tolist() == [
        ["failed", "it reported status = 'failed'"],
        ["infeasible", "does not fit"],
    ]


def test_a_workers_warning_is_given_once(finished):
    [warning] = finished[1]
    assert "status = 'odd'" in warning
