"""What holds for the searches that learn."""

import moocore
import numpy as np
import pytest

import mechopt
from tests.optimize.search.toys import bowl, bowl_scores, explore, scores_of, space_of
from tests.support import study_of

pytestmark = [
    pytest.mark.filterwarnings("error"),
    pytest.mark.parametrize("method", ["nsga2", "hybrid"]),
]


def test_it_finds_the_front(method):
    _, trials = explore(method, space_of([0] * 5), bowl_scores, 2500)
    # Under the point (1, 1), the front (x, (1 - x)²) leaves an area of 2/3.
    assert 0.98 * 2 / 3 < moocore.hypervolume(trials.objectives, ref=1) < 2 / 3


def test_it_is_led_to_a_small_feasible_region(method):
    def inside_a_ball(designs):
        return scores_of(bowl(designs), [np.linalg.norm(designs - 0.8, axis=1) / 0.08 - 1])

    _, trials = explore(method, space_of([0] * 6, restrictions=1), inside_a_ball, 2500)
    assert not trials.feasible[:200].any()
    assert trials.feasible.sum() > 100


def test_it_is_led_by_designs_that_cannot_work(method):
    def assembling_in_a_ball(designs):
        gap = np.maximum(np.linalg.norm(designs - 0.8, axis=1) - 0.1, 0)
        scores = scores_of([np.where(gap > 0, np.nan, column) for column in bowl(designs)])
        scores.infeasibility[:] = np.where(gap > 0, 1 + gap / (1 + gap), 0)
        return scores

    _, trials = explore(method, space_of([0] * 5), assembling_in_a_ball, 2000)
    assert not trials.feasible[:200].any()
    assert trials.feasible.sum() > 100


def test_it_keeps_sampling_while_all_trials_fail(method):
    def works_in_a_corner(designs):
        return scores_of(bowl(designs), failed=(designs < 0.85).any(axis=1))

    _, trials = explore(method, space_of([0] * 3), works_in_a_corner, 2500)
    assert trials.feasible[-500:].mean() > 0.5


def test_failed_trials_with_fine_objectives_do_not_draw_it(method):
    def mirage(designs):
        failed = designs[:, 1] > 0.5
        return scores_of([np.where(failed, -100, each) for each in bowl(designs)], failed=failed)

    _, trials = explore(method, space_of([0] * 3), mirage, 1200)
    assert trials.feasible[-500:].mean() > 0.9
    assert moocore.hypervolume(trials.objectives[trials.feasible], ref=1) > 0.65


def test_it_finds_the_best_steps_and_words(method):
    price = np.array([3, 1, 4, 2, 5, 0, 6])

    def cost(designs):
        steps = np.abs(designs[:, :4] - [1, 0, 17, 250]).sum(axis=1)
        return scores_of([steps + price[designs[:, 4:].astype(int)].sum(axis=1)])

    space = space_of([2, 3, 30, 400, 7, 7], criteria=1, words=[4, 5])
    assert explore(method, space, cost, 2500)[1].objectives.min() == 0


def test_seven_criteria(method):
    corners = 0.5 + 0.1 * np.eye(7)

    def distances(designs):
        return scores_of([np.linalg.norm(designs - corner, axis=1) for corner in corners])

    def volume(name):
        _, trials = explore(name, space_of([0] * 7, criteria=7), distances, 1500)
        return moocore.hv_approx(trials.objectives, ref=0.4, nsamples=1024)

    assert volume(method) > 1.5 * volume("lptau")


def test_limits_steer_it(method, tmp_path):
    study = study_of(criteria={"cost": {"goal": "min", "limit": 0.1}, "sag": "min"})
    run = mechopt.run(study, method=method, evaluations=1200, out=tmp_path / "run", report=False)
    assert (run.trials()["cost"].tail(300) <= 0.1).mean() > 0.6
