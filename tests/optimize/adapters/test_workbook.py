import importlib.util
import math
import pickle

import pytest

import mechopt
from mechopt.optimize.errors import MechoptWarning
from tests.optimize.adapters.scripts import study_with
from tests.optimize.adapters.workbooks import write_workbook

MODEL = 'model = "book.xlsx"\n'
NAMES = {"x": "S!$A$1", "mass": "S!$B$1"}
pytestmark = pytest.mark.filterwarnings("error::mechopt.optimize.errors.MechoptWarning")


def study_on(folder, cells, keys="", names=NAMES, sheets=(), **more):
    write_workbook(folder / "book.xlsx", {"S": {"A1": 2, **cells}, **dict(sheets)}, names, **more)
    return mechopt.load_study(study_with(folder, "", MODEL + keys))


def calculated(study, **design):
    """What a worker would get, without the second that it takes to start one."""
    return pickle.loads(study.model.recipe.source).evaluate(design)


def add_table(book):
    columns = [{"header": "size"}, {"header": "load [N]"}]
    table = {"name": "Loads", "columns": columns, "data": [[1, 10], [2, 30], [3, 70]]}
    book.get_worksheet_by_name("S").add_table("D1:E4", table)


@pytest.mark.parametrize(
    ("formula", "at_2", "at_3"),
    [
        ("=-A1^2 + 10% * x", 4.2, 9.3),
        ("=1+-A1^2", 5, 10),
        ("=SUM(A:A)", 2, 3),
        ("=A2*1E16*A1", 3, 4.5),
        ("='It''s load-1'!A1*X", 10, 15),
        ("=twice+own", 4 + 7, 6 + 7),
        ("=VLOOKUP(A1,Loads,2,FALSE)", 30, 70),
        ("=INDEX(Loads[load '[N']],MATCH(A1,Loads[size],0))", 30, 70),
        ("=SUMPRODUCT(--(D2:D4<A1),E2:E4)", 10, 40),
        ('=IF(A1>2,LEN("A1 & x"),IFERROR(1/(A1-2),-1))', -1, 6),
        ("=_xlfn.LET(_xlpm.a,A1+1,_xlpm.a*_xlpm.a)", 9, 16),
        ("=SUM(G1:G3)+C9", 12, 18),
    ],
)
def test_formulas_follow_their_input(tmp_path, formula, at_2, at_3):
    cells = {"A2": 1.5e-16, "A3": "", "B1": (formula, at_2), "C1": 7}
    cells |= {"G1:G3": ("{=D2:D4*A1}", 2), "G2": 4, "G3": 6}
    names = NAMES | {"twice": "2*S!$A$1", "S!own": "S!$C$1", "own": "S!$A$1"}
    sheets = {"It's load-1": {"A1": 5}}
    study = study_on(tmp_path, cells, names=names, sheets=sheets, prepare=add_table)
    assert [calculated(study, x=x)["mass"] for x in (3, 2)] == pytest.approx([at_3, at_2])


def test_an_error_value_names_the_cell_where_it_arose(tmp_path):
    cells = {"B1": ("=B2+B3", 2), "B2": ("=1/(A1-1)", 1), "B3": ("=(A1-1)^0.5", 1)}
    study = study_on(tmp_path, cells)
    assert str(calculated(study, x=1)["mass"]) == "S!B2 gives #DIV/0!"
    assert str(calculated(study, x=0)["mass"]) == "S!B3 gives #NUM!"
    assert calculated(study, x=5)["mass"] == 2.25


def test_addresses_words_and_lists(tmp_path):
    cells = {"A2": "steel", "A3": 1, "A4": 1}
    cells |= {"B1": ('=IF(A2="steel",A1,LEN(A2))', 2), "B2": ("=A3+A4", 2)}
    keys = """
        [cells]
        x = "A1"
        grade = "s!$A$2"
        loads = "S!A3:A4"
        mass = "S!B1:B2"
        [fixed]
        grade = "steel"
        loads = [3, 4]
    """
    study = study_on(tmp_path, cells, keys.replace("    ", ""), names={})
    assert calculated(study, x=5, grade="=1+1", loads=[3, 4]) == {"mass": [4, 7]}


