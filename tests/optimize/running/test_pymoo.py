import numpy as np
import pandas as pd
import pytest
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import mechopt
from mechopt import InputError
from mechopt.optimize.search.base import Space
from mechopt.optimize.search.methods import start_search
from mechopt.optimize.search.pymoo_algorithms import METHODS
from tests.support import run_of, study_of

DIRECTIONS = np.linspace([0, 1], [1, 0], 10)
# Some designs give no number, which fails them.
PARTLY = {"cost": "x + y", "sag": "1 - x + y + 0 * sqrt(0.9 - y)"}


@pytest.mark.parametrize("method", ["pymoo:NSGA-III", "pymoo:sms-emoa", "pymoo:age-moea"])
def test_a_named_algorithm_finds_the_front_and_resumes(tmp_path, monkeypatch, method):
    monkeypatch.setattr("numba.config.DISABLE_JIT", True)  # AGE-MOEA would compile for seconds
    for name, kind in {"float64": float, "intp": int, "boolean": bool}.items():
        monkeypatch.setattr(f"numba.{name}", kind)
    search = {"method": method, "population": 12}
    tables = {"derived": PARTLY, "constraints": {"x": {"min": 0.5}}}
    whole = run_of(tmp_path / "whole", **tables, search=search | {"evaluations": 180})
    last = whole.trials()[-24:]
    assert last["y"].median() < 0.05
    assert (last["status"] == "ok").mean() > 0.6
    grown = run_of(tmp_path / "grown", **tables, search=search | {"evaluations": 30})
    mechopt.resume(grown, evaluations=60, report=False)
    pd.testing.assert_frame_equal(grown.trials(), whole.trials()[:60], check_exact=True)


@pytest.mark.parametrize("method", METHODS)
def test_the_population_sets_the_first_sample(method):
    criteria = 1 if method.removeprefix("pymoo:") in ("ga", "de", "pso") else 2
    space = Space((0, 0), (True, True), criteria, 0)
    assert start_search(method, space, 1, population=14).first_sample == 14


def test_an_object_takes_the_steps_that_it_takes_in_pymoo(tmp_path):
    asked = []

    class Same(Problem):
        def _evaluate(self, points, out):
            asked.extend(points)
            x, y = points.T
            out["F"] = np.column_stack([x + y, 1 - x + y])

    algorithm = NSGA2(pop_size=8)
    minimize(Same(n_var=2, n_obj=2, xl=0, xu=1), algorithm, ("n_gen", 4), seed=3)
    options = {"seed": 3, "evaluations": 20, "report": False}
    mechopt.run(study_of(), method=algorithm, out=tmp_path, **options)
    run = mechopt.resume(tmp_path, study=study_of(), evaluations=32, report=False)
    assert run.trials()[["x", "y"]].to_numpy() == pytest.approx(np.array(asked), abs=1e-9)
    assert algorithm.problem is None


def test_one_that_asks_for_one_design_at_a_time_tries_each_listed_design_once(tmp_path):
    steps = {"range": [0, 3], "step": 1}
    study = study_of(variables={"x": steps, "y": steps})
    method = MOEAD(DIRECTIONS, n_neighbors=3)
    trials = mechopt.run(study, method=method, out=tmp_path, report=False).trials()
    assert (len(trials), trials.duplicated(["x", "y"]).any()) == (16, False)


@pytest.mark.parametrize(
    ("method", "message"),
    [
        ("pymoo:nsga4", "Did you mean 'pymoo:nsga3'"),
        ("pymoo:ga", "follows one criterion, and the study has 2"),
        (MOEAD(DIRECTIONS), "cannot search this study .*constraints"),
        (NSGA2(sampling=np.array([[5.0, 7.0]])), "leaves the unit cube"),
        (NSGA2, "is no method"),
    ],
)
def test_one_that_does_not_fit_is_refused_before_a_folder_is_made(tmp_path, method, message):
    with pytest.raises(InputError, match=message):
        mechopt.run(study_of(constraints={"x": {"min": 0.5}}), method=method, out=tmp_path / "run")
    assert not (tmp_path / "run").exists()


def test_a_pymoo_problem_is_a_study(tmp_path):
    problem = get_problem("bnh")
    run = mechopt.run(problem, evaluations=8, out=tmp_path, report=False, jobs=1)
    trials = run.trials()
    wanted = problem.evaluate(trials[["x1", "x2"]].to_numpy(), return_values_of=["F"])
    assert trials[["f1", "f2"]].to_numpy() == pytest.approx(wanted)
