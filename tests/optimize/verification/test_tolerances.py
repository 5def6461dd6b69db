import pytest
from scipy.stats import binom

from mechopt.optimize.report.sheet.findings import percentage
from mechopt.optimize.verification import variants
from mechopt.optimize.verification.rounding import nearest_rounded
from mechopt.optimize.verification.tolerances import MOST_MACHINES, scatter
from tests.optimize.report.sheet.machines import CRANK_STUDY, Crank, sweeps_of


def stack_up(limit):
    """cost = x + y is 1, give or take 0.1 and 0.2. Nothing depends on z."""
    tolerances = {"z": 0.3, "x": 0.1, "y": 0.2}
    sweeps = sweeps_of(
        variables={name: {"range": [0, 1], "tolerance": t} for name, t in tolerances.items()},
        criteria={"cost": {"goal": "min", "limit": limit}},
    )
    return scatter(sweeps, dict.fromkeys(tolerances, 0.5), 600)


# The sum of two uniform sizes has a trapezium for its density.
@pytest.mark.parametrize(
    ("limit", "share"), [(1, 0.5), (1.1, 0.75), (1.2, 0.9375), (1.31, 1), (0.6, 0)]
)
def test_the_share_of_a_stack_up_is_the_area_of_its_trapezium(limit, share):
    found = stack_up(limit)
    low, high = found.interval
    assert found.machines == MOST_MACHINES
    assert low <= share <= high < low + 0.05
    assert found.good / found.machines == pytest.approx(share, abs=0.005)
    assert list(found.broken.values()) == [found.machines - found.good]


def test_the_interval_leaves_out_one_fortieth_on_each_side():
    found = stack_up(1.2)
    low, high = found.interval
    tails = (
        binom.sf(found.good - 1, found.machines, low),
        binom.cdf(found.good, found.machines, high),
    )
    assert tails == pytest.approx((0.025, 0.025))
    assert stack_up(2).interval == pytest.approx((0.025 ** (1 / MOST_MACHINES), 1))


def test_tolerances_are_ranked_by_what_making_them_exact_would_gain():
    found = stack_up(1.15)
    y, x, z = found.effects
    assert [each.name for each in found.effects] == ["y", "x", "z"]
    assert (y.without, z.without) == (1, found.good / found.machines)
    assert x.without == pytest.approx(0.35 / 0.4, abs=0.02)
    assert (y.shift, y.used, x.used, z.used) == pytest.approx((0.2, 0.2 / 0.15, 0.1 / 0.15, 0))


def test_where_all_machines_pass_the_margin_used_ranks_them():
    effects = [(each.name, each.used, each.without) for each in stack_up(1.5).effects]
    assert effects == [
        ("y", pytest.approx(0.4), None),
        ("x", pytest.approx(0.2), None),
        ("z", 0, None),
    ]


def test_machines_are_judged_in_the_fine_sweep():
    found = scatter(sweeps_of(**CRANK_STUDY), {"radius": 0.48}, 600)
    assert found.is_fine
    assert found.interval[0] < 0.75 < found.interval[1]


def test_machines_that_do_not_work_count_against_the_share():
    sweeps = sweeps_of(**CRANK_STUDY | {"criteria": {"torque": "min"}})
    found = scatter(sweeps, {"radius": 0.895}, 600)
    assert found.stopped == found.machines - found.good == pytest.approx(MOST_MACHINES / 4, abs=5)
    assert (found.effects[0].bound, found.effects[0].used) == (None, float("inf"))


def test_a_band_is_cut_to_what_the_model_takes():
    found = scatter(sweeps_of(**CRANK_STUDY), {"radius": 0.006}, 600)
    assert found.bands == {"radius": (0, pytest.approx(0.016))}


def test_a_slow_model_gets_as_many_evaluations_as_fit(monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(variants, "perf_counter", lambda: clock[0])

    class Slow(Crank):
        def compute(self, designs):
            clock[0] += len(designs) * designs.positions / 6
            return super().compute(designs)

    sweeps = sweeps_of(
        **CRANK_STUDY | {"model": Slow, "criteria": {"torque": {"goal": "min", "limit": 1}}}
    )
    design = [each.one({"radius": 0.5}) for each in sweeps][-1]
    clock[0] = 0
    assert (nearest_rounded(sweeps, design, 7).tried, clock[0]) == (7, 7)
    clock[0] = 0
    found = scatter(sweeps, design, 100)
    assert (found.machines, found.is_fine) == (50, False)
    assert clock[0] <= 100


def test_a_share_is_never_rounded_to_all_or_none():
    shares = [1, 0.9996, 0.5, 0.0004, 0]
    assert list(map(percentage, shares)) == ["100%", "99.9%", "50%", "0.1%", "0%"]
