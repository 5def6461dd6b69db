import math
import re

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mechopt import InputError
from mechopt.optimize.errors import MechoptWarning
from mechopt.optimize.selection.limits import limit_text, limits_in_force, rounded_outwards
from mechopt.optimize.study.problem import Bound, Problem, Quantity
from tests.optimize.selection.runs import run_with


def on(selection, name):
    return [(b.relation, b.value) for b in selection.problem.limits if b.name == name]


@pytest.mark.parametrize(
    "text", ["peak_torque<=28 kN*m", " peak_torque ≤ 28,0 kN·m", "peak_torque<=28000"]
)
def test_a_limit_replaces_the_one_on_its_name_and_leaves_the_others(pump, text):
    own, limits = pump.select().problem.limits, pump.select([text]).problem.limits
    assert limits == (Bound("peak_torque", "<=", 28000), *own[1:])


def test_a_limit_may_be_on_any_number_from_either_side(pump):
    selection = pump.select(["lowest_angle>=-25 deg", "peak_torque>=26 kN*m"])
    assert on(selection, "lowest_angle") == [(">=", pytest.approx(math.radians(-25)))]
    assert on(selection, "peak_torque") == [(">=", 26000)]
    assert selection.feasible()["peak_torque"].max() > 30000


def test_two_limits_make_a_band_and_of_two_alike_the_later_counts(pump):
    texts = ["peak_torque>=26 kN*m", "peak_torque<=27 kN*m", "peak_torque<=29 kN*m"]
    assert on(pump.select(texts), "peak_torque") == [(">=", 26000), ("<=", 29000)]


def test_dropping_a_limit_admits_the_trials_that_it_alone_kept_out(pump):
    before = pump.select()
    alone = before.funnel().set_index("step")["alone"]["crank_height ≥ 0.33 m"]
    after = pump.select(["crank_height=none"])
    assert after.counts["feasible"] == before.counts["feasible"] + alone > before.counts["feasible"]


def test_the_flags_of_a_selection_give_it_back(pump):
    assert pump.select().limit_flags == []
    texts = ["tail_reaction=None", "lowest_angle>=-0.4", "lowest_angle<=-20°", "trial<=3000"]
    selection = pump.select(texts)
    assert selection.limit_flags[:2] == ["--limit", "tail_reaction=none"]
    assert pump.select(selection.limit_flags[1::2]).problem == selection.problem


def test_a_limit_does_not_change_the_unit_that_people_see(pump):
    assert pump.select(["mean_torque<=5 N*m"]).problem.display("mean_torque").unit == "kN*m"


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        (["peak_torqe<=3"], "Did you mean 'peak_torque'?"),
        (["peak_torque<=3 kg"], "wrong dimension"),
        (["peak_torque<=3 foos"], "not a known unit"),
        (["peak_torque<=nan"], "not a number"),
        (["peak_torque<=1e999"], "not a finite number"),
        (["peak_torque"], "in quotes so that the shell"),
        (["peak_torque<3"], 'Write "NAME<=VALUE"'),
        (["peak_torque=3"], 'Write "NAME<=VALUE"'),
        (["peak_torque<="], 'Write "NAME<=VALUE"'),
        (["status<=3"], "holds words"),
        (["crank_height>=1", "crank_height<=0.5"], "no value meets both"),
    ],
)
def test_a_bad_limit_is_named_with_its_remedy(pump, texts, message):
    with pytest.raises(InputError, match=f"^limit {re.escape(repr(texts[-1]))}: ") as error:
        pump.select(texts)
    assert message in str(error.value)


def test_a_forgotten_unit_is_pointed_out(pump):
    with pytest.warns(MechoptWarning, match=r"so it is 28 N·m.*write '28 kN\*m'"):
        assert pump.select(["peak_torque<=28"]).counts["feasible"] == 0


def test_a_trial_with_no_number_for_a_limit_does_not_meet_it(tmp_path):
    run = run_with(tmp_path, {"a": [1, 2], "b": [2, 1], "c": [None, 5]})
    assert run.select("c<=9").pareto_numbers.tolist() == [2]


@given(
    st.sampled_from([("N*m", "kN*m"), ("rad", "deg"), ("m", "mm"), ("K", "degC"), ("", None)]),
    st.sampled_from(["<=", ">="]),
    st.floats(-1e9, 1e9) | st.integers(-5000, 5000).map(lambda number: number / 1000),
)
@pytest.mark.filterwarnings("ignore::mechopt.optimize.errors.MechoptWarning")
def test_a_rounded_limit_admits_its_value_when_it_is_pasted_back(units, relation, value):
    problem = Problem("", "", {"q": Quantity("q", *units)}, (), (), (), ())
    exact = Bound("q", relation, value)
    rounded = rounded_outwards(problem, exact)
    for bound in (exact, rounded):
        table = pd.DataFrame({"q": [value]})
        assert limits_in_force(problem, table, [limit_text(problem, bound)]) == (bound,)
    assert rounded.holds(value)
    shown = problem.display("q")
    assert shown(rounded.value) == pytest.approx(shown(value), rel=1.1e-3, abs=1e-9)
