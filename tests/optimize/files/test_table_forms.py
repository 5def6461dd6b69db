"""One small table as many programs and people write it. All must read the same, and quietly."""

import io
import warnings
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mechopt import InputError
from mechopt.optimize.files.tables import delimited, read_table, workbooks

pytestmark = pytest.mark.filterwarnings("error")

FIXTURES = Path(__file__).parents[2] / "fixtures" / "tables"
UNITS = {"width": "m", "mass": "kg", "stress": "Pa"}
BARE = {"width": [20, 25, 30], "mass": [4.1, 5.2, 6.3], "stress": [210, 150, 120]}
PLAIN = {"width": [0.02, 0.025, 0.03], "mass": [4.1, 5.2, 6.3], "stress": [210e6, 150e6, 120e6]}
ROWS = "20,4.1,210\n25,5.2,150\n30,6.3,120\n"
NAMED = "A,20,4.1,210\nB,25,5.2,150\nC,30,6.3,120\n"
POINTS = "DP 0,20,4.1,210\nDP 1,25,5.2,150\nDP 2,30,6.3,120\n"
HEADER = "Width [mm],Mass [kg],Stress [MPa]\n"
COMSOL = "% Model:              bar.mph\n% Table:              Table 1 - Global Evaluation 1\n"


@pytest.fixture
def read(tmp_path):
    def table_of(content, expected=UNITS, **options):
        path = tmp_path / "table"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, expected, **{"has_results": True, **options})

    return table_of


def numbers(table):
    return {name: table.numbers(name, unit).tolist() for name, unit in UNITS.items()}


def aligned(*lines, width=25):
    return "".join("".join(f"{c:<{width - 1}} " for c in line.split(",")) + "\n" for line in lines)


def savetxt(**options):
    np.savetxt(text := io.StringIO(), np.transpose(list(BARE.values())), **options)
    return text.getvalue()


