import numpy as np
import pytest

from mechopt.mechanisms.linkage import Linkage
from mechopt.mechanisms.linkage.statics import TORQUE
from mechopt.mechanisms.linkage.vectors import X_AXIS
from tests.mechanisms.linkage.building import CRANK, FOUR_BAR, SLIDER_CRANK, linkage_of, sweep_of

ANGLES = np.linspace(0, 2 * np.pi, 73)


def test_slider_crank_equals_its_closed_form():
    model = linkage_of(
        SLIDER_CRANK.replace("speed = 1", "speed = 3")
        + """
        gravity = 0
        masses.S = { mass = 5 }
        loads.gas = { at = "S", direction = "left", force = 100 }
        traces.S = {}
        """
    )
    sin, cos = np.sin(ANGLES), np.cos(ANGLES)
    reach = np.sqrt(16 - sin**2)
    velocity = -sin * (1 + cos / reach)
    acceleration = -cos - (cos**2 - sin**2) / reach - (sin * cos) ** 2 / reach**3
    thrust = 100 + 5 * 9 * acceleration
    sweep, results = sweep_of(model), model.evaluate({"peaks": "sampled"})
    slider = sweep.samples["S"].along(X_AXIS)
    np.testing.assert_allclose(slider, [cos + reach, velocity, acceleration], atol=1e-13)
    np.testing.assert_allclose(sweep.curve(TORQUE), thrust * velocity, atol=1e-11)
    expected = {
        "S_travel": 2,
        "S_straightness": 0,
        "S_time_ratio": 1,
        "S_peak_speed": 3 * np.abs(velocity).max(),
        "S_peak_acceleration": 9 * (1 + 1 / 4),
        "S_transmission_angle": np.arccos(1 / 4),
        "S_reaction": np.abs(thrust * 4 / reach).max(),
        "S_guide_reaction": np.abs(thrust * sin / reach).max(),
        "rms_torque": np.sqrt(np.mean((thrust * velocity)[:-1] ** 2)),
        "min_torque": (thrust * velocity).min(),
        "max_torque": (thrust * velocity).max(),
        "width": 6,
        "height": 2,
        "total_mass": 5,
    }
    assert {name: results[name] for name in expected} == pytest.approx(expected, abs=1e-10)


def test_hoeckens_linkage_runs_straight_over_half_a_turn():
    results = linkage_of(
        CRANK
        + """
        ground = { A = [0, 0], D = [2, 0] }
        joints.C = { from = ["B", "D"], lengths = [2.5, 2.5], side = "left" }
        points.P = { on = "B-C", along = 5 }
        traces.P = {}
        traces.flat = { at = "P", between = ["90 deg", "270 deg"] }
        traces.arch = { at = "P", between = ["-90 deg", "90 deg"] }
        """
    ).evaluate({})
    assert results["flat_travel"] == pytest.approx(4)
    assert 0.002 < results["flat_straightness"] < 0.0025
    # P is at a height of 4 at 90°, 180° and 270°, and of √24 at 0°.
    assert results["arch_straightness"] * results["arch_travel"] == pytest.approx(24**0.5 - 4)
    assert results["P_travel"] == pytest.approx(results["arch_travel"])


@pytest.mark.parametrize("speed", [1, -1])
def test_slotted_lever_has_the_textbook_time_ratio(speed):
    results = linkage_of(
        CRANK.replace("speed = 1", f"speed = {speed}")
        + """
        ground = { O = [0, 0], A = [0, 2.3] }
        slots.E = { pivot = "O", through = "B", length = 4 }
        traces.E = { direction = "left" }
        """
    ).evaluate({})
    back = 2 * np.arccos(1 / 2.3)
    assert results["E_time_ratio"] == pytest.approx(((2 * np.pi - back) / back) ** speed, rel=2e-4)
    assert results["E_travel"] == pytest.approx(2 * 4 / 2.3, rel=1e-3)
    assert results["E_transmission_angle"] == np.pi / 2


