import pytest

from mechopt.optimize.selection.misses import Misses
from mechopt.optimize.study.problem import Bound
from tests.optimize.selection.runs import numbers, run_with

TABLE = {"a": [20, 11, 10, 13], "b": [100, 110, 150, 100]}
TIGHT = ["a<=10", "b<=100"]


def test_the_nearest_miss_has_the_least_sum_of_relative_excesses(tmp_path):
    assert numbers(run_with(tmp_path, TABLE).select(TIGHT).nearest_misses()) == [2, 4, 3, 1]


def test_the_least_loosening_comes_first_and_then_that_of_each_limit_alone(tmp_path):
    loosenings = Misses(run_with(tmp_path, TABLE).select(TIGHT), 1).loosenings()
    assert [(each.trial, each.flags[1::2]) for each in loosenings] == [
        (2, ["a<=11", "b<=110"]),
        (4, ["a<=13", "b<=100"]),
        (3, ["a<=10", "b<=150"]),
    ]


@pytest.mark.parametrize(
    "limits",
    [
        ["peak_torque<=20 kN*m"],
        ["crank_height>=1.19 m", "pivot_reaction<=100 kN", "tail_reaction=none"],
        ["lowest_angle>=-30.0001 deg", "lowest_angle<=-30 deg", "peak_torque<=24 kN*m"],
    ],
)
def test_every_loosening_admits_its_trial_when_pasted_back(pump, limits):
    selection = pump.select(limits)
    loosenings = Misses(selection, 1).loosenings()
    assert selection.counts["feasible"] == 0 < len(loosenings)
    for each in loosenings:
        assert each.trial in numbers(pump.select(each.flags[1::2]).feasible())


def test_a_limit_of_zero_is_measured_against_the_size_of_the_values(tmp_path):
    run = run_with(tmp_path, {"a": [1e3, 9e6, 5e6, 0], "b": [1, 1, 1, 5]})
    assert numbers(run.select(["a<=0", "b<=1"]).nearest_misses(1)) == [1]


def test_a_limit_that_no_trial_has_a_number_for_must_go(tmp_path):
    run = run_with(
        tmp_path, {"a": [1, 9], "b": [1, 1], "c": [None, 1]}, constraints={"a": {"max": 5}}
    )
    [loosening] = Misses(run.select(["c<=3"]), 1).loosenings()
    assert (loosening.changes, loosening.flags) == ({Bound("c", "<=", 3): None}, [])


def test_constraints_give_way_only_if_no_trial_meets_them(tmp_path):
    run = run_with(tmp_path, TABLE | {"c": [3, 2.00001, 5, 4]}, constraints={"c": {"max": 1}})
    loosening = Misses(run.select(), 1).loosenings()[0]
    assert loosening.in_study
    assert loosening.changes == {Bound("c", "<=", 1): Bound("c", "<=", 2.001)}


def test_where_no_design_works_the_shortfall_decides(tmp_path):
    verdicts = {"status": ["infeasible"] * 3 + ["failed"], "shortfall": [0.3, 0.1, 0.2, None]}
    selection = run_with(tmp_path, TABLE | verdicts).select()
    assert numbers(selection.nearest_misses()) == [2, 3, 1]
    assert Misses(selection, 1).loosenings() == []