WITH_UNITS = {
    "Workbench": "# \n# 03/02/2026 09:15:00\n# Parameters:\n"
    "# ,P1 - width [mm],P2 - mass [kg],P3 - stress [MPa]\n#\n# Columns:\nName,P1,P2,P3\n" + POINTS,
    "Workbench, wrapped legend": "# P1 - Width [mm], P12 - Mass [kg], \n# P3 - Stress [MPa] \n#\n"
    "Name, P1, P12, P3\n" + POINTS,
    "Workbench, two blocks": "# ,P3 - stress [MPa],P1 - width [mm],P2 - mass [kg]\nName,P1,P2,P3\n"
    + POINTS.replace("DP 2", "# 03/02/2026 10:00\nName,P1,P2,P3\nDP 2"),
    "DesignXplorer": "# Design of Experiments\n"
    "Name,P1 - width (mm),P2 - mass (kg),P3 - stress (MPa)\n" + POINTS,
    "Workbench, copied": "Name,P1 - width,P2 - mass,P3 - stress\nUnits,mm,kg,MPa\n" + POINTS,
    "COMSOL": '% Model,bar.mph\n% Version,COMSOL 6.2.0.290\n% Date,"Mar 2 2026, 09:15"\n'
    "% Table,Table 1 - Global Evaluation 1\n% width (mm),mass (kg),stress (MPa)\n" + ROWS,
    "COMSOL, a probe": '% width (mm),comp1.mass (kg),"Stress (N/mm^2), Point: (0.1, 0)"\n' + ROWS,
    "COMSOL, unquoted": "% width (mm),mass (kg),Stress (MPa), Point: (0.1, 0)\n" + ROWS,
    "COMSOL, text": COMSOL + aligned("% width (mm),mass (kg),stress (MPa)", *ROWS.split()),
    "COMSOL, long names": COMSOL
    + aligned("% width (mm),Mass (whole body) (kg),stress (MPa)", *ROWS.split(), width=13),
    "SolidWorks": "Design Study 1\nScenarios/Iterations:,3\nParameter Constraint or Goal,Format,"
    "Unit,Initial Value,Scenario 1,Scenario 2,Scenario 3\n,,,,Calculated,Calculated,Calculated\n"
    "width,,mm,25,20,25,30\nstress,Monitor Only,N/mm^2,150,210,150,120\n"
    "mass,Minimize,kg,5.2,4.1,5.2,6.3\n",
    "SolidWorks, optimized": "Name;Units;Current;Initial;Optimal (3);Scenario 1;Scenario 2;"
    "Scenario 3\nwidth@Sketch1;mm;30;25;30;20;25;30\nStress;MPa;120;150;120;210;150;120\n"
    "Mass;kg;6,3;5,2;6,3;4,1;5,2;6,3\n",
    "transposed": "Width [mm],20,25,30\nMass [kg],4.1,5.2,6.3\nStress [MPa],210,150,120\n",
    "transposed, with units in cells": ",A,B,C\nwidth,20mm,25mm,30mm\nmass,4.1 kg,5.2 kg,6.3 kg\n"
    "stress,210 N/mm^2,150 N/mm^2,120 N/mm^2\n",
    "savetxt, units": savetxt(header="width [mm] mass [kg] stress [MPa]"),
    "savetxt, a line of units": savetxt(header="width mass stress\nmm kg MPa"),
    "savetxt, a note": savetxt(header="width in mm, stress in MPa\nwidth mass stress"),
    "aligned, labels with spaces": aligned(*("Name," + HEADER + POINTS).splitlines(), width=16),
    "Markdown": "| Width (mm) | Mass (kg) | Stress (MPa) |\n|---|---|--:|\n"
    + "".join(f"| {row.replace(',', ' | ')} |\n" for row in ROWS.split()),
    "slashes": "Width/mm,Mass/kg,Stress/N/mm²\n" + ROWS,
    "slashes and brackets": "Width / mm,Mass / kg,Stress / (N/mm²)\n" + ROWS,
    "in": "Width in mm,Mass in kg,Stress in MPa\n" + ROWS,
    "endings": "width_mm,mass_kg,stress_MPa\n" + ROWS,
    "several brackets": "Width (b) [mm],Mass [total] (kg),Stress (max) (MPa)\n" + ROWS,
    "commas": "Width, b, mm;Mass, kg;Stress, von Mises, MPa\n" + ROWS.replace(",", ";"),
    "labelled units": "Design,Width,Mass,Stress\nUnits,mm,kg,MPa\n" + NAMED,
    "units under symbols": "No,Width,Mass,Stress\n,b,m,σ\n[-],[mm],[kg],[MPa]\n" + NAMED,
    "units in order": "# units: mm, kg, MPa\ndesign,width,mass,stress\n" + NAMED,
    "units behind a sign": "width,mass,stress\n#mm,kg,MPa\n" + ROWS,
    "units by name": "# Units: width=mm, mass=kg, stress=MPa\nwidth,mass,stress\n" + ROWS,
    "a line for each": "# width: plate width [mm]\n# stress (MPa)\nwidth,mass,stress\n" + ROWS,
    "a system of units": "Units: mm, kg, N, s, MPa\nwidth,mass,stress\n" + ROWS,
    "units by kind": "% Length unit: mm\n% All stresses in MPa.\nwidth,mass,stress\n" + ROWS,
    "a note below": "width [mm],mass,stress\n" + ROWS + "# stress in N/mm2\n",
    "a system, as many as columns": "# Units: MPa, mm, kg\nwidth,mass,stress\n" + ROWS,
    "a system with hyphens": "# Unit system: mm-kg-s-MPa\nwidth,mass,stress\n" + ROWS,
    "a bare list": "# [mm] [kg] [MPa]\nwidth,mass,stress\n" + ROWS,
    "in the title": "Bracket (width in mm, stress in MPa)\nwidth,mass,stress\n" + ROWS,
    "a long preamble": "# solver log\n" * 210 + HEADER + ROWS,
    "glossed": "width,mass,stress\n"
    + ROWS.replace("0\n", "0 N/mm^2 (MPa)\n")
    .replace(",4", "[mm],4")
    .replace(",5", "[mm],5")
    .replace(",6", " [mm],6"),
    "blank lines between": HEADER + ROWS.replace("\n", "\r\r\n"),
}
WITHOUT_UNITS = {
    "Dakota": "%eval_id interface          width           mass         stress \n"
    + aligned(*(f"{n},NO_ID,{row}" for n, row in enumerate(ROWS.split(), 1)), width=14),
    "savetxt": savetxt(header="width mass stress"),
    "savetxt, commas": savetxt(header="width,mass,stress", delimiter=","),
    "savetxt, commas in the header alone": savetxt(header="width, mass, stress", fmt="%.3f"),
    "savetxt, spaces in the header alone": savetxt(header="width mass stress", delimiter=","),
    "savetxt, tabs": savetxt(header="width\tmass\tstress", delimiter="\t", fmt="%.3e"),
    "savetxt, a title and a footer": savetxt(header="Run 7\nwidth mass stress", footer="end"),
    "Fortran": "width mass stress\n" + savetxt(fmt="%12.4E").replace("E", "D"),
    "pandas": pd.DataFrame(BARE).to_string(index=False),
    "pandas, with its index": pd.DataFrame(BARE).to_string(),
    "R": '"width" "mass" "stress"\n"1" 20 4.1 210\n"2" 25 5.2 150\n"3" 30 6.3 120\n',
    "Optuna": "params_width,values_mass,user_attrs_stress\n" + ROWS,
    "ruled": "width  mass  stress\n-----  ----  ------\n" + ROWS.replace(",", "    "),
    "a title that states no unit": "Width 20 mm to 30 mm, stress: 160 MPa at most, in May\n"
    "width,mass,stress\n" + ROWS,
    "a maximum": "width,mass,Stress (max)\n" + ROWS,
    "a ratio beside the name": "width,mass,stress,width/t\n" + ROWS.replace("\n", ",2\n"),
}


