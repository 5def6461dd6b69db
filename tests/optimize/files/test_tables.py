import contextlib
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mechopt import InputError
from mechopt.optimize.files.csv_writing import write_csv
from mechopt.optimize.files.tables import read_table

UNITS = {"crank_offset": "m", "peak_torque": "N*m"}
CLEAN = {"crank_offset": [0.625, -1.5], "peak_torque": [25043.5, 1250.0]}


def table_of(folder, content, expected=UNITS, **options):
    (folder / "table").write_bytes(content.encode() if isinstance(content, str) else content)
    return read_table(folder / "table", expected, **options)


def numbers_in(folder, content):
    table = table_of(folder, content)
    return {name: table.numbers(name, unit).tolist() for name, unit in UNITS.items()}


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def saved(book):
    book.save(content := io.BytesIO())
    return content.getvalue()


MESSY = {
    "clean": "crank_offset,peak_torque\n0.625,25043.5\n-1.5,1250\n",
    "from numpy": "# crank_offset,peak_torque\n0.625,25043.5\n-1.5,1250\n",
    "semicolons": "crank_offset;peak_torque\r\n0,625;25043,5\r\n-1,5;1250\r\n",
    "tabs in UTF-16": "crank_offset\tpeak_torque\n0,625\t25 043,5\n−1,5\t1 250\n".encode("utf-16"),
    "thousands": 'crank_offset,peak_torque\n0.625,"25,043.5"\n-1.5,"1,250"\n',
    "German thousands": "crank_offset;peak_torque\n0,625;25.043,5\n-1,5;1.250\n",
    "title": "Опыты, 6 т\n\ncrank_offset,peak_torque\n0.625,25043.5\n,\n\n-1.5,1250".encode(
        "cp1251"
    ),
    "padded title": "Trials;\n;\ncrank_offset;peak_torque\n0,625;25043,5\n-1,5;1250\n",
    "loose headers": "\ufeff Crank Offset , PEAK-TORQUE \n 0.625 , 25043.5\n-1.5,1250\n",
    "units": "crank_offset (mm),peak_torque [kN·m]\n625,25.0435\n-1500,1.25\n".encode("cp1252"),
    "unit after a comma": "crank_offset, mm;peak_torque, N*m\n625;25043,5\n-1500;1250\n",
    "row of units": "crank_offset,peak_torque\n[mm],N*m\n625,25043.5\n-1500,1250\n",
    "row of dashes": "crank_offset,peak_torque\n-,-\n0.625,25043.5\n-1.5,1250\n",
    "units in cells": "crank_offset,peak_torque\n625 mm,25043.5\n-1.5,1.25 kN*m\n",
    "stated separator": "sep=|\ncrank_offset|peak_torque|\n0.625|25043.5|\n-1.5|1250|\n",
    "index column": ",crank_offset,peak_torque\n0,0.625,25043.5\n1,-1.5,1250\n",
}


