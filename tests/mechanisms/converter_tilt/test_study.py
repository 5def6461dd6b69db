"""The converter's study."""

import numpy as np
import pytest

import mechopt
from tests.mechanisms.converter_tilt.example import MODEL

CRITERIA = ["installed_power", "cycle_time", "righting_margin"]
MINIMISED = np.array([1, 1, -1])


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    out = tmp_path_factory.mktemp("converter") / "run"
    return mechopt.run(mechopt.load_study("converter-tilt"), out=out, report=False)


def test_a_tenth_is_feasible_and_all_three_criteria_conflict(run):
    assert len(run.feasible()) / 4096 == pytest.approx(0.108, abs=0.01)
    front = run.pareto()[CRITERIA]
    assert len(front) == pytest.approx(35, abs=8)
    assert (front.installed_power.min(), front.installed_power.max()) == (32e3, 125e3)
    ranks = (front * MINIMISED).rank().corr()
    assert max(ranks.installed_power.cycle_time, ranks.installed_power.righting_margin) < -0.3
    assert ranks.cycle_time.righting_margin < 0


def test_the_published_converter_is_feasible_but_beaten(run):
    assert run.prototype["status"] == "ok"
    published = np.array([run.prototype[name] for name in CRITERIA])
    assert published == pytest.approx([50e3, 143.026, 1.2], rel=1e-4)
    assert ((run.feasible()[CRITERIA] - published) * MINIMISED <= 0).all(axis=1).sum() >= 4


def test_one_design_that_beats_it():
    drive = {"gear_ratio": 617, "creep_ratio": 0.124, "accel_time": 2.85, "brake_time": 3.12}
    result = MODEL.evaluate({**drive, "trunnion_height": 2.299, "vessel_inertia": 8e5})
    assert [result[name] for name in CRITERIA] == pytest.approx([50e3, 137.5, 2.11], rel=0.01)
    assert result["thermal_utilisation"] < 1