@pytest.mark.parametrize("name", [*WITH_UNITS, *WITHOUT_UNITS])
def test_forms_of_one_table(read, name):
    expected = PLAIN if name in WITH_UNITS else BARE
    assert numbers(read((WITH_UNITS | WITHOUT_UNITS)[name])) == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (savetxt(), "No header stands .* line 1 has numbers"),
        ("width:mass:stress\n20:4:210\n", "Line 1 is one cell"),
        ("width,mass,Equivalent Stress Maximum [MPa]\n" + ROWS, "Is it 'Equivalent Stress Max"),
        ("width,values_0,values_1\n" + ROWS, "no column 'mass'. The table has: width, values_0"),
        ("width,mass,Stress [Mpaa]\n" + ROWS, "'Mpaa' is not a known unit"),
        ("width,mass,Stress (x1000) [Pa]\n" + ROWS, r"Is it 'Stress \(x1000\) \[Pa\]'"),
        ("width,mass,Stress (allowable) [MPa]\n" + ROWS, r"Is it 'Stress \(allowable"),
        (HEADER + ROWS + HEADER.replace("MPa", "ksi") + ROWS, "line 5.*this is not a number"),
        ("width,Stress (max),Stress (mean)\n" + ROWS, "are both stress"),
        ("width,20,25\nmass,4,x\nstress,1,2\n", "column 3, row 'mass': 'x': this is not a number"),
        ("x," * 6000 + "\n" + "1," * 6000, "over 5,000 columns"),
        ("Name,A,B\nwidth,20,25\nweight,4,5\n", "no column 'mass'. The table has: Name, width, w"),
        ("width  mass  stress\n20  4  210\n25     150\n", "line 3: it has 2 cells"),
        ("title\n" + ("x;" * 6000 + "\n") * 2 + "end", "over 5,000 columns"),
        ("x " * 6000 + "\n" + "1 " * 6000, "over 5,000 columns"),
    ],
    ids=lambda each: each[:30],
)
def test_the_message_names_the_real_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        numbers(read(content))


@pytest.mark.parametrize(
    ("header", "name", "unit", "value", "is_doubtful"),
    [
        ("Safety factor (min)", "safety_factor", "", 2, False),
        ("Safety factor (min)", "safety_factor_min", "", 2, False),
        ("Cycle time (min)", "cycle_time", "s", 120, False),
        ("Warm-up (min)", "warm_up", "s", 120, False),
        ("Life (min)", "life", "", 2, True),
        ("Gap (min)", "gap", "m", 2, True),
        ("Gap (min) [mm]", "gap", "m", 0.002, False),
        ("Stress (A)", "stress", "Pa", 2, True),
        ("Stress (Mpaa)", "stress", "Pa", 2, True),
        ("Current (A)", "current", "mA", 2000, False),
        ("Film (W/(m^2*K))", "film", "kW/(m^2*K)", 0.002, False),
        ("Speed [m s^-1]", "speed", "mm/s", 2000, False),
        ("P1 - thickness [mm]", "P1", "m", 0.002, False),
    ],
)
def test_not_every_bracket_is_a_unit(read, header, name, unit, value, is_doubtful):
    with warnings.catch_warnings(record=True, action="always") as warned:
        assert read(f"x;{header}\n1;2\n", ["x", name]).numbers(name, unit) == [value]
    assert ["is read as part of the name" in str(w.message) for w in warned] == [True] * is_doubtful


@pytest.mark.parametrize("line", ["# D (coarse),22,4.5,90", "#D,22,4.5,90", "// 22,4.5,90"])
def test_a_row_that_is_commented_out(read, line):
    with pytest.warns(UserWarning, match="table: line 5: left out as a comment"):
        assert numbers(read(f"Design,{HEADER}{NAMED}{line}\n# checked, twice\n")) == PLAIN


def test_a_sign_before_a_number_is_a_comment_among_numbers_and_a_name_among_names(read):
    with pytest.warns(UserWarning, match="line 2: left out as a comment"):
        assert numbers(read(HEADER + "#22,4.5,90\n" + ROWS)) == PLAIN
    chains = read(f"Chain,{HEADER}#35,20,4.1,210\n#40,25,5.2,150\n08B,30,6.3,120\n")
    assert chains.columns["Chain"].words() == ["#35", "#40", "08B"]


