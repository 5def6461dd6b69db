import moocore
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import approx_fprime
from scipy.special import ndtri
from threadpoolctl import threadpool_limits

from mechopt.optimize.search.lptau import lptau_points
from mechopt.optimize.search.methods import start_search
from mechopt.optimize.search.surrogate.improvement import Improvement
from mechopt.optimize.search.surrogate.outputs import Guesser, outputs_in
from mechopt.optimize.search.surrogate.process import Kernel, Process
from mechopt.optimize.search.surrogate.warps import warps_for
from tests.optimize.search.toys import bowl, bowl_scores, explore, scores_of, space_of

pytestmark = pytest.mark.filterwarnings("error")
POINTS = lptau_points(np.arange(1, 41), 2)
ELSEWHERE = lptau_points(np.arange(41, 61), 2)


def test_it_finds_the_front_on_a_constraint_in_forty_trials():
    def held_back(designs):
        return scores_of(bowl(designs), [1 - designs[:, 1] / 0.4])

    _, trials = explore("surrogate", space_of([0] * 4, restrictions=1), held_back, 40)
    # The front is (x, (1 - x)²), moved by 0.01. LPτ points reach 0.49 of its 0.647.
    assert moocore.hypervolume(trials.objectives[trials.feasible], ref=1) > 0.6


def test_it_finds_the_best_step_and_word_beside_designs_that_fail():
    price = np.array([3, 1, 4, 0, 2])

    def cost(designs):
        size, teeth, word = designs.T
        costs = 5 * (size - 0.4) ** 2 + ((teeth - 12) / 6) ** 2 + price[word.astype(int)]
        return scores_of([np.where(size > 0.7, -100, costs)], failed=size > 0.7)

    _, trials = explore("surrogate", space_of([0, 30, 5], criteria=1, words=[2]), cost, 35)
    assert trials.objectives[trials.feasible].min() < 0.02
    assert trials.feasible[10:].mean() > 0.7


def test_trials_outside_the_ranges_inform_it_and_do_not_win():
    def cost(designs):
        return scores_of([designs[:, 0] + (designs[:, 1] - 0.3) ** 2])

    known = POINTS * [1.5, 1] - [1, 0]
    _, trials = explore("surrogate", space_of([0, 0], criteria=1), cost, 2, known=known)
    assert trials.objectives.min() < 1e-3


def test_trials_under_way_are_spread_over_the_front():
    search = start_search("surrogate", space_of([0, 0]), 1)
    search.learn(POINTS[:12], bowl_scores(POINTS[:12]))
    assert search.first_sample == 0
    places = np.sort([search.ask(1).points[0, 0] for _ in range(search.under_way)])
    assert np.diff(places).min() > 0.03


def test_the_number_of_blas_threads_changes_nothing():
    def proposed(threads):
        with threadpool_limits(threads):
            known = lptau_points(np.arange(1, 400), 3)
            return explore("surrogate", space_of([0] * 3), bowl_scores, 1, known=known)[1].points

    assert np.array_equal(proposed(1), proposed(2))


@pytest.mark.parametrize("criteria", [1, 2, 3, 6])
def test_the_expected_gain_is_the_mean_gain_of_samples(criteria):
    generator = np.random.default_rng(criteria)
    front = np.abs(generator.normal(size=(25, criteria)))
    front /= np.linalg.norm(front, axis=1, keepdims=True)
    mean, reference = np.full((1, criteria), 0.8 / np.sqrt(criteria)), np.full(criteria, 1.1)
    volume = moocore.Hypervolume(ref=reference)
    samples = mean + 0.1 * ndtri(lptau_points(np.arange(1, 512), criteria))
    sampled = np.mean([volume(np.vstack([front, each])) for each in samples]) - volume(front)
    expected = Improvement(front, reference, generator)(mean, np.full_like(mean, 0.1))
    assert expected[0] == pytest.approx(sampled, rel=0.03 if criteria < 6 else 0.2)


def test_the_gradient_of_the_kernels_cost():
    groups, features = np.array([0, 1, 1]), lptau_points(np.arange(1, 21), 3)
    values = np.sin(4 * features).sum(axis=1)

    def cost(parameters):
        return Kernel(groups, parameters).cost(features, values)

    parameters = np.array([-0.5, 0.2, 1.5, -0.7, 0.3, -1, -4])
    slopes = approx_fprime(parameters, lambda at: cost(at)[0], 1e-6)
    assert cost(parameters)[1] == pytest.approx(slopes, abs=1e-3)


def test_a_process_meets_its_values_and_has_no_doubt_of_trials_under_way():
    values, kernel = np.sin(4 * POINTS).sum(axis=1), Kernel(np.arange(2))
    means, deviations = Process(kernel, POINTS[:8], values[:8], POINTS[:0])(POINTS[:9])
    assert means[:8] == pytest.approx(values[:8], abs=1e-3)
    believed, certain = Process(kernel, POINTS[:8], values[:8], POINTS[8:9])(POINTS[:9])
    assert believed == pytest.approx(means)
    assert certain[8] < 0.2 * deviations[8]


def _fitted(values):
    guesser = Guesser(np.arange(2))
    guesser.fit(POINTS, values, len(values))
    guesser.condition(POINTS, values, POINTS[:0])
    return guesser


def test_a_stress_over_several_decades_is_guessed_within_a_few_percent():
    def stress(points):
        width, height = (0.05 + points).T
        return 6e6 / (width * height**2)

    guesser = _fitted(stress(POINTS))
    guesses = guesser.warp.undo(guesser.process.means(ELSEWHERE))
    assert guesses == pytest.approx(stress(ELSEWHERE), rel=0.03)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(st.floats(-1e100, 1e100), min_size=1, max_size=8))
def test_every_scale_keeps_any_values_finite_and_in_order(values):
    values = np.sort(values)
    for warp in warps_for(values):
        assert np.isfinite(warp(values)).all()
        assert (np.diff(warp(values)) >= -1e-9).all()


def test_noise_is_taken_off():
    exact, noise = bowl(POINTS)[1], np.random.default_rng(1).normal(0, 0.05, len(POINTS))
    guesser = _fitted(exact + noise)
    assert np.std(guesser.warp.undo(guesser.process.smoothed) - exact) < 0.8 * noise.std()


def test_a_limit_joins_its_criterion_and_a_flag_gets_room():
    mass, sag = POINTS.T
    flag = (mass + sag > 1).astype(float)
    violations = np.column_stack([mass / 0.8 - 1, 1 - sag / 0.2, sag / 0.5 - 1, flag])
    limited, band, flagged = outputs_in(mass[:, None], violations, [0, 1, 2, 3], set())
    assert (limited.low, limited.high) == pytest.approx((-np.inf, 0.8))
    assert (band.low, band.high) == pytest.approx((1 - 0.5 / 0.2, 0))
    assert flagged.high == 0.5
