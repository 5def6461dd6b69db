from pathlib import Path

import pandas as pd
import pytest

import mechopt

STUDY = """
[variables]
width = { range = ["10 mm", "50 mm"] }
steel = { values = ["S235", "S355"] }
[derived]
ratio = "torque / mass"
[constraints]
ratio = { max = 9000 }
[criteria]
mass = { goal = "min" }
torque = { goal = "max", limit = "15 kN*m" }
"""
CLEAN = """width,steel,mass,torque,note
0.01,S235,2,12000,
0.02,S355,2.5,20000,=1+1
0.03,S235,3,18000,
0.04,S355,3,30000,
0.05,S355,4,,
"""
MESSY = """Испытания
Width [mm]; STEEL ;Mass;Torque [kN·m];note
10;s235;2;12;

20;S355;2,5;20;=1+1
30;S235;3;18;
40;S355;3;30;
50;S355;4;;
"""


@pytest.fixture
def imported(cli):
    def run(table, study=STUDY, encoding="utf-8", out="run"):
        Path("table.csv").write_text(table, encoding)
        Path("study.toml").write_text(study)
        return cli(
            "import", "table.csv", "--study", "study.toml", "--out", out, "--no-report", "--json"
        )

    return run


def test_rows_are_judged_by_the_study(imported):
    summary = imported(CLEAN).json()
    assert (summary["trials"], summary["feasible"], summary["pareto"]) == (5, 2, [2])
    trials = mechopt.open_run("run").trials()
    assert trials["status"].tolist() == ["ok", "ok", "ok", "infeasible", "failed"]
    assert trials["note"][1] == "=1+1"
    assert "'=1+1" in Path("run/pareto.csv").read_text()


def test_a_messy_table_gives_the_same_run(imported):
    imported(CLEAN, out="clean").json()
    imported(MESSY, encoding="cp1251", out="messy").json()
    pd.testing.assert_frame_equal(*(mechopt.open_run(out).trials() for out in ("clean", "messy")))


def test_bare_numbers_beside_a_header_with_a_unit(imported):
    finished = imported(MESSY, STUDY.replace('"10 mm", "50 mm"', "10, 50"))
    assert "bare numbers for width are read in mm" in finished.err
    assert mechopt.open_run("run").trials()["width"].tolist() == [10, 20, 30, 40, 50]
    doubtful = imported(MESSY, STUDY.replace('"15 kN*m"', "500"), out="other")
    assert (doubtful.status, "could be in that or in N*m" in doubtful.err) == (2, True)


def test_the_prototype_takes_the_outputs_of_its_row(imported):
    imported(CLEAN, STUDY + '[prototype]\nwidth = "30 mm"\nsteel = "S235"').json()
    assert mechopt.open_run("run").prototype["ratio"] == 6000


def test_columns_with_our_names_but_another_meaning_are_kept(imported):
    table = (
        "trial,status,width,steel,mass,torque\nA,done,0.01,S235,2,16000\nB,failed,0.02,S235,1,9000"
    )
    assert imported(table).json()["pareto"] == [1]
    trials = mechopt.open_run("run").trials()
    assert trials[["imported_trial", "imported_status", "status"]].to_numpy().tolist() == [
        ["A", "done", "ok"],
        ["B", "failed", "failed"],
    ]


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        (",torque", ",torq", "table.csv: there is no column 'torque'. Is it 'torq'?"),
        ("0.03,", ",", "table.csv: line 4, column 'width': '': a number is needed"),
        ("18000", "n.m.", "table.csv: line 4, column 'torque': 'n.m.': this is not a number"),
    ],
)
def test_a_bad_table_makes_no_run(imported, right, wrong, message):
    finished = imported(CLEAN.replace(right, wrong))
    assert (finished.status, message in finished.err) == (2, True), finished.err
    assert not Path("run").exists()


def test_a_runs_own_table_comes_back_unchanged_and_cannot_be_resumed(tmp_path):
    run = mechopt.run("rod-pump", evaluations=300, out=tmp_path / "run", report=False)
    run.trials()[::-1].to_csv(tmp_path / "all.csv", index=False)
    again = mechopt.import_trials(
        tmp_path / "all.csv", "rod-pump", out=tmp_path / "again", report=False
    )
    pd.testing.assert_frame_equal(again.trials(), run.trials(), check_exact=True)
    with pytest.raises(mechopt.InputError, match="made elsewhere"):
        mechopt.resume(again)
