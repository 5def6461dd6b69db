"""Exact peaks and the sense of rotation, against a sweep of 7,200 sampled positions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.mechanisms.rod_pump.samples import BALANCES, PUMP, SAMPLED, by_the_book, curves, trials

FINE = SAMPLED | {"positions": 7200}
REACTIONS = [output.name for output in PUMP.outputs if output.name.endswith("reaction")]
ROTATIONS = ("clockwise", "anticlockwise")


@pytest.fixture(scope="module")
def sound():
    designs = trials(np.arange(1, 601))
    keep = PUMP.evaluate(designs)["min_transmission_angle"] > np.radians(30)
    return {name: values[keep] for name, values in designs.items()}


@pytest.mark.parametrize("rotation", ROTATIONS)
@pytest.mark.parametrize("balance", BALANCES)
def test_no_peak_is_missed_and_none_overstated(sound, balance, rotation):
    designs = sound | {"balance": balance, "rotation": rotation}
    exact = PUMP.evaluate(designs)
    fine = PUMP.evaluate(designs | FINE | {name: exact[name] for name in PUMP.adjustments})
    for name in ("peak_torque", *REACTIONS):
        excess = exact[name] / fine[name] - 1
        assert 0 < excess.min() <= excess.max() < 0.002, name
    for name in ("mean_torque", "rms_torque", "min_transmission_angle", "max_cos_transmission"):
        assert_allclose(exact[name], fine[name], rtol=1e-4, err_msg=name)
    assert (abs(exact["min_torque"] - fine["min_torque"]) < 0.001 * fine["peak_torque"]).all()


@pytest.mark.parametrize("balance", BALANCES[1:])
def test_the_balance_is_that_of_the_fine_sweep(sound, balance):
    designs = sound | {"balance": balance}
    exact, fine = PUMP.evaluate(designs), PUMP.evaluate(designs | FINE)
    for name in ("peak_torque", *REACTIONS):
        assert_allclose(exact[name], fine[name], rtol=0.002, err_msg=name)


def test_sampling_does_miss_peaks(sound):
    exact, sampled = PUMP.evaluate(sound), PUMP.evaluate(sound | SAMPLED)
    assert (exact["pivot_reaction"] / sampled["pivot_reaction"]).max() > 1.02


def test_a_motor_wired_the_other_way_doubles_the_torque():
    design = {name: values[0] for name, values in trials([3072]).items()}
    meant = PUMP.evaluate(design)
    weights = {name: meant[name] for name in PUMP.adjustments}
    wired = PUMP.evaluate(design | weights | {"rotation": "anticlockwise"})
    assert [meant["peak_torque"], wired["peak_torque"]] == pytest.approx([27.0e3, 52.3e3], abs=100)


def test_anticlockwise_the_torque_is_that_of_virtual_work_backwards():
    design = {"rotation": "anticlockwise", "balance": "phased", "positions": 720} | SAMPLED
    result = PUMP.evaluate(design)
    angle, torque, _ = by_the_book(load_up=39200, load_down=58800, positions=720)
    torque -= result["counterweight_moment"] * np.cos(angle + result["counterweight_phase"])
    backwards = -np.roll(torque[::-1], 1)
    charts = curves(**design)
    assert_allclose(charts["Gearbox torque"]["after balancing"], backwards, atol=1e-6)
    found = [result[f"{kind}_torque"] for kind in ("peak", "min", "mean")]
    assert_allclose(found, [abs(backwards).max(), backwards.min(), backwards.mean()])
    assert result["mean_torque"] == pytest.approx((58800 - 39200) * 2.5 / (2 * np.pi), 1e-4)
