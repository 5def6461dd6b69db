import numpy as np

from mechopt.optimize.comparing.wording import verdict
from tests.optimize.comparing.made_up import scores_of

NOTHING = np.full(100, np.nan)


def falling(rate, seeds=6, offset=0.0):
    """Runs whose cost falls by `rate` with each of 100 trials."""
    return [offset + seed / 100 - rate * np.arange(1, 101) for seed in range(seeds)]


def test_a_method_four_times_as_quick_needs_a_quarter():
    scores = scores_of({"lptau": falling(1), "hybrid": falling(4)})
    assert verdict(scores) == ["hybrid reaches with 25 evaluations what lptau reaches with 100."]
    assert scores.summary["method"].tolist() == ["hybrid", "lptau"]


def test_a_narrow_win_claims_no_saving():
    scores = scores_of({"lptau": falling(1.01), "random": falling(1)})
    assert verdict(scores) == ["lptau ends ahead of random after 100 evaluations."]


def test_overlapping_runs_are_not_told_apart():
    scores = scores_of({"lptau": falling(1), "random": falling(1, offset=0.015)})
    assert verdict(scores)[0].startswith("The seeds cannot tell the methods apart. More")
    assert scores.tests["evaluations_to_match"].isna().all()


def test_a_leader_is_not_put_above_its_equal():
    runs = {"random": falling(1), "nsga2": falling(2, offset=0.005), "hybrid": falling(2)}
    assert verdict(scores_of(runs)) == [
        "hybrid reaches with 50 evaluations what random reaches with 100.",
        "The seeds cannot tell hybrid from nsga2.",
    ]


def test_the_correction_withholds_what_a_lone_pair_would_show():
    runs = {"lptau": falling(1, 4), "hybrid": falling(4, 4)}
    assert scores_of(runs).tests["significant"].all()
    scores = scores_of(runs | {"nsga2": falling(2, 4)})
    assert not scores.tests["significant"].any()
    assert "with fewer than 5 seeds" in verdict(scores)[0]


def test_runs_with_nothing_feasible_rank_last_and_are_named():
    runs = {"random": [NOTHING] * 7, "hybrid": [NOTHING, *falling(1)]}
    scores = scores_of(runs)
    assert verdict(scores) == [
        "hybrid ends ahead of random after 100 evaluations.",
        "hybrid found no feasible design in 1 of its 7 runs.",
        "random found no feasible design.",
    ]
    last = scores.summary.iloc[-1]
    assert last[["hypervolume", "igd_plus", "feasible_runs"]].tolist() == [0, np.inf, 0]


def test_one_method_is_measured_but_not_judged():
    scores = scores_of({"nsga2": falling(1, 1)})
    assert verdict(scores)[0].startswith("Only nsga2 was run")
    assert scores.tests.empty
    assert scores.summary["hypervolume"].tolist() == [1]
