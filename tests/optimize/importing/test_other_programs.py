"""Tables from elsewhere, from the file to the winner."""

import warnings
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import mechopt

WIDTH = {"width": {"range": ["20 mm", "30 mm"]}}
STUDY = {"variables": WIDTH, "criteria": {"mass": "min", "stress": "min"}}
BOUNDED = STUDY | {"constraints": {"stress": {"max": "160 MPa"}}}
HEADER = "Width [mm],Mass [kg],Stress [MPa]"
ROWS = "\n20,4.1,210\n25,5.2,150\n30,6.3,120\n"


@pytest.fixture
def imported(tmp_path):
    def trials_and_warnings(table, study=STUDY, **options):
        if isinstance(table, str | bytes):
            (tmp_path / "t.csv").write_bytes(table.encode() if isinstance(table, str) else table)
            table = tmp_path / "t.csv"
        out = tmp_path / f"run-{len(list(tmp_path.iterdir()))}"
        with warnings.catch_warnings(record=True, action="always") as warned:
            run = mechopt.import_trials(table, study, out=out, report=False, **options)
        return run.trials(), "\n".join(str(each.message) for each in warned)

    return trials_and_warnings


def judging(name, formula=None):
    return {"variables": WIDTH, "criteria": {name: "max"}, "derived": {name: formula}}


@pytest.mark.parametrize(
    ("header", "formula", "values"),
    [
        ("Life [cycles]", "1e6 / life", [1e4, 5e3]),
        ("Torque [ft-lb]", "torque", [135.58, 271.16]),
        ("Safety factor (min)", "safety_factor - 1", [99, 199]),
        ("Cost [EUR]", "cost", [100, 200]),
    ],
)
def test_units_of_results(imported, header, formula, values):
    trials, warned = imported(f"Width [in],{header}\n1,100\n1.1,200", judging("y", formula))
    assert (trials["y"].tolist(), warned) == (pytest.approx(values, rel=1e-4), "")


def test_russian_headers_and_turns_per_minute(imported):
    table = "Частота [1/min];Усилие, кН;Вал, об/мин\n960;58,8;1450\n1450;45;960\n"
    variables = {"частота": {"range": ["900 rpm", "1500 rpm"]}}
    trials, warned = imported(
        table.encode("cp1251"), {"variables": variables, "criteria": {"усилие": "max"}}
    )
    expected = [[100.53, 58800, 151.84], [151.84, 45000, 100.53]]
    np.testing.assert_allclose(trials[["частота", "усилие", "Вал"]], expected, rtol=1e-4)
    assert not warned


def test_a_unit_that_the_file_states_anywhere_counts_and_a_missing_one_warns(imported):
    named = {"mass": "min", "Stress [MPa]": {"goal": "min"}}
    copied = STUDY | {"criteria": named, "constraints": {"Stress [MPa]": {"max": "160 MPa"}}}
    bare = "Width [mm],Mass [kg],Stress" + ROWS
    for table, study in [(HEADER + ROWS, copied), ("# stress in MPa\n" + bare, BOUNDED)]:
        trials, warned = imported(table, study)
        assert (trials["status"].tolist(), warned) == (["infeasible", "ok", "ok"], "")
    assert "If its numbers are in MPa" in imported(bare, BOUNDED)[1]


def test_carried_names_stay_text_and_carried_amounts_are_numbers(imported):
    carried = {
        "a": ["007", "012"], "b": ["304L", "316L"], "c": ["3V", "5V"], "d": ["12E3", "14E2"],
        "e": ["08B", "10B"], "Werkstoff": ["1.4301", "1.0570"], "Part no.": ["6204", "6205"],
    }  # fmt: skip
    amounts = {"Sag": ["2 mm", "3 mm"], "Reynolds number": [1500, 2500], "ID [mm]": [8, 9]}
    amounts["cost_steel"] = [3, 4]
    frame = pd.DataFrame(carried | amounts | {"width": 0.02, "mass": [1, 2], "stress": [2, 1]})
    trials, warned = imported(frame.to_csv(index=False))
    assert (trials[list(carried)].to_dict("list"), warned) == (carried, "")
    assert trials.loc[0, ["Sag", "Reynolds number", "ID", "cost_steel"]].tolist() == [
        0.002,
        1500,
        0.008,
        3,
    ]


def test_a_steel_among_the_variables_settles_no_decimal_mark(imported):
    study = STUDY | {"variables": {"steel": {"values": ["1.4301", "1.0570"]}}}
    study["units"] = {"steel": "text"}
    table = "steel;mass;stress\n1.4301;950;2\n1.057;1.250;1\n"
    with pytest.raises(mechopt.InputError, match=r"could be 1\.25 or 1250"):
        imported(table, study)
    trials, _ = imported(table, study, decimal=",")
    assert trials[["steel", "mass"]].to_numpy().tolist() == [["1.4301", 950], ["1.0570", 1250]]


@pytest.mark.parametrize(
    ("header", "done", "given_up"),
    [
        ("state", "COMPLETE", "PRUNED"), ("state", "TrialState.COMPLETE", "TrialState.FAIL"),
        ("trial_status", "COMPLETED", "ABANDONED"), ("", "Calculated", "Failed"),
        ("Status", "ok", "Not converged"), ("status", "ok", "failed"),
        ("converged", "True", "False"), ("exit code", "0", "9"),
    ],
)  # fmt: skip
def test_trials_that_their_program_gave_up_are_left_out(imported, header, done, given_up):
    rows = [f"20,4,9,{done}", f"25,1,1,{given_up}", f",,error,{given_up}", f"30,6,-nan,{done}"]
    trials, warned = imported("\n".join([f"{HEADER},{header}", *rows]))
    assert trials[["trial", "status"]].to_numpy().tolist() == [[1, "ok"], [4, "failed"]]
    assert f"lines 3 and 4: left out, marked as {given_up!r}" in warned


