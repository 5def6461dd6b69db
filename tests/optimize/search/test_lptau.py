import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import qmc

from mechopt.optimize.search.lptau import lptau_points
from mechopt.optimize.search.methods import sequence_name, start_search
from mechopt.optimize.search.numerators import numerators
from tests.optimize.search.toys import bowl_scores, designs_of, explore, space_of

quickly = settings(derandomize=True, deadline=None, max_examples=40)
shifts = st.none() | st.integers(0, 2**32)


@pytest.mark.parametrize(
    ("number", "top", "bottom"),
    [
        (1, (1, 1, 1, 1, 1), 2),
        (2, (1, 3, 1, 3, 1), 4),
        (4, (1, 5, 7, 7, 5), 8),
        (8, (1, 15, 11, 5, 3), 16),
        (128, (1, 255, 79, 147, 141), 256),
        (3000, (477, 4027, 3079, 1223, 2539), 4096),
    ],
)
def test_published_points(number, top, bottom):
    assert (lptau_points([number], 5)[0] * bottom).tolist() == list(top)


@quickly
@given(st.lists(st.integers(0, 2**52 - 1), min_size=1, max_size=3), st.integers(0, 39))
def test_a_point_is_the_exclusive_or_of_its_numerators(numbers, coordinate):
    for number, point in zip(numbers, lptau_points(numbers, 40), strict=True):
        bits = 0
        for k, numerator in enumerate(numerators(coordinate, 52), start=1):
            if number >> (k - 1) & 1:
                bits ^= numerator << (52 - k)
        assert point[coordinate] == bits / 2**52


@quickly
@given(st.integers(1, 45), st.integers(0, 13), st.integers(0, 30), shifts)
def test_each_block_has_one_point_in_each_slice(dimensions, power, block, shift):
    size = 2**power
    slices = np.floor(size * lptau_points(block * size + np.arange(size), dimensions, shift=shift))
    assert (np.sort(slices, axis=0) == np.arange(size)[:, None]).all()


@quickly
@given(st.integers(1, 16), shifts)
def test_the_first_points_visit_every_corner_of_the_cube(dimensions, shift):
    """Sobol's property A, which the numerators were chosen for."""
    halves = lptau_points(np.arange(2**dimensions), dimensions, shift=shift) >= 0.5
    assert len(np.unique(halves @ 2 ** np.arange(dimensions))) == 2**dimensions


def test_the_first_two_coordinates_are_scipys_in_another_order():
    numbers = np.arange(8192)
    theirs = qmc.Sobol(2, scramble=False).random(8192)
    assert np.array_equal(lptau_points(numbers ^ numbers >> 1, 2), theirs)


def test_past_forty_dimensions_the_points_are_scipys():
    theirs = qmc.Sobol(41, scramble=False).random(8192)
    assert np.array_equal(lptau_points(np.arange(1, 8192), 41), theirs[1:])
    assert (sequence_name(40), sequence_name(41)) == ("sobol-levitan", "scipy-sobol")


@pytest.mark.parametrize("number", [-1, 2**52])
def test_a_number_outside_the_sequence_is_refused(number):
    with pytest.raises(ValueError, match="point numbers run from 0"):
        lptau_points([number], 3)


@quickly
@given(
    st.sampled_from(["lptau", "random"]),
    st.lists(st.integers(0, 6), min_size=1, max_size=4),
    st.lists(st.integers(1, 60), min_size=1, max_size=5),
)
def test_a_sample_does_not_depend_on_how_it_is_asked_for(method, levels, sizes):
    whole = start_search(method, space_of(levels), 1).ask(sum(sizes))
    search = start_search(method, space_of(levels), 1)
    parts = [search.ask(size) for size in sizes]
    assert np.array_equal(np.concatenate([part.numbers for part in parts]), whole.numbers)
    assert np.array_equal(np.concatenate([part.points for part in parts]), whole.points)


def test_a_repeated_design_leaves_a_gap_in_the_numbers():
    space = space_of([3, 4, 5])
    numbers, trials = explore("lptau", space, bowl_scores, 1000)
    designs = designs_of(space, lptau_points(np.arange(1, 1000), 3))
    firsts = np.sort(np.unique(designs, axis=0, return_index=True)[1])
    assert numbers.tolist() == (firsts + 1).tolist()
    assert np.array_equal(trials.points, designs[firsts])


def test_only_a_shifted_search_uses_its_seed():
    def points(seed, shifted):
        return start_search("lptau", space_of([0, 0]), seed, shifted=shifted).ask(8).points

    assert np.array_equal(points(7, False), lptau_points(np.arange(1, 9), 2))
    assert np.array_equal(points(7, True), points(7, True))
    assert (points(7, True) != points(8, True)).all()


def test_a_huge_budget_comes_in_parts():
    assert len(start_search("lptau", space_of([0]), 1).ask(10**7).numbers) == 2**18
