"""The published example, with its errors corrected."""

import pytest

from mechopt.mechanisms.filter_drive import FilterDrive

DRIVE = FilterDrive()
# fmt: off
REFERENCE = {
    "debris_torque": 91.5, "rotor_weight": 2594.4, "block_torque": 92.6835,
    "axial_force_max": 7217.60, "axial_force_min": 3537.91, "axial_force_nominal": 3376.60,
    "bearing_pressure": 5.88282e5, "published_bearing_torque": 276.732,
    "bearing_torque": 184.708, "bearing_torque_nominal": 135.735,
    "wiper_pressure": 27272.7, "wiper_torque": 21.054, "resisting_torque": 297.262,
    "key_crush_stress": 1.29380e8, "key_shear_stress": 3.88140e7,
    "bolt_min_diameter": 6.75521e-3, "bolt_crush_capacity": 54000, "bolt_shear_capacity": 7068.58,
    "pitch_diameter": 0.06, "total_rack_force": 12000, "piston_load": 3000,
    "step_angle": 2.66667, "quarter_turn_stroke": 0.0471239, "tooth_stress": 9.78953e7,
    "bore_ideal": 0.0797885, "inertia_force": 0.00764526, "piston_force_required": 5325.36,
    "bore_required": 0.107583, "pressure_required": 837093,
    "available_torque": 179.001, "torque_margin": 0.497226, "return_margin": 1.76996,
    "total_flow": 4.07150e-4, "water_per_step": 2.03575e-3,
    "output_power": 192, "overall_efficiency": 0.785950,
    "return_time": 1.07307, "mean_shaft_speed": 0.439097,
    "coil_rate": 48649.1, "target_spring_rate": 7343.75, "coils_required": 6.62456,
    "spring_rate": 6081.14, "spring_force_end": 1661.49, "spring_force_solid": 1846.10,
    "spring_stress": 1.20710e9, "spring_free_length": 0.373578, "clash_ratio": 0.00575792,
    "clutch_margin": 0.09, "clutch_contact_stress": 4.47180e9,
}
FIRST_TRIAL = {
    "seal_force": 586.096, "start_efficiency": 0.835514,
    "wall_thickness_min": 1.33333e-4, "cylinder_flow": 8.04248e-5,
}
# fmt: on


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, REFERENCE),
        ({"bore": 0.080}, FIRST_TRIAL),
        ({"design_torque": 32.4}, {"clutch_contact_stress": 1.3415e9}),
    ],
)
def test_reference_values(changes, expected):
    result = DRIVE.evaluate(changes)
    assert {name: result[name] for name in expected} == pytest.approx(expected, rel=1e-4)


def failed_checks(changes):
    return [check.name for check in DRIVE.checks(DRIVE.designs(changes)) if not check.passed]


def test_the_example_stalls_and_overloads_its_clutch():
    assert failed_checks({}) == ["Torque margin", "Clutch rating", "Clutch contact"]
    stall, step = DRIVE.notes(DRIVE.designs({}))
    assert "107.6 mm" in stall
    assert "152.8°" in step


SOUND = {
    "bore": 0.11,
    "stroke": 0.047,
    "stroke_time": 3,
    "clutch_rating": 400,
    "clutch_race_diameter": 0.16,
    "roller_diameter": 0.02,
    "roller_length": 0.03,
    "roller_count": 5,
}


def test_a_sound_design_passes_without_a_note():
    assert failed_checks(SOUND) == []
    assert DRIVE.notes(DRIVE.designs(SOUND)) == []


@pytest.mark.parametrize(
    ("changes", "check"),
    [
        ({"debris_force": 600}, "Design torque"),
        ({"allowable_bearing_pressure": 5e5}, "Bearing pressure"),
        ({"wiper_area": 0.002}, "Wiper pressure"),
        ({"key_slot_depth": 0.006}, "Key, crushing"),
        ({"key_width": 0.003}, "Key, shear"),
        ({"allowable_bolt_stress": 5e7}, "Bolt diameter"),
        ({"bolt_bearing_length": 0.003}, "Bolt, crushing"),
        ({"bolt_diameter": 0.008}, "Bolt, shear"),
        ({"face_width": 0.015}, "Tooth bending"),
        ({"allowable_spring_stress": 1e9}, "Spring stress"),
        ({"spring_outer_diameter": 0.112, "wire_diameter": 0.008}, "Spring within the bore"),
        ({"active_coils": 14}, "Spring buckling"),
        ({"spring_density": 1e9}, "Coil clash"),
        ({"spring_preload": 809}, "Return margin"),
        ({"stroke_time": 6}, "Mean speed, at least 3 rpm"),
        ({"stroke_time": 0.6}, "Mean speed, at most 6 rpm"),
    ],
)
def test_each_check_catches_its_own_fault(changes, check):
    others = {"Mean speed, at least 3 rpm"} if check == "Return margin" else set()
    assert set(failed_checks({**SOUND, **changes})) == {check, *others}


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"bearing_outer_diameter": 0.035}, "is not less than bearing_outer_diameter"),
        ({"core_diameter": 0.03}, "is not less than core_diameter"),
        ({"core_diameter": 0.5}, "is more than core_flange_diameter"),
        ({"line_pressure_max": 1e4}, "is more than line_pressure_max"),
        ({"pressure_drop_max": 1e4}, "is more than pressure_drop_max"),
        ({"key_slot_depth": 0.008}, "is not less than key_height"),
        ({"key_length": 0.01}, "is not less than key_length"),
        ({"sliding_friction": 0.2}, "is more than static_friction"),
        ({"throttle_diameter": 0.09}, "is not less than bore"),
        ({"wire_diameter": 0.004}, "spring index is outside 3 to 16"),
        ({"wire_diameter": 0.085}, "spring index is outside 3 to 16"),
        ({"roller_diameter": 0.04}, "no room for its star"),
        ({"wiper_area": 1e-320}, "too large or too small"),
    ],
)
def test_contradictory_inputs_are_named(changes, reason):
    result = DRIVE.evaluate(changes)
    assert reason in result["reason"]
    assert result["shortfall"] > 0


def test_limits_that_may_be_met_exactly():
    edges = {"core_diameter": 0.45, "sliding_friction": 0.15, "wire_diameter": 0.085 / 17}
    assert DRIVE.evaluate(edges)["reason"] == ""
