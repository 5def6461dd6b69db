"""Warnings that only the results can give, and those about limits."""

import warnings

import pytest

import mechopt
from mechopt.optimize.errors import MechoptWarning
from mechopt.optimize.selection.doubts import warn_of_doubtful_results
from tests.support import run_of


@pytest.mark.parametrize(
    ("formula", "bound", "says"),
    [
        ("100 + 100 * x", {"max": "160 MPa"}, "meet it by a factor of 1100000. If its numbers"),
        ("1 + 9 * x", {"max": "5 mm"}, 'are in mm, write load = "mm" under [units]'),
        ("20 + 20 * x", {"min": "30 deg"}, 'write load = "deg"'),
        ("1e8 + 1e8 * x", {"max": 160}, "miss it by a factor of 940000, as a wrong unit would"),
        ("0.002 + 0.005 * x", {"max": 5}, "meet it by a factor of 1100, as a wrong unit would"),
        ("20 + 60 * x", {"max": "40 degC"}, 'write load = "delta_degC"'),
        ("1e8 + 1e8 * x", {"max": "160 MPa"}, ""),
        ("2e6 + 1e6 * x", {"max": "160 MPa"}, ""),
        ("300 + 60 * x", {"max": "40 degC"}, ""),
        ("1 + x", {"min": 1e-9}, ""),
        ("x", {"min": 0}, ""),
    ],
)
def test_numbers_that_seem_to_be_in_another_unit(tmp_path, formula, bound, says):
    derived = {"cost": "x", "sag": "y", "load": formula}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        run = run_of(tmp_path, derived=derived, constraints={"load": bound})
        caught.clear()
        warn_of_doubtful_results(run.select())
    assert [says in str(each.message) for each in caught] == [True] * bool(says)


@pytest.mark.filterwarnings("error::mechopt.optimize.errors.MechoptWarning")
def test_a_limit_that_is_looser_than_the_constraint(tmp_path):
    run = run_of(tmp_path, constraints={"cost": {"max": 1}})
    run.select(["cost<=1", "cost>=0.1", "sag<=9"])
    with pytest.warns(MechoptWarning, match="cost ≤ 1.2 does nothing.* constraint cost ≤ 1\\."):
        run.select(["cost<=1.2"])


def test_a_name_may_hold_signs(tmp_path):
    derived = {"cost": "x", "P(x>0)": "y", "a": "x", "a<=b": "1 - x"}
    run = run_of(tmp_path, derived=derived, criteria={"cost": "min"})
    selection = run.select(["P(x>0) <= 0.5", "a<=b>=0.75", "a<=0.9"])
    assert [limit.name for limit in selection.problem.limits] == ["P(x>0)", "a<=b", "a"]
    assert run.select(selection.limit_flags[1::2]).problem.limits == selection.problem.limits
    feasible = selection.feasible()
    assert (feasible.x.max(), feasible.y.max()) <= (0.25, 0.5)


def test_refine_turns_to_decades_and_then_advises_in_them(tmp_path):
    tables = {
        "variables": {"k": {"range": ["100 N/m", "1e8 N/m"]}},
        "derived": {"passed": "k / 1e5", "sag": "50 / k"},
        "criteria": {
            "passed": {"goal": "min", "limit": 0.2},
            "sag": {"goal": "min", "limit": 0.02},
        },
        "search": {"evaluations": 256},
    }
    with pytest.warns(MechoptWarning, match="decades"):
        run_of(tmp_path, model=None, **tables).refine(tmp_path / "log.toml")
    run = mechopt.run(tmp_path / "log.toml", out=tmp_path / "log", report=False, jobs=1)
    # From 2.5 to 20 kN/m is feasible, which is 15 % of the decades.
    assert run.select().counts["feasible"] == pytest.approx(0.15 * 256, abs=2)
    run.refine(tmp_path / "near.toml")
    [stiffness] = mechopt.load_study(tmp_path / "near.toml").problem.variables
    assert (stiffness.scale, stiffness.bounds) == ("log", (1000, 30000))