@pytest.mark.parametrize("content", MESSY.values(), ids=MESSY)
def test_messy_files_read_like_the_clean_one(tmp_path, content):
    assert numbers_in(tmp_path, content) == {
        k: pytest.approx(v, rel=1e-15) for k, v in CLEAN.items()
    }


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("crank_offset;peak_torque\n1;25,043\n", r"line 2.*could be 25\.043 or 25043"),
        ("crank_offset\tpeak_torque\n1\t25.043\n", r"line 2.*could be 25\.043 or 25043"),
        ('crank_offset,peak_torque\n1,"25,043"\n', r"line 2.*could be 25\.043 or 25043"),
        ("crank_offset;peak_torque\n1;2.5\n1;2,5\n", r"line 2.*decimal point, but line 3"),
        ("crank_offset,peak_torque\n0,6,25043\n", r"line 2: it has 3 cells, and the header 2"),
        ("crank_offset,peak_torque\n1,2\n3\n", r"line 3: it has 1 cells"),
        (
            "crank_offset,peak_torque\n1,2\n\n1,high\n",
            r"line 4, column 'peak_torque'.*not a number",
        ),
        ('crank_offset,peak_torque\n1,2\n1,"2\n', r"line 3.*quotes"),
        ("crank_offset,peak_torque [kg]\n1,2\n", r"peak_torque \[kg\].*wrong dimension"),
        ("crank_offset,peak_torq\n1,2\n", r"no column 'peak_torque'. Is it 'peak_torq'"),
        ("crank_offset,peak_torque,Peak torque\n1,2,3\n", r"are both peak_torque"),
        ("crank_offset,peak_torque\n", "no rows"),
        ("", "no rows"),
        (b"PK\x03\x04 broken", "not a readable workbook"),
        (b"\xd0\xcf\x11\xe0", "old or protected Excel"),
    ],
)
def test_doubt_is_an_error_that_names_the_place(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        numbers_in(tmp_path, content)


def test_a_total_under_the_rows_is_no_design(tmp_path):
    content = "id,crank_offset,peak_torque\na,0.625,25043.5\nb,-1.5,1250\nTotal:,-0.875,26293.5"
    with pytest.warns(UserWarning, match="line 4: the row 'Total:' is left out"):
        assert numbers_in(tmp_path, content) == CLEAN


def test_several_rows_may_sum_up_but_extremes_alone_are_designs(tmp_path):
    content = "id,crank_offset,peak_torque\na,0.625,25043.5\n{},-1.5,1250\n"
    assert numbers_in(tmp_path, content.format("max")) == CLEAN
    with pytest.warns(UserWarning, match="left out") as warned:
        assert numbers_in(tmp_path, content.format("b") + "Sum,1,2\nMean,1,2\nMax,1,2") == CLEAN
    assert len(warned) == 3


@pytest.mark.parametrize("error", ["#DIV/0!", "#REF!", "#NAME?", "#ЗНАЧ!", "#¡VALOR!", "#NV"])
def test_a_spreadsheets_error_is_a_missing_number(tmp_path, error):
    assert np.isnan(table_of(tmp_path, f"a,b\n1,{error}\n", ["a"]).numbers("b", "")).all()


def test_brackets_that_hold_no_unit_stay_in_the_name(tmp_path):
    table = table_of(tmp_path, "a,Stress (peak),Stress (root),Sag (mm)\n1,2,3,4\n", ["a"])
    assert list(table.columns) == ["a", "Stress (peak)", "Stress (root)", "Sag"]


def test_names_that_differ_only_in_case_stay_apart(tmp_path):
    table = table_of(tmp_path, "d,D\n1,2\n", ["D", "d"])
    assert (table.numbers("D", "")[0], table.numbers("d", "")[0]) == (2, 1)


def test_empty_cells_are_nan_unless_a_number_is_needed(tmp_path):
    table = table_of(tmp_path, "crank_offset,peak_torque\n1,\n2,#N/A\n")
    assert np.isnan(table.numbers("peak_torque", "N*m")).all()
    with pytest.raises(InputError, match=r"line 2.*a number is needed"):
        table.numbers("peak_torque", "N*m", filled=True)


def test_a_workbook_is_searched_for_its_table(tmp_path):
    rows = [["Trials"], [], ["Crank offset [mm]", "peak_torque"], [625, 25043.5], ["−1500", 1250]]
    assert numbers_in(tmp_path, saved(workbook(Notes=[["hello"]], Data=rows))) == CLEAN


def test_a_workbooks_true_numbers_are_never_ambiguous(tmp_path):
    book = workbook(Data=[["share [%]", "x"], [0.125, 1.234]])
    book["Data"]["A2"].number_format = "0.0%"
    table = table_of(tmp_path, saved(book), ["share", "x"])
    assert (table.numbers("share", "")[0], table.numbers("x", "")[0]) == (0.125, 1.234)


def test_two_sheets_that_would_do_need_a_choice(tmp_path):
    content = saved(workbook(A=[list(UNITS), [1, 2]], B=[list(UNITS), [3, 4]]))
    with pytest.raises(InputError, match="'A', 'B' all have the columns"):
        table_of(tmp_path, content)
    assert table_of(tmp_path, content, sheet="B").numbers("crank_offset", "m")[0] == 3


def test_a_formula_that_was_never_computed_is_not_an_empty_cell(tmp_path):
    with pytest.raises(InputError, match="cell B3: its formula has no stored result"):
        table_of(tmp_path, saved(workbook(Data=[list(UNITS), [1, 2], [1, "=A3*2"]])))


@given(
    st.lists(
        st.tuples(st.floats(), st.text("=+-@'ab,;\" \n", max_size=6).map(str.strip)), min_size=1
    )
)
def test_what_is_written_reads_back(tmp_path_factory, rows):
    frame = pd.DataFrame(rows, columns=["x", "note"]).assign(trial=1)
    write_csv([frame], text := io.StringIO())
    table = table_of(tmp_path_factory.getbasetemp(), text.getvalue(), ["x", "note"])
    np.testing.assert_array_equal(table.numbers("x", ""), frame["x"])
    assert table.columns["note"].words() == frame["note"].tolist()
    assert not any(t.startswith(tuple("=+-@")) for t in table.columns["note"].texts.to_pylist())


@given(st.text('x01,;.\t"\n -[]m', max_size=40))
def test_any_text_is_a_table_or_a_clear_error(tmp_path_factory, text):
    with contextlib.suppress(InputError):
        table = table_of(tmp_path_factory.getbasetemp(), text, ["x"])
        assert len(table.numbers("x", "m")) == len(table) > 0
