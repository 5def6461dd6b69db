"""The published 100 t furnace: its values as printed, and as recomputed where they are in error."""

from math import atan2, degrees, hypot, radians

import numpy as np
import pytest

from mechopt.mechanisms.furnace_tilt import FurnaceTilt
from mechopt.mechanisms.furnace_tilt.strokes import sweep
from mechopt.optimize.model.figures import Marker

MODEL = FurnaceTilt()

OUTPUTS = {
    "peak_moment": 812783, "peak_push_force": 212984, "peak_pull_force": 437005,
    "peak_force": 437005, "design_force": 576846, "required_bore": 0.37949, "selected_bore": 0.40,
    "cylinder_utilisation": 0.90008, "stroke": 2.78063, "closed_length": 4.87856,
    "dead_length": 2.09793, "min_lever_arm": 1.76513, "oil_volume": 0.611069, "pump_power": 50922,
    "buckling_safety": 19.740, "contact_pressure": 2.80977e8, "stability_ratio": 1.15108,
    "righting_moment": 771133, "rest_angle": 0.341445, "bath_capacity": 373136,
    "bath_fill_ratio": 2.67999, "rack_motor_torque": 182.085, "rack_motor_power": 13656,
    "rack_tilt_time": 51.869,
    "pin_radius": 3.05,
}  # fmt: skip

# By stroke and tilt in degrees; in kN m, m and kN. None is missing in print, or an erratum.
COLUMNS = "furnace_moment", "melt_moment", "rolling_moment", "moment", "lever_arm", "force"
RECOMPUTED = {
    (1, 0): (-480.00, 0, 31.31, -511.31, 2.2310, -229.19),
    (1, -7): (-671.41, 169.40, 31.31, -533.33, 1.9087, -279.41),
    (2, -7): (-671.41, 169.40, 31.31, -470.70, 1.9087, -246.60),
    (2, 0): (-480.00, 0, 31.31, -448.69, 2.2310, -201.11),
    (3, 15): (-49.53, -85.98, 23.20, -112.31, 2.8553, -39.33),
    (3, 30): (384.31, -13.72, 21.02, 391.61, 3.3843, 115.71),
    (3, 45): (791.96, 0, 20.82, 812.78, 3.8162, 212.98),
    (4, 45): (791.96, 0, 20.82, 771.13, 3.8162, 202.07),
    (4, 30): (384.31, 0, 20.82, 363.48, 3.3843, 107.40),
    (4, 15): (-49.53, 0, 20.82, -70.36, 2.8553, -24.64),
    (4, 0): (-480.00, 0, 20.82, -500.82, 2.2310, -224.48),
    (5, -10): (-750.54, 0, 20.82, -771.37, 1.7651, -437.00),
}
PRINTED = {
    (1, 0): (-479.9, 0, 31.29, -511.19, 2.231, -229.23),
    (1, -7): (-671.33, 169.44, 31.29, -533.18, 1.908, None),
    (2, -7): (-671.38, 169.44, 31.29, -470.6, 1.908, -246.64),
    (2, 0): (-479.9, 0, 31.29, -448.61, 2.23, None),
    (3, 15): (-49.56, -85.91, 23.04, -112.43, 2.855, -39.38),
    (3, 30): (384.27, -13.57, 20.93, 391.63, 3.384, 115.73),
    (3, 45): (791.92, 0, 20.8, 812.72, 3.815, 213.03),
    (4, 45): (791.92, 0, 20.8, 771.12, 3.815, 202.13),
    (4, 30): (384.27, 0, 20.8, 363.47, 3.384, None),
    (4, 15): (-49.56, 0, 20.8, -70.36, 2.855, -24.64),
    (4, 0): (None, 0, 20.8, -500.7, 2.23, -224.53),
    (5, -10): (None, 0, 20.8, -771.3, 1.76, -438.23),
}


def position(stroke, tilt):
    row = sweep(MODEL.designs({})).strokes[stroke - 1]
    (found,) = row[np.isclose(row["tilt"], radians(tilt))]
    return found


