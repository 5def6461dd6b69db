import itertools
import re

import matplotlib
import numpy as np
import pytest
from matplotlib.transforms import Bbox

from mechopt.optimize.model import Outcome, Rejection
from mechopt.optimize.report.pareto_labels import RING, placed_labels
from mechopt.optimize.report.pareto_plot import pareto_figure, save_pareto_plot
from mechopt.optimize.report.pareto_view import MOST_POINTS, span_of
from mechopt.optimize.report.plotting import house_style
from tests.support import Blank, run_of


def figure_of(run):
    with house_style():
        figure = pareto_figure(run.select())
        figure.draw_without_rendering()
        box = figure.get_tightbbox()
    assert min(box.x0, box.y0, *(figure.get_size_inches() - (box.x1, box.y1))) >= 0
    return figure


def points(axes, marker):
    lines = [
        line for line in axes.lines if line.get_transform() == axes.transData or marker == "None"
    ]
    return np.concatenate([line.get_xydata() for line in lines if line.get_marker() == marker])


def words(figure):
    texts = [*figure.texts, *(text for legend in figure.legends for text in legend.texts)]
    return " ".join(" ".join(text.get_text() for text in texts).split())


def test_it_shows_the_pareto_set_the_prototype_and_the_limit_in_readable_units(tmp_path):
    run = run_of(
        tmp_path,
        derived={"_cost": {"formula": "9000 * (x + y)", "unit": "N"}, "sag": "x - y"},
        criteria={"_cost": {"goal": "min", "limit": "8 kN"}, "sag": {"goal": "max"}},
        prototype={"x": 0.5, "y": 0.25},
    )
    figure = figure_of(run)
    [axes] = figure.axes
    assert points(axes, "D") == pytest.approx(run.pareto()[["_cost", "sag"]].to_numpy() / [1000, 1])
    assert points(axes, "*").tolist() == [[6.75, 0.25]]
    assert points(axes, "None")[:, 0].tolist() == [8, 8]
    assert axes.get_xlabel() == "_cost [kN]\n← lower is better"
    assert axes.get_ylabel() == "sag\nhigher is better →"
    assert "_cost ≤ 8 kN" in words(figure)


@pytest.mark.parametrize(("count", "panels"), [(1, 1), (3, 3), (7, 21)])
def test_every_pair_has_a_panel_also_with_a_constant_criterion(tmp_path, count, panels):
    derived = {f"c{at}": f"{at} * (x - {at / 7})^2 + 5" for at in range(count)}
    figure = figure_of(run_of(tmp_path, derived=derived, criteria=dict.fromkeys(derived, "min")))
    assert len(figure.axes) == panels
    for axes in figure.axes:
        assert all(axes.viewLim.fully_contains(*point) for point in points(axes, "D"))


def test_the_shortlist_carries_its_numbers(tmp_path):
    run = run_of(tmp_path, search={"evaluations": 256})
    written = " ".join(text.get_text() for text in figure_of(run).axes[0].texts)
    assert set(map(int, re.findall(r"\d+", written))) == set(run.select().shortlist()["trial"])


@pytest.mark.parametrize("spread", [0.0, 6.0, 15.0, 60.0])
@pytest.mark.parametrize("middle", [100 + 100j, 10 + 10j])
def test_numbers_cover_neither_each_other_nor_a_ring(spread, middle):
    rings = middle + spread * np.random.default_rng(1).random((8, 2)) @ np.array([1, 1j])
    labels = [
        label for label, _ in placed_labels(range(1001, 1009), rings, rings, (0j, 240 + 200j))
    ]
    boxes = [Bbox([[c.real, c.imag] for c in label.corners[1::-1]]) for label in labels]
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))
    edges = (rings[:, None] + 0.99 * RING * np.exp(1j * np.linspace(0, 6.3, 40))).ravel()
    assert not any(box.count_contains(np.c_[edges.real, edges.imag]) for box in boxes)
    assert min(min(box.x0, box.y0) for box in boxes) > 0
    assert spread or [label.text for label in labels] == ["1001, 1002, 1003 +5"]


def test_a_variable_on_a_logarithmic_scale_gets_such_an_axis(tmp_path):
    variables = {"x": {"range": [1, 1e4], "scale": "log"}, "y": {"range": [0, 1]}}
    tables = {"derived": {"sag": "y - log(x)"}, "criteria": {"x": "min", "sag": "min"}}
    [axes] = figure_of(run_of(tmp_path, variables=variables, **tables)).axes
    assert (axes.get_xscale(), axes.get_yscale()) == ("log", "linear")


def test_with_nothing_feasible_the_rest_is_drawn(tmp_path):
    figure = figure_of(run_of(tmp_path, constraints={"cost": {"max": -1}}))
    assert len(points(figure.axes[0], "x")) == 64
    assert "none feasible" in words(figure)


def test_with_nothing_to_draw_it_says_so(tmp_path):
    class Locked(Blank):
        def compute(self, designs):
            zeros = np.zeros(len(designs))
            return Outcome.of({"nothing": zeros}, [Rejection("it locks", zeros == 0)])

    figure = figure_of(run_of(tmp_path, model=Locked))
    assert [text.get_text() for text in figure.axes[0].texts] == ["No design works"]


def test_many_trials_are_thinned_evenly(tmp_path):
    run = run_of(tmp_path, criteria={"x": "min", "y": "min"}, search={"evaluations": 2**16})
    figure = figure_of(run)
    quarters = np.histogram2d(*points(figure.axes[0], "o").T, bins=2)[0]
    assert quarters == pytest.approx(MOST_POINTS / 4, rel=0.1)
    assert "thinned evenly" in words(figure)


def test_outliers_and_a_far_limit_do_not_squash_the_view():
    feasible = np.append(np.linspace(10, 20, 50), 1e6)
    span = span_of(np.array([10.0, 12.0]), feasible, np.append(feasible, np.inf), [22, 1e7])
    assert 8 < span.low < 10
    assert 22 < span.high < 25


def test_a_front_over_decades_gets_a_logarithmic_axis():
    front = np.geomspace(1, 1e5, 20)
    span = span_of(front, front, front, [])
    assert span.logarithmic
    assert span.holds(front).all()


def test_it_neither_obeys_nor_changes_matplotlibs_settings(tmp_path):
    selection = run_of(tmp_path, title=r"$\oops^$ 日本").select()
    save_pareto_plot(selection, tmp_path / "usual.png")
    with matplotlib.rc_context({"text.usetex": True, "axes.facecolor": "red"}):
        before = matplotlib.rcParams.copy()
        save_pareto_plot(selection, tmp_path / "other.png")
        assert dict.__eq__(matplotlib.rcParams, before)
    assert (tmp_path / "usual.png").read_bytes() == (tmp_path / "other.png").read_bytes()
