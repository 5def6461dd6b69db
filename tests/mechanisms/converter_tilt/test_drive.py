"""The torques, the cycle and the motor."""

import numpy as np
import pytest

from tests.mechanisms.converter_tilt.example import MODEL, curves, simulate

CASES = [
    {},
    {"max_angle": 1.1},
    {"max_angle": 1.45, "creep_ratio": 0.5, "pause_time": 0},
    {"trunnion_height": 2.6, "vessel_inertia": 5e6, "gear_efficiency": 0.6, "gear_ratio": 350},
    {"trunnion_height": 1.8, "shell_cg_offset": 0.1, "accel_time": 1, "cooling_slow": 0.4},
]


@pytest.mark.parametrize("inputs", CASES)
def test_small_steps_of_time_give_the_same_load(inputs):
    result = MODEL.evaluate(inputs)
    angle, torque, equivalent = simulate(inputs)
    assert angle.max() == pytest.approx(inputs.get("max_angle", np.radians(120)), abs=1e-6)
    assert result["equivalent_torque"] == pytest.approx(equivalent, rel=5e-4)
    assert result["peak_motor_torque"] == pytest.approx(abs(torque).max(), rel=5e-4)


@pytest.mark.parametrize("inputs", CASES)
def test_the_nine_phases_end_upright_and_at_rest(inputs):
    result, end = MODEL.evaluate(inputs), curves(**inputs).diagram[-1, -1]
    assert (end["tilt"], end["speed"]) == pytest.approx((0, 0), abs=1e-12)
    assert sum(result["phase_durations"]) == pytest.approx(result["cycle_time"])


def test_creep_starts_with_the_pouring():
    assert curves().diagram[3, 0]["tilt"] == pytest.approx(MODEL.evaluate({})["pour_onset_angle"])


def test_higher_trunnions_add_the_whole_weight_on_a_longer_arm():
    low, high = curves().table, curves(trunnion_height=2.53).table
    gain = sum(high[name] - low[name] for name in ("shell_torque", "melt_torque"))
    assert gain == pytest.approx(
        (1.8e6 + 7e4 * low["volume"]) * 0.3 * np.sin(low["tilt"]), abs=1e-6
    )


def test_an_offset_towards_the_tap_hole_helps_to_tilt():
    assert curves(shell_cg_offset=0.1).table[0, 0]["shell_torque"] == pytest.approx(-1.8e5)


def test_the_righting_margin_is_taken_at_the_righting_angle_itself():
    margin = MODEL.evaluate({"righting_angle": 0.2345})["righting_margin"]
    assert margin == pytest.approx(0.09 * np.sin(0.2345) / (0.1 * 0.375))


def test_a_fine_sweep_changes_little():
    coarse, fine = MODEL.evaluate({}), MODEL.evaluate(MODEL.fine)
    assert coarse["equivalent_torque"] == pytest.approx(fine["equivalent_torque"], rel=3e-5)
    for name in ("peak_trunnion_torque", "peak_motor_torque", "peak_pour_rate"):
        assert coarse[name] == pytest.approx(fine[name], rel=2e-3)


def test_an_odd_number_of_steps_is_rounded_up():
    assert MODEL.evaluate({"phase_steps": 31}) == MODEL.evaluate({})


def test_overload_selects_the_motor_where_heat_does_not():
    assert MODEL.evaluate({"overload_limit": 1.5})["selected_motor_power"] == 100e3


def test_designs_that_share_a_melt_equal_those_evaluated_alone():
    """The melt is tabulated again only where an input that it depends on has changed."""
    usual = {item.name: item.default for item in MODEL.inputs if not item.setting}
    batch = []
    for name, value in usual.items():
        batch += [usual, {**usual, "mouth_radius": 2}, {**usual, name: 0.99 * value + 1e-3}]
    together = MODEL.evaluate({name: [design[name] for design in batch] for name in usual})
    for row, design in enumerate(batch):
        alone = MODEL.evaluate(design)
        del alone["phase_durations"]
        np.testing.assert_equal({name: together[name][row] for name in alone}, alone)
