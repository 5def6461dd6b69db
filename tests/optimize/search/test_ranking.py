import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from pymoo.operators.survival.rank_and_crowding.metrics import get_crowding_function

from mechopt.optimize.search.population import Population
from mechopt.optimize.search.ranking import crowding_distances, front_numbers, merit_order

quickly = settings(derandomize=True, deadline=None, max_examples=60)
tables = arrays(float, st.tuples(st.integers(1, 30), st.integers(1, 5)), elements=st.integers(0, 6))


@quickly
@given(tables)
def test_a_front_number_is_one_more_than_that_of_the_last_dominating_row(objectives):
    fronts = front_numbers(objectives)
    for row, front in zip(objectives, fronts, strict=True):
        dominating = (objectives <= row).all(axis=1) & (objectives < row).any(axis=1)
        assert front == 1 + fronts[dominating].max(initial=-1)


@quickly
@given(tables)
def test_crowding_distances_are_pymoos(objectives):
    fronts = front_numbers(objectives)
    ours = crowding_distances(objectives, fronts)
    for front in np.unique(fronts):
        theirs = get_crowding_function("cd").do(objectives[fronts == front])
        np.testing.assert_allclose(ours[fronts == front], theirs)


def test_feasibility_comes_before_dominance_and_failure_last():
    objectives = np.array([[-np.inf, 0], [np.nan, 0], [0, 0], [2, 2], [1, 1]])
    nothing = np.empty((5, 0))
    population = Population(nothing, objectives, nothing, np.array([np.inf, 1.5, 0.5, 0, 0]))
    assert merit_order(population, np.random.default_rng(1))[0].tolist() == [4, 3, 2, 1, 0]
