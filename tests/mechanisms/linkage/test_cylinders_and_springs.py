import re

import numpy as np
import pytest

from mechopt.mechanisms.linkage.statics import CYLINDER_FORCE
from mechopt.optimize.model import InputError
from tests.mechanisms.linkage.building import FOUR_BAR, SLIDER_CRANK, linkage_of, sweep_of
from tests.mechanisms.linkage.reference import RandomLinkage, cross, rates, unit

BOOM = """
ground = { O = [0, 0], G = [0.4, -0.45] }
crank = { pivot = "O", pin = "T", length = 4, between = ["first", "last"] }
points.L = { on = "O-T", along = 1.5 }
masses.O-T = { mass = 400 }
loads.payload = { at = "T", direction = "down", force = "15 kN" }
cylinder.ends = ["G", "L"]
readings.level = { of = "cylinder_force", crank = 0 }
"""
LID = """
ground = { A = [0, 0], H = [0, -0.3] }
crank = { pivot = "A", pin = "B", length = 0.4, speed = 0, between = [0, "60 deg"] }
masses.A-B = { mass = 10 }
readings.shut = { of = "torque", crank = 0 }
readings.span = { of = "gas_length", crank = "30 deg" }
[springs.gas]
ends = ["H", "B"]
"""


def boom(first, last):
    model = linkage_of(BOOM, ["first", "last"])
    return model.evaluate({"first": np.radians(first), "last": np.radians(last)})


@pytest.mark.parametrize("angles", [(-20, 60), (60, -20)])
def test_a_boom_has_the_forces_of_its_triangle(angles):
    results = boom(*angles)
    to_the_digit = {
        "cylinder_force": 150.30e3,
        "cylinder_push": 150.30e3,
        "cylinder_pull": 0,
        "O_reaction": 152.65e3,
        "L_reaction": 150.30e3,
        "cylinder_closed": 1.0115,
        "cylinder_stroke": 0.7722,
    }
    assert {name: results[name] for name in to_the_digit} == pytest.approx(to_the_digit, rel=7e-5)
    assert results["level"] == pytest.approx(67_848 * np.hypot(1.1, 0.45) / (1.5 * 0.45))
    lug = 1.5 * np.exp(1j * np.radians(np.linspace(-20, 60, 801)))
    assert results["min_transmission_angle"] == pytest.approx(
        np.arcsin(cross(unit(lug), unit(lug - (0.4 - 0.45j))).min())
    )
    assert "peak_torque" not in results


def test_a_cylinder_that_passes_its_dead_point_is_infeasible():
    dead = np.degrees(np.arctan2(-0.45, 0.4))
    results = boom(dead + np.array([0.01, 0, -0.01, -30]), np.full(4, 60))
    assert list(results["reason"]) == ["", *3 * ["the cylinder reaches a dead point or reverses"]]


def test_a_boom_beyond_upright_hangs_on_its_cylinder():
    results = boom(0, 120)
    assert results["cylinder_force"] == results["cylinder_pull"] > results["cylinder_push"] > 0


def test_a_reading_that_a_design_does_not_reach_rejects_it():
    assert boom(10, 60)["reason"] == "reading level lies beyond the crank's angles"


@pytest.mark.parametrize(
    ("seed", "dyads"),
    [(0, ["joint"]), (2, ["slider"]), (2, ["slot", "joint"]), (3, ["joint", "slider", "slot"])],
)
def test_a_cylinder_between_moving_links_agrees_with_virtual_work_and_newton_euler(seed, dyads):
    reference = RandomLinkage(seed, dyads)
    angles = reference.add_cylinder_and_spring()
    model = linkage_of(reference.written)
    sweep = sweep_of(model)
    assert not any(rejection.where.any() for rejection in sweep.rejections())
    force = reference.torque_by_virtual_power(angles) / rates(reference.cylinder_length, angles)[0]
    np.testing.assert_allclose(
        sweep.curve(CYLINDER_FORCE), np.sign(reference.speed) * force, atol=1e-7 * abs(force).max()
    )
    expected = reference.reactions(angles)
    assert {*model.description.scheme.bearings} == {*expected}
    for bearing, curve in expected.items():
        np.testing.assert_allclose(sweep.reaction(bearing), curve, atol=1e-7 * curve.max())
    assert sweep.results["cylinder_transmission_angle"][0] == pytest.approx(
        reference.cylinder_angle(np.linspace(angles[0], angles[-1], 2001)).min(), abs=1e-6
    )


