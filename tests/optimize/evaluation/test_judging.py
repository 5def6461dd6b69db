"""What a model gets, and how what it returns is judged."""

import math

import numpy as np
import pytest

import mechopt
from mechopt.optimize.errors import MechoptWarning
from mechopt.optimize.evaluation.batch import violations_at
from mechopt.optimize.evaluation.evaluator import Evaluator
from mechopt.optimize.evaluation.judging import is_unevaluated
from mechopt.optimize.model import ANY, Check, Input, Model, Outcome, Output
from tests.support import run_of, study_of


def model_of(function):
    """A model in this process, which takes any names and notes what it got."""

    class Plain(Model):
        calls = []  # noqa: RUF012

        def compute(self, designs):
            raise NotImplementedError

        def evaluate_batch(self, parameters, count):
            outcome = Outcome.of(function(parameters))
            self.calls.append(parameters)
            return outcome

    return Plain


def evaluated(study, **designs):
    columns = {name: np.array(values) for name, values in designs.items()}
    with Evaluator(study) as evaluator:
        return evaluator.evaluate(np.arange(len(designs["x"])) + 1, columns)


def test_a_wall_of_exactly_its_bound_meets_it(tmp_path):
    variables = {
        "outer": {"range": ["30 mm", "60 mm"], "step": "1 mm"},
        "inner": {"range": ["20 mm", "56 mm"], "step": "1 mm"},
    }
    derived = {
        "wall": "(outer - inner) / 2",
        "mass": "7850 * pi / 4 * (outer^2 - inner^2)",
        "stress": "32 * 400 * outer / (pi * (outer^4 - inner^4))",
    }
    constraints = {"wall": {"min": "3 mm"}, "stress": {"max": "160 MPa"}}
    tables = {"variables": variables, "derived": derived, "constraints": constraints}
    tables |= {"model": None, "criteria": {"mass": "min"}, "search": {"evaluations": 2000}}
    run = run_of(tmp_path, **tables)
    trials = run.trials()
    assert not trials[np.isclose(trials.wall, 0.003)].reason.str.contains("wall").any()
    [best] = run.select().pareto().itertuples()
    assert (best.outer, best.inner, round(best.mass, 3)) == (0.037, 0.031, 2.515)
    assert Check("wall", (0.037 - 0.031) / 2, ">=", 0.003).passed
    assert not Check("wall", 0.003 - 1e-12, ">=", 0.003).passed


@pytest.mark.parametrize(
    ("size", "gap", "status"), [(1, -3e-17, 0), (1, -1e-9, 1), (1e-6, -3e-17, 1)]
)
def test_a_bound_of_zero_takes_its_last_bits_from_the_variables(size, gap, status):
    model = model_of(lambda p: {"gap": np.full(1, gap)})
    tables = {"variables": {"x": {"range": [0, size]}}, "derived": {}, "criteria": {"x": "min"}}
    study = study_of(model=model, constraints={"gap": {"min": 0}}, **tables)
    assert evaluated(study, x=[0.0]).status.tolist() == [status]


def in_order(parameters):
    if (parameters["y"] < parameters["x"]).any() or (parameters["x"] == 0).any():
        raise ValueError("the mesher needs the supports in order")
    return {"moment": parameters["y"]}


@pytest.mark.parametrize("skip", [False, True])
def test_a_design_that_breaks_a_constraint_on_the_variables_is_infeasible(skip):
    model = model_of(in_order)
    study = study_of(
        model=model,
        derived={"gap": "y - x"},
        constraints={"gap": {"min": 0.1}},
        criteria={"moment": "min"},
        search={"skip_infeasible": skip},
    )
    x, y = [0.2, 0.5, 0.5, 0.0], [0.7, 0.55, 0.2, 0.5]
    trials = evaluated(study, x=x, y=y)
    assert trials.status.tolist() == [0, 1, 1, 2]
    assert trials.row(2)["reason"] == "gap is below its minimum"
    assert trials.shortfall[2] == pytest.approx(4)
    assert is_unevaluated(study, trials).tolist() == [False, skip, True, False]
    assert math.isnan(trials.row(1)["moment"]) == skip
    assert any(0.55 in call["y"] for call in model.calls) != skip
    violations = violations_at(study, study.on_variables(study.problem.bounds), np.c_[x, y])
    np.testing.assert_allclose(violations[:, 0], [-4, 0.5, 4, -4])


