"""The furnace's charts, drawings, checks and notes."""

import numpy as np
import pytest

from mechopt.mechanisms.furnace_tilt import FurnaceTilt
from mechopt.optimize.model.figures import Marker, Polygon

MODEL = FurnaceTilt()


def test_the_force_loop_stays_within_the_limits_as_the_utilisation_says():
    result, loop = MODEL.evaluate({}), MODEL.charts(MODEL.designs({}))[1]
    forces = np.array([curve.y for curve in loop.curves])
    push, pull = (level.at for level in loop.levels)
    assert forces.shape == (6, 91)
    assert (forces.max(), -forces.min()) == (result["peak_push_force"], result["peak_pull_force"])
    assert forces.min() / pull == pytest.approx(result["cylinder_utilisation"])
    assert pull == pytest.approx(-0.75 * push)


def test_the_drawn_drive_makes_the_stroke_and_the_drawn_melt_lies_level():
    result, frames = MODEL.evaluate({}), MODEL.drawings(MODEL.designs({}))[1].frames
    shapes = [shape for frame in frames for shape in frame]
    pins = np.array(
        [shape.at for shape in shapes if isinstance(shape, Marker) and shape.label == "N"]
    )
    assert np.ptp(np.hypot(*(pins - (-0.64, -4.3)).T)) == pytest.approx(result["stroke"])
    melts = np.array([s.points for s in shapes if isinstance(s, Polygon) and s.style == "load"])
    assert melts[:, 0, 1] == pytest.approx(melts[:, -1, 1])
    assert np.ptp(melts[:, :, 1], axis=1).max() == pytest.approx(0.8409, abs=1e-4)


@pytest.mark.parametrize(
    ("inputs", "failed"),
    [
        ({}, []),
        ({"bore": 0.36}, ["Required bore"]),
        ({"anchor_y": -1.5}, ["Stroke fits the cylinder"]),
        ({"bore": 0.2, "pressure": 16e6}, ["Safety against buckling"]),
        ({"cg_height": 2.75}, ["Stability when full"]),
        ({"cg_offset": 0.5, "bore": 0.8}, ["Rolls back from tapping"]),
    ],
)
def test_each_check_can_fail(inputs, failed):
    checks = MODEL.checks(MODEL.designs(inputs))
    assert [check.name for check in checks if not check.passed] == failed


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        ({}, []),
        ({"melt_weight": 0}, []),
        ({"melt_weight": 1e6}, ["2.68 times"]),
        ({"cg_height": 3.1}, ["top-heavy"]),
        ({"pressure": 1e6}, ["No standard bore"]),
    ],
)
def test_notes(inputs, words):
    notes = MODEL.notes(MODEL.designs({"melt_weight": 373e3, **inputs}))
    assert all(word in note for word, note in zip(words, notes, strict=True))