def test_a_pruned_trial_of_optuna_cannot_win(imported):
    table = """,number,value,duration,params_width,state
0,0,4.8340,0 days 00:00:00.000452,24.1702,COMPLETE
1,1,1.0,0 days 00:00:00.000164,27.2032,PRUNED
2,2,,0 days 00:00:00.000098,20.0011,FAIL
3,3,4.6047,0 days 00:00:00.000123,23.0233,COMPLETE"""
    study = {"variables": {"params_width": {"range": [20, 30]}}, "criteria": {"value": "min"}}
    trials, warned = imported(table, study)
    assert (trials["value"].tolist(), "'PRUNED' or 'FAIL'" in warned) == ([4.834, 4.6047], True)


def test_a_verdict_on_the_design_is_no_failure_of_the_program(imported):
    trials, warned = imported(f"{HEADER},Check\n20,4,9,FAIL\n25,5,1,PASS")
    assert (len(trials), warned) == (2, "")


def test_a_dataframe_is_read_as_its_file_is(imported):
    frame = pd.DataFrame(
        {"Design": list("ABC"), "Mass [kg]": [4.1, 5.2, None], "Stress": ["2 MPa", "1 MPa", ""]},
        pd.Index([20, 25, 30], name="Width [mm]"),
    )
    (trials, warned), (from_file, _) = imported(frame), imported(frame.to_csv())
    pd.testing.assert_frame_equal(trials, from_file, check_exact=True)
    assert (trials["stress"][0], trials["status"][2], warned) == (2e6, "failed", "")
    with pytest.raises(mechopt.InputError, match="the DataFrame: row 1, column 'Stress': 'x'"):
        imported(frame.assign(Stress=[1, "x", 2]))


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        ([[1, 2]], {}, "table: .* is a list. Give the path of a table, or a pandas DataFrame"),
        (pd.DataFrame(), {}, "the DataFrame: it has no rows"),
        (HEADER + ROWS, {"sheet": 1}, "sheet: 1 is a int"),
        (HEADER + ROWS, {"encoding": "base64"}, "unknown encoding 'base64'"),
        (HEADER + ROWS, {"decimal": ";"}, "unknown decimal mark ';'"),
    ],
)
def test_wrong_arguments(imported, table, options, message):
    with pytest.raises(mechopt.InputError, match=message):
        imported(table, **options)


PLANNED = """
[variables]
width = { range = ["10 mm", "50 mm"], step = "5 mm" }
rate = { range = ["0.1 kN/m", "1e5 kN/m"], scale = "log" }
heat = { range = ["20 degC", "80 degC"] }
grade = { values = ["007", "=S355", "1.4301"] }
motor = { table = "motors.csv" }
[derived]
slenderness = "0.2 / width"
[constraints]
slenderness = { max = 10 }
[criteria]
motor_power = "min"
stress = { goal = "min", limit = "160 MPa" }
"""


@pytest.fixture
def planned(cli, monkeypatch, tmp_path):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    Path("motors.csv").write_text("name,power [kW]\n90S,1.1\n90L,1.5\n")
    Path("study.toml").write_text(PLANNED)
    return lambda *words: cli("plan", "study.toml", "--evaluations", 12, *words)


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_a_plan_is_filled_in_and_read_back(cli, planned, kind):
    assert "Fill in stress [MPa]" in planned(f"--to=~/plan.{kind}").out
    read_back = ("import", f"~/plan.{kind}", "--study", "study.toml", "--out=~/run", "--no-report")
    assert "no row has a result yet" in cli(*read_back).err
    if kind == "csv":
        header, *rows = Path("plan.csv").read_text("utf-8").splitlines()
        filled = [row + str(100 + at) * (at > 1) for at, row in enumerate(rows)]
        Path("plan.csv").write_text("\n".join([header, *filled]), "utf-8")
    else:
        book = openpyxl.load_workbook("plan.xlsx")
        for at in range(2, 12):
            book.active.cell(at + 2, book.active.max_column, 100 + at)
        book.save("plan.xlsx")
    (warning,) = cli(*read_back).err.splitlines()
    assert warning.endswith("lines 2 and 3: left out, with no results filled in.")

    Path("all.toml").write_text(PLANNED.replace("[derived]", '[derived]\nstress = "1e8"'))
    run = mechopt.run("all.toml", evaluations=32, out="all", report=False, jobs=1).trials()
    expected = run[run["slenderness"] < 10.001][2:12].assign(stress=np.arange(102, 112) * 1e6)
    trials = mechopt.open_run("run").trials()
    pd.testing.assert_frame_equal(
        trials, expected.reset_index(drop=True)[trials.columns], rtol=1e-13
    )


def test_a_plan_replaces_no_file_unasked_and_says_when_designs_run_out(planned):
    Path("study.toml").write_text('variables.n = { values = [1, 2, 3] }\ncriteria.y = "min"')
    assert "only 3 different designs" in planned("--to", "plan.csv").err
    assert "--overwrite" in planned("--to", "plan.csv").err
    assert planned("--to", "plan.csv", "--overwrite").status == 0
