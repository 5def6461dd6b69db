import itertools
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.transforms import Bbox

from mechopt.optimize.errors import InputError
from mechopt.optimize.model.figures import (
    Arrow,
    Axis,
    Chart,
    Circle,
    Curve,
    Drawing,
    Level,
    Line,
    Marker,
    Measure,
    Polygon,
)
from mechopt.optimize.report.charts import chart_figure
from mechopt.optimize.report.drafting.plates import draft, fitting_scales
from mechopt.optimize.report.drafting.strokes import LINE_PENS, THIN, hatching
from mechopt.optimize.report.labels import Label
from mechopt.optimize.report.pictures import save_charts, save_drawings
from mechopt.optimize.report.plotting import house_style

ODD = r"_$\x^$ <b>&"
FRAME = Drawing(
    ODD,
    [
        Line([(0, 0), (2, 0), (2, 1)]),
        Polygon([(0, 0), (0.3, 0), (0, 0.3)], "ground"),
        Circle((2, 1), 0.2, "load"),
        *(Marker((2, 1), f"{kind} of the arm", kind) for kind in ("pin", "pivot", "mass", "none")),
        Marker((0, 0), ODD, "point"),
        Arrow((2, 1.3), (2, 1), "load"),
        Measure((0, 0), (2, 0), "span", -0.2),
        Measure((2, 0), (2, 1), "h", -0.3),
    ],
)


def plate_of(drawing):
    [scale] = fitting_scales([drawing], 400, 300)
    return draft(drawing, scale)


def labels(plate):
    return [mark for mark in plate.still if isinstance(mark, Label)]


def lines(plate, pen):
    return [
        line for mark in plate.still if getattr(mark, "pen", None) == pen for line in mark.lines
    ]


def test_a_drawing_is_true_to_its_scale_bar_and_its_dimensions():
    plate = plate_of(FRAME)
    [frame] = lines(plate, LINE_PENS["part"])
    *_, black, white, length = plate.over
    metres = float(length.text.removesuffix(" m"))
    scale = np.ptp(np.concatenate([*black.lines, *white.lines]).real) / metres
    assert np.diff(frame) / scale == pytest.approx([2, 1j])
    assert {"span 2 m", "h = 1 m"} < {label.text for label in labels(plate)}


def test_crowded_labels_neither_collide_nor_leave_the_plate():
    plate = plate_of(FRAME)
    whole = Bbox.from_bounds(plate.corner.real, plate.corner.imag, plate.width, plate.height)
    corners = [label.corners for label in labels(plate)]
    boxes = [Bbox([[c.real.min(), c.imag.min()], [c.real.max(), c.imag.max()]]) for c in corners]
    assert len(boxes) == 9
    assert not any(first.overlaps(second) for first, second in itertools.combinations(boxes, 2))
    assert all(label.lies_in(whole) for label in labels(plate))
    assert plate.width <= 400
    assert plate.height <= 300


@pytest.mark.parametrize("floor", [[(0, 0), (2, 0)], [(2, 0), (0, 0)]])
@pytest.mark.parametrize("up", [1, -1])
def test_ground_is_hatched_on_the_side_away_from_the_machine(floor, up):
    plate = plate_of(Drawing("", [Line(floor, "ground"), Line([(1, 0), (1, up)])]))
    assert {np.sign(end.imag) for _, end in lines(plate, THIN)} == {-up}


def test_hatching_keeps_out_of_a_notch():
    corner = np.array([0, 60, 60 + 20j, 20 + 20j, 20 + 60j, 60j, 0])
    strokes = np.array(hatching(corner).lines)
    middles = strokes.mean(axis=1)
    assert not ((middles.real > 20) & (middles.imag > 20)).any()
    assert np.abs(np.diff(strokes)).sum() * 2.8 == pytest.approx(2000, rel=0.02)


def test_shapes_without_a_size_or_a_place_are_survived(tmp_path):
    odd = [
        Line([(0, 0), (1, 1), (np.nan, 0), (2, 2), (3, np.inf)], "ground"),
        Line([]),
        Polygon([(1, 1), (1, 1)], "ground"),
        Marker((np.nan, 0), "lost"),
        Arrow((1, 1), (1, 1), "no force"),
        Measure((1, 1), (1, 1), "gap"),
    ]
    drawings = [Drawing("empty", []), Drawing("dot", [Marker((1, 1))]), Drawing("odd", odd)]
    save_drawings(drawings, tmp_path / "odd.svg")
    texts = set(ElementTree.parse(tmp_path / "odd.svg").getroot().itertext())
    assert {"empty", "dot", "no force"} < texts
    assert "lost" not in texts


def test_charts_are_in_readable_units_and_words_lie_on_their_side():
    turn = Curve(ODD, [0, np.pi], [0, 25_000])
    torque = Chart(
        "", Axis("Angle", "rad"), Axis("Torque", "N*m"), [turn], [Level("rated", 30_000)]
    )
    parts = Curve("", ["seal", "bearing"], [2000, 3000], "bars")
    with house_style():
        first, second = chart_figure(
            [torque, Chart("", Axis("Part"), Axis("Drag", "N"), [parts])], 2, 300, 200
        ).axes
    assert (first.get_xlabel(), first.get_ylabel()) == ("Angle [°]", "Torque [kN·m]")
    assert first.lines[0].get_xydata().tolist() == [[0, 0], [180, 25]]
    assert list(first.lines[1].get_ydata()) == [30, 30]
    assert [text.get_text() for text in (*first.texts, *first.get_legend().texts)] == ["rated", ODD]
    assert [bar.get_width() for bar in second.patches] == [2, 3]
    assert [text.get_text() for text in second.get_yticklabels()] == ["seal", "bearing"]


def test_the_suffix_picks_the_format(tmp_path):
    save_drawings([FRAME], tmp_path / "a.PNG")
    save_drawings([FRAME], tmp_path / "a.svg")
    save_charts([Chart(ODD, Axis("x"), Axis("y"), [Curve("", [], [])])], tmp_path / "a.pdf")
    assert (tmp_path / "a.PNG").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")
    assert list(ElementTree.parse(tmp_path / "a.svg").getroot().itertext()).count(ODD) == 2
    with pytest.raises(InputError, match=r"End it in \.png, \.svg or \.pdf"):
        save_drawings([FRAME], tmp_path / "a.dwg")
