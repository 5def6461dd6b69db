"""The resistances of ISO 5048, and the motor for the empty belt."""

import numpy as np
import pytest

import mechopt
from mechopt.mechanisms.conveyor import Conveyor

CONVEYOR = Conveyor()
LEVEL = {
    "lengths": (143, 143),
    "slopes": (0, 0),
    "headings": (1, -1),
    "loaded": (1, 0),
    "wrap_angles": (np.pi, np.pi),
    "drive_pulley": 1,
    "takeup_pulley": 2,
}
#: The coal belt of the package conveyance, with no loss at the pulleys.
BARE = LEVEL | {
    "belt_speed": 4.8,
    "load_mass": 2300 / 3.6 / 4.8,
    "belt_mass": 16.44,
    "gravity": 9.81,
    "return_idler_spacing": 3,
    "idler_spacing": 1.2,
    "bend_coefficient": 0,
    "slack_tension": 25e3,
    "gear_efficiency": 0.9215,
    "power_reserve": 1,
}
IDLERS = {"idler_mass": 15.5, "return_idler_mass": 13.2}
FEED = {"feed_speed": 0, "bulk_density": 850, "load_friction": 0.5, "skirt_friction": 0.7}
COAL_BELT = (
    BARE | IDLERS | FEED | {"skirt_width": 0.75, "skirt_length": 4.8, "cleaner_force": 691.2}
)


def test_each_resistance_of_the_published_coal_belt():
    parts = IDLERS, FEED, {"skirt_width": 0.75}, {"skirt_length": 4.8}, {"cleaner_force": 691.2}
    design, forces = dict(BARE), [0]
    for part in parts:
        design |= part
        forces.append(CONVEYOR.evaluate(design)["drive_force"])
    assert np.diff(forces) == pytest.approx([5142.7, 3066.7, 2390.4, 1221.3, 691.2], abs=0.1)


def test_the_published_coal_belt_needs_its_force_and_power():
    result = CONVEYOR.evaluate(COAL_BELT | {"bend_coefficient": 0.01})
    assert result["drive_force"] == pytest.approx(12806, rel=0.005)
    assert result["motor_power"] == pytest.approx(66.7e3, rel=0.005)
    assert result["motor_rating"] == 75e3


def test_idlers_add_to_the_start_but_are_not_lifted():
    incline = BARE | {"slopes": (0.2, -0.2), "straight_coefficient": 0}
    bare, with_idlers = CONVEYOR.evaluate(incline), CONVEYOR.evaluate(incline | IDLERS)
    assert with_idlers["tensions"] == pytest.approx(bare["tensions"])
    added = with_idlers["reduced_mass"] - bare["reduced_mass"]
    assert added == pytest.approx(143 * (15.5 / 1.2 + 13.2 / 3))


def test_a_run_of_loaded_sections_has_one_loading_point():
    split = {
        "lengths": (43, 143, 100),
        "slopes": (0, 0, 0),
        "headings": (1, -1, 1),
        "loaded": (1, 0, 1),
        "wrap_angles": (np.pi, np.pi, 0),
    }
    whole = CONVEYOR.evaluate(COAL_BELT)["drive_force"]
    assert CONVEYOR.evaluate(COAL_BELT | split)["drive_force"] == pytest.approx(whole)


def test_downhill_the_peak_tension_is_just_past_the_loading_point():
    result = CONVEYOR.evaluate(COAL_BELT | {"slopes": (-0.2, 0.2)})
    at_loading = result["tensions"][2] + result["feed_resistance"] + result["skirt_resistance"]
    assert result["max_tension"] == pytest.approx(at_loading)
    assert at_loading > max(result["tensions"])


def test_the_motor_of_a_gentle_decline_is_sized_by_the_empty_belt():
    slope = np.radians(1.8)
    decline = LEVEL | {"lengths": (200, 200), "slopes": (-slope, slope), "belt_speed": 2}
    decline |= {"slack_tension": 6000}
    result, empty = CONVEYOR.evaluate(decline), CONVEYOR.evaluate(decline | {"load_mass": 0})
    assert result["motor_power"] == pytest.approx(empty["loaded_motor_power"])
    assert result["motor_power"] == pytest.approx(2770, rel=0.01)
    assert result["motor_rating"] == 3000
    assert CONVEYOR.evaluate(decline | CONVEYOR.former_defaults)["motor_rating"] < 1000
    assert "empty belt takes more" in CONVEYOR.notes(CONVEYOR.designs(decline))[-1]


def test_a_note_names_what_is_left_out_until_it_is_given_or_zero():
    (note,) = CONVEYOR.notes(CONVEYOR.designs(BARE | IDLERS))
    assert "undersized" in note
    assert "Give feed_speed, skirt_width, cleaner_force." in note
    absent = {"feed_speed": 4.8, "skirt_width": 0, "cleaner_force": 0}
    assert CONVEYOR.notes(CONVEYOR.designs(BARE | IDLERS | absent)) == []


@pytest.mark.parametrize(
    ("given", "missing"), [("skirt_length", "skirt_width"), ("skirt_width", "bulk_density")]
)
def test_skirts_need_their_other_inputs(given, missing):
    with pytest.raises(mechopt.InputError, match=missing):
        CONVEYOR.evaluate({given: 1})


@pytest.mark.parametrize("drives", [1, 2, 3, 7])
def test_drives_that_just_suffice_are_not_joined_by_another(drives):
    force = CONVEYOR.evaluate(COAL_BELT)["drive_force"]
    allowable = np.nextafter(COAL_BELT["slack_tension"] + force / drives, 0)
    result = CONVEYOR.evaluate(COAL_BELT | {"allowable_tension": allowable})
    assert (result["station_count"], result["stations_ok"]) == (drives, 1)