@pytest.mark.parametrize(
    ("cells", "keys", "message"),
    [
        ({"B1": ("=A1*3", 7)}, "", r"book.xlsx: S!B1: =A1\*3 gives 6 here, but 7 is stored"),
        ({"B1": ("=B2+1", 8), "B2": ("=SQRT(A1)", 7)}, "", r"S!B2: =SQRT\(A1\) gives 1.414"),
        ({"B1": ("=IF(A1>5,Macro(A1),1)", 1)}, "", "S!B1: MACRO is a function that the library"),
        ({"B1": ("=OFFSET(A1,0,0)", 2)}, "", "S!B1: OFFSET is a function"),
        ({"B1": ("=B2+A1", 2), "B2": ("=B1", 2)}, "", "S!B1, S!B2: these cells depend on each"),
        ({"B1": ("=[1]S!A1", 2)}, "", "S!B1: .* is in another workbook"),
        ({"B1": ("=A1*lod", 2)}, "", "S!B1: unknown cell or name 'lod'"),
        ({"A1": ("=1+1", 2)}, "", "variables.x: S!A1 holds a formula, =1\\+1"),
        ({}, "[fixed]\nxx = 1", "fixed.xx: unknown cell 'xx'. Did you mean 'x'?"),
        ({}, "[constraints]\nmas = { max = 1 }", "constraints.mas: unknown output 'mas'. Did"),
        ({}, 'cells.x = "T!A1"', "cells.x: unknown sheet 'T'"),
        ({}, 'cells.x = "S!A2"', "x is S!A2, which is empty, and no output depends on it"),
        ({"C1": "mass"}, 'cells.mass = "S!C1"', "which holds the text 'mass'"),
        ({}, 'cells.x = "S!A1:A2"', "S!A1:A2 has 2 cells, for 1 of"),
        ({}, 'cells.y = "S!A1"\nfixed.y = 1', "S!A1 takes y too"),
    ],
)
def test_a_mistake_is_found_before_any_trial(tmp_path, cells, keys, message):
    with pytest.raises(mechopt.InputError, match=message):
        study_on(tmp_path, {"B1": ("=A1", 2), **cells}, keys)


@pytest.mark.parametrize(
    ("cells", "keys", "message"),
    [
        ({"B1": "=A1"}, "", "1 of its formulas have no stored result"),
        ({"C1": ("=Macro()", 1)}, "", "spare is left out of the table: S!C1: MACRO"),
        ({"A2": 1}, 'fixed.y = 1\ncells.y = "S!A2"', "y is S!A2, but no output depends on it"),
        (
            {"A2": 40, "B1": ("=A1*A2", 80)},
            'fixed.y = "40 mm"\ncells.y = "S!A2"',
            'as 0.04 m, where the workbook has 40. .* y = "mm"',
        ),
    ],
)
def test_a_doubt_is_told_before_any_trial(tmp_path, cells, keys, message):
    with pytest.warns(MechoptWarning, match=message):
        study_on(tmp_path, {"B1": ("=A1", 2), **cells}, keys, NAMES | {"spare": "S!$C$1"})


def test_a_file_that_cannot_serve(tmp_path, monkeypatch):
    for name, message in [("a.xlsx", "damaged or locked"), ("a.xls", "Save it as .xlsx")]:
        (tmp_path / name).write_text("mass,x")
        with pytest.raises(mechopt.InputError, match=message):
            mechopt.load_study(study_with(tmp_path, "", f'model = "{name}"'))
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with pytest.raises(mechopt.InputError, match="extra `workbook`"):
        mechopt.load_study("workbook-spring")


def test_the_shipped_spring_agrees_with_the_textbook():
    wire, coil, turns, force = 4.5, 38, 8, 400
    found = calculated(mechopt.load_study("workbook-spring"), wire=wire, coil=coil, turns=turns)
    torque, length = force * coil / 2, math.pi * coil * turns
    twist = torque * length / (81500 * math.pi * wire**4 / 32)
    index = coil / wire
    wahl = (4 * index - 1) / (4 * index - 4) + 0.615 / index
    assert found["travel"] == pytest.approx(twist * coil / 2)
    assert found["stress"] == pytest.approx(wahl * 16 * torque / (math.pi * wire**3), rel=0.015)
    assert found["strength"] == pytest.approx(2211 / wire**0.145, rel=0.005)
