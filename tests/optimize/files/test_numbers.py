import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mechopt import InputError
from mechopt.optimize.files.numbers import figures, number_with, read_number, shortest

finite = st.floats(allow_nan=False, allow_infinity=False)


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("58,8", 58.8),
        ("0,125", 0.125),
        ("1.500", 1.5),
        ("−2,5e3", -2500),
        ("58 800", 58800),
        ("1\u202f234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1'234.5", 1234.5),
        ("1,500,000", 1.5e6),
        ("+.5", 0.5),
    ],
)
def test_numbers_as_people_write_them(text, number):
    assert read_number(text) == number


def test_a_comma_before_three_digits_is_ambiguous():
    with pytest.raises(InputError, match=r"could mean 1\.5 or 1500"):
        read_number("1,500")


@pytest.mark.parametrize("text", ["", ".", "1 2", "1,2,3", "12,34.5", "1_000", "0x10", "nan", "e5"])
def test_what_is_no_number_is_refused(text):
    with pytest.raises(InputError, match="is not a number"):
        read_number(text)


@given(finite)
def test_any_float_reads_back_with_either_mark(number):
    assert number_with(".", repr(number)) == number
    assert number_with(",", repr(number).replace(".", ",")) == number


@given(finite)
def test_figures_keep_four_digits(number):
    assert float(figures(number)) == pytest.approx(number, rel=5.1e-4) or abs(number) > 1e308


def test_figures_read_well():
    assert [figures(x) for x in (25.0432, 148784.2, 9.99996, 2e-5, math.nan)] == [
        "25.04", "148784", "10.00", "2e-05", "–",
    ]  # fmt: skip
    assert [shortest(x) for x in (30.0, 100.0, 0.33, 1e10)] == ["30", "100", "0.33", "1e+10"]
