import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import mechopt
from tests.optimize.adapters.scripts import study_with


def test_set_takes_units_and_words(cli):
    pump = ("evaluate", "rod-pump", "--set", "peaks=sampled", "--set", "balance=none")
    result = cli(*pump, "--set", "load_up=58,8 kN", "--json")
    assert result.json()["status"] == "ok"
    assert result.json()["outputs"]["peak_torque"] == pytest.approx(67302, rel=1e-4)
    assert "67.302  kN·m" in cli(*pump).out


def test_set_takes_a_list(cli):
    model = mechopt.load_model("conveyor")
    item = next(item for item in model.inputs if item.is_list and item.unit == "m")
    longer = [2 * length for length in item.default]
    outputs = cli("evaluate", "conveyor", "--set", f"{item.name}={longer}", "--json").json()[
        "outputs"
    ]
    assert outputs["motor_power"] == model.evaluate({item.name: longer})["motor_power"]
    assert outputs["motor_power"] != model.evaluate({})["motor_power"]


def test_a_design_that_cannot_work_has_a_reason_and_no_numbers(cli):
    result = cli("evaluate", "rod-pump", "--set", "crank_height=9", "--json").json()
    assert (result["status"], set(result["outputs"].values())) == ("infeasible", {None})
    assert "assemble" in result["reason"]


def test_a_models_own_checks_are_given(cli):
    checks = cli("evaluate", "filter-drive", "--json").json()["checks"]
    assert {check["passed"] for check in checks} == {True, False}


def test_a_study_gives_its_prototype_with_formulas_and_constraints(cli):
    result = cli("evaluate", "own-function", "--set", "wall=2 mm", "--json").json()
    assert (result["status"], result["outputs"]["slenderness"]) == ("infeasible", 60)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--set", "strok=2"], "--set strok=2: unknown input 'strok'. Did you mean 'stroke'?"),
        (["--set", "stroke=2 kg"], "wrong dimension"),
        (["--set", "positions=5"], "outside what the model takes"),
        (["--set", "stroke"], "Write --set NAME=VALUE"),
        (["--table", "none.csv"], "none.csv: there is no such file"),
        (["--table", "t.csv"], "t.csv: line 3, column 'stroke': '-1': -1 m is outside"),
        (["--table", "t.csv", "--to", "t.csv"], "that is the table itself"),
        (["--decimal", ","], "--decimal belongs to a table"),
        (["--paths", "p.csv"], "--paths: rod-pump is no linkage"),
        (["--keep", "files"], "--keep: rod-pump has no [solver]"),
    ],
)
def test_mistakes(cli, words, message):
    Path("t.csv").write_text("stroke\n2\n-1\n")
    status, out, err = cli("evaluate", "rod-pump", *words)
    assert (status, out, message in err) == (2, "", True), err


def test_a_table_carries_other_columns_through_and_says_which(cli):
    Path("t.csv").write_text("id;Crank offset [mm];balance;strok\n007;700,5;none;1\n=b;;;2\n")
    table = ("evaluate", "rod-pump", "--set", "peaks=sampled", "--table", "t.csv")
    status, out, err = cli(*table)
    assert status == 0
    assert "carried through: id, strok (did you mean stroke?)" in err
    results = pd.read_csv(io.StringIO(out), dtype={"id": str})
    assert results["id"].tolist() == ["007", "'=b"]
    assert results["crank_offset [m]"].tolist() == [0.7005, 0.616919]
    rows = cli(*table, "--json").json()
    assert [row["carried"]["id"] for row in rows] == ["007", "=b"]
    torques = [row["outputs"]["peak_torque"] for row in rows]
    assert torques == pytest.approx([67302, 25043], rel=1e-4)
    assert results["peak_torque [N*m]"].tolist() == pytest.approx(torques)


def test_a_number_or_flag_of_a_plain_function_takes_no_word(cli, tmp_path):
    script = "def evaluate(p): return {'mass': 2 if p['ribbed'] else 1}"
    study = study_with(tmp_path, script, 'model = "beam.py:evaluate"\n[fixed]\nribbed = true')
    assert cli("evaluate", study, "--set", "ribbed=false", "--json").json()["outputs"]["mass"] == 1
    finished = cli("evaluate", study, "--set", "x=O.5")
    assert (finished.status, "'O.5' is not a number" in finished.err) == (2, True)


def test_flags_settle_a_tables_encoding_and_decimal_mark(cli):
    Path("t.csv").write_bytes("name;load_up [kN]\nřešení;58,800\n".encode("cp1250"))
    flags = ("--encoding", "cp1250", "--decimal", ",", "--json")
    [row] = cli("evaluate", "rod-pump", "--table", "t.csv", *flags).json()
    assert (row["carried"]["name"], row["inputs"]["load_up"]) == ("řešení", pytest.approx(58800))


def test_sizes_are_shown_and_may_be_given(cli):
    declared = cli("models", "rod-pump", "--json").json()
    optional = {item["name"] for item in declared["inputs"] if item["optional"]}
    assert "crank_radius" in optional & set(declared["sizes"])
    usual = cli("evaluate", "rod-pump", "--json").json()
    assert ("crank_radius" in usual["inputs"], list(usual["sizes"])) == (False, declared["sizes"])
    given = cli("evaluate", "rod-pump", "--set", "crank_radius=500 mm", "--json").json()
    assert given["sizes"]["crank_radius"] == 0.5 != usual["sizes"]["crank_radius"]


def test_a_part_that_the_catalogue_lacks_is_refused(cli):
    assert "unknown part 'M9'" in cli("evaluate", "gearbox", "--set", "motor=M9").err


def test_a_linkages_paths_are_written_for_each_position(cli):
    assert cli("new", "slider-crank-press").status == 0
    words = ("evaluate", "slider-crank-press.toml", "--json", "--paths")
    sizes = cli(*words, "paths.csv").json()["sizes"]
    paths = pd.read_csv("paths.csv")
    link = next(name for name in sizes if "-" in name)
    pivot, pin = (paths[f"{point}_x"] + 1j * paths[f"{point}_y"] for point in link.split("-"))
    crank = sizes[link] * np.exp(1j * paths["crank"])
    assert np.allclose(pin - pivot, crank) or np.allclose(pivot - pin, crank)
    assert np.ptp(paths["crank"]) == pytest.approx(2 * np.pi)
    assert "the study reads this file" in cli(*words, "slider-crank-press-force.csv").err
