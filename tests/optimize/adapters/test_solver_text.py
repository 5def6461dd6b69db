"""Numbers on their way to a solver and back, without running one."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mechopt.optimize.adapters.read_templates import read_template, with_units
from mechopt.optimize.adapters.worker.placeholders import bare_number, fill
from mechopt.optimize.adapters.worker.printed_numbers import printed_number
from mechopt.optimize.adapters.worker.results import Reading, decoded
from mechopt.optimize.adapters.worker.returned import NoNumberError
from mechopt.optimize.study.problem import Problem, Quantity

NUMBERS = st.floats(-1e300, 1e300, allow_subnormal=False)


@given(NUMBERS)
def test_a_bare_number_fits_20_characters(number):
    assert float(bare_number(number)[:20]) == pytest.approx(number, rel=1e-12, abs=0)


@given(NUMBERS, st.sampled_from(["e", "E", "D", "d", "Q", ""]), st.sampled_from(".,"))
def test_printed_forms_are_read_back(number, letter, mark):
    assert printed_number(f"{number:.16e}".replace("e", letter).replace(".", mark)) == number


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("2.3+2", 230), ("5.", 5), ("-.5", -0.5), ("−2", -2), ("1.5E 03", 1500), ("0,5", 0.5),
        ("1,234.5", 1234.5), ("1.234,5", 1234.5), ("1,234,567", 1234567), ("1.234", 1.234),
        ("2-3", None), ("1.#INF", None), ("****", None), ("1.2.3", None), ("", None), ("E5", None),
    ],
)  # fmt: skip
def test_odd_forms(text, number):
    assert printed_number(text) == number


@pytest.mark.parametrize(
    ("written", "value", "text", "warning"),
    [
        ("{{w|mm}}", 0.07, "70.0", ""),
        ("{{ w | mm :8.2f}}", 0.07, "   70.00", ""),
        ("{{w|µm:d}}", 0.07, "70000", ""),
        ("{{t|°C}}", 300, "26.85", ""),
        ("{{w|mm}}", (0.001, 0.002), "1.0 2.0", ""),
        ("{{w:.4e}}", 1.00004999, "1.0000e+00", ""),
        ("{{w:10.4f}}", 0.001164, "    0.0012", "line 2: {{w:10.4f}} rounds 0.001164 to 0.0012"),
        ("{{w:.3f}}", 1e-5, "0.000", "rounds 1e-05 to 0.000"),
        ("{{w:8.3f}}", 210000.0, "210000.000", "wider than its 8 characters"),
        ("{{w:.16e}}", 0.5, "5.0000000000000000e-01", "loses the exponent"),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_placeholder(written, value, text, warning, encoding):
    problem = Problem("", "", {"w": Quantity("w", "m"), "t": Quantity("t", "K")}, (), (), (), ())
    template = read_template(f"ö\r\n{written}".encode(encoding), "deck")
    values, warnings = {"w": value, "t": value}, {}
    filled = fill(with_units(template, values, problem), values, warnings)
    assert filled == f"ö\r\n{text}".encode(encoding)
    assert [warning in each for each in warnings.values()] == [True] * bool(warning)


LISTING = """\
 displacements (vx,vy) for set TIP and time  0.1000000E+01

   NODE   U1   U2
   ----------------
     7  1.0E-01 -2.0E+00
     8  3.0E-01-4.0E+00 L
     9  2.0E-01  3.0E+00

 displacements (vx,vy) for set TIP and time  0.2000000E+01

     7  1.0E-13  9.0E+09
"""


def find(text, file="job.dat", **keys):
    return Reading("sag", file, **keys).find(decoded(text.encode()))


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
def test_the_first_block_counts_whatever_the_line_ends(ending):
    text = LISTING.replace("\n", ending)
    takes = ("first", "last", "min", "max", "absmax")
    found = [find(text, after="displacements", column=3, take=take) for take in takes]
    assert [(f.number, f.cell.line) for f in found] == [(-2, 5), (3, 7), (-4, 6), (3, 7), (4, 6)]
    assert not any(each.warning for each in found)
    for pattern in (r"(\S+)$\n\n disp", r"(\S+)\r\n\r\n disp", r"^ +9 .* ([^\n]+)\r?$"):
        assert find(text, pattern=pattern).number == 3


@pytest.mark.parametrize(
    "rows",
    [
        "1,7,2.5\n2,,-3.5",
        "1, 7, 2.5,\n2, 8, -3.5,",
        "1;7;2,5\n2;8;-3,5",
        "1\t7\t2,5\n2\t8\t-3,5",
        "| 1 | 7 | 2.5 |\n| 2 | 8 | -3.5 |",
        "root 7 2.5\ntip 8 -3.5\nend of the list",
        "1 G 2.5\n2 G -3.5\n" + "*" * 60,
        " -1  7 2.5E+00\n -1  8-3.5E+00\n -3\n 1 2 99",
    ],
)
def test_the_forms_of_a_block(rows):
    assert find(f"stress\nid a b\n{rows}\n", after="stress", column=3, take="absmax").number == 3.5


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("strain\n1 2", "job.dat has no line with 'stress'"),
        ("stress\nnone", "no row of numbers after 'stress'"),
        ("stress\n1 2\n2 *****\n3 4", r"line 3 of job.dat has '\*\*\*\*\*'"),
        ("stress\n1 NaN\n2 4", "line 2 of job.dat has 'NaN'"),
        ("stress\n1 2\n2 -1.#IND", "has '-1.#IND'"),
        ("stress\n1 2\n2.5", "line 3 of job.dat has no column 2: '2.5'"),
    ],
)
def test_what_cannot_be_read_is_quoted(text, message):
    with pytest.raises(NoNumberError, match=message):
        find(text, after="stress", column=2, take="max")


def test_only_different_matches_are_a_doubt():
    assert not find("S = 2\nS = 2.0.", pattern=r"S = (\S+)").warning
    assert "the last counts: 3 in line 2, not 2 in line 1" in find("2\n3", pattern="(.)").warning
    assert "read as a decimal mark" in find("1,250", pattern="(.+)").warning


def test_like_rows_beyond_a_blank_line_are_told_of():
    keys = {"column": 2, "take": "max"}
    assert "ends with line 1 of job.dat, and more" in find("1 2\n\n2 9", **keys).warning
    assert not find("1 2\n\nMAXIMUM 2", **keys).warning


def test_a_padded_line_ends_where_its_text_does():
    assert find("S = 2    \r\n", pattern=r"S = (\S+)$").number == 2
