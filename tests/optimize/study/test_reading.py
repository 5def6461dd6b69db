import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mechopt
from mechopt.optimize.study.problem import Bound, Problem
from mechopt.optimize.study.variables import Variable
from tests.support import run_of, study_of

STUDY = """title = "Насос, 6 т"
model = "rod-pump"
[fixed]
load_up = "58,8 kN"
[variables]
lowest_angle = { range = ["-15°", "-50°"] }   # the beam
balance = { values = ["none", "rotary"] }
positions = { range = [24, 48] }
[criteria]
peak_torque = { goal = "min", limit = "30 kN·m" }
lowest_angle = { goal = "max", limit = -0.5 }
[prototype]
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1251"])
def test_a_study_file_is_read_into_the_models_units(tmp_path, encoding):
    (tmp_path / "pump.toml").write_bytes(STUDY.replace("\n", "\r\n").encode(encoding))
    study = mechopt.load_study(tmp_path / "pump.toml")
    problem = study.problem
    assert problem.title == "Насос, 6 т"
    assert study.constants["load_up"] == 58800
    assert problem.variables[0].end == pytest.approx(math.radians(-50))
    assert [variable.levels for variable in problem.variables] == [0, 2, 25]
    assert problem.limits == (Bound("peak_torque", "<=", 30e3), Bound("lowest_angle", ">=", -0.5))
    assert problem.describe(problem.limits[0]) == "peak_torque ≤ 30 kN·m"
    assert study.prototype["balance"] == "least-squares"
    assert Problem.from_data(problem.as_data()) == problem


def test_other_search_settings_are_written_into_the_text(tmp_path):
    (tmp_path / "pump.toml").write_text(STUDY, "utf-8")
    study = mechopt.load_study(tmp_path / "pump.toml").with_search(method="nsga2", seed=None)
    assert "# the beam" in study.text
    (tmp_path / "again.toml").write_text(study.text, "utf-8")
    assert mechopt.load_study(tmp_path / "again.toml").search == study.search


def test_undeclared_names_are_stored_in_si_unless_the_study_says_otherwise():
    variables = {"x": {"range": ["10 mm", "2 cm"]}, "y": {"range": ["10 mm", "2 cm"]}}
    problem = study_of(variables=variables, units={"y": "mm"}).problem
    assert [variable.bounds for variable in problem.variables] == [(0.01, 0.02), (10, 20)]
    assert problem.display("x").text(0.015) == "15.00 mm"


def test_what_looks_like_a_quantity_can_be_a_word():
    variables = {"x": {"values": ["304 L", "316 L"]}, "y": {"values": ["6061", "7075"]}}
    study = study_of(variables=variables, units={"x": "text"}, derived={"cost": "1", "sag": "1"})
    assert [variable.values[0] for variable in study.problem.variables] == ["304 L", "6061"]


def test_a_study_from_python_keeps_its_order():
    problem = study_of(criteria={"cost": {"goal": "min"}, "sag": "max"}).problem
    assert [criterion.name for criterion in problem.criteria] == ["cost", "sag"]


def test_formulas_may_stand_in_any_order_and_use_outputs(tmp_path):
    derived = {"sag": "cost + nothing + 1", "cost": "double * y", "double": "2 * x"}
    trials = run_of(tmp_path, derived=derived).trials()
    np.testing.assert_array_equal(trials["sag"], 2 * trials["x"] * trials["y"] + 1)


def test_a_bound_may_be_a_formula_of_constants():
    study = study_of(fixed={"allowed": "3 mm"}, constraints={"sag": {"max": "allowed / 2"}})
    assert study.problem.constraints == (Bound("sag", "<=", 0.0015),)


def test_steps_are_exact_and_share_the_cube_equally():
    values = Variable("x", 0.7, 0.0, 0.1).decode(np.arange(800) / 800)
    steps, counts = np.unique(values, return_counts=True)
    assert steps.tolist() == [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7]
    assert set(counts) == {100}
    assert values[0] == 0.7


def test_the_last_step_is_kept_where_the_range_is_short_against_its_values():
    assert Variable("x", 10000.1, 10000.4, 0.1).bounds == (10000.1, 10000.4)


ends = st.floats(-1e6, 1e6, allow_subnormal=False)


@given(ends, ends, st.floats(0, 1))
def test_a_value_never_leaves_its_range(start, end, coordinate):
    value = Variable("x", start, end).decode(np.array([coordinate]))[0]
    assert min(start, end) <= value <= max(start, end)
