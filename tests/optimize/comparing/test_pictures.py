import numpy as np
import pytest

from mechopt.optimize.comparing.folder import PAGE, write_results
from mechopt.optimize.comparing.overlay import fronts_figure
from mechopt.optimize.report.plotting import house_style
from tests.browser import chromium, opened
from tests.optimize.comparing.made_up import scores_of


def test_fronts_are_drawn_in_the_units_and_signs_of_the_study():
    scores = scores_of(
        {"lptau": [[[0.002, 3e3], [0.004, 5e3], [0.005, 4e3]]]},
        variables={"gap": {"range": ["1 mm", "9 mm"]}, "load": {"range": ["1 kN", "9 kN"]}},
        derived={},
        criteria={"gap": "min", "load": "max"},
    )
    [axes] = fronts_figure(scores).axes
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("gap [mm], min", "load [kN], max")
    assert axes.lines[-1].get_xydata() == pytest.approx(np.array([[2, 3], [4, 5]]))


@pytest.mark.parametrize(("criteria", "panels"), [(1, 1), (4, 6), (9, 1)])
def test_any_number_of_criteria_is_drawn_though_a_method_has_no_front(criteria, panels):
    values = np.random.default_rng(0).random((2, 20, criteria))
    values[:, :, -1] = 7
    names = [f"c{at}" for at in range(criteria)]
    scores = scores_of(
        {"lptau": values, "random": values * np.nan},
        derived=dict.fromkeys(names, "x + y"),
        criteria=dict.fromkeys(names, "max"),
    )
    with house_style():
        figure = fronts_figure(scores)
        figure.draw_without_rendering()
    assert len(figure.axes) == panels


def test_the_page_stands_alone_and_keeps_text_as_text(tmp_path):
    title = "<script>alert(1)</script> $\\frac{$ & {{ 7 * 7 }}"
    runs = {"lptau": [[3, 2], [4, np.nan]], "random": [[np.nan] * 2] * 2}
    write_results(scores_of(runs, title=title, description=title), tmp_path)
    with chromium() as browser, opened(browser, tmp_path / PAGE) as page:
        assert page.inner_text("h1") == f"{title}: methods compared"
        assert page.locator("script").count() == 0
        assert "random found no feasible design." in page.inner_text(".verdict")
        assert page.evaluate("[...document.images].filter(i => i.naturalWidth).length") == 3
