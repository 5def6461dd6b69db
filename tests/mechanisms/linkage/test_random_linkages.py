import numpy as np
import pytest

from mechopt.mechanisms.linkage.statics import TORQUE
from tests.mechanisms.linkage.building import linkage_of, sweep_of
from tests.mechanisms.linkage.reference import RandomLinkage, rates

SAMPLED = {"peaks": "sampled"}
KINDS = ["joint", "slider", "slot"]
CHAINS = [[kind] for kind in KINDS]
CHAINS += [np.random.default_rng(seed).choice(KINDS, 2 + seed % 3).tolist() for seed in range(9)]


@pytest.fixture(scope="module", params=enumerate(CHAINS), ids=lambda case: "-".join(case[1]))
def solved(request):
    reference = RandomLinkage(*request.param)
    model = linkage_of(reference.written)
    angles = np.sign(reference.speed) * np.linspace(0, 2 * np.pi, 73)
    return reference, model, sweep_of(model), angles


def assert_close(ours, expected, tolerance):
    np.testing.assert_allclose(
        ours, expected, rtol=0, atol=tolerance * max(np.abs(expected).max(), 1)
    )


def test_positions_equal_trigonometry_and_rates_their_finite_differences(solved):
    reference, model, sweep, angles = solved
    paths = model.paths({})
    for name, motion in sweep.samples.points.items():
        position, velocity, acceleration = (
            it.x + 1j * it.y + 0 * angles
            for it in (motion.position, motion.velocity, motion.acceleration)
        )
        first, second = rates(reference.points[name], angles)
        assert_close(position, reference.points[name](angles), 1e-12)
        assert_close(velocity, np.sign(reference.speed) * first, 1e-7)
        assert_close(acceleration, second, 1e-7)
        assert_close(paths[name][0] @ [1, 1j], position, 1e-13)


def test_torque_from_the_joint_forces_equals_that_from_virtual_power(solved):
    reference, _, sweep, angles = solved
    assert_close(sweep.curve(TORQUE), reference.torque_by_virtual_power(angles), 1e-7)


def test_reactions_equal_a_newton_euler_matrix_of_all_links(solved):
    reference, model, _, angles = solved
    results = model.evaluate(SAMPLED)
    expected = {
        f"{name}_reaction": each.max() for name, each in reference.reactions(angles).items()
    }
    ours = {name: value for name, value in results.items() if name.endswith("_reaction")}
    assert ours == pytest.approx(expected, rel=1e-7)


def test_mean_torque_is_the_net_work_of_the_loads_over_a_turn(solved):
    reference, model, _, _ = solved
    turn = np.sign(reference.speed) * np.linspace(0, 2 * np.pi, 361)
    work = 0.0  # constant forces, weight and inertia do none over a cycle
    for body, _, _, torque in reference.loads:
        heading = np.unwrap(np.angle(reference.bodies[body][3](turn)))
        work -= torque * (heading[-1] - heading[0])
    results = model.evaluate(SAMPLED | {"positions": 360})
    assert results["mean_torque"] == pytest.approx(
        work / (2 * np.pi), abs=1e-9 * results["peak_torque"]
    )


def test_transmission_angles_do_not_depend_on_the_samples(solved):
    _, model, _, _ = solved
    coarse, fine = (model.evaluate(SAMPLED | {"positions": count}) for count in (9, 7200))
    for dyad in model.description.scheme.dyads:
        angle = f"{dyad.name}_transmission_angle"
        assert coarse[angle] == pytest.approx(fine[angle], abs=2e-5)


def test_order_of_the_parts_does_not_matter(solved):
    reference, model, _, _ = solved
    backwards = {
        key: dict(reversed(table.items())) for key, table in reversed(reference.written.items())
    }
    assert list(linkage_of(backwards).evaluate(SAMPLED).items()) == list(
        model.evaluate(SAMPLED).items()
    )


def test_it_draws_every_path_and_moves(solved):
    _, model, _, _ = solved
    (drawing,) = model.drawings(model.designs(SAMPLED))
    drawn = [shape.points for shape in drawing.shapes if getattr(shape, "style", "") == "path"]
    moving = [path for (path,) in model.paths({}).values() if np.ptp(path, axis=0).any()]
    assert_close(drawn, moving, 1e-13)
    assert len({tuple(map(type, frame)) for frame in drawing.frames}) == 1
    pins = {
        shape.at
        for frame in drawing.frames
        for shape in frame
        if getattr(shape, "label", "") == "B"
    }
    assert len(pins) == len(drawing.frames) == 36
    for chart in model.charts(model.designs(SAMPLED)):
        assert all(np.isfinite(curve.y).all() and len(curve.x) == 73 for curve in chart.curves)
