import itertools
import math

import numpy as np
import pytest
from scipy.stats import rankdata

from mechopt.optimize.comparing.statistics import LEVEL, fewest_seeds, holm, rank_test


def by_counting(ours, theirs):
    effect = np.mean([(a > b) + (a == b) / 2 for a in ours for b in theirs])
    ranks = rankdata([*ours, *theirs])
    sums = np.array([sum(some) for some in itertools.combinations(ranks, len(ours))])
    seen = ranks[: len(ours)].sum()
    return effect, min(1, 2 * min(np.mean(sums >= seen), np.mean(sums <= seen)))


@pytest.mark.parametrize("levels", [2, 4, 10**9])
@pytest.mark.parametrize("seeds", [1, 2, 3, 6])
def test_the_test_agrees_with_counting_every_arrangement(seeds, levels):
    for ours, theirs in np.random.default_rng(seeds).integers(levels, size=(4, 2, seeds)):
        assert rank_test(ours, theirs) == pytest.approx(by_counting(ours, theirs))


def test_ten_seeds_have_the_tabulated_critical_value_of_23():
    theirs = np.arange(10.0)
    for wins, significant in ((23, True), (24, False)):
        ours = np.array([*range(-7, 0), 20, 21, wins - 20.5])
        effect, p = rank_test(ours, theirs)
        assert (effect, p < LEVEL) == (wins / 100, significant)


def test_many_seeds_follow_the_normal_approximation():
    effect, p = rank_test(np.arange(40) + 5.5, np.arange(40.0))
    z = (1600 * effect - 800.5) / math.sqrt(1600 * 81 / 12)
    assert p == pytest.approx(math.erfc(z / math.sqrt(2)))


def test_holm_steps_down_keeps_the_order_and_stops_at_one():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert holm([0.6, 0.9]).tolist() == [1, 1]


@pytest.mark.parametrize(("pairs", "seeds"), [(1, 4), (3, 5), (6, 5), (10, 6)])
def test_the_fewest_seeds_are_just_enough_for_a_clean_sweep(pairs, seeds):
    assert fewest_seeds(pairs) == seeds
    just, short = (rank_test(np.arange(n) + n, np.arange(n))[1] for n in (seeds, seeds - 1))
    assert just * pairs < LEVEL <= short * pairs
