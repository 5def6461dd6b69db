import numpy as np
import pytest
from scipy.integrate import solve_ivp

from mechopt.mechanisms.electrode_lift import ElectrodeLift

MODEL = ElectrodeLift()
EXAMPLE = {
    "resistance_factor": 0.054,
    "roller_reaction": 53426.3,
    "lift_force": 28410.0,
    "lowering_force": 10907.6,
    "rope_tension": 14796.9,
    "static_torque": 28.1846,
    "static_power": 2818.46,
    "motor_utilisation": 0.939486,
    "installed_power": 3000,
    "slack_margin": 0.218152,
    "lift_speed": 0.0666667,
    "moving_mass": 8154.94,
    "start_time": 0.125124,
    "lift_acceleration": 0.532805,
    "response_time": 0.812562,
}


def test_the_example_gives_its_reference_values():
    results = MODEL.evaluate({})
    outputs = {item.name: results[item.name] for item in MODEL.outputs}
    assert outputs == pytest.approx(EXAMPLE, rel=1e-4)


@pytest.mark.parametrize(("rope_arm", "counterweight_arm"), [(0.2, 0.1), (0.05, 0.7)])
def test_the_forces_solve_the_three_equations_of_equilibrium(rope_arm, counterweight_arm):
    results = MODEL.evaluate({"rope_arm": rope_arm, "counterweight_arm": counterweight_arm})

    def equilibrium(drag, pull):
        """The lower roller's reaction, the upper roller's, and the rope's pull."""
        matrix = [[1, -1, 0], [-drag, -drag, 1], [0, 1.5 + drag * 0.5, rope_arm]]
        return np.linalg.solve(matrix, [0, 5e4 - pull, 5e4 * 1.8 - pull * counterweight_arm])

    lifting = results["roller_reaction"], results["roller_reaction"], results["lift_force"]
    assert lifting == pytest.approx(equilibrium(0.054, 3e4 * 0.96 * 0.95))
    assert results["lowering_force"] == pytest.approx(equilibrium(-0.054, 3e4 / (0.96 * 0.95))[2])


def test_without_losses_the_rope_carries_the_unbalanced_weight_both_ways():
    ideal = {"axle_friction": 0, "rolling_arm": 0, "sheave_efficiency": 1, "guide_efficiency": 1}
    results = MODEL.evaluate(ideal)
    assert [results["lift_force"], results["lowering_force"]] == pytest.approx([2e4, 2e4])


def test_the_power_balances_when_lifting():
    results = MODEL.evaluate({"gear_ratio": 90, "drum_radius": 0.15})
    useful = results["lift_force"] * results["lift_speed"]
    assert results["static_power"] * 0.7 * 0.96 == pytest.approx(useful)


def test_the_two_branches_of_the_response_time_meet():
    slow = {"motor_power": 1800}
    results = MODEL.evaluate(slow)
    joint = results["lift_speed"] * results["start_time"] / 2
    around = MODEL.evaluate(slow | {"clearing_distance": joint * np.array([1 - 1e-9, 1 + 1e-9])})
    assert around["response_time"] == pytest.approx([results["start_time"]] * 2, rel=1e-8)


@pytest.mark.parametrize("distance", [0.005, 0.2], ids=["still speeding up", "at speed"])
def test_the_response_time_equals_an_integration_of_the_motion(distance):
    changes = {"motor_power": 1800, "clearing_distance": distance}
    results = MODEL.evaluate(changes)

    def speed(time, _):
        return min(results["lift_acceleration"] * time, results["lift_speed"])

    motion = solve_ivp(
        speed, (0, 9), [0], events=lambda _, y: y[0] - distance, rtol=1e-10, atol=1e-12
    )
    assert results["response_time"] == pytest.approx(motion.t_events[0][0], rel=1e-6)
    travel = MODEL.charts(MODEL.designs(changes))[1].curves[0]
    assert np.interp(results["response_time"], travel.x, travel.y) == pytest.approx(distance)


def test_a_motor_that_cannot_start_never_responds():
    weak = {"motor_power": 1500}
    results = MODEL.evaluate(weak)
    assert results["start_time"] == results["response_time"] == np.inf
    assert (results["lift_acceleration"], results["reason"]) == (0, "")
    assert "cannot start" in MODEL.notes(MODEL.designs(weak))[0]
    assert len(MODEL.charts(MODEL.designs(weak))) == 1


def test_a_heavy_counterweight_slackens_the_rope():
    checks = [MODEL.checks(MODEL.designs({"counterweight": weight})) for weight in (3e4, 4.5e4)]
    assert [taut.passed for _, taut in checks] == [True, False]


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"counterweight": 6e4}, "the counterweight is heavier than the carriage"),
        ({"load_arm": 0.2}, "the rope is not between the mast and the load"),
        ({"axle_diameter": 0.25}, "the axle is no smaller than its roller"),
        ({"load_arm": 0.5, "counterweight_arm": 0.68}, "the rollers lift off"),
        ({"roller_span": 0.3, "rope_arm": 1, "axle_diameter": 0.22}, "the carriage jams"),
    ],
)
def test_impossible_lifts_say_why(changes, reason):
    assert MODEL.evaluate(changes)["reason"] == reason
