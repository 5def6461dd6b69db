import moocore
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from mechopt.optimize.comparing.history import distinct_front, follow
from mechopt.optimize.comparing.indicators import Indicators
from tests.optimize.comparing.made_up import scores_of, trials_of
from tests.support import study_of

FRONT = np.array([[10, 400.0], [15, 300], [20, 200]])


def test_the_measures_of_a_front_worked_out_on_paper():
    indicators = Indicators([FRONT, FRONT[1:2]])
    whole = 0.5 * 0.1 + 0.5 * 0.6 + 0.1 * 1.1
    assert indicators.hypervolume(FRONT) == 1
    assert indicators.hypervolume(FRONT[1:2]) == pytest.approx(0.6**2 / whole)
    assert indicators.hypervolume(FRONT[1:]) == pytest.approx(1 - 0.05 / whole)  # an end counts
    assert indicators.igd_plus(FRONT) == 0
    assert indicators.igd_plus(FRONT[1:2]) == pytest.approx(1 / 3)
    assert (indicators.hypervolume(FRONT[:0]), indicators.igd_plus(FRONT[:0])) == (0, np.inf)


def test_a_constant_criterion_changes_no_measure():
    wider = np.column_stack([FRONT, [0.3, 0.1 + 0.2, 0.3]])
    for measure in (Indicators.hypervolume, Indicators.igd_plus):
        plain = measure(Indicators([FRONT]), FRONT[:2])
        assert measure(Indicators([wider]), wider[:2]) == pytest.approx(plain)


def test_runs_that_end_at_one_point_still_differ_on_the_way():
    scores = scores_of({"lptau": [[9, 5, 1]], "random": [[1, 1, 1]]})
    assert scores.course("lptau")[0] == pytest.approx([0.1 / 1.1, 0.6 / 1.1, 1])
    assert scores.course("random")[0].tolist() == [1, 1, 1]


def test_the_approximation_for_seven_criteria_is_near_the_exact_share():
    points = np.random.default_rng(1).dirichlet(np.ones(7), 40)
    indicators, scaled = Indicators([points]), (points - points.min(0)) / np.ptp(points, axis=0)
    exact = moocore.hypervolume(scaled[:15], ref=1.1) / moocore.hypervolume(scaled, ref=1.1)
    assert not indicators.exact
    assert indicators.hypervolume(points[:15]) == pytest.approx(exact, rel=0.02)


@settings(max_examples=60)
@given(
    arrays(
        float,
        st.tuples(st.just(6), st.integers(1, 6)),
        elements=st.floats(allow_nan=False, allow_infinity=False),
    )
)
def test_any_finite_costs_give_finite_measures(costs):
    fronts = [part[distinct_front(part)] for part in (costs[:2], costs[2:5])]
    indicators = Indicators(fronts, [costs[5:]])
    for front in fronts:
        assert 0 < indicators.hypervolume(front) <= 1
        assert 0 <= indicators.igd_plus(front) <= np.sqrt(costs.shape[1]) + 1e-9


@pytest.mark.parametrize("size", [1, 7, 50])
def test_checkpoints_hold_the_front_within_the_limits_whatever_the_chunks(size):
    criteria = {"cost": {"goal": "min", "limit": 6}, "sag": {"goal": "max"}}
    problem = study_of(criteria=criteria).problem
    values = np.random.default_rng(2).integers(10, size=(50, 2)).astype(float)
    values[::9, 1] = np.nan
    trials = trials_of(problem, values)
    chunks = [trials.take(slice(start, start + size)) for start in range(0, 50, size)]
    checkpoints, _ = follow(problem, [(each, len(each) / 10) for each in chunks], [1, 5, 20, 50])
    assert [point.seconds for point in checkpoints] == pytest.approx([0.1, 0.5, 2, 5])
    for point in checkpoints:
        good = [(c, -s) for c, s in values[: point.evaluations] if c <= 6 and s >= 0]
        best = {a for a in good if not any(b != a and b[0] <= a[0] and b[1] <= a[1] for b in good)}
        assert point.feasible == len(good)
        assert list(map(tuple, point.costs)) == sorted(best)
