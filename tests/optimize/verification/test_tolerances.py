import math

import pytest
from scipy.stats import binom

from mechopt.optimize.report.verdicts import interval, percentage
from mechopt.optimize.verification import effort, verifying
from tests.optimize.report.sheet.machines import CRANK_STUDY, Crank
from tests.optimize.verification.designs import run_of_study, verified_at

MACHINES = effort.Effort().machines
UNROUNDED = CRANK_STUDY | {"variables": {"radius": {"range": [0.006, 1], "tolerance": "10 mm"}}}


@pytest.fixture
def stack_up(verified):
    """cost = x + y is 1, give or take 0.1 and 0.2. Nothing depends on z."""
    tolerances = {"z": 0.3, "x": 0.1, "y": 0.2}
    return lambda limit: (
        verified(
            dict.fromkeys(tolerances, 0.5),
            variables={name: {"range": [0, 1], "tolerance": t} for name, t in tolerances.items()},
            criteria={"cost": {"goal": "min", "limit": limit}},
        ).scatter
    )


# The sum of two uniform sizes has a trapezium for its density.
@pytest.mark.parametrize(
    ("limit", "share"), [(1, 0.5), (1.1, 0.75), (1.2, 0.9375), (1.31, 1), (0.6, 0)]
)
def test_the_share_of_a_stack_up_is_the_area_of_its_trapezium(stack_up, limit, share):
    found = stack_up(limit)
    low, high = interval(found)
    assert found.machines == MACHINES
    assert low <= share <= high < low + 0.05
    assert found.good / found.machines == pytest.approx(share, abs=0.005)
    assert sum(count for _, count in found.broken) == found.machines - found.good


def test_the_interval_leaves_out_one_fortieth_on_each_side(stack_up):
    found = stack_up(1.2)
    low, high = interval(found)
    tails = (
        binom.sf(found.good - 1, found.machines, low),
        binom.cdf(found.good, found.machines, high),
    )
    assert tails == pytest.approx((0.025, 0.025))
    assert interval(stack_up(2)) == pytest.approx((0.025 ** (1 / MACHINES), 1))


def test_tolerances_are_ranked_by_what_making_them_exact_would_gain(stack_up):
    found = stack_up(1.15)
    y, x, z = found.effects
    assert [each.name for each in found.effects] == ["y", "x", "z"]
    assert (y.without, z.without) == (1, found.good / found.machines)
    assert x.without == pytest.approx(0.35 / 0.4, abs=0.02)
    assert (y.shift, y.used, x.used, z.used) == pytest.approx((0.2, 0.2 / 0.15, 0.1 / 0.15, 0))


def test_where_all_machines_pass_the_margin_used_ranks_them(stack_up):
    effects = [(each.name, each.used, each.without) for each in stack_up(1.5).effects]
    assert effects == [
        ("y", pytest.approx(0.4), None),
        ("x", pytest.approx(0.2), None),
        ("z", 0, None),
    ]


def test_machines_are_judged_in_the_fine_sweep(verified):
    assert verified({"radius": 0.48}, **UNROUNDED).share == pytest.approx(0.75, abs=0.005)


def test_machines_that_do_not_work_count_against_the_share(verified):
    found = verified({"radius": 0.895}, **UNROUNDED | {"criteria": {"torque": "min"}}).scatter
    assert found.stopped == found.machines - found.good == pytest.approx(MACHINES / 4, abs=5)
    assert (found.effects[0].bound, found.effects[0].used) == (None, math.inf)


def test_a_band_is_cut_to_what_the_model_takes(verified):
    found = verified({"radius": 0.006}, **UNROUNDED, constraints={"radius": {"max": 0.008}})
    assert found.share == pytest.approx(0.5, abs=0.005)  # from 0 to 16 mm


def test_the_speed_of_a_model_matters_only_where_a_time_is_given(tmp_path, monkeypatch):
    clock, seconds_each = [0.0], [0.0]
    for module in (effort, verifying):
        monkeypatch.setattr(module, "perf_counter", lambda: clock[0])

    class Timed(Crank):
        def compute(self, designs):
            clock[0] += len(designs) * seconds_each[0]
            return super().compute(designs)

    run = run_of_study(tmp_path, **CRANK_STUDY | {"model": Timed})
    fast = verified_at(run, {"radius": 0.48}, monkeypatch)
    seconds_each[0] = 1.0
    with pytest.warns(UserWarning, match="take about 34 minutes or more for each design"):
        slow = verified_at(run, {"radius": 0.48}, monkeypatch)
    assert (slow.sizes, slow.scatter, slow.extent) == (fast.sizes, fast.scatter, "complete")
    clock[0] = 0
    hurried = verified_at(run, {"radius": 0.48}, monkeypatch, seconds=200)
    assert (hurried.extent, hurried.sizes) == ("cut short", fast.sizes)
    assert 50 <= hurried.scatter.machines < clock[0] <= 215


def test_a_share_is_never_rounded_to_all_or_none():
    shares = [1, 0.9996, 0.5, 0.0004, 0]
    assert list(map(percentage, shares)) == ["100%", "99.9%", "50%", "0.1%", "0%"]
