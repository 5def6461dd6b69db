"""What holds for every search."""

import subprocess
import sys

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import mechopt
from mechopt.optimize.search.methods import METHODS, start_search
from tests.optimize.search.toys import bowl, bowl_scores, explore, scores_of, space_of
from tests.support import study_of

pytestmark = pytest.mark.filterwarnings("error")
every_method = pytest.mark.parametrize("method", METHODS)
MIXED = space_of([0, 0, 5, 3, 1], words=[3])


def affordable(method, budget):
    """`surrogate` thinks long about each trial, and leaves its first sample after eight or nine."""
    return min(budget, 9 + budget // 140) if method == "surrogate" else budget


@every_method
@pytest.mark.parametrize("budget", [1, 7, 128, 333])
def test_the_budget_is_met_exactly_with_rising_numbers(method, budget):
    budget = affordable(method, budget)
    numbers, _ = explore(method, MIXED, bowl_scores, budget)
    assert numbers.tolist() == list(range(1, budget + 1))


@every_method
def test_a_short_run_is_the_start_of_a_long_one(method):
    _, short = explore(method, MIXED, bowl_scores, affordable(method, 451))
    _, long = explore(method, MIXED, bowl_scores, affordable(method, 700))
    assert np.array_equal(short.points, long.points[: len(short)])


@every_method
def test_the_seed_decides_all_also_where_violations_tie(method):
    def stairs(designs):
        return scores_of(bowl(designs), [1 + np.floor(3 * designs[:, 0])])

    space = space_of([0, 0, 4], restrictions=1)
    budget = affordable(method, 500)
    first, again, other = (explore(method, space, stairs, budget, seed)[1] for seed in (5, 5, 6))
    assert np.array_equal(first.points, again.points)
    assert np.array_equal(first.points, other.points) == (method == "lptau")


@every_method
@pytest.mark.parametrize("levels", [[0], [0, 1, 2], [40, 40, 3]])
def test_no_design_comes_twice_however_far_the_search_converges(method, levels):
    space = space_of(levels, criteria=1)
    budget = affordable(method, 2000)
    _, trials = explore(method, space, lambda designs: scores_of([designs.sum(axis=1)]), budget)
    assert len(np.unique(1000 + trials.points, axis=0)) == budget


@pytest.mark.parametrize(
    ("method", "levels"),
    [
        (method, levels)
        for method in METHODS
        for levels in ([1], [1, 1], [3], [2, 3, 1, 4], [2] * 9)
        if method != "surrogate" or np.prod(levels) < 100
    ],
)
def test_a_space_smaller_than_the_budget_is_enumerated(method, levels):
    numbers, trials = explore(method, space_of(levels, words=[0]), bowl_scores, 10_000)
    assert len(numbers) == len(np.unique(trials.points, axis=0)) == np.prod(levels)
    assert (np.diff(numbers) > 0).all()


@every_method
def test_a_design_that_it_has_learnt_is_never_proposed(method):
    space = space_of([0, 0, 0])
    budget = affordable(method, 150)
    known = explore(method, space, bowl_scores, budget)[1].points
    _, trials = explore(method, space, bowl_scores, budget, known=known)
    assert len(np.unique(np.concatenate([known, trials.points]), axis=0)) == 2 * budget


@every_method
def test_a_learnt_point_off_the_steps_or_the_ranges_uses_up_no_design(method):
    known = np.array([[0.1, 0.125], [0.35, 0.125], [1.1, 0.375], [0.5, -0.125], [0.7, np.nan]])
    _, trials = explore(method, space_of([5, 4], words=[1]), bowl_scores, 100, known=known)
    assert len(trials) == 19
    assert [0, 0] not in trials.points.tolist()


def _awkward(designs, kind):
    first, second = bowl(designs)
    odd, slack = designs[:, 1] > 0.5, designs[:, 0] - 0.9
    if kind == "all failed":
        return scores_of([first * np.nan, second], [slack], failed=np.ones(len(odd), bool))
    if kind == "non-finite":
        spoilt = np.where(odd, np.where(designs[:, 0] > 0.5, np.nan, -np.inf), first)
        return scores_of([spoilt, second], [np.where(odd, 1.0, -np.inf)])
    columns = {
        "one constant": [first, 0 * second],
        "all constant": [0 * first, 0 * second],
        "huge": [1.7e308 * (2 * designs[:, 0] - 1), 1e-300 * second],
    }
    return scores_of(columns[kind], [slack])


@every_method
@pytest.mark.parametrize(
    "kind", ["all failed", "non-finite", "one constant", "all constant", "huge"]
)
def test_awkward_scores_do_not_stop_it(method, kind):
    space = space_of([0, 0, 0], restrictions=1)
    budget = affordable(method, 600)
    _, trials = explore(method, space, lambda designs: _awkward(designs, kind), budget)
    assert len(np.unique(trials.points, axis=0)) == budget


@every_method
def test_a_run_keeps_steps_exact_and_is_the_same_for_any_jobs_and_after_resuming(method, tmp_path):
    study = study_of(
        variables={
            "x": {"range": [0, 1]},
            "y": {"range": [0, 1], "step": 0.1},
            "z": {"values": [2.5, 4.0, 6.3]},
        },
        derived={"cost": "x * z + y", "sag": "(1 - x)^2 / z + y"},
        search={"method": method},
    )
    part, budget = affordable(method, 345), affordable(method, 600)
    whole = mechopt.run(
        study, evaluations=budget, jobs=1, out=tmp_path / "a", report=False
    ).trials()
    begun = mechopt.run(study, evaluations=part, jobs=2, out=tmp_path / "b", report=False)
    resumed = mechopt.resume(begun, evaluations=budget, jobs=2, report=False).trials()
    assert_frame_equal(whole, resumed, check_exact=True)
    assert len(whole.drop_duplicates(["x", "y", "z"])) == budget
    assert set(whole["y"]) <= {tenths / 10 for tenths in range(11)}
    assert set(whole["z"]) == {2.5, 4.0, 6.3}


def test_an_unknown_method_suggests_the_nearest():
    with pytest.raises(mechopt.InputError, match="Did you mean 'nsga2'"):
        start_search("nsga", MIXED, 1)


def test_heavy_libraries_load_only_when_needed():
    script = """
import sys
from mechopt.optimize.search.methods import Space, start_search
assert not {"pymoo", "scipy", "moocore"} & set(sys.modules)
for method in ("nsga2", "hybrid"):
    start_search(method, Space((0, 0), (True, True), 2, 0), 1).ask(10)
assert "scipy" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True)
