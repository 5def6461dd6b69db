"""A study is read as the engineer meant it, or a warning says how it was read."""

import math
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mechopt
from mechopt.optimize.errors import InputError, MechoptWarning
from mechopt.optimize.files.units import split_quantity
from mechopt.optimize.study.variables import Variable
from mechopt.optimize.study.words import word_or_number
from tests.support import study_of

pytestmark = pytest.mark.filterwarnings("error::mechopt.optimize.errors.MechoptWarning")
UNIT = {"range": [0, 1]}


def read(**tables):
    """The study, and its warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return study_of(**tables), "\n".join(str(each.message) for each in caught)


@pytest.mark.parametrize(
    ("name", "written", "value", "says"),
    [
        ("torque", "100 ft-lb", 135.582, ""),
        ("torque", "10 daNm", 100, ""),
        ("pressure", "10 kg/cm2", 980665, ""),
        ("k", "45 W/mK", 45, ""),
        ("cp", "0.46 kJ/kg K", 460, ""),
        ("hot", "80 deg C", 353.15, ""),
        ("life", "1e6 cycles", 1e6, ""),
        ("bolts", "8 pcs", 8, ""),
        ("speed", "1450 U/min", 151.844, ""),
        ("power", "50 PS", 36774.9, ""),
        ("flow", "200 cfm", 0.0943895, ""),
        ("angle", "30 Grad", math.pi / 6, ""),
        ("v", "2 ms^-1", 2, ""),
        ("load", "58.8 KN", 58800, ""),
        ("load", "10N", 10, ""),
        ("poisson", "0.3", 0.3, ""),
        ("mass", "500 lb", 226.796, ""),
        ("rise", "40 Δ°C", 40, ""),
        ("load", "500 lb", 226.796, "fixed.load: 'lb' is read as a mass. Write lbf"),
        ("rise", "40 °C", 313.15, 'write rise = "delta_degC" under [units]'),
        ("hot", "80 C", 353.15, "read as degrees Celsius"),
        ("gap", "5 mil", 127e-6, "a thousandth of an inch"),
        ("accel", "3 g", 0.003, "Write g0 for an acceleration"),
        ("speed", "1450 1/min", 1450 / 60, "Write rpm"),
        ("mass", "5 ton", 4535.92, "US ton"),
        ("gap", "2 au", 2.99196e11, "read as astronomical_unit, which is 1.49598e+11 m"),
    ],
)
def test_a_fixed_quantity(name, written, value, says):
    study, said = read(fixed={name: written})
    assert study.constants[name] == pytest.approx(value, rel=1e-5)
    assert says in said if says else not said


@pytest.mark.parametrize(
    ("written", "unit", "value"),
    [("500 lb", "N", 2224.11), ("3 g", "m/s^2", 29.42), ("60 1/min", "rad/s", math.tau)],
)
def test_the_needed_dimension_settles_a_doubt(written, unit, value):
    study = study_of(fixed={"a": written}, units={"a": unit})
    assert study.constants["a"] == pytest.approx(value, rel=1e-5)


@pytest.mark.parametrize("written", ["58.8 kNN", "58.8kNN", "12 mmm", "5 N/mmm", "3 metrs", "5 mw"])
def test_a_mistyped_unit_is_no_word(written):
    with pytest.raises(InputError, match=r"fixed\.load: .* is not a known unit"):
        study_of(fixed={"load": written})
    with pytest.raises(InputError, match="not a known unit"):
        study_of(variables={"x": UNIT, "y": UNIT, "z": {"values": [written]}})


@pytest.mark.parametrize(
    ("values", "is_unsure"),
    [
        (["08B", "10B", "12B"], False),
        (["6205-2RS", "6205ZZ"], False),
        (["42CrMo4", "65Mn", "40Cr", "40Х"], False),
        (["6061 T6", "7075 T6"], False),
        (["007", "012"], False),
        (["304L", "S355"], False),
        (["304L", "316L"], True),
        (["1.4301", "1.4404"], True),
        (["8.8", "10.9"], True),
        (["304 SS"], True),
        (["2 stage", "4 stroke"], True),
        (["1/2 in", "3/4 in"], True),
        (["20x20x2", "48.3x3.2"], False),
    ],
)
def test_words_stay_words(values, is_unsure):
    study, said = read(variables={"x": UNIT, "y": UNIT, "grade": {"values": values}})
    assert list(study.problem.variables[2].values) == values
    assert ('grade = "text"' in said) == is_unsure


@given(st.text("0123456789 .,-/^eLBkNmx°€", max_size=10))
def test_any_text_is_a_word_or_has_the_shape_of_a_quantity(text):
    assert word_or_number(text).is_word or split_quantity(text)


def test_what_a_formula_does_with_a_name_settles_its_kind():
    variables = {"x": {"values": ["10L", "20L"]}, "y": {"values": ["304 L", "316 L"]}}
    study = study_of(variables=variables, derived={"cost": "2 * x", "sag": "y == '304 L'"})
    assert [each.values[0] for each in study.problem.variables] == [0.01, "304 L"]


def test_a_difference_of_temperatures():
    tables = {"derived": {"cost": "x", "sag": "hot - air"}, "constraints": {"sag": {"max": "9 °F"}}}
    tables["fixed"] = {"hot": "90 degC", "air": "20 degC"}
    assert "constraints.sag: '9 °F' is read as a temperature" in read(**tables)[1]
    problem = study_of(**tables, units={"sag": "delta_K"}).problem
    assert problem.constraints[0].value == pytest.approx(5)
    assert problem.describe(problem.constraints[0]) == "sag ≤ 9 °F"


def test_a_name_copied_with_its_unit_is_in_that_unit():
    criteria = {"Stress [MPa]": {"goal": "min", "limit": "0.16 GPa"}, "Safety (min)": "max"}
    problem = mechopt.build_study({"variables": {"x": UNIT}, "criteria": criteria}).problem
    assert problem.limits[0].value == 160
    assert problem.display("Stress [MPa]").heading("Stress [MPa]") == "Stress [MPa]"
    assert problem.quantity("Safety (min)").unit == ""


@pytest.mark.parametrize(
    ("within", "expected"), [({}, 2e-4), ({"within": "1 %"}, 0.02), ({"within": "±5 L"}, 0.005)]
)
def test_an_equality(within, expected):
    constraints = {"cost": {"max": 9}, "sag": {"min": "2 m^3", "max": "2000 L", **within}}
    problem = study_of(constraints=constraints).problem
    [equality] = problem.equalities
    assert (equality.name, equality.target, equality.places) == ("sag", 2, (1, 2))
    assert [b.value for b in problem.bounds[1:]] == pytest.approx([2 - expected, 2 + expected])


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"constraints": {"sag": {"max": 1, "within": 0.1}}}, "within belongs to an equality"),
        ({"constraints": {"sag": {"min": 0, "max": 0, "within": "1 %"}}}, "a share of zero"),
        ({"variables": {"x": UNIT | {"scale": "log"}}}, "scale: a logarithmic range lies above"),
        ({"variables": {"x": UNIT | {"scale": "ln"}}}, "unknown scale"),
        ({"variables": {"x": {"values": [1, 2], "scale": "log"}}}, "an equal share"),
    ],
)
def test_mistakes(tables, message):
    with pytest.raises(InputError, match=message):
        study_of(**tables)


def test_a_range_of_many_decades_brings_a_hint_until_it_has_a_scale():
    with pytest.warns(MechoptWarning, match='spans 6 decades.*scale = "log"'):
        study_of(variables={"x": {"range": [100, 1e8]}, "y": {"range": [0.001, 1]}})
    wide = {"range": [100, 1e8], "scale": "log"}
    x, _ = study_of(variables={"x": wide, "y": wide | {"scale": "linear"}}).problem.variables
    np.testing.assert_allclose(x.decode(np.arange(7) / 6), 10.0 ** np.arange(2, 9))


VARIABLES = [
    Variable("x", 3.0, -2.0),
    Variable("x", 1e4, 0.1, scale="log"),
    Variable("x", 0.7, 0.05, 0.1),
    Variable("x", 4, 30, 2, whole=True),
    Variable("x", values=(0.3, 0.1, 0.2)),
    Variable("x", values=("oak", "ash")),
]


@given(st.sampled_from(VARIABLES), st.floats(0, 1))
def test_encoding_undoes_decoding(variable, coordinate):
    values = variable.decode(np.array([coordinate]))
    [found] = variable.encode(values)
    assert 0 <= found <= 1
    assert abs(found - coordinate) <= 1e-9 + (0.5 / variable.levels if variable.levels else 0)


def test_a_value_outside_has_no_place_in_the_cube():
    outside = [3.1, 0.09, 0.71, 30.5, 0.25, "elm"]
    found = [each.encode([value])[0] for each, value in zip(VARIABLES, outside, strict=True)]
    assert max(found[0], found[2]) < 0 < 1 < min(found[1], found[3])
    assert np.isnan(found[4:]).all()
