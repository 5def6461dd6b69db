import contextlib
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mechopt import InputError
from mechopt.optimize.study.formulas import parse_formula

VALUES = {"x": np.array([2.0]), "yield": 3, "α": 0.5, "steel": "S355", "gap": math.nan}


def value_of(text):
    return parse_formula(text)(VALUES, 1)[0]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("48 / x", 24),
        ("-x^2 + 2*x**3", 12),
        ("x² · yield − α", 11.5),
        ("sin(pi / 6) + max(1, x, yield) + hypot(3, 4)", 8.5),
        ("1 if 1 < x <= 2 and not yield > 3 else 7", 1),
        ("355 if steel == 'S355' else 235", 355),
        ('(steel != "S355") + 4', 4),
        ("9**9**9**9", math.inf),
        ("1 / (x - 2)", math.inf),
    ],
)
def test_arithmetic(text, value):
    assert value_of(text) == pytest.approx(value)


@pytest.mark.parametrize("text", ["sqrt(-x)", "min(gap, 1)", "1 if gap > 0 else 2", "not gap"])
def test_a_missing_number_stays_missing(text):
    assert math.isnan(value_of(text))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("__import__('os').system('true')", "no meaning"),
        ("x.real", "no meaning"),
        ("open('file')", "unknown function 'open'"),
        ("sqr(x)", "Did you mean 'sqrt'"),
        ("sin(x, x)", "takes 1 arguments, not 2"),
        ("[x for x in x]", "no meaning"),
        ("'a' * 9", "not arithmetic"),
        ("1,5 * x", "decimal point"),
        ("x + 5 mm", "no unit"),
        ("", "not arithmetic"),
        ("x+" * 1000 + "x", "2,000 is the most"),
        ("(" * 500 + "x" + ")" * 500, "nests"),
        ("-" * 1500 + "x", "nests"),
    ],
    ids=lambda text: text[:20],
)
def test_all_else_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        parse_formula(text)


def test_nested_chains_cost_no_more_than_their_length():
    assert value_of("(0 < " * 45 + "x" + " < 9)" * 45) == 1


expressions = st.recursive(
    st.sampled_from(["x", "1.5", "3"]),
    lambda inner: (
        st.builds("{} {} {}".format, inner, st.sampled_from("+-*"), inner)
        | st.builds("(-{})".format, inner)
    ),
)


@given(expressions)
def test_formulas_agree_with_python(text):
    assert value_of(text) == pytest.approx(eval(text, {"x": 2.0}))


@given(
    st.lists(st.sampled_from([*"x1()+-*/^,<.'%", "if", "else", "not", "max", "=="])).map(" ".join)
)
def test_any_text_is_a_formula_or_a_clear_error(text):
    with contextlib.suppress(InputError):
        formula = parse_formula(text)
        assert formula(dict.fromkeys(formula.uses, 1.0), 3).shape == (3,)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0.3 - 0.1 - 0.2", 0),
        ("0.1 + 0.2 <= 0.3", 1),
        ("0.1 + 0.2 > 0.3", 0),
        ("0.1 + 0.2 == 0.3", 1),
        ("floor(0.3 / 0.1)", 3),
        ("ceil((0.1 + 0.2) * 10)", 3),
        ("floor(2.9999999)", 2),
    ],
)
def test_the_last_bits_decide_nothing(text, value):
    assert parse_formula(text)({}, 1)[0] == value
