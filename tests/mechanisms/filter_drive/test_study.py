import numpy as np
import pytest

import mechopt


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    out = tmp_path_factory.mktemp("filter-drive") / "run"
    return mechopt.run(mechopt.load_study("filter-drive"), out=out, report=False)


def test_one_in_thirty_is_feasible_and_every_step_is_a_quarter_turn(run):
    trials = run.feasible()
    assert len(trials) / len(run.trials()) == pytest.approx(0.032, abs=0.005)
    np.testing.assert_allclose(trials.step_angle, np.pi / 2)
    mean_diameter = trials.spring_outer_diameter - trials.wire_diameter
    np.testing.assert_allclose(trials.spring_index, mean_diameter / trials.wire_diameter)


def test_torque_in_hand_costs_water_and_room(run):
    front = run.pareto()
    costs = front[["water_per_step", "total_flow", "envelope_volume"]].rank()
    ranks = costs.corrwith(front.torque_margin.rank())
    assert list(ranks) == pytest.approx([0.98, 0.94, 0.61], abs=0.1)
    assert (front.bore > 0.105).mean() > 0.9


def test_the_prototype_uses_too_little_water_to_do_the_work(run):
    prototype = run.prototype
    expected = {
        "water_per_step": 1.199e-3,
        "envelope_volume": 0.02012,
        "total_flow": 0.240e-3,
        "torque_margin": 0.564,
        "mean_shaft_speed": 2.64 * np.pi / 30,
    }
    assert {name: prototype[name] for name in expected} == pytest.approx(expected, rel=2e-3)
    assert prototype["status"] == "infeasible"
    assert run.feasible().water_per_step.min() > prototype["water_per_step"]
