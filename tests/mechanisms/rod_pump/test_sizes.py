"""A unit of given sizes and counterweights."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import mechopt
from tests.mechanisms.rod_pump.samples import BALANCES, PUMP, curves, trials

INCH = 0.0254
#: Catalogue size C-320D-256-100, in inches.
CATALOGUE = {
    "front_arm": 129,
    "rocker_length": 111.07,
    "pitman_length": 132,
    "crank_radius": 42,
    "crank_distance": 111,
    "crank_height": 40,
    "pivot_height": 176,
    "crank_offset": 0,
}
UNIT = {name: inches * INCH for name, inches in CATALOGUE.items()}


def test_the_catalogue_unit_has_its_stroke_and_torque_factor(cli):
    assert CATALOGUE.keys() == {size.name for size in PUMP.sizes}
    settings = [f"--set={name}={inches} in" for name, inches in CATALOGUE.items()]
    outputs = cli("evaluate", "rod-pump", *settings, "--json").json()["outputs"]
    assert outputs["stroke"] / INCH == pytest.approx(100.71, abs=0.005)
    # Its upstroke starts near 12 o'clock, and the crank then turns towards the well.
    charts = curves(**UNIT, rotation="anticlockwise")
    factors = charts["Torque per unit of rod load"]["Torque factor"]
    assert factors[len(factors) // 2] / INCH == pytest.approx(47.48, abs=0.005)


def test_given_all_sizes_the_wanted_motion_has_no_say():
    other = {"stroke": 1.0, "swing": 3.0, "lowest_angle": 2.0}
    assert PUMP.evaluate(UNIT | other) == PUMP.evaluate(UNIT)


@pytest.mark.parametrize("balance", BALANCES)
def test_designs_made_to_their_sizes_and_counterweights_repeat(balance):
    designs = trials(np.arange(1, 301))
    nominal = PUMP.evaluate({**designs, "balance": balance})
    sound = nominal["min_transmission_angle"] > np.radians(10)
    names = [*(size.name for size in PUMP.sizes), *PUMP.adjustments]
    known = designs | nominal
    given = {name: known[name][sound] for name in names if name in known}
    built = PUMP.evaluate(given | {"balance": balance})
    for output in PUMP.outputs:
        assert_allclose(built[output.name], nominal[output.name][sound], 1e-8, 1e-9)


@pytest.mark.parametrize("name", ["crank_radius", "pitman_length", "front_arm"])
def test_one_size_given_leaves_the_others_as_they_were(name):
    nominal = PUMP.evaluate({})
    changed = PUMP.evaluate({name: nominal[name] + 0.02})
    for size in ("crank_radius", "pitman_length", "front_arm"):
        assert changed[size] == pytest.approx(nominal[size] + 0.02 * (size == name), 1e-12)
    assert changed["stroke"] == pytest.approx(changed["front_arm"] * changed["swing"])
    assert changed["stroke"] != pytest.approx(nominal["stroke"], 1e-4)


def test_sizes_that_do_not_fit_are_rejected_by_how_far_they_miss():
    cranks = PUMP.evaluate(UNIT | {"crank_radius": np.array([1.5, 2.0, 3.0])})
    assert [reason[-10:] for reason in cranks["reason"]] == ["", "whole turn", "whole turn"]
    assert 0 < cranks["shortfall"][1] < cranks["shortfall"][2]
    assert np.isnan(cranks["crank_radius"][1:]).all()
    assert "crank offset" in PUMP.evaluate({"pitman_length": 0.5})["reason"]


def test_counterweights_that_are_given_stay_when_the_load_changes():
    weights = {name: PUMP.evaluate({"balance": "combined"})[name] for name in PUMP.adjustments}
    heavier = {"balance": "combined", "load_up": 70e3}
    kept, set_anew = PUMP.evaluate(heavier | weights), PUMP.evaluate(heavier)
    assert {name: kept[name] for name in weights} == weights
    assert kept["peak_torque"] > 1.1 * set_anew["peak_torque"]


@pytest.mark.parametrize("balance", BALANCES)
def test_the_crank_is_balanced_around_a_given_beam_weight(balance):
    given = PUMP.evaluate({"balance": balance, "beam_counterweight": 9000})
    on_the_crank = "phased" if balance == "combined" else balance
    same = PUMP.evaluate({"balance": on_the_crank, "tail_weight": 3102 + 9000})
    assert given["peak_torque"] == pytest.approx(same["peak_torque"])


def test_a_phase_needs_its_moment():
    with pytest.raises(mechopt.InputError, match="without counterweight_moment"):
        PUMP.evaluate({"counterweight_phase": 0.2})


def test_a_study_can_fix_a_unit_and_vary_its_crank(tmp_path):
    study = {
        "model": "rod-pump",
        "fixed": {name: size for name, size in UNIT.items() if name != "crank_radius"},
        "variables": {"crank_radius": {"values": ["34 in", "42 in"]}},
        "criteria": {"stroke": "max", "peak_torque": "min"},
    }
    run = mechopt.run(study, evaluations=2, out=tmp_path / "run", report=False)
    short, long = sorted(run.trials()["stroke"] / INCH)
    assert long == pytest.approx(100.71, abs=0.005)
    assert short / long == pytest.approx(34 / 42, rel=0.03)