def drawn_pin(tilt):
    """The first frame shows the tap angle, and the middle one the tilt towards the door."""
    ends = {"tap_angle": radians(tilt)} if tilt > 0 else {"back_angle": radians(-tilt)}
    frames = MODEL.drawings(MODEL.designs({"slag_angle": 0, **ends}))[1].frames
    frame = frames[0 if tilt > 0 else len(frames) // 2]
    return next(shape.at for shape in frame if isinstance(shape, Marker) and shape.label == "N")


def test_every_output():
    result = MODEL.evaluate({})
    assert set(OUTPUTS) == {output.name for output in MODEL.outputs if output.kind != "list"}
    assert {name: result[name] for name in OUTPUTS} == pytest.approx(OUTPUTS, rel=1e-4)
    peaks = [-279.41, -246.60, 212.98, -224.48, -437.00, (-750.54 + 20.82) / 1.7651]
    assert result["stroke_peak_forces"] == pytest.approx(1e3 * np.array(peaks), rel=1e-4)


def test_the_printed_cylinder():
    result = MODEL.evaluate({})
    assert result["design_force"] == pytest.approx(578.46e3, rel=5e-3)
    assert result["required_bore"] == pytest.approx(0.38, rel=5e-3)


@pytest.mark.parametrize(("stroke", "tilt"), RECOMPUTED)
def test_the_table_of_strokes(stroke, tilt):
    found = position(stroke, tilt)
    rows = zip(COLUMNS, RECOMPUTED[stroke, tilt], PRINTED[stroke, tilt], strict=True)
    for name, recomputed, printed in rows:
        value = found[name] / (1 if name == "lever_arm" else 1e3)
        assert value == pytest.approx(recomputed, abs=1e-4 if name == "lever_arm" else 0.01), name
        if printed is not None:
            assert value == pytest.approx(printed, rel=3e-3, abs=0.3 * name.endswith("moment")), (
                name
            )


def test_the_polar_place_of_the_centre_of_gravity():
    tapping = sweep(MODEL.designs({})).strokes[2]
    waves = np.column_stack([np.sin(tapping["tilt"]), -np.cos(tapping["tilt"])])
    below, ahead = np.linalg.lstsq(waves, tapping["furnace_moment"] / 3.2e6)[0]
    assert hypot(below, ahead) == pytest.approx(0.52202, rel=1e-4)
    assert degrees(atan2(ahead, below)) == pytest.approx(16.699, rel=1e-4)


@pytest.mark.parametrize(
    ("tilt", "depth", "true_cap"),
    [(0, 0.8409, 373.14e3), (15, 0.3990, 89.17e3), (30, 0.1126, 7.37e3)],
)
def test_the_bath(tilt, depth, true_cap):
    cap = position(3, tilt)["melt_weight"] / MODEL.evaluate({})["bath_fill_ratio"]
    assert cap == pytest.approx(true_cap, rel=1e-3)
    assert cap == pytest.approx(7e4 * np.pi * depth**2 * (2.68 - depth / 3), rel=1e-3)


@pytest.mark.parametrize(
    ("tilt", "recomputed", "printed"), [(15, 238.99, 238.83), (30, 19.74, 19.52)]
)
def test_the_melt_that_is_left(tilt, recomputed, printed):
    found = position(3, tilt)
    assert found["melt_weight"] == pytest.approx(1e3 * recomputed, rel=1e-3)
    assert found["melt_weight"] == pytest.approx(1e3 * printed, rel=0.015)
    assert -found["melt_moment"] / found["melt_weight"] == pytest.approx(
        1.39 * np.sin(radians(tilt))
    )


@pytest.mark.parametrize(
    ("stroke", "tilt", "arm"), [(3, 0, 7.456), (3, 15, 6.746), (3, 30, 6.528), (5, 0, 6.508)]
)
def test_the_arm_of_the_rolling_resistance(stroke, tilt, arm):
    found = position(stroke, tilt)
    assert found["rolling_moment"] / (3.2e6 + found["melt_weight"]) == pytest.approx(
        arm / 1e3, rel=1e-3
    )


@pytest.mark.parametrize(
    ("tilt", "pin"),
    [
        (-10, (0.1044, 0.5214)), (-7, (0.1341, 0.6142)), (0, (0.2235, 0.8560)),
        (15, (0.5264, 1.4791)), (30, (1.0074, 2.2093)), (45, (1.6882, 2.9968)),
    ],
)  # fmt: skip
def test_the_place_of_the_pin(tilt, pin):
    assert drawn_pin(tilt) == pytest.approx(pin, abs=1e-4)


@pytest.mark.parametrize(("stroke", "tilt", "intercept"), [(5, -10, -0.155), (3, 15, -1.129)])
def test_the_published_form_of_the_lever_arm(stroke, tilt, intercept):
    x, y = drawn_pin(tilt)
    slope = (y + 4.3) / (x + 0.64)
    assert y - slope * x == pytest.approx(intercept, abs=1e-3)
    arm = (slope * 3.05 * radians(44 + tilt) + y - slope * x) / hypot(slope, 1)
    assert position(stroke, tilt)["lever_arm"] == pytest.approx(arm)
