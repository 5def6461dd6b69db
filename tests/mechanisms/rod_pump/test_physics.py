"""The model against second methods and against what mechanics demands."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from benchmarks.numpy_pump import numpy_pump
from mechopt.mechanisms.rod_pump.angles import acute_angle, direction
from mechopt.mechanisms.rod_pump.cycle import STEPS
from tests.mechanisms.rod_pump.samples import (
    BALANCES,
    DEFAULTS,
    PUMP,
    SAMPLED,
    by_the_book,
    curves,
    trials,
    working,
)

STUDY = trials(np.arange(1, 4097))
FEW = working(trials(np.arange(1, 9)))
REACTIONS = ("Pivot", "Tail", "Crank pin", "Crankshaft")


def test_every_output_equals_the_numpy_version():
    ours, theirs = PUMP.evaluate(STUDY | SAMPLED), numpy_pump(**STUDY)
    assert (ours["reason"] == "").sum() == 3519
    for output in PUMP.outputs:
        assert_allclose(ours[output.name], theirs[output.name], rtol=1e-8, err_msg=output.name)


@pytest.mark.parametrize("balance", BALANCES)
def test_the_mean_torque_does_the_work_of_lifting_the_oil(balance):
    result = PUMP.evaluate({**STUDY, **SAMPLED, "balance": balance})
    sound = result["min_transmission_angle"] > np.radians(30)
    assert sound.sum() == 2062
    assert_allclose(result["mean_torque"][sound], (58800 - 39200) * 2.5 / (2 * np.pi), rtol=1e-3)


@pytest.mark.parametrize("balance", BALANCES)
@pytest.mark.parametrize("design", FEW)
def test_the_torque_from_the_pitmans_pull_equals_that_from_virtual_work(design, balance):
    result = PUMP.evaluate({**design, **SAMPLED, "balance": balance, "positions": 73})
    angle, torque, relief = by_the_book(**design, positions=73)
    torque -= result["beam_counterweight"] * relief
    torque -= result["counterweight_moment"] * np.cos(angle - result["counterweight_phase"])
    expected = abs(torque).max(), torque.min(), torque.mean(), np.sqrt(np.mean(torque**2))
    found = [result[f"{kind}_torque"] for kind in ("peak", "min", "mean", "rms")]
    assert_allclose(found, expected, rtol=1e-10)


def test_least_squares_never_asks_for_a_negative_counterweight():
    result = PUMP.evaluate({"tail_weight": 2e5})
    assert result["counterweight_moment"] == 0
    assert result == PUMP.evaluate({"tail_weight": 2e5, "balance": "none"})


@pytest.mark.parametrize("design", FEW)
def test_the_beam_makes_its_swing_and_the_rods_their_stroke(design):
    position = curves(**design)["Rod position"]["Position"]
    assert_allclose([position.min(), position.max()], [0, DEFAULTS["stroke"]], atol=1e-4)


@pytest.mark.parametrize("rotation", ["clockwise", "anticlockwise"])
def test_velocity_and_acceleration_are_the_derivatives_of_the_position(rotation):
    charts = curves(rotation=rotation)
    position = charts["Rod position"]["Position"]
    velocity = charts["Rod velocity at 1 rad/s"]["Velocity"]

    def derivative(values):
        return np.fft.irfft(1j * np.arange(STEPS // 2 + 1) * np.fft.rfft(values))

    assert_allclose(velocity, derivative(position), atol=1e-9)
    acceleration = charts["Rod acceleration at 1 rad/s"]["Acceleration"]
    assert_allclose(acceleration, derivative(velocity), atol=1e-9)


def test_the_torque_factor_is_the_torque_of_a_newton_on_the_rods():
    weightless = dict.fromkeys(("head_weight", "tail_weight", "pitman_weight"), 0)
    _, torque, _ = by_the_book(**weightless, load_up=1, load_down=1, positions=STEPS)
    assert_allclose(curves()["Torque per unit of rod load"]["Torque factor"], torque, atol=1e-12)


@pytest.mark.parametrize("balance", BALANCES)
def test_the_curves_peak_at_the_outputs(balance):
    design = {**FEW[1], **SAMPLED, "balance": balance, "positions": STEPS}
    result, charts = PUMP.evaluate(design), curves(**design)
    torques = charts["Gearbox torque"]
    assert abs(torques["after balancing"]).max() == pytest.approx(result["peak_torque"], 1e-10)
    assert_allclose(torques["before balancing"], by_the_book(**design)[1], atol=1e-6)
    for bearing in REACTIONS:
        peak = result[f"{bearing} reaction".lower().replace(" ", "_")]
        assert charts[f"{bearing} reaction"]["magnitude"].max() == pytest.approx(peak, 1e-10)
    angle = charts["Angle of pitman to beam, from the side"]["Transmission angle"]
    least = min(angle.min(), np.pi - angle.max())
    assert least == pytest.approx(result["min_transmission_angle"], 1e-10)


def test_the_pivot_and_the_crankshaft_carry_the_whole_unit():
    charts = curves(balance="combined")
    pivot, shaft = charts["Pivot reaction"], charts["Crankshaft reaction"]
    weight = sum(value for name, value in DEFAULTS.items() if name.endswith("weight"))
    rod_load = np.where(charts["Rod velocity at 1 rad/s"]["Velocity"] > 0, 58800, 39200)
    assert_allclose(pivot["z, up"] + shaft["z, up"], weight + rod_load)
    for part in ("x, sideways", "y, to the rear"):
        assert_allclose(pivot[part], -shaft[part])


def test_72_sampled_positions_miss_the_peak_reactions_by_little():
    designs = trials(np.arange(1, 1025)) | SAMPLED
    coarse, fine = PUMP.evaluate(designs), PUMP.evaluate({**designs, **PUMP.fine})
    sound = fine["min_transmission_angle"] > np.radians(30)
    missed = 1 - coarse["crank_pin_reaction"][sound] / fine["crank_pin_reaction"][sound]
    assert missed.min() > -1e-12
    assert np.median(missed) < 0.002
    assert np.quantile(missed, 0.99) < 0.05


def test_the_series_equal_numpys_trigonometry():
    angles = np.linspace(-2 * np.pi, 2 * np.pi, 10_001)
    assert_allclose(direction(angles), [np.cos(angles), np.sin(angles)], rtol=0, atol=1e-14)
    acute = np.linspace(0, np.pi / 2, 10_001)
    assert_allclose(acute_angle(np.cos(acute), np.sin(acute)), acute, rtol=1e-14)
