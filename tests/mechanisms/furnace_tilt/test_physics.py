"""The furnace against methods that share nothing with the model."""

from math import atan2, cos, radians, sin, sqrt

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.stats import qmc

from mechopt.mechanisms.furnace_tilt import FurnaceTilt
from mechopt.mechanisms.furnace_tilt.strokes import (
    FROM_BACK,
    FROM_SLAG,
    FROM_TAP,
    TO_BACK,
    TO_SLAG,
    TO_TAP,
    sweep,
)

MODEL = FurnaceTilt()
OTHER = {"segment_radius": 3.4, "pin_radius_ratio": 0.7, "pin_angle": 1.0, "anchor_x": 0.8}


def strokes(**inputs):
    return sweep(MODEL.designs(inputs)).strokes


def tapped_to(tilt, **inputs):
    return strokes(tap_angle=tilt, **inputs)[TO_TAP, -1]


@pytest.mark.parametrize("radius", [2.4, 3.05, 5.0])
def test_the_moments_are_the_slope_of_the_potential_energy(radius):
    positions = strokes(segment_radius=radius).ravel()

    def energy(tilt):
        furnace = radius - (radius - 2.55) * np.cos(tilt) - 0.15 * np.sin(tilt)
        return 3.2e6 * furnace + positions["melt_weight"] * (4.44 - radius) * np.cos(tilt)

    slope = (energy(positions["tilt"] + 1e-5) - energy(positions["tilt"] - 1e-5)) / 2e-5
    assert positions["furnace_moment"] + positions["melt_moment"] == pytest.approx(slope, abs=1e-3)


@pytest.mark.parametrize("inputs", [{}, OTHER])
@pytest.mark.parametrize("tilt", [0.1, 0.5, 0.9])
def test_virtual_work_gives_the_lever_arm(tilt, inputs):
    before, here, after = (tapped_to(tilt + step, **inputs) for step in (-1e-5, 0, 1e-5))
    slope = (after["drive_length"] - before["drive_length"]) / 2e-5
    assert here["lever_arm"] == pytest.approx(slope, abs=1e-9)
    assert here["force"] * slope == pytest.approx(here["moment"], rel=1e-9)


def test_a_vertical_drive_has_its_horizontal_distance_as_the_arm():
    behind_contact = 3.05 * sin(radians(44))
    upright = strokes(anchor_x=3.05 * radians(44) - behind_contact)[TO_TAP, 0]
    assert upright["lever_arm"] == pytest.approx(behind_contact)


def test_counting_points_in_the_tilted_hearth_gives_the_melt():
    tilt, lip = radians(15), radians(46 + 40 / 60)
    # A box in the furnace's own axes, from the hearth's centre, around the upright bath.
    low, high = np.array([-2, -2.68, -2]), np.array([2, -2.68 * cos(lip), 2])
    x, y, z = qmc.scale(qmc.Sobol(3, seed=1).random_base2(19), low, high).T
    surface = -2.68 * cos(lip) * cos(tilt) - 2.68 * sin(lip) * sin(tilt)
    wet = (x * x + y * y + z * z <= 2.68**2) & (y * cos(tilt) - x * sin(tilt) <= surface)
    weight = 7e4 * wet.mean() * np.prod(high - low)
    ahead_of_contact = np.mean((x * cos(tilt) + (y + 1.39) * sin(tilt))[wet])
    found = tapped_to(tilt, melt_weight=MODEL.evaluate({})["bath_capacity"])
    assert found["melt_weight"] == pytest.approx(weight, rel=2e-3)
    assert -found["melt_moment"] / found["melt_weight"] == pytest.approx(ahead_of_contact, abs=1e-3)


@pytest.mark.parametrize(
    ("forwards", "backwards"), [(FROM_SLAG, TO_SLAG), (TO_TAP, FROM_TAP), (FROM_BACK, TO_BACK)]
)
def test_the_two_directions_differ_by_twice_the_rolling_moment(forwards, backwards):
    rows = strokes(melt_weight=0) if forwards == TO_TAP else strokes()
    difference = rows[forwards]["moment"] - rows[backwards]["moment"][::-1]
    assert difference == pytest.approx(2 * rows[forwards]["rolling_moment"], rel=1e-12)


def test_the_melt_that_is_not_tapped_is_carried_back():
    rows = strokes(tap_angle=0.3)
    assert rows[FROM_TAP]["melt_weight"] == pytest.approx(rows[TO_TAP, -1]["melt_weight"])
    assert rows[FROM_TAP, -1]["melt_weight"] > 1e5


