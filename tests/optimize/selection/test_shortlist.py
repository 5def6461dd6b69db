import math

import pytest

from mechopt import InputError
from tests.optimize.selection.runs import numbers, run_with

FRONT = {"a": [0, 1, 3, 6, 10, 7], "b": [1000, 600, 300, 100, 0, 700]}


def reasons(selection, weights=None):
    table = selection.shortlist(weights)
    return dict(zip(table["trial"], table["why listed"], strict=True))


def test_the_shortlist_has_the_compromise_and_the_best_in_each_criterion(tmp_path):
    selection = run_with(tmp_path, FRONT).select()
    assert reasons(selection) == {3: "best compromise", 1: "least a", 5: "least b"}
    assert selection.better_than_prototype().empty


def test_weights_move_the_compromise(tmp_path):
    selection = run_with(tmp_path, FRONT).select()
    assert reasons(selection, {"a": 3})[2] == "best compromise"
    assert reasons(selection, {"b": 3})[4] == "best compromise"
    assert reasons(selection, {"a": 0})[5] == "best compromise; least b"


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ({"peak_torqe": 1}, "Did you mean 'peak_torque'"),
        ({"tail_reaction": 1}, "pseudo-criterion"),
        ({"peak_torque": -1}, "is no weight"),
        ({"peak_torque": math.nan}, "is no weight"),
        ({"peak_torque": "2"}, "is no weight"),
        ({"peak_torque": 0, "pivot_reaction": 0, "crank_height": 0}, "all of them are 0"),
    ],
)
def test_bad_weights_are_refused(pump, weights, message):
    with pytest.raises(InputError, match=message):
        pump.select().shortlist(weights)


@pytest.mark.parametrize(
    ("goal", "own", "better", "percent"),
    [
        ("min", 10, 8, 20),
        ("max", 10, 12, 20),
        ("min", -10, -12, 20),
        ("max", -10, -8, 20),
        ("max", 0, 3, math.nan),
    ],
)
def test_a_gain_is_positive_where_a_design_is_better(tmp_path, goal, own, better, percent):
    worse = 2 * own - better
    selection = run_with(
        tmp_path,
        {"a": [better, worse], "b": [3, 1]},
        criteria={"a": goal, "b": "min"},
        prototype={"x": 0.9, "a": own, "b": 4},
    ).select()
    gains = selection.shortlist().sort_values("trial")["a gain %"].tolist()
    assert gains == pytest.approx([percent, -percent], nan_ok=True)
    assert numbers(selection.better_than_prototype()) == [1]
    assert reasons(selection)[1].endswith("better than the prototype in everything")


def test_a_tie_with_the_prototype_is_not_called_better_in_everything(tmp_path):
    columns = {"a": [4, 4, 4], "b": [1, 2, 4]}
    selection = run_with(tmp_path, columns, prototype={"x": 0.9, "a": 4, "b": 4}).select()
    assert numbers(selection.better_than_prototype()) == [1, 2]
    assert reasons(selection)[1].endswith("in some criteria, and equal in the rest")


def test_the_trial_that_the_prototype_was_copied_from_does_not_beat_it(tmp_path):
    prototype = {"x": 0.333333, "a": 1.000001, "b": 1.000001}
    run = run_with(tmp_path, {"a": [0, 1, 2], "b": [2, 1, 0]}, prototype=prototype)
    assert run.select().better_than_prototype().empty
