import moocore
import numpy as np
import pytest

import mechopt


def run(name, folder):
    return mechopt.run(mechopt.load_study(name), out=folder / "run", report=False)


def test_the_study_gives_the_known_funnel_and_pareto_set(tmp_path):
    finished = run("rod-pump", tmp_path)
    trials = finished.trials()
    assert (len(trials), trials["peak_torque"].count()) == (4096, 3519)
    left = trials[trials["status"] == "ok"]
    assert len(left) == 2061
    for limit, count in (
        ("peak_torque <= 30e3", 975),
        ("pivot_reaction <= 180e3", 622),
        ("crank_height >= 0.33", 272),
    ):
        left = left.query(limit)
        assert len(left) == pytest.approx(count, abs=2)
    assert len(finished.feasible()) == pytest.approx(261, abs=2)
    pareto = finished.pareto()
    assert len(pareto) == 48
    assert {264, 628, 1576, 2848} <= set(pareto["trial"])
    assert np.corrcoef(pareto["crank_height"], pareto["peak_torque"])[0, 1] > 0.3


def test_a_beam_counterweight_about_halves_the_torque(tmp_path):
    pareto = run("rod-pump-combined", tmp_path).pareto()
    assert len(pareto) > 48
    assert pareto["peak_torque"].min() < 12814  # the prototype's, which is 25043 without it
    assert (pareto["beam_counterweight"] > 0).all()


def test_evolution_finds_a_better_front_than_sampling_at_the_same_budget(tmp_path):
    def hypervolume(method):
        front = mechopt.run("rod-pump", method=method, out=tmp_path / method, report=False).pareto()
        criteria = front[["peak_torque", "pivot_reaction", "crank_height"]].to_numpy()
        return moocore.hypervolume(criteria, ref=[30e3, 180e3, 0.33], maximise=[False, False, True])

    assert hypervolume("nsga2") > hypervolume("lptau") > 0
