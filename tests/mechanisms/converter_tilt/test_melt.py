"""The melt in the tilted vessel, against methods that share nothing with the model."""

from math import atan, cos, pi, radians, sin, tan

import numpy as np
import pytest

from mechopt.mechanisms.converter_tilt.pouring import OUTWARD, RETURN
from tests.mechanisms.converter_tilt.example import MODEL, Cloud, centroid, curves, outward_at

CAP, CONE = 0.363325, 6.257916


def test_counting_points_gives_the_volume_and_the_centroid():
    cloud = Cloud(21)
    for tilt in (15, 30, 60, 80, 90):
        position = outward_at(radians(tilt))
        volume, centre = cloud.below(position)
        assert position["volume"] == pytest.approx(volume, rel=5e-4)
        assert centroid(position) == pytest.approx(centre, abs=5e-4)


@pytest.mark.parametrize("tilt", [0.2, 0.6, 1.0, 1.3, 1.5, 1.8])
def test_the_melt_torque_is_the_slope_of_its_potential_energy(tilt):
    position = outward_at(tilt, gauss_nodes=16)
    weight = 7e4 * position["volume"]

    def energy(angle):
        # With the tap hole at the lip, the same cavity holds this much melt a little further.
        held = outward_at(angle, melt_weight=weight, tap_position=1, gauss_nodes=16)
        x, z = centroid(held)
        return weight * ((z - 2.23) * cos(angle) - x * sin(angle))

    slope = (energy(tilt + 1e-4) - energy(tilt - 1e-4)) / 2e-4
    assert position["melt_torque"] == pytest.approx(slope, abs=1e-7 * weight * 1.425)


@pytest.mark.parametrize("tilt", [0.01, 0.3, 0.6])
def test_a_flat_bottomed_cylinder_has_a_closed_form(tilt):
    radius, depth = 1.425, 1.2
    position = outward_at(
        tilt,
        lower_cone_radius=radius,
        bottom_height=1e-6,
        bottom_sphere_radius=radius**2 / 2e-6,
        melt_weight=7e4 * pi * radius**2 * depth,
    )
    x = radius**2 * tan(tilt) / (4 * depth)
    assert centroid(position) == pytest.approx((x, depth / 2 + x * tan(tilt) / 2), abs=2e-6)


@pytest.mark.parametrize("tilt", [1.3, 1.4, 1.7, 2.0])
def test_the_outflow_is_the_slope_of_the_capacity(tilt):
    before, here, after = (outward_at(tilt + step, gauss_nodes=16) for step in (-1e-5, 0, 1e-5))
    assert here["outflow"] == pytest.approx((before["volume"] - after["volume"]) / 2e-5, rel=1e-6)


def test_the_outflow_in_mid_pour():
    assert outward_at(1.4)["outflow"] == pytest.approx(22.866, abs=1e-3)


@pytest.mark.parametrize("tap_position", [0.05, 0.5, 1])
def test_the_melt_never_rises_and_stays_out(tap_position):
    outward, back = curves(tap_position=tap_position, max_angle=3).table[:, :-1]
    assert (np.diff(outward["volume"]) <= 0).all()
    assert not outward["volume"][outward["tilt"] >= pi / 2 + atan(0.675 / 1.3)].any()
    assert not back["volume"].any()


def test_pouring_starts_when_the_surface_reaches_the_tap_hole():
    onset = MODEL.evaluate({})["pour_onset_angle"]
    assert outward_at(onset - 1e-9)["level"] == pytest.approx(
        4.325 * cos(onset) - 1.0875 * sin(onset)
    )


def test_what_is_not_poured_is_carried_back():
    back = curves(max_angle=radians(80)).table[RETURN, :-1]
    result = MODEL.evaluate({"max_angle": radians(80)})
    assert result["residual_weight"] == pytest.approx(7e4 * 4.7970, rel=1e-4)
    same_charge = outward_at(back[40]["tilt"], melt_weight=result["residual_weight"])
    assert back[40]["melt_torque"] == pytest.approx(same_charge["melt_torque"], rel=1e-9)


def test_a_vessel_that_stops_short_of_pouring_keeps_its_charge():
    result, table = MODEL.evaluate({"max_angle": 1.1}), curves(max_angle=1.1).table
    assert (result["residual_weight"], result["peak_pour_rate"]) == pytest.approx((0.6e6, 0))
    assert table[RETURN]["melt_torque"] == pytest.approx(table[OUTWARD]["melt_torque"])
    assert result["phase_durations"][3] == 0


@pytest.mark.parametrize(
    ("volume", "depth"),
    [
        (pi * 0.1**2 * (5.19 - 0.1 / 3), 0.1),
        (CAP, 0.15),
        (CAP + CONE, 1.275),
        (CAP + CONE + pi * 1.425**2, 2.275),
    ],
)
def test_the_depth_of_any_charge(volume, depth):
    assert MODEL.evaluate({"melt_weight": 7e4 * volume})["bath_depth"] == pytest.approx(
        depth, abs=1e-5
    )


def test_a_puddle_in_the_bottom_stays_below_the_centre_of_the_sphere():
    position = outward_at(0.05, melt_weight=1e3)
    assert position["melt_torque"] == pytest.approx(1e3 * (2.23 - 5.19) * sin(0.05), rel=1e-5)


def test_a_surface_parallel_to_a_wall_is_no_special_case():
    parallel = atan(1.125 / (1.425 - 1.234))
    before, here, after = (outward_at(parallel + step) for step in (-1e-6, 0, 1e-6))
    assert here["volume"] == pytest.approx((before["volume"] + after["volume"]) / 2, rel=1e-9)


@pytest.mark.parametrize(("nodes", "tolerance"), [(8, 1e-6), (16, 1e-8)])
def test_few_nodes_are_enough(nodes, tolerance):
    coarse, fine = (curves(gauss_nodes=count).table[OUTWARD] for count in (nodes, 128))
    for name in ("level", "volume", "volume_x", "volume_z"):
        assert coarse[name] == pytest.approx(fine[name], abs=tolerance * abs(fine[name]).max())


@pytest.mark.parametrize(
    ("name", "values", "reason"),
    [
        ("bottom_sphere_radius", (0.1, 0.05), "the bottom is deeper than its radius"),
        ("lower_cone_radius", (1.5, 2), "the lower cone is wider than the vessel"),
        ("mouth_radius", (1.425, 2), "the mouth is not narrower than the vessel"),
        ("bottom_sphere_radius", (40, 1e300), "the bottom is too wide to drain"),
        ("melt_weight", (1.8e6, 1e300), "the melt stands above the tap hole when upright"),
        ("righting_angle", (2.2, 3), "the righting angle is beyond the largest tilt"),
        ("melt_weight", (1.72e6, 1.75e6), "the ramps leave no time at full speed"),
    ],
)
def test_what_cannot_work_says_why_and_how_far(name, values, reason):
    result = MODEL.evaluate({name: np.array(values), "accel_time": 10})
    assert list(result["reason"]) == [reason] * 2
    assert 0 < result["shortfall"][0] < result["shortfall"][1]
