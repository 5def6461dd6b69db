import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from mechopt.optimize.selection import dominance
from mechopt.optimize.selection.dominance import Front, non_dominated
from mechopt.optimize.selection.thinning import Lowest, scattered
from tests.support import run_of

CELLS = st.sampled_from([-1.0, -0.0, 0.0, 1.0, 2.0, 1e300]) | st.floats(-3, 3)
ODD_CELLS = CELLS | st.sampled_from([np.nan, np.inf, -np.inf])
SHAPES = st.tuples(st.integers(0, 60), st.integers(1, 7))


def by_brute_force(costs):
    finite = np.isfinite(costs).all(axis=1)
    rivals = costs[finite]
    beaten = [((rivals <= row).all(axis=1) & (rivals < row).any(axis=1)).any() for row in costs]
    return finite & ~np.array(beaten, bool)


@given(arrays(float, SHAPES, elements=ODD_CELLS, fill=CELLS))
def test_dominance_equals_brute_force_with_ties_and_values_that_are_not_finite(costs):
    assert non_dominated(costs).tolist() == by_brute_force(costs).tolist()


@given(st.integers(0, 999), st.integers(1, 7), st.integers(2, 30), st.integers(1, 9))
def test_a_front_gathered_in_pieces_equals_brute_force(seed, criteria, levels, pieces):
    costs = np.random.default_rng(seed).integers(0, levels, (200, criteria)).astype(float)
    front = Front(criteria)
    for rows in np.array_split(np.arange(200), pieces):
        front.add(rows, costs[rows])
    assert front.numbers().tolist() == np.flatnonzero(by_brute_force(costs)).tolist()


def test_a_front_that_holds_every_trial_is_not_sifted_again_for_each_piece(monkeypatch):
    sifted = []
    monkeypatch.setattr(
        dominance, "non_dominated", lambda costs: sifted.append(len(costs)) or non_dominated(costs)
    )
    front = Front(2)
    for rows in np.split(np.arange(20_000), 200):
        front.add(rows, np.column_stack([rows, -rows]).astype(float))
    assert len(front.numbers()) == 20_000
    assert sum(sifted) <= 3 * 20_000


@given(st.lists(st.lists(st.integers(0, 9)), min_size=1), st.none() | st.integers(1, 12))
def test_the_lowest_of_a_stream_are_those_of_a_stable_sort(pieces, count):
    lowest, keys = Lowest(count), []
    for piece in pieces:
        lowest.add(np.array(piece, float), np.arange(len(keys), len(keys) + len(piece)))
        keys += piece
    assert lowest.sorted()[1].tolist() == sorted(range(len(keys)), key=keys.__getitem__)[:count]


def test_a_thinned_lptau_run_still_fills_the_box(tmp_path):
    trials = run_of(tmp_path, search={"evaluations": 8192}).trials()
    kept = trials[scattered(trials["trial"].to_numpy()) < 1 / 4]
    cells = np.histogram2d(kept["x"], kept["y"], 4, [(0, 1), (0, 1)])[0]
    assert np.abs(cells / 128 - 1).max() < 0.2


@given(st.lists(st.tuples(*[st.integers(-3, 3)] * 4), min_size=1, max_size=12))
def test_the_last_bits_decide_nothing(rows):
    exact, bits = np.hsplit(np.array(rows, float), 2)
    assert (non_dominated(exact / 7 * (1 + bits * 2e-16)) == non_dominated(exact)).all()
    assert non_dominated(np.array([[1.0, 1.0], [1.0, 1 + 1e-10]])).tolist() == [True, False]