def test_the_furnace_balances_with_its_centre_of_gravity_over_the_contact():
    assert tapped_to(atan2(0.15, 0.5))["furnace_moment"] == pytest.approx(0, abs=1e-8)


def test_a_hearth_centred_on_the_segments_gives_no_melt_moment():
    assert not strokes(bath_centre_height=3.05)["melt_moment"].any()
    assert MODEL.evaluate({"bath_centre_height": 3.05})["stability_ratio"] == np.inf


def test_a_pin_on_the_rim_traces_a_cycloid():
    positions = strokes().ravel()
    rolled = radians(44) + positions["tilt"]
    x, y = 3.05 * (rolled - np.sin(rolled)), 3.05 * (1 - np.cos(rolled))
    assert positions["drive_length"] == pytest.approx(np.hypot(x + 0.64, y + 4.3), rel=1e-12)


@pytest.mark.parametrize("load", [1e6, 4e6, 9e6])
def test_the_contact_follows_hertz(load):
    reduced_modulus = 2.1e11 / (2 * (1 - 0.3**2))
    half_width = sqrt(4 * load * 3.05 / (np.pi * 0.64 * reduced_modulus))
    inputs = {"furnace_weight": load, "melt_weight": 0}
    assert strokes(**inputs)[0, 0]["rolling_moment"] / load == pytest.approx(
        half_width / 2, rel=5e-3
    )
    pressure = 2 * load / (np.pi * half_width * 0.64)
    assert MODEL.evaluate(inputs)["contact_pressure"] == pytest.approx(pressure, rel=1e-3)


def test_the_rolling_arm_grows_as_the_root_of_the_load():
    light, heavy = (strokes(furnace_weight=load)[TO_BACK, 0] for load in (1e6, 4e6))
    assert heavy["rolling_moment"] / 4e6 == pytest.approx(2 * light["rolling_moment"] / 1e6)


@pytest.mark.parametrize("positions", [11, 91])
def test_the_rest_angle_is_the_root_of_the_righting_moment(positions):
    def righting(tilt):
        found = tapped_to(tilt)
        return found["furnace_moment"] + found["melt_moment"] - found["rolling_moment"]

    rest = MODEL.evaluate({"positions": positions})["rest_angle"]
    assert rest == pytest.approx(brentq(righting, 0.2, 0.7), abs=1e-9)


@pytest.mark.parametrize(
    ("inputs", "rest"), [({"cg_offset": -0.2}, 0), ({"cg_height": 3.2}, radians(45))]
)
def test_a_furnace_that_always_or_never_rolls_back(inputs, rest):
    assert MODEL.evaluate(inputs)["rest_angle"] == rest


def test_pushing_sizes_the_bore_where_it_governs():
    result = MODEL.evaluate({"cg_offset": -0.1})
    assert result["peak_push_force"] > result["peak_pull_force"] / 0.75
    thrust = 2 * np.pi / 4 * result["required_bore"] ** 2 * 4e6 * 0.85
    assert thrust == pytest.approx(1.2 * 1.1 * result["peak_push_force"])


def test_rods_that_only_pull_cannot_buckle():
    result = MODEL.evaluate({"cg_height": 3.2})
    assert (result["peak_push_force"], result["buckling_safety"]) == (0, np.inf)


def test_the_working_range_starts_at_the_larger_tilt_towards_the_door():
    swapped = MODEL.evaluate({"slag_angle": radians(10), "back_angle": 0})
    assert swapped["stroke"] == MODEL.evaluate({})["stroke"]


def test_a_dead_centre_is_rejected_by_how_far_it_is_passed():
    result = MODEL.evaluate({"pin_angle": 0.3, "pin_radius_ratio": 0.4, "anchor_x": [0, 2, 3]})
    assert list(result["reason"]) == ["", *["the drive passes a dead centre"] * 2]
    assert 0 == result["shortfall"][0] < result["shortfall"][1] < result["shortfall"][2]


def test_a_pin_of_given_radius_stays_put_when_the_segments_grow():
    given = MODEL.evaluate({"pin_radius": 2.8, "segment_radius": 3.2})
    by_ratio = MODEL.evaluate({"pin_radius_ratio": 2.8 / 3.2, "segment_radius": 3.2})
    for name in ("pin_radius", "stroke", "peak_force"):
        assert given[name] == pytest.approx(by_ratio[name])
