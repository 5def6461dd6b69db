import moocore
import numpy as np
import pytest

import mechopt
from mechopt.optimize.search.archive import Archive
from mechopt.optimize.search.descent import Descent
from mechopt.optimize.search.geometry import contributions, leads
from mechopt.optimize.search.lptau import lptau_points
from mechopt.optimize.search.population import Population
from mechopt.optimize.search.screening import Screening
from mechopt.optimize.search.spline import Spline
from tests.optimize.search.toys import bowl_scores, explore, scores_of, space_of


def test_it_starts_with_lptau_points():
    _, trials = explore("hybrid", space_of([0] * 3), bowl_scores, 128, seed=4)
    expected = lptau_points(np.arange(1, 129), 3, shift=4)
    np.testing.assert_allclose(trials.points, expected, rtol=0, atol=2**-32)


def test_on_the_pump_it_gets_further_than_nsga2_with_four_times_the_budget(tmp_path):
    def volume(method, budget):
        out = tmp_path / method
        run = mechopt.run("rod-pump", method=method, evaluations=budget, out=out, report=False)
        front = run.pareto()[["peak_torque", "pivot_reaction", "crank_height"]].to_numpy()
        return moocore.hypervolume(front, ref=[30e3, 180e3, 0.33], maximise=[False, False, True])

    assert volume("hybrid", 5000) > volume("nsga2", 20_000)


def test_polish_finds_an_optimum_on_a_curved_constraint():
    def in_a_ball(designs):
        return scores_of([-designs.sum(axis=1)], [(designs**2).sum(axis=1) - 1])

    _, trials = explore("hybrid", space_of([0] * 9, criteria=1, restrictions=1), in_a_ball, 1200)
    assert trials.objectives[trials.feasible].min() == pytest.approx(-3, abs=1e-4)


def _descend(start, free, values):
    descent, steps = Descent(np.array(start), np.array(free)), []
    while True:
        steps.append(descent.ask())
        if not descent.tell(values(steps[-1])):
            return np.array(steps)


def test_a_descent_moves_only_free_coordinates_and_probes_inside_the_cube():
    steps = _descend([1, 0.7, 0.9], [0, 2], lambda x: ((x - 0.2) ** 2).sum(axis=1, keepdims=True))
    assert ((steps >= 0) & (steps <= 1)).all()
    np.testing.assert_allclose(steps[-1, 0], [0.2, 0.7, 0.2], atol=1e-4)


def test_a_descent_steps_back_from_where_the_model_fails():
    steps = _descend([0.9], [0], lambda x: np.where(x < 0.3, np.nan, 5 * (x - 0.5) ** 2))
    assert steps.min() < 0.3
    assert steps[-1, 0, 0] == pytest.approx(0.5, abs=1e-3)


def test_the_spline_meets_its_nodes_and_is_exact_for_a_plane():
    points = lptau_points(np.arange(1, 61), 3) * [1, 0.01, 0]
    values = np.column_stack([np.sin(5 * points[:, 0]), 2 + points @ [3, -400, 0]])
    spline = Spline(points, values)
    np.testing.assert_allclose(spline(points), values, atol=1e-5)
    assert spline(np.array([[0.123, 0.004, 0]]))[0] == pytest.approx([0.577, 0.769], abs=5e-3)


def test_leads_and_contributions():
    front = np.array([[0, 1], [0.5, 0.25], [1, 0]])
    points = np.array([[0.25, 0.5], [0.5, 0.25], [0.75, 0.75]])
    assert leads(points, front).tolist() == [0.25, 0, -0.25]
    assert contributions(front) == pytest.approx([0.5 * 0.1, 0.5 * 0.75, 0.1 * 0.25])
    assert contributions(np.tile(front, 2) / 4) == pytest.approx([1 / 64, 1 / 64, 1 / 256])


def _archive_of(points, score, **shape):
    archive = Archive(space_of([0] * points.shape[1], **shape), np.random.default_rng(1))
    archive.add(Population.scored(points, score(points)))
    return archive


def test_a_thinned_front_keeps_its_ends():
    points = lptau_points(np.arange(1, 500), 1)
    archive = _archive_of(points, bowl_scores)
    assert archive.front_size == 60
    assert {points.min(), points.max()} <= set(archive.parents.points[:, 0])


def test_while_nothing_is_feasible_good_criteria_make_parents_too():
    def at_odds(points):
        return scores_of([points[:, 0]], [2 - points[:, 0]])

    archive = _archive_of(lptau_points(np.arange(1, 256), 1), at_odds, criteria=1, restrictions=1)
    places = archive.parents.points[:, 0]
    assert places[0] == 255 / 256
    assert (places < 0.11).sum() == (places > 0.89).sum() == 25


def test_screening_prefers_gain_to_loss_to_violation_to_failure():
    def slope(points):
        return scores_of([points[:, 0]], [points[:, 1] - 0.5], failed=points[:, 1] > 0.8)

    points = 0.1 + 0.9 * lptau_points(np.arange(1, 80), 2)
    archive = _archive_of(points, slope, criteria=1, restrictions=1)
    candidates = np.array([[0, 0.3], [0.6, 0.3], [0, 0.6], [0.1, 0.95]])
    screening = Screening(space_of([0, 0], criteria=1, restrictions=1), archive)
    screening.update(archive.parents[:0])
    assert (np.diff(screening.promise(candidates)) < 0).all()