def test_the_block_in_a_slot_loads_its_pin():
    results = linkage_of(
        CRANK.replace("speed = 1", "speed = 5")
        + """
        gravity = 0
        ground = { O = [0, 0], A = [0, 2.3] }
        slots.E = { pivot = "O", through = "B", length = 4 }
        masses.B = { mass = 3 }
        """
    ).evaluate({})
    forces = [results[f"{bearing}_reaction"] for bearing in ("A", "B", "E_slot", "O")]
    assert forces == pytest.approx([3 * 5**2, 3 * 5**2, 0, 0])


def test_offset_slot_has_its_least_transmission_angle_nearest_the_pivot():
    results = linkage_of(
        CRANK
        + """
        ground = { O = [0, 0], A = [1.8, 2.4] }
        slots.E = { pivot = "O", through = "B", length = 5, offset = -1 }
        """
    ).evaluate({})
    assert results["E_transmission_angle"] == pytest.approx(np.arccos(1 / 2), abs=1e-6)


@pytest.mark.parametrize("motion", ["speed = 2", "speed = -2", "speed = 2, between = [2.0, 0.5]"])
def test_counterweight_stands_opposite_a_weight_on_the_crank(motion):
    results = linkage_of(
        f"""
        ground.A = [1, 2]
        crank = {{ pivot = "A", pin = "B", length = 1, {motion}, counterweight = true }}
        masses.A-B = {{ mass = 10, centre = [0.3, 0.4] }}
        """
    ).evaluate({})
    assert results["counterweight_moment"] == pytest.approx(10 * 9.81 * 0.5)
    assert results["counterweight_angle"] == pytest.approx(np.arctan2(0.4, 0.3) + np.pi)
    assert results["unbalanced_peak_torque"] > 40
    assert results["peak_torque"] == pytest.approx(0, abs=1e-11)


def test_partial_turn_lifts_a_weight_from_one_angle_to_the_other():
    model = linkage_of(
        """
        ground.A = [0, 0]
        crank = { pivot = "A", pin = "B", length = 2, speed = 0, between = [0, "end"] }
        masses.B = { mass = 10 }
        traces.B = { direction = "up" }
        """,
        ["end"],
    )
    results = model.evaluate({"end": np.array([np.pi / 2, -np.pi / 2, 0, 7])})
    mean = 10 * 9.81 * 2 / (np.pi / 2)
    assert results["mean_torque"][:2] == pytest.approx([mean, -mean], rel=1e-4)
    assert results["B_travel"][:2] == pytest.approx([2, 2])
    assert set(results["reason"][2:]) == {"a range of crank angles is empty or more than a turn"}
    assert "B_time_ratio" not in results


def test_flywheel_stores_the_swing_of_a_weight():
    model = linkage_of(CRANK + "ground.A = [0, 0]\nmasses.B = { mass = 10 }")
    assert model.evaluate({"positions": 720})["energy_swing"] == pytest.approx(196.2, rel=1e-5)


def test_bar_by_density_equals_the_same_bar_by_mass_centre_and_inertia():
    by_density = linkage_of(FOUR_BAR + "masses.D-C = { density = 4 }").evaluate({})
    for body in ("{ mass = 12 }", "{ mass = 12, centre = [1.5, 0], inertia = 9 }"):
        assert linkage_of(f"{FOUR_BAR}masses.C-D = {body}").evaluate({}) == pytest.approx(
            by_density
        )


def test_batch_equals_its_designs_one_by_one():
    model, lengths = Linkage(), np.linspace(0.05, 0.3, 23)
    batch = model.evaluate({"crank_length": lengths})
    assert set(batch["reason"]) == {"", "the linkage locks at C"}
    for index, length in enumerate(lengths):
        for name, value in model.evaluate({"crank_length": length}).items():
            np.testing.assert_array_equal(batch[name][index], value, name)