@pytest.mark.parametrize("kind", ["ods", "xls"])
def test_other_workbooks_with_their_number_formats(kind):
    table = read_table(FIXTURES / f"formats.{kind}", UNITS)
    assert numbers(table) == PLAIN
    assert (table.numbers("Share", "").tolist(), table.lines[0]) == ([0.125, 0.25, 0.5], 5)
    assert (table.columns["Part"].words(), table.columns["Cost"].unit) == (
        ["007", "012", "013"],
        "EUR",
    )
    assert table.columns["Life"].words() == ["#VALUE!", "50", "3"]


@pytest.mark.parametrize(
    ("number_format", "unit", "value"),
    [
        ('0 "MPa"', "Pa", 2e6), ("0.0\\ \\m\\m", "m", 0.002), ('General" kN"', "N", 2000),
        ('#,##0.0,"kN";[Red]-0', "N", 2), ("0.0°", "deg", 2), ('0 "approx."', "m", 2),
        ("0.00E+00", "m", 2), ('_(* #,##0_);_(* (#,##0);_(* "-"_)', "m", 2), ("0%", "%", 200),
    ],
)  # fmt: skip
@pytest.mark.parametrize("large", [2**20, 0], ids=["small", "large"])
def test_a_unit_in_a_number_format(read, monkeypatch, large, number_format, unit, value):
    monkeypatch.setattr(workbooks, "_LARGE_SHEET", large)
    book = openpyxl.Workbook()
    book.active["B2"], book.active["B3"] = "x", 2
    book.active["B3"].number_format = number_format
    book.save(content := io.BytesIO())
    table = read(content.getvalue(), ["x"])
    assert (table.numbers("x", unit).tolist(), table.place(0)) == ([value], "line 3")


def test_one_column_with_decimal_commas(read):
    assert read("x\n1,5\n2,5\n", ["x"]).numbers("x", "").tolist() == [1.5, 2.5]


def test_the_decimal_mark_can_be_named(read):
    content = "Werkstoff;width;mass;stress\n1.4301;20;950;1\n1.0038;25;1.250;1\n"
    with pytest.raises(InputError, match=r"could be 1\.25 or 1250.*--decimal"):
        numbers(read(content))
    assert numbers(read(content, decimal="comma"))["mass"] == [950, 1250]
    assert numbers(read(content, decimal="point"))["mass"] == [950, 1.25]
    with pytest.raises(InputError, match=r"line 2.*decimal point, against --decimal"):
        numbers(read(HEADER + ROWS, decimal="comma"))


SPELT = {
    "point": lambda x: f"{x:.4f}",
    "comma": lambda x: f"{x:.4f}".replace(".", ","),
    "thousands": lambda x: f"{x:+,.4f}",
    "German": lambda x: f"{x:,.4f}".translate(str.maketrans(",.-", ".,−")),
    "Swiss": lambda x: f"{x:,.4f} m".replace(",", "'"),
    "French": lambda x: f"{x * 1000:,.1f}\u00a0mm".translate(str.maketrans(",.", "\u202f,")),
    "exponent": lambda x: f"{x:.12E}m",
}


@settings(max_examples=25)
@given(st.lists(st.integers(-(10**11), 10**11) | st.none(), min_size=1), st.sampled_from([*SPELT]))
def test_numbers_in_any_spelling(tmp_path_factory, wholes, spelling):
    cells = ["-nan" if each is None else SPELT[spelling](each / 1e4) for each in wholes]
    path = tmp_path_factory.getbasetemp() / "spelt.csv"
    path.write_text("x;n\n" + "".join(f"{cell};1\n" for cell in cells), "utf-8")
    values = read_table(path, ["x", "n"]).numbers("x", "m")
    np.testing.assert_allclose(values, np.array(wholes, float) / 1e4, rtol=1e-14)


@settings(max_examples=100)
@given(st.text('1a,,"\n\n #', max_size=25), st.sampled_from([",", " ", "  "]))
def test_arrow_splits_rows_as_python_does(text, delimiter):
    def outcome(blocks):
        try:
            return [
                row
                for block in blocks
                for row in zip(block.lines, *(c.texts.to_pylist() for c in block.columns), strict=1)
                if any(row[1:])
            ]
        except InputError as error:
            return str(error)

    grid = next(g for g in delimited.text_grids("x,y\n1,2\n" + text) if g.delimiter == delimiter)
    in_python = grid.blocks_of((row for row in grid.rows() if row[0] > 2), ["x", "y"])
    assert outcome(grid.blocks(2, ["x", "y"])) == outcome(in_python)


def test_lines_are_counted_across_pieces(read, monkeypatch):
    monkeypatch.setattr(delimited, "_CHARACTERS_IN_PIECE", 8)
    table = read('x,note\n1,"long and\nbroken"\n\n2,a\n# note\n3,"b, c"\n4,d', ["x"])
    assert (table.lines.tolist(), table.numbers("x", "").tolist()) == ([2, 5, 7, 8], [1, 2, 3, 4])
