"""The converter's charts, drawings, checks and notes."""

import numpy as np
import pytest

from mechopt.optimize.model.figures import Polygon
from tests.mechanisms.converter_tilt.example import MODEL


def drawn_melt(shapes):
    return next(s.points for s in shapes if isinstance(s, Polygon) and s.style == "load")


def test_the_charts_show_the_outputs():
    result = MODEL.evaluate({})
    charts = {chart.title: chart for chart in MODEL.charts(MODEL.designs({}))}
    diagram = charts["Load diagram"]
    (motor,) = diagram.curves
    assert (motor.x[-1], abs(motor.y).max()) == (result["cycle_time"], result["peak_motor_torque"])
    assert [level.at for level in diagram.levels] == pytest.approx(
        [828.5, 1005.2, 5026, -5026], 1e-4
    )
    for direction in ("outward", "return"):
        *parts, total = charts[f"Trunnion torques, {direction}"].curves
        assert total.y == pytest.approx(sum(part.y for part in parts))
        assert abs(total.y).max() <= result["peak_trunnion_torque"] * (1 + 1e-9)


def test_the_drawn_melt_has_its_depth_and_is_gone_on_the_return():
    frames = MODEL.drawings(MODEL.designs({}))[0].frames
    heights = drawn_melt(frames[0])[:, 1]
    assert (heights.min(), heights.max()) == pytest.approx((-2.23, 1.58071 - 2.23), abs=1e-5)
    melts = np.array([drawn_melt(frame) for frame in frames])
    assert np.ptp(melts[0, :, 0]) == pytest.approx(2 * 1.425)
    assert np.ptp(melts[-1, :, 0]) == 0


@pytest.mark.parametrize(
    ("inputs", "failed"),
    [
        ({}, []),
        ({"motor_power": 40e3}, ["Motor heating"]),
        ({"overload_limit": 2.5}, ["Motor overload"]),
        ({"trunnion_height": 2.2}, ["Rights itself when released"]),
    ],
)
def test_each_check_can_fail(inputs, failed):
    checks = MODEL.checks(MODEL.designs(inputs))
    assert [check.name for check in checks if not check.passed] == failed


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        ({}, []),
        ({"max_angle": 1.1}, ["Nothing is poured"]),
        ({"max_angle": np.radians(80)}, ["56.0% of the melt"]),
        ({"bottom_height": 0.3}, ["undercut"]),
        ({"shell_weight": 2.5e7, "gear_ratio": 100}, ["No single mill motor"]),
    ],
)
def test_notes(inputs, words):
    notes = MODEL.notes(MODEL.designs(inputs))
    assert all(word in note for word, note in zip(words, notes, strict=True))