def test_a_formula_that_is_always_whole_arrives_as_an_integer():
    model = model_of(lambda p: {"cost": p["x"], "sag": p["x"]})
    derived = {"twice": "2 * y + bolts", "rows": "ceil(1 / x)", "half": "y / 2", "real": "2.0 * y"}
    variables = {"x": {"range": [0, 1]}, "y": {"range": ["2 pcs", "8 pcs"], "step": 2}}
    study = study_of(model=model, variables=variables, derived=derived, fixed={"bolts": "8 pcs"})
    evaluated(study, x=[0.3, 0.4, 0.0, 0.5], y=[2, 4, 6, 8])
    assert study.problem.variables[1].whole
    for call in model.calls:
        whole = [name for name in derived if call[name].dtype == np.int64]
        assert whole == (["twice", "rows"] if call["x"].all() else [])


def test_another_value_under_a_variables_name_is_kept():
    model = model_of(lambda p: {"x": np.ceil(p["x"] * 10) / 10, "y": p["y"].round(7)})
    with pytest.warns(MechoptWarning, match="another value for x .* column x_returned"):
        trials = evaluated(study_of(model=model), x=[0.41, 0.5], y=[1 / 3, 0.5])
    assert trials.columns["x"].tolist() == [0.41, 0.5]
    np.testing.assert_array_equal(trials.columns["x_returned"], [0.5, np.nan])
    assert "y_returned" not in trials.columns


class Frame(Model):
    inputs = (Input("x", "", 0.5, ANY, "size"),)
    outputs = (Output("mass", "kg", "mass"), Output("stress", "Pa", "in each bar", kind="list"))

    def compute(self, designs):
        return Outcome.of({"mass": designs.x})

    def lists(self, design):
        return {"stress": np.array([2, 3, 1]) / design.x[0]}


def test_a_constraint_or_limit_on_a_list_holds_for_each_item(tmp_path):
    run = run_of(
        tmp_path,
        model=Frame,
        variables={"x": {"values": [0.25, 0.5, 0.6, 0.75]}},
        derived={"spread": "max(stress) - min(stress)"},
        constraints={"stress": {"min": 1.5, "max": "6 Pa"}},
        criteria={"mass": "min"},
    )
    trials = run.trials().sort_values("x")
    assert trials.status.tolist() == ["infeasible", "ok", "ok", "infeasible"]
    np.testing.assert_allclose(trials.stress, [12, 6, 1 / 0.6, 1 / 0.75])
    np.testing.assert_allclose(trials.spread, 2 / trials.x)
    assert run.select().pareto().x.tolist() == [0.5]
    assert run.select(["stress <= 5.5 Pa"]).feasible().x.tolist() == [0.6]
    assert run.select(["stress >= 1.8 Pa"]).feasible().x.tolist() == [0.5]


def test_formulas_alone_need_no_model_and_the_same_study_imports(tmp_path):
    run = run_of(tmp_path, model=None)
    trials = run.trials()
    np.testing.assert_array_equal(trials.cost, trials.x + trials.y)
    trials[["x", "y"]].to_csv(tmp_path / "table.csv", index=False)
    options = {"out": tmp_path / "again", "report": False}
    again = mechopt.import_trials(tmp_path / "table.csv", study_of(model=None), **options)
    assert again.select().pareto().trial.tolist() == run.select().pareto().trial.tolist()
