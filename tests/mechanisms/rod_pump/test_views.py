import numpy as np
import pytest

from mechopt.optimize.model.figures import Arrow, Line, Marker, Measure
from tests.mechanisms.rod_pump.samples import BALANCES, DEFAULTS, PUMP


def joints(shapes):
    return {shape.label: np.array(shape.at) for shape in shapes if isinstance(shape, Marker)}


@pytest.mark.parametrize("balance", BALANCES)
def test_the_links_keep_their_lengths_as_both_views_move(balance):
    result = PUMP.evaluate({"balance": balance})
    side, end = PUMP.drawings(PUMP.designs({"balance": balance}))
    assert len({tuple(map(type, frame)) for frame in side.frames}) == 1
    assert len({tuple(joints(frame)["B"]) for frame in side.frames}) == len(side.frames) > 20
    for side_frame, end_frame in zip(side.frames, end.frames, strict=True):
        at, from_behind = joints([*side.shapes, *side_frame]), joints(end_frame)
        across = from_behind["B"] - from_behind["C"]
        assert across[1] == pytest.approx((at["B"] - at["C"])[1])
        assert np.hypot(*at["B"] - at["A"]) == pytest.approx(result["crank_radius"])
        assert np.hypot(*at["C"] - at["D"]) == pytest.approx(DEFAULTS["rocker_length"])
        pitman = np.linalg.norm([*at["B"] - at["C"], across[0]])
        assert pitman == pytest.approx(result["pitman_length"])


def test_the_ghosts_are_the_dead_positions():
    side, _ = PUMP.drawings(PUMP.designs({}))
    ghosts = [each for each in side.shapes if isinstance(each, Line) and each.style == "ghost"]
    angles, pitmans = [], []
    for ghost in ghosts:
        shaft, pin, tail, pivot = ghost.points @ [1, 1j]
        assert ((pin - shaft) / (tail - shaft)).imag == pytest.approx(0, abs=1e-12)
        angles.append(np.angle(tail - pivot))
        pitmans.append(abs(tail - pin))
    assert angles == pytest.approx(DEFAULTS["lowest_angle"] + np.array([0, DEFAULTS["swing"]]))
    assert pitmans[0] == pytest.approx(pitmans[1])


def test_the_dimension_lines_measure_what_they_say():
    values = {**DEFAULTS, **PUMP.evaluate({})}
    values.update(rocker=values["rocker_length"], crank=values["crank_radius"])
    projected = np.sqrt(values["pitman_length"] ** 2 - values["crank_offset"] ** 2)
    values["pitman,_projected"] = projected
    shapes = [shape for view in PUMP.drawings(PUMP.designs({})) for shape in view.shapes]
    measures = [shape for shape in shapes if isinstance(shape, Measure)]
    assert len(measures) == 10
    for measure in measures:
        length = np.hypot(*np.subtract(measure.end, measure.start))
        assert length == pytest.approx(values[measure.label.replace(" ", "_")])


@pytest.mark.parametrize(("rotation", "sign"), [("clockwise", -1), ("anticlockwise", 1)])
def test_the_arrow_the_frames_and_the_counterweights_lead_turn_the_same_way(rotation, sign):
    design = {"rotation": rotation, "counterweight_moment": 5e4, "counterweight_phase": 0.3}
    side, _ = PUMP.drawings(PUMP.designs(design))
    shaft = joints(side.shapes)["A"]

    def turn(start, end):
        return np.angle(complex(*end - shaft) / complex(*start - shaft))

    (arrow,) = (shape for shape in side.shapes if isinstance(shape, Arrow))
    first, second = (joints(frame)["B"] for frame in side.frames[:2])
    assert arrow.label == rotation
    assert np.sign([turn(arrow.tail, arrow.head), turn(first, second)]).tolist() == [sign, sign]
    assert turn(first, side.frames[0][1].points[1]) == pytest.approx(sign * 0.3)
