import numpy as np
import pytest
from pymoo.core.problem import ElementwiseProblem, Problem
from pymoo.core.variable import Binary, Choice, Integer, Real

import mechopt
from mechopt.optimize.adapters.pymoo_problem import is_pymoo_problem, tables_of


def test_bounds_objectives_and_both_kinds_of_constraint(tmp_path):
    class Plate(Problem):
        def _evaluate(self, x, out):
            out.update(F=x * [1, -1], G=x[:, 0] - 1, H=x[:, 1] - 4)

    problem = Plate(
        n_var=2, n_obj=2, n_ieq_constr=1, n_eq_constr=1, xl=[0, 2], xu=[4, 6], vtype=int
    )
    assert (is_pymoo_problem(problem), is_pymoo_problem({})) == (True, False)
    study = mechopt.build_study(tables_of(problem))
    trials = mechopt.run(study, evaluations=25, jobs=1, out=tmp_path / "r", report=False).trials()
    assert np.array_equal(trials[["f1", "f2"]], trials[["x1", "x2"]] * [1, -1])
    assert trials.query("status == 'ok'")[["x1", "x2"]].values.tolist() in (
        [[0, 4], [1, 4]],
        [[1, 4], [0, 4]],
    )


def test_mixed_variables_keep_their_names():
    class Shaft(ElementwiseProblem):
        def _evaluate(self, x, out):
            out["F"] = x["d"] * len(range(x["n"])) * len(x["steel"]) + x["hollow"]

    variables = {"d": Real(bounds=(1, 2)), "n": Integer(bounds=(1, 4)), "hollow": Binary()}
    tables = tables_of(Shaft(vars=variables | {"steel": Choice(options=["C45", "S355"])}))
    assert tables["variables"]["n"] == {"range": [1, 4], "step": 1}
    assert tables["model"].evaluate({"d": 1.5, "n": 2, "hollow": 1, "steel": "C45"}) == {"f1": [10]}


def test_a_problem_without_bounds_is_refused():
    with pytest.raises(mechopt.InputError, match="x1 has no finite bounds"):
        tables_of(Problem(n_var=2))
