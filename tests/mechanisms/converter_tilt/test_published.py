"""The published 60 t converter: its values as printed, and recomputed where they are in error."""

from math import cos, radians, sin

import numpy as np
import pytest

from mechopt.mechanisms.converter_tilt.cavity import BOTTOM, CYLINDER, LOWER_CONE, cavity_pieces
from mechopt.mechanisms.converter_tilt.slices import gauss_rule, melt_below
from mechopt.optimize.model.kernels import kernel
from tests.mechanisms.converter_tilt.example import MODEL, centroid, curves, outward_at

OUTPUTS = {
    "melt_volume": 8.57143, "vessel_volume": 26.9168, "bath_depth": 1.58071,
    "pour_onset_angle": 1.24578, "empty_angle": 2.04971, "residual_weight": 0,
    "peak_pour_rate": 1682.3, "peak_trunnion_torque": 575866, "righting_margin": 1.2000,
    "cycle_time": 143.026, "accel_torque": 1622.58, "brake_torque": 2704.30,
    "equivalent_torque": 828.51, "equivalent_power": 41212, "peak_motor_torque": 2578.4,
    "rated_torque": 1005.19, "thermal_utilisation": 0.82424, "overload_ratio": 2.5651,
    "start_overload_ratio": 1.9947, "brake_overload_ratio": 2.5651, "installed_power": 50000,
    "selected_motor_power": 50000,
}  # fmt: skip
MELT_BELOW = kernel(melt_below)


def part_of_cavity(piece, *, height=None, tilt=0.0, level=10.0):
    """The melt in one piece alone, which may be cut short."""
    pieces = cavity_pieces(MODEL.designs({}))[0, piece : piece + 1].copy()
    pieces["height"] = height or pieces["height"]
    return MELT_BELOW(pieces, gauss_rule(8), sin(tilt), cos(tilt), level)


def test_every_output():
    result = MODEL.evaluate({})
    assert set(OUTPUTS) == {output.name for output in MODEL.outputs if output.kind != "list"}
    assert {name: result[name] for name in OUTPUTS} == pytest.approx(OUTPUTS, rel=1e-4)


@pytest.mark.parametrize(
    ("name", "printed", "tolerance"),
    [
        ("melt_volume", 8.57, 0.003), ("bath_depth", 1.58, 0.001), ("accel_torque", 1620, 0.003),
        ("brake_torque", 2700, 0.003), ("start_overload_ratio", 2.07, 0.05),
        ("peak_motor_torque", 2600, 0.015), ("brake_overload_ratio", 2.59, 0.015),
        ("equivalent_torque", 888.7, 0.1), ("equivalent_power", 44.2e3, 0.1),
        ("rated_torque", 1005, 0.001), ("selected_motor_power", 50e3, 0),
    ],
)  # fmt: skip
def test_the_printed_results(name, printed, tolerance):
    assert MODEL.evaluate({})[name] == pytest.approx(printed, rel=tolerance)


def test_the_pieces_of_the_upright_bath():
    cap, cone = part_of_cavity(BOTTOM), part_of_cavity(LOWER_CONE)
    assert (cap.volume, cone.volume) == pytest.approx((0.3633, 6.2579), abs=1e-4)
    assert part_of_cavity(CYLINDER, height=1.0).volume == pytest.approx(6.3794, rel=1e-4)
    assert cap.volume_z / cap.volume == pytest.approx(0.0999, abs=1e-4)
    short = part_of_cavity(LOWER_CONE, height=0.65)
    assert short.volume_z / short.volume == pytest.approx(0.484, abs=1e-3)


@pytest.mark.parametrize(("rise", "volume", "arm"), [(0.5, 0.1505, 1.128), (1.9, 0.9036, 0.358)])
def test_the_printed_slices(rise, volume, arm):
    piece = part_of_cavity(CYLINDER, height=0.2, tilt=np.pi / 2, level=rise - 1.425)
    assert piece.volume == pytest.approx(volume, abs=1e-4)
    assert piece.volume_x / piece.volume == pytest.approx(arm, abs=1e-3)


def test_the_melt_above_the_full_slices_lies_where_the_printed_slices_put_it():
    """They sum to 1.30 m, where 1.21 m is printed."""
    melt = outward_at(radians(30))
    full = part_of_cavity(BOTTOM), part_of_cavity(LOWER_CONE, height=0.65)
    moment = melt["volume_z"] - sum(piece.volume_z for piece in full)
    assert moment / (melt["volume"] - sum(piece.volume for piece in full)) == pytest.approx(
        1.30, abs=0.01
    )


def test_the_torques_at_thirty_degrees():
    found = outward_at(radians(30))
    assert (found["shell_torque"], found["friction_torque"]) == pytest.approx((81e3, 90e3))
    assert centroid(found)[0] == pytest.approx(0.215, rel=0.015)
    run = curves().diagram[1]
    assert np.interp(radians(30), run["tilt"], run["torque"]) == pytest.approx(998.8, rel=1e-3)


@pytest.mark.parametrize(
    ("tilt", "volume", "x", "z", "torque"),
    [
        (0, 8.5714, 0, 0.8689, 0),
        (15, 8.5714, 0.1012, 0.8825, 150.63),
        (30, 8.5714, 0.2127, 0.9294, 279.67),
        (45, 8.5714, 0.3514, 1.0383, 356.51),
        (60, 8.5714, 0.5396, 1.2895, 326.84),
        (80, 4.7970, 0.9363, 1.7127, 116.48),
        (90, 1.4203, 1.2146, 2.2401, -1.01),
    ],
)
def test_the_outward_stroke(tilt, volume, x, z, torque):
    found = outward_at(radians(tilt))
    assert (found["volume"], *centroid(found)) == pytest.approx((volume, x, z), abs=1e-4)
    assert found["melt_torque"] / 1e3 == pytest.approx(torque, abs=0.01)
