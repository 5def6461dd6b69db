import numpy as np
import pandas as pd
import pytest

import mechopt
from mechopt.optimize.evaluation.evaluator import Evaluator, Pace
from mechopt.optimize.evaluation.scoring import Scorer
from mechopt.optimize.model import Input, Model, Outcome, Output, Rejection, above
from tests.support import run_of, study_of


class Strut(Model):
    inputs = (Input("length", "m", 1.0, above(0), "its length"),)
    outputs = (Output("mass", "kg", "its mass"),)

    def compute(self, designs):
        if (designs.length == 0.25).any():
            raise ZeroDivisionError("a slip in the model")
        too_long = Rejection("too long", designs.length > 0.4, designs.length - 0.4)
        return Outcome.of({"mass": 10 * designs.length}, [too_long])


def evaluated(study, **columns):
    columns = {name: np.array(values, float) for name, values in columns.items()}
    return Evaluator(study).evaluate(np.arange(1, len(columns["x"]) + 1), columns)


def verdicts(trials):
    return [(trials.row(at)["status"], trials.row(at)["reason"]) for at in range(len(trials))]


def test_statuses():
    study = study_of(
        derived={"cost": "1 / x", "sag": "sqrt(y)"},
        constraints={"sag": {"max": 2}},
        criteria={"cost": {"goal": "max", "limit": 100}},
    )
    trials = evaluated(study, x=[1, 1, 1, 0, 0], y=[4, 9, -1, 1, 9])
    assert verdicts(trials) == [
        ("ok", ""),
        ("infeasible", "sag is above its maximum"),
        ("failed", "no number for sag"),
        ("failed", "cost is infinite"),
        ("infeasible", "sag is above its maximum"),
    ]
    assert trials.row(1)["sag"] == 3


@pytest.fixture
def strut():
    return study_of(
        model=Strut,
        variables={"x": {"range": [0, 1]}},
        derived={"length": "x - 0.5"},
        criteria={"mass": {"goal": "max", "limit": 2}},
    )


def test_one_bad_design_costs_no_other(strut):
    assert verdicts(evaluated(strut, x=[0.8, 0.75, 0.2, 1.0, 0.6])) == [
        ("ok", ""),
        ("failed", "ZeroDivisionError: a slip in the model"),
        ("infeasible", "length is outside the model's valid range"),
        ("infeasible", "too long"),
        ("ok", ""),
    ]


def test_scores_rank_from_feasible_to_failed(strut):
    trials = evaluated(strut, x=[0.8, 0.65, 0.6, 0.95, 1.0, 0.75])
    scores = Scorer(strut)(trials.columns, trials.shortfall)
    ranks = scores.infeasibility
    assert 0 == ranks[0] < ranks[1] < ranks[2] < 1 < ranks[3] < ranks[4] < 2 < ranks[5] == np.inf
    assert scores.objectives[0] == pytest.approx(-3)
    assert scores.violations[:3, 0] == pytest.approx([-0.5, 0.25, 0.5])


def test_chunks_grow_with_the_evidence_and_stay_short():
    pace = Pace(0.002, 0.25)
    assert pace.chunk_size(10**6, 2) == 1
    pace.record(1, 1e-6)
    assert pace.chunk_size(10**6, 2) == 1
    pace.record(1000, 20.0)
    assert pace.chunk_size(10**6, 2) == 12
    assert pace.chunk_size(8, 2) == 2


@pytest.mark.parametrize(("method", "count"), [("lptau", 70_000), ("nsga2", 600), ("hybrid", 600)])
def test_the_table_is_the_same_for_any_jobs(tmp_path, method, count):
    runs = [
        mechopt.run(
            "rod-pump",
            method=method,
            evaluations=count,
            jobs=jobs,
            out=tmp_path / str(jobs),
            report=False,
        )
        for jobs in (1, 3)
    ]
    one, three = (pd.read_parquet(run.path / "trials") for run in runs)
    assert one["trial"].tolist() == list(range(1, count + 1))
    pd.testing.assert_frame_equal(one, three, check_exact=True)


@pytest.mark.parametrize("method", ["lptau", "nsga2", "hybrid", "random"])
class TestOddStudies:
    def run(self, folder, method, **tables):
        return run_of(folder, search={"method": method, "evaluations": 250}, **tables)

    def test_a_range_with_equal_ends(self, tmp_path, method):
        variables = {"x": {"range": [0, 1]}, "y": {"range": [0.5, 0.5]}}
        trials = self.run(tmp_path, method, variables=variables).trials()
        assert (len(trials), set(trials["y"])) == (250, {0.5})

    def test_a_criterion_that_never_varies(self, tmp_path, method):
        run = self.run(tmp_path, method, criteria={"cost": "min", "nothing": "min"})
        assert set(run.pareto()["cost"]) == {run.trials()["cost"].min()}

    def test_only_maximised_criteria(self, tmp_path, method):
        run = self.run(tmp_path, method, criteria={"cost": {"goal": "max", "limit": 1.2}})
        assert run.feasible()["cost"].min() >= 1.2
        assert set(run.pareto()["cost"]) == {run.trials()["cost"].max()}

    def test_a_grid_is_enumerated(self, tmp_path, method):
        variables = {"x": {"range": [1, 3], "step": 1}, "y": {"values": [0.1, 0.2, 0.7]}}
        trials = self.run(tmp_path, method, variables=variables).trials()
        designs = sorted(zip(trials["x"], trials["y"], strict=True))
        assert designs == [(x, y) for x in (1, 2, 3) for y in (0.1, 0.2, 0.7)]
        assert trials["x"].dtype == np.int64
