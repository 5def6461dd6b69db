import csv
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import mechopt
from mechopt.optimize.errors import MechoptWarning
from mechopt.optimize.report.export import workbook
from tests.support import run_of


@pytest.fixture(scope="module")
def pump(tmp_path_factory):
    return mechopt.run(
        "rod-pump", evaluations=512, out=tmp_path_factory.mktemp("pump"), report=False
    )


def test_the_workbook_has_units_formats_and_frozen_headers(pump, cli):
    limit = "peak_torque<=27 kN*m"
    assert cli("export", pump.path, "--to", "pump.xlsx", "--limit", limit).status == 0
    book, pareto = openpyxl.load_workbook("pump.xlsx"), pump.select([limit]).pareto()
    assert book.sheetnames == ["Summary", "Pareto set", "Feasible set", "Test tables", "Study"]
    assert all(sheet.freeze_panes for sheet in book)
    header, *torques = next(c for c in book["Pareto set"].columns if "peak_torque" in c[0].value)
    assert (header.value, torques[0].number_format) == ("peak_torque [kN·m]", "#,##0.000")
    assert [cell.value for cell in torques] == pytest.approx(list(pareto["peak_torque"] / 1000))
    assert "peak_torque ≤ 27 kN·m" in [cell.value for cell in book["Summary"]["A"]]
    tables = list(book["Test tables"].values)
    heights = [row[tables[0].index("crank_height [m]")] for row in tables[1:]]
    assert heights == sorted(heights, reverse=True)


def test_the_csv_reads_back_whole(pump, tmp_path):
    again = mechopt.import_trials(
        pump.export(tmp_path / "all.csv"), "rod-pump", out=tmp_path / "again", report=False
    )
    pd.testing.assert_frame_equal(
        again.trials().drop(columns="in set"), pump.trials(), check_exact=True
    )
    marked = again.trials().query("`in set` == 'pareto'")
    assert marked["trial"].tolist() == pump.pareto()["trial"].tolist()


def test_the_workbook_reads_back_as_its_feasible_set(pump, tmp_path):
    with pytest.warns(MechoptWarning, match="Feasible set"):
        again = mechopt.import_trials(
            pump.export(tmp_path / "pump.xlsx"), "rod-pump", out=tmp_path / "again", report=False
        )
    pd.testing.assert_frame_equal(again.trials(), pump.feasible(), rtol=1e-14)
    assert again.pareto()["trial"].tolist() == pump.pareto()["trial"].tolist()


def test_a_design_on_its_limit_stays_feasible_through_a_change_of_units(tmp_path):
    tables = {
        "variables": {"x": {"range": ["1 mm", "400 mm"], "step": "1 mm"}, "y": {"values": [1]}},
        "search": {"evaluations": 400},
    }
    run = run_of(tmp_path, **tables)
    with pytest.warns(MechoptWarning):
        again = mechopt.import_trials(
            run.export(tmp_path / "x.xlsx"),
            run.path / "study.toml",
            out=tmp_path / "again",
            report=False,
        )
    np.testing.assert_array_equal(again.trials()["x"], run.trials()["x"])


def test_text_stays_text(tmp_path):
    words = ["=1+1", "@SUM(A1)", "<r><t>x</t></r>", "http://127.0.0.1/", "-2+3"]
    variables = {"x": {"range": [0, 1]}, "y": {"range": [0, 1]}, "=kind": {"values": words}}
    run = run_of(tmp_path, title="=HYPERLINK(1)", variables=variables)
    book = openpyxl.load_workbook(run.export(tmp_path / "run.xlsx"))
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]
    assert {"=HYPERLINK(1)", "=kind", *words} <= {str(cell.value).strip() for cell in cells}
    assert b"<f>" not in zipfile.ZipFile(tmp_path / "run.xlsx").read("xl/worksheets/sheet3.xml")
    with run.export(tmp_path / "run.csv").open(encoding="utf-8-sig") as file:
        assert not [
            cell for row in csv.reader(file) for cell in row if cell.startswith(tuple("=@-"))
        ]


def test_a_sheet_that_cannot_hold_every_row_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 50)
    with pytest.warns(MechoptWarning, match="Feasible set: .* first 50 of 64 rows"):
        book = openpyxl.load_workbook(run_of(tmp_path).export(tmp_path / "run.xlsx"))
    assert "first 50 of 64" in book["Feasible set"]["A1"].value
    assert book["Feasible set"].max_row == 52
    assert any("first 50 of 64" in str(cell.value) for cell in book["Summary"]["B"])


@pytest.mark.parametrize("constraints", [{}, {"cost": {"max": -1}}])
def test_nothing_feasible(tmp_path, constraints):
    run = run_of(tmp_path, criteria={"cost": {"goal": "min", "limit": -1}}, constraints=constraints)
    book = openpyxl.load_workbook(run.export(tmp_path / "run.xlsx"))
    assert book["Pareto set"].max_row == 1
    assert "nearest misses" in [cell.value for cell in book["Summary"]["A"]]


def test_no_file_is_replaced_unasked(pump, cli, tmp_path):
    (tmp_path / "mine.csv").write_text("mine")
    assert cli("export", pump.path, "--to", "mine.csv").status == 2
    assert (tmp_path / "mine.csv").read_text() == "mine"
    assert cli("export", pump.path, "--to", "mine.csv", "--overwrite").status == 0
    assert cli("export", pump.path, "--to", "pump.ods").status == 2


@pytest.mark.filterwarnings("error")
def test_a_number_too_large_for_a_cell_is_written_as_text(tmp_path):
    table = pd.DataFrame({"x": [1, 2], "y": 1.7e308})
    study = {"variables": {"x": {"range": [1, 2]}}, "criteria": {"x": "min", "y": "max"}}
    run = mechopt.import_trials(table, study, out=tmp_path / "run", report=False)
    book = openpyxl.load_workbook(run.export(tmp_path / "run.xlsx"))
    assert book["Pareto set"]["C2"].value == "1.7e+308"
