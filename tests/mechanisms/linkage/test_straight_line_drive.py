import moocore
import numpy as np
import pytest
from scipy.stats import qmc

import mechopt
from mechopt.mechanisms.straight_line_drive import StraightLineDrive

#: From a 9×9 Newton-Euler solve at each of 72 positions.
REFERENCE = {
    "point_travel": 1.5157,
    "drum_ratio": 1.6494,
    "straightness": 0.0719,
    "min_transmission_angle": 0.7209,
    "height": 2.3895,
    "link_mass": 243.15,
    "unbalanced_peak_torque": 28458,
    "peak_torque": 8832,
    "mean_torque": 1990.8,
    "crankshaft_reaction": 48634,
    "crank_pin_reaction": 48923,
    "rocker_pin_reaction": 42299,
    "pivot_reaction": 43438,
}


def test_defaults_give_the_reference_values():
    results = StraightLineDrive().evaluate({"peaks": "sampled"})
    assert {name: results[name] for name in REFERENCE} == pytest.approx(REFERENCE, rel=1e-3)


def test_sobol_points_give_the_reference_shares_and_pareto_set():
    study = mechopt.load_study("straight-line-drive")
    points = qmc.Sobol(7, scramble=False).random(16384).T
    pairs = zip(study.problem.variables, points, strict=True)
    results = study.model.evaluate(
        {it.name: it.decode(u) for it, u in pairs} | {"peaks": "sampled"}
    )
    allowed = (results["min_transmission_angle"] >= np.radians(35)) & (results["drum_ratio"] <= 3)
    feasible = allowed & (results["straightness"] <= 0.2)
    criteria = np.column_stack([results[it.name][feasible] for it in study.problem.criteria])
    assert np.mean(results["reason"] == "") == pytest.approx(0.74, abs=0.005)
    assert np.mean(feasible) == pytest.approx(0.030, abs=0.0005)
    assert np.mean(allowed & (results["straightness"] <= 0.1)) == pytest.approx(0.003, abs=0.0005)
    assert moocore.is_nondominated(criteria).sum() == 75


def test_mean_torque_is_the_net_work_of_the_rod_whatever_the_linkage():
    along = np.linspace(0.8, 3, 5)
    results = StraightLineDrive().evaluate({"point_along": along, "positions": 3600})
    np.testing.assert_allclose(results["mean_torque"], 5000 * 2.5 / (2 * np.pi), rtol=1e-6)


def test_the_rope_may_hang_on_the_rocker_pin():
    results = StraightLineDrive().evaluate({"point_along": 1.0, "point_across": 0})
    assert results["link_mass"] == pytest.approx(60 * (0.6 + 1.0 + 1.95))


def test_the_drawn_rod_moves_through_its_stroke():
    model = StraightLineDrive()
    (drawing,) = model.drawings(model.designs({}))
    assert np.ptp([frame[-1].tail[1] for frame in drawing.frames]) == pytest.approx(2.5, rel=5e-3)
