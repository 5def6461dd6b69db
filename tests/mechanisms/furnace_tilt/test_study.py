"""The furnace's study."""

import pytest

import mechopt
from mechopt.mechanisms.furnace_tilt import FurnaceTilt

COSTS = ["pump_power", "stroke", "peak_force"]


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    out = tmp_path_factory.mktemp("furnace") / "run"
    return mechopt.run(mechopt.load_study("furnace-tilt"), out=out, report=False)


def test_over_a_fifth_is_feasible_and_force_trades_against_stroke(run):
    feasible = run.feasible()
    assert len(feasible) / 4096 == pytest.approx(0.224, abs=0.01)
    assert len(run.pareto()) == pytest.approx(360, rel=0.1)
    assert feasible.stroke.rank().corr(feasible.peak_force.rank()) == pytest.approx(-0.56, abs=0.05)


def test_the_published_furnace_is_feasible_but_beaten(run):
    prototype, feasible = run.prototype, run.feasible()
    assert prototype["status"] == "ok"
    assert [prototype[name] for name in COSTS] == pytest.approx([50922, 2.7806, 437005], rel=1e-4)
    cheaper = feasible[COSTS].lt([prototype[name] for name in COSTS]).all(axis=1)
    assert (cheaper & (feasible.righting_moment > prototype["righting_moment"])).sum() >= 15


def test_one_design_that_beats_it():
    geometry = {"segment_radius": 3.045, "cg_offset": 0.097, "pin_radius_ratio": 0.764}
    result = FurnaceTilt().evaluate(
        {**geometry, "pin_angle": 0.892, "anchor_x": 0.449, "bore": 0.36}
    )
    found = [result[name] for name in (*COSTS, "righting_moment")]
    assert found == pytest.approx([34.7e3, 2.35, 381e3, 880e3], rel=5e-3)