@pytest.mark.parametrize(
    ("keys", "force"),
    [
        ("force = 60", lambda length: 60 + 0 * length),
        ("force = { working = 70, return = 60 }", lambda length: 60 + 0 * length),
        ("rate = 900\nfree_length = 0.6", lambda length: 900 * (0.6 - length)),
        ('table = "air.csv"\nscale = 2', lambda at: np.interp(at, [0.4, 0.6, 1], [180, 80, 60])),
    ],
)
def test_a_spring_lifts_a_lid_by_its_true_length(tmp_path, keys, force):
    (tmp_path / "air.csv").write_text("length (mm),force\n400,90\n600,40\n1000,30")
    results = linkage_of(LID + keys, folder=tmp_path).evaluate({})
    angle = np.radians(np.linspace(0, 60, 6001))
    length = np.sqrt(0.25 + 0.24 * np.sin(angle))
    torque = (98.1 * 0.2 - force(length) * 0.12 / length) * np.cos(angle)
    expected = {
        "shut": torque[0],
        "min_torque": torque.min(),
        "max_torque": torque.max(),
        "mean_torque": np.trapezoid(torque, angle) / angle[-1],
        "span": length[3000],
        "gas_closed": 0.5,
        "gas_stroke": length[-1] - 0.5,
        "gas_force": abs(force(length)).max(),
        "H_reaction": abs(force(length)).max(),
    }
    assert {name: results[name] for name in expected} == pytest.approx(expected, rel=1e-4)


def test_a_spring_may_not_leave_its_table(tmp_path):
    (tmp_path / "air.csv").write_text("length,force\n0.4,90\n0.6,40")
    results = linkage_of(LID + 'table = "air.csv"', folder=tmp_path).evaluate({})
    assert results["reason"] == "spring gas runs beyond its table"
    assert results["shortfall"] == pytest.approx((np.sqrt(0.25 + 0.12 * 3**0.5) - 0.6) / 0.2)


@pytest.mark.parametrize(
    ("zero", "peaks"),
    [
        ("", [145, 150]),
        (', zero = "start"', [110, 120]),
        (', zero = "end"', [100, 100]),
        (", zero = 4", [105, 110]),
    ],
)
def test_an_absolute_table_keeps_its_rate_on_every_design(tmp_path, zero, peaks):
    (tmp_path / "rate.csv").write_text("position,force\n-2,80\n6,160")
    force = f'{{ table = "rate.csv", absolute = true{zero} }}'
    load = f'loads.F = {{ at = "S", direction = "left", force = {force} }}\n'
    reading = 'readings.front = { of = "F_force", crank = 0 }'
    model = linkage_of(SLIDER_CRANK + load + reading, folder=tmp_path)
    results = model.evaluate({"A-B": np.array([0.5, 1, 3.5]), "peaks": "sampled"})
    assert results["front"][:2] == pytest.approx(peaks)
    assert results["reason"][2] == "load F runs beyond its table"


def test_readings_equal_the_curves_at_their_angle():
    names = [
        "torque",
        "unbalanced_torque",
        "C_reaction",
        "C_x",
        "D-C_angle",
        "C_transmission_angle",
    ]
    readings = [
        f'readings.r{n} = {{ of = "{of}", crank = "-90 deg" }}' for n, of in enumerate(names)
    ]
    written = FOUR_BAR.replace("speed = 1", "speed = -3, counterweight = true")
    model = linkage_of(written + "\n".join(["masses.B-C = { mass = 9 }", *readings]))
    design = {"peaks": "sampled"}
    torques, reactions = model.charts(model.designs(design))[:2]
    curves = [*torques.curves, *(curve for curve in reactions.curves if curve.label == "C")]
    rocker = model.paths({})["C"][0, 18] @ [1, 1j] - 4
    expected = [curve.y[18] for curve in curves] + [rocker.real + 4, np.angle(rocker)]
    results = model.evaluate(design)
    assert [results[f"r{n}"] for n in range(6)] == pytest.approx(
        [*expected, np.arccos((3.5**2 + 9 - 17) / 21)]
    )


@pytest.mark.parametrize(
    ("written", "message"),
    [
        (BOOM.replace('["G", "L"]', '["T", "L"]'), "cylinder.ends: T and L are both on O-T"),
        (BOOM.replace('["G", "L"]', '["G", "O"]'), "G and O are both on the ground"),
        (FOUR_BAR + 'cylinder.ends = ["A", "C"]', "crank: a cylinder cannot drive a full turn"),
        (BOOM.replace('"cylinder_force"', '"torque"'), "level.of: unknown choice 'torque'"),
        (LID, "springs.gas: it takes either force or rate or table"),
        (LID + "rate = 5", "springs.gas: free_length is missing"),
        (LID + "force = 5\nfree_length = 1", "free_length has no meaning without a rate"),
        (LID.replace("30 deg", "70 deg") + "force = 5", "from 0° to 60°, and never stands at 70°"),
    ],
)
def test_a_slip_is_refused_by_name(written, message):
    with pytest.raises(InputError, match=re.escape(message)):
        linkage_of(written, ["first", "last"])
