"""What the page keeps of a run that is too large for it."""

import numpy as np
import pytest

from mechopt.optimize.report.explorer import data
from mechopt.optimize.report.explorer.page import write_explorer
from mechopt.optimize.report.explorer.page_trials import TABLE_HEAD, PageTrials
from mechopt.optimize.storage import parts, writer
from mechopt.optimize.study.problem import names_of
from tests.optimize.selection.runs import run_with
from tests.support import run_of

_XYZ = {name: {"range": [0, 1]} for name in "xyz"}


@pytest.fixture(autouse=True)
def _several_parts(monkeypatch):
    for module in (parts, writer):
        monkeypatch.setattr(module, "PART_SIZE", 1500)


def page_trials_of(run, room):
    return PageTrials(run.select(), list(run.units), room)


def held(page_trials):
    return set(page_trials.table["trial"])


def with_pseudo(folder, heat, wear):
    return run_of(
        folder,
        variables=_XYZ,
        derived={"cost": "x + y", "life": "x - y", "heat": heat, "wear": wear},
        constraints={"z": {"max": 0.9}},
        criteria={
            "cost": {"goal": "min", "limit": 1.5},
            "life": {"goal": "max"},
            "heat": {"goal": "min", "pseudo": True, "limit": 0.7},
            "wear": {"goal": "max", "pseudo": True, "limit": 0.2},
        },
        search={"evaluations": 4096},
    )


def assert_families_hold(run, page_trials):
    """Any limits on a family's free criteria give a Pareto set that is held."""
    random, table = np.random.default_rng(1), run.trials()
    for family in page_trials.families:
        dropped = set(names_of(run.select().problem.limits)) - set(names_of(family.fixed))
        for _ in range(4):
            limits = [f"{name}=none" for name in dropped]
            for each in family.free:
                bound = each.limit(table[each.name].quantile(random.uniform(0.2, 0.8)))
                limits.append(f"{bound.name}{bound.relation}{bound.value}")
            assert set(run.select(limits).pareto_numbers) <= held(page_trials)


def test_all_criteria_are_covered_where_there_is_room(tmp_path):
    run = with_pseudo(tmp_path, heat="z", wear="1 - z^2")
    page_trials = page_trials_of(run, 1200)
    assert [names_of(each.free) for each in page_trials.families] == [
        ["cost", "life", "heat", "wear"]
    ]
    assert_families_hold(run, page_trials)
    assert len(page_trials.table) == pytest.approx(1200, rel=0.03)
    for table in run.select().test_tables(TABLE_HEAD).values():
        assert set(table["trial"]) <= held(page_trials)


def test_pseudo_criteria_are_covered_one_by_one_where_there_is_less(tmp_path):
    run = with_pseudo(tmp_path, heat="z", wear="z + y")
    page_trials = page_trials_of(run, 1200)
    assert ["cost", "life", "heat"] in [names_of(each.free) for each in page_trials.families]
    assert all(len(each.free) < 4 for each in page_trials.families)
    assert_families_hold(run, page_trials)

    counts, weights = run.select().counts, page_trials.weights
    assert weights.sum() == pytest.approx(counts["ok"])
    feasible = page_trials.table["trial"].isin(run.feasible()["trial"])
    assert weights[feasible].sum() == pytest.approx(counts["feasible"], rel=0.1)


def test_trials_that_tie_but_for_a_pseudo_criterion_are_all_held(tmp_path):
    count = 2000
    columns = {
        "a": np.where(np.arange(count) % 10, 1.0, 0.0),
        "b": np.zeros(count),
        "c": np.where(np.arange(count) == 1000, np.inf, np.arange(count)),
    }
    criteria = {"a": "min", "b": "max", "c": {"goal": "min", "pseudo": True, "limit": 5}}
    page_trials = page_trials_of(run_with(tmp_path, columns, criteria=criteria), 500)
    assert set(range(1, count, 10)) <= held(page_trials)
    assert page_trials.whole == "feasible"


def test_a_front_that_does_not_fit_is_sampled(tmp_path):
    run = run_of(tmp_path, derived={"cost": "x", "sag": "-x"}, search={"evaluations": 2048})
    page_trials = page_trials_of(run, 400)
    assert (page_trials.whole, page_trials.families) == ("", [])
    assert len(page_trials.table) <= 420
    assert set(run.select().shortlist()["trial"]) <= held(page_trials)


def test_a_small_run_is_held_whole(tmp_path):
    run = run_of(tmp_path, constraints={"cost": {"max": 1}})
    assert held(page_trials_of(run, 400)) == set(range(1, 65))


def test_wide_tables_and_long_words_keep_to_the_size(tmp_path, monkeypatch):
    monkeypatch.setattr(data, "MOST_BYTES", 150_000)
    random = np.random.default_rng(1)
    columns = {name: random.random(2000) for name in ["a", "b", "spare"]}
    words = [f"{'long ' * 30}{place}" for place in range(200)]
    columns["alloy"] = words * 10
    variables = {"x": {"range": [0, 1]}, "alloy": {"values": words}}
    selection = run_with(tmp_path, columns, variables=variables).select()
    page = data.page_data(selection)
    assert len(page.text) <= 150_000
    assert page.columns_left_out == ["spare"]
    assert set(selection.pareto_numbers) <= held(page.page_trials)

    write_explorer(selection, tmp_path / "report.html")
    text = (tmp_path / "report.html").read_text("utf-8")
    assert f"{2000 - page.page_trials.ok:,} of the 2,000 trials" in text


def test_the_largest_page_is_under_15_mb(tmp_path):
    page = run_of(tmp_path).report()
    assert page.stat().st_size + data.MOST_BYTES < 15e6
