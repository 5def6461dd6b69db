"""Parts with similar numbers are neighbours, in whatever order a table lists them."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from mechopt.optimize.evaluation.scoring import Scorer
from mechopt.optimize.search.catalogues import similar_order
from mechopt.optimize.search.features import scaled_numbers
from tests.optimize.search.toys import explore, scores_of, space_of
from tests.support import study_of

pytestmark = pytest.mark.filterwarnings("error")
PARTS = np.random.default_rng(1).uniform(1, 4, (400, 2))
SPACE = replace(space_of([400, 400], criteria=1, words=[0, 1]), catalogues={0: PARTS, 1: PARTS})


def _misfit(designs):
    """0 for the parts 17 and 230, of 160,000 pairs."""
    return scores_of([((PARTS[designs.astype(int)] - PARTS[[17, 230]]) ** 2).sum(axis=(1, 2))])


@pytest.mark.parametrize(
    ("method", "budget"), [("nsga2", 2500), ("hybrid", 900), ("surrogate", 35)]
)
def test_the_best_parts_are_found_by_their_numbers(method, budget):
    assert explore(method, SPACE, _misfit, budget)[1].objectives.min() == 0


def test_learnt_parts_are_not_proposed_again():
    space = replace(space_of([9], criteria=1, words=[0]), catalogues={0: PARTS[:9]})
    known = (np.array([[1], [5], [6]]) + 0.5) / 9
    _, trials = explore("nsga2", space, lambda designs: scores_of(designs.T), 20, known=known)
    assert sorted(trials.points[:, 0]) == [0, 2, 3, 4, 7, 8]


@settings(derandomize=True, deadline=None, max_examples=40)
@given(
    arrays(
        float,
        st.tuples(st.integers(1, 20), st.integers(1, 3)),
        elements=st.sampled_from([-1, 0, 1, 2, 50, np.nan]),
    )
)
def test_any_table_gets_an_order_in_which_its_rows_differ(numbers):
    scaled = scaled_numbers(numbers)
    assert ((scaled >= 0) & (scaled <= 1)).all()
    assert len(np.unique(scaled, axis=0)) == len(numbers)
    assert sorted(similar_order(scaled)) == list(range(len(numbers)))


def test_a_list_of_numbers_is_sorted_and_words_are_left_alone():
    variables = {"x": {"values": [6.3, 2.5, 10.0, 4.0]}, "y": {"range": [0, 1]}}
    space = Scorer(study_of(variables=variables | {"steel": {"values": ["a", "b"]}})).space
    assert list(space.catalogues) == [0]
    assert similar_order(scaled_numbers(space.catalogues[0])).tolist() == [1, 3, 0, 2]
