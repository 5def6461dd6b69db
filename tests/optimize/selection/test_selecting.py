import numpy as np
import pytest

import mechopt
from mechopt.optimize.selection import failures
from tests.optimize.selection.runs import numbers, run_with
from tests.optimize.selection.test_dominance import by_brute_force
from tests.support import run_of


@pytest.fixture
def run(tmp_path, small_parts):
    return run_of(
        tmp_path,
        variables={name: {"range": [0, 1]} for name in "xyz"},
        derived={"cost": "x + y", "grip": "x - z", "size": "y * z"},
        constraints={"size": {"max": 0.5}, "x": {"min": 0.1, "max": 2}},
        criteria={
            "cost": {"goal": "min", "limit": 1.2},
            "grip": {"goal": "max", "limit": -0.2},
            "z": {"goal": "max", "limit": 0.1, "pseudo": True},
        },
        prototype={"x": 0.6, "y": 0.3, "z": 0.3},
        search={"evaluations": 750},
    )


def test_the_sets_of_a_run_in_several_parts_equal_those_of_the_whole_table(run):
    assert len(list((run.path / "trials").iterdir())) == 8
    feasible = run.trials().query("status == 'ok' and cost <= 1.2 and grip >= -0.2 and z >= 0.1")
    assert run.feasible().equals(feasible.reset_index(drop=True))
    pareto = feasible[by_brute_force(np.column_stack([feasible["cost"], -feasible["grip"]]))]
    assert run.pareto().equals(pareto.reset_index(drop=True))
    assert list(run.select().feasible(["grip"]).columns) == ["grip"]


def test_the_funnel_counts_each_limit_in_turn_by_itself_and_alone(run):
    ok = run.trials().query("status == 'ok'")
    a, b, c = ok["cost"] <= 1.2, ok["grip"] >= -0.2, ok["z"] >= 0.1
    funnel = run.select().funnel()
    assert funnel["left"].tolist() == [750, 750, len(ok), a.sum(), (a & b).sum(), (a & b & c).sum()]
    assert funnel["beyond"].tolist()[3:] == [(~each).sum() for each in (a, b, c)]
    alone = [~a & b & c, a & ~b & c, a & b & ~c]
    assert funnel["alone"].tolist()[3:] == [each.sum() for each in alone]


def test_the_pump_has_its_known_funnel(pump):
    assert pump.select().funnel()["left"].tolist()[:6] == [4096, 3519, 2062, 981, 646, 289]
    counts = {"trials": 4096, "ok": 2062, "infeasible": 2034, "failed": 0}
    assert pump.select().counts == counts | {"feasible": 276, "pareto": 52}


@pytest.mark.parametrize("rows", [5, None])
def test_a_test_table_is_best_first_and_has_the_prototype_in_its_place(run, rows):
    ok = run.trials().query("status == 'ok'").sort_values("grip", ascending=False, kind="stable")
    table = run.select().test_tables(rows)["grip"]
    trials, prototype = table[table["trial"] > 0], table[table["trial"] == 0]
    assert numbers(trials) == numbers(ok)[:rows]
    assert trials["value"].tolist() == ok["grip"].tolist()[:rows]
    assert trials["feasible"].tolist() == trials["trial"].isin(numbers(run.feasible())).tolist()
    assert prototype["place"].item() == (ok["grip"] > run.prototype["grip"]).sum() + 1
    assert table["value"].is_monotonic_decreasing


def test_a_trial_counts_under_every_constraint_that_it_breaks(run):
    trials, table = run.trials(), run.select().failures().set_index("cause")
    for cause, excess in {"size ≤ 0.5": trials["size"] - 0.5, "x ≥ 0.1": 0.1 - trials["x"]}.items():
        excess = excess[excess > 0]
        expected = [len(excess), excess.min(), excess.median(), excess.max()]
        assert table.loc[cause, ["trials", "least", "median", "most"]].tolist() == expected
    assert table.loc["x ≤ 2", "trials"] == 0
    assert table["trials"].sum() > run.select().counts["infeasible"]


def test_designs_that_do_not_assemble_are_counted_by_reason(pump):
    table = pump.select().failures().query("kind == 'does not work'")
    assert table["trials"].sum() == 4096 - 3519
    assert table["most"].max() == pump.trials()["shortfall"].max()


def test_countless_reasons_are_lumped_together(tmp_path, monkeypatch):
    monkeypatch.setattr(failures, "_MOST_CAUSES", 3)
    verdicts = {"status": ["failed"] * 10, "reason": [f"error {n}" for n in range(10)]}
    table = run_with(tmp_path, {"a": [1] * 10, "b": [1] * 10} | verdicts).select().failures()
    assert table[["cause", "trials"]].to_numpy().tolist()[:2] == [
        ["other reasons", 7],
        ["error 0", 1],
    ]


def test_designs_that_tie_in_every_criterion_all_stay(tmp_path):
    assert numbers(run_with(tmp_path, {"a": [1, 2, 1, 1], "b": [3, 2, 3, 4]}).pareto()) == [1, 2, 3]


def test_one_maximised_criterion_leaves_its_best_trials(tmp_path):
    run = run_with(tmp_path, {"a": [1, 5, 5, 2]}, criteria={"a": "max"})
    assert numbers(run.pareto()) == [2, 3]
    assert run.select().shortlist()["why listed"].tolist() == ["greatest a"]


def test_a_bad_number_of_rows_is_refused(pump):
    with pytest.raises(mechopt.InputError, match="rows: 0 is out of range"):
        pump.select().test_tables(0)
