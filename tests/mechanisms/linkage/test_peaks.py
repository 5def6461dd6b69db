"""Exact peaks, beside a sweep of so many samples that nothing falls between them."""

import numpy as np
import pytest
from scipy.stats import qmc

import mechopt
from tests.mechanisms.linkage.building import FOUR_BAR, SLIDER_CRANK, linkage_of

DENSE = {"peaks": "sampled", "positions": 7200}


def assert_exact(model, design, dense=DENSE):
    exact, expected = model.evaluate(design), model.evaluate(design | dense)
    for name in (output.name for output in model.outputs):
        # A torque may pass through zero, and a path be straight, so those have a scale beside them.
        scale = expected["peak_torque"] if name in ("min_torque", "mean_torque") else 1e-9
        allowed = 2e-3 * np.maximum(abs(expected[name]), scale)
        assert np.all(abs(exact[name] - expected[name]) <= allowed), name


@pytest.mark.parametrize(
    "name", ["six-link-drive", "straight-line-drive", "slider-crank-press", "quick-return-shaper"]
)
def test_shipped_studies_are_within_a_fifth_of_a_percent(name):
    study = mechopt.load_study(name)
    points = qmc.Sobol(len(study.problem.variables), seed=1).random(128).T
    pairs = zip(study.problem.variables, points, strict=True)
    values = dict(study.constants) | {variable.name: variable.decode(u) for variable, u in pairs}
    for derived, formula in study.before.items():
        values[derived] = formula(values, 128)
    designs = {it.name: values[it.name] for it in study.model.inputs if it.name in values}
    works = study.model.evaluate(designs)["min_transmission_angle"] > np.radians(35)
    assert works.sum() > 20
    assert_exact(study.model, study.model.pick(designs, works))


@pytest.mark.parametrize(
    "rows",
    [
        ["0,6", "0.485,6", "0.5,9", "0.515,6", "1,6", "0,-1"],  # a spike between two samples
        ["0,1", "0.61,9", "0.61,2", "1,2", "1,0", "0,0"],  # a punch that breaks through
    ],
)
def test_no_corner_of_a_table_is_missed(tmp_path, rows):
    (tmp_path / "card.csv").write_text("\n".join(["position,force", *rows]))
    load = 'loads.F = { at = "C", direction = "left", force = { table = "card.csv" } }'
    model = linkage_of(FOUR_BAR + load, folder=tmp_path)
    design = {"A-B": np.linspace(0.9, 1.3, 5)}
    exact, sampled = model.evaluate(design), model.evaluate(design | {"peaks": "sampled"})
    assert (sampled["peak_torque"] < 0.95 * exact["peak_torque"]).any()
    assert_exact(model, design, DENSE | {"positions": 36_000})


def test_a_window_has_the_figures_of_its_edges():
    model = linkage_of(FOUR_BAR + 'traces.B = { between = ["-12 deg", "33 deg"] }')
    results = model.evaluate({})
    assert results["B_travel"] == pytest.approx(1 - np.cos(np.radians(33)))
    across = np.sin(np.radians(33)) + np.sin(np.radians(12))
    assert results["B_straightness"] * results["B_travel"] == pytest.approx(across)


@pytest.mark.parametrize(
    ("direction", "sweep", "bearing", "force"),
    [("up", "", "S_guide", 9), ("left", ", between = [0, 0.01]", "S", 9)],
)
def test_at_a_standstill_both_strokes_count(direction, sweep, bearing, force):
    """A load across its guide never moves, and a pass may start at a dead point."""
    strokes = '{ working = "w", return = "r" }'
    load = f'loads.F = {{ at = "S", direction = "{direction}", force = {strokes} }}'
    model = linkage_of(SLIDER_CRANK.replace("speed = 1", f"speed = 1{sweep}") + load, ["w", "r"])
    results = model.evaluate({"w": np.array([9, 2]), "r": np.array([2, 9])})
    assert results[f"{bearing}_reaction"] == pytest.approx([force, force], rel=1e-4)


def test_opposite_loads_on_one_point_change_over_together():
    loads = [
        f'loads.{way} = {{ at = "S", direction = "{way}", force = {{ working = 5, return = -1 }} }}'
        for way in ("left", "right")
    ]
    results = linkage_of(SLIDER_CRANK + "\n".join(loads)).evaluate({"S_guide_offset": 0.3})
    assert results["S_reaction"] == pytest.approx(6 * 4 / np.sqrt(16 - 1.3**2), rel=1e-4)


def test_a_study_keeps_names_that_the_model_has_gained():
    model = linkage_of(FOUR_BAR.replace("3.5, 3", '"peaks", "max_torque"'), ["peaks", "max_torque"])
    results = model.evaluate({"peaks": 3.5, "max_torque": 3})
    assert model.former_defaults == {"linkage_peaks": "sampled"}
    assert {*linkage_of(FOUR_BAR).evaluate({}).items()} - {*results.items()} == {("max_torque", 0)}
