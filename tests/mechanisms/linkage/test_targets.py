import numpy as np
import pytest

from mechopt.optimize.model import InputError
from mechopt.optimize.model.figures import Circle
from tests.mechanisms.linkage.building import linkage_of

FOUR_BAR = """
ground = { A = [0, 0], D = [4, 0] }
crank = { pivot = "A", pin = "B", length = 1.5, speed = "sense" }
joints.C = { from = ["B", "D"], lengths = ["coupler", 3], side = "left" }
points.P = { on = "B-C", along = 2, across = 1 }
"""
#: Crank angles that are not among the samples, and that run on through 0°.
CRANK = np.radians([251.3, 270.1, 272, 333.3, 371.7, 440.4, 519.9, 590.2])
COUPLERS = np.array([3.5, 3.4, 3.8, 4.2])


def poses(crank, coupler=3.5):
    pin = 1.5 * np.exp(1j * crank)
    base = 4 - pin
    corner = np.arccos((coupler**2 + abs(base) ** 2 - 9) / (2 * coupler * abs(base)))
    heading = base / abs(base) * np.exp(1j * corner)
    joint = pin + coupler * heading
    return {"P": pin + (2 + 1j) * heading, "C": joint, "B-C": heading, "D-C": joint - 4}


def with_targets(folder, keys, written=FOUR_BAR, **columns):
    rows = np.column_stack(list(columns.values()))
    np.savetxt(folder / "t.csv", rows, delimiter=",", header=",".join(columns), comments="")
    target = f'targets.path = {{ table = "t.csv", {keys} }}'
    return linkage_of(written + target, ["sense", "coupler"], folder)


def errors(model, sense=1, coupler=COUPLERS):
    return model.evaluate({"sense": sense, "coupler": coupler, "peaks": "sampled"})


def least_in_order(path, points):
    """The least sum of squares of points passed in order, by trying every start on a fine grid."""
    steps = np.add.outer(np.arange(len(path)), np.arange(len(path) + 1)) % len(path)
    total = abs(path - points[0])[:, None] ** 2
    for point in points[1:]:
        total = np.minimum.accumulate(total + (abs(path - point) ** 2)[steps], axis=1)
    return total.min()


@pytest.mark.parametrize("sense", [1, -1])
def test_untimed_points_must_be_passed_in_order(tmp_path, sense):
    points = poses(CRANK)["P"]
    results = errors(with_targets(tmp_path, 'at = "P"', x=points.real, y=points.imag), sense)
    turn = sense * np.linspace(0, 2 * np.pi, 600, endpoint=False)
    least = [least_in_order(poses(turn, coupler)["P"], points) for coupler in COUPLERS]
    below_the_grids = np.divide(least, 8) - results["path_error"] ** 2
    if sense > 0:
        assert ((below_the_grids > -1e-9) & (below_the_grids < 1e-4)).all()
        assert results["path_worst_error"][0] < 1e-8
        assert results["path_start"][0] == pytest.approx(CRANK[0])
    else:
        # Rows out of order crowd together, and there are several nearly equal ways for that.
        assert results["path_error"] == pytest.approx(np.sqrt(np.divide(least, 8)), rel=0.01)
        assert results["path_error"][0] > 0.5


@pytest.mark.parametrize(("sense", "column"), [(1, 1), (-1, 1), (-1, -1), (1, -1)])
def test_timed_points_start_where_they_fit_best(tmp_path, sense, column):
    crank = CRANK * (sense if column > 0 else -1)
    points = poses(crank)["P"]
    model = with_targets(tmp_path, 'at = "P"', x=points.real, y=points.imag, crank=column * CRANK)
    results = errors(model, sense)
    starts = crank + np.linspace(-1, 1, 4001)[:, None]
    misses = np.array([abs(poses(starts, coupler)["P"] - points) for coupler in COUPLERS])
    least = np.sqrt((misses**2).mean(axis=2).min(axis=1))
    assert results["path_error"] == pytest.approx(least, rel=1e-4, abs=1e-8)
    assert results["path_start"][0] == pytest.approx(crank[0] % (2 * np.pi))


def test_a_given_start_is_kept(tmp_path):
    points = poses(CRANK)["P"]
    model = with_targets(tmp_path, 'at = "P", start = 1', x=points.real, y=points.imag, crank=CRANK)
    misses = abs(poses(CRANK - CRANK[0] + 1)["P"] - points)
    results = errors(model, coupler=3.5)
    assert results["path_worst_error"] == pytest.approx(misses.max())
    assert results["path_error"] == pytest.approx(np.sqrt(np.mean(misses**2)))


@pytest.mark.parametrize(("point", "timing"), [("C", {}), ("P", {"crank": CRANK})])
def test_a_body_is_guided_by_its_angles_too(tmp_path, point, timing):
    """The rocker's pin C passes each place twice, and only the coupler's angle tells them apart."""
    at = poses(CRANK)
    angle = np.angle(at["B-C"]) + 0.02 * (np.arange(8) == 3)
    columns = {"x": at[point].real, "y": at[point].imag, "angle": angle, **timing}
    model = with_targets(tmp_path, f'at = "{point}"', **columns)
    results = errors(model, coupler=3.5)
    assert results["path_error"] < 1e-8
    assert results["path_worst_angle_error"] == pytest.approx(0.02)
    assert results["path_angle_error"] == pytest.approx(0.02 / 8**0.5)
    (drawing,) = model.drawings(model.designs({"sense": 1, "coupler": 3.5, "peaks": "sampled"}))
    rings = [shape.centre for shape in drawing.shapes if isinstance(shape, Circle)]
    assert np.array(rings) @ [1, 1j] == pytest.approx(at[point])


def test_a_function_is_the_turn_of_a_link(tmp_path):
    wanted = np.angle(poses(CRANK)["D-C"])
    model = with_targets(tmp_path, 'on = "D-C"', crank=CRANK, angle=wanted)
    starts = CRANK + np.linspace(-np.pi, np.pi, 8001)[:, None]
    misses = np.array([np.angle(poses(starts, it)["D-C"]) - wanted for it in COUPLERS])
    least = np.sqrt(((misses - misses[..., :1]) ** 2).mean(axis=2).min(axis=1))
    assert errors(model)["path_error"] == pytest.approx(least, rel=1e-3, abs=1e-8)
    turn, targets = model.charts(model.designs({"sense": 1, "coupler": 3.5, "peaks": "sampled"}))[
        -1
    ].curves
    assert np.interp(targets.x, turn.x, turn.y) == pytest.approx(targets.y, abs=2e-3)


def test_a_partial_sweep_reaches_only_its_own_part_of_the_path(tmp_path):
    written = FOUR_BAR.replace('"sense"', '"sense", between = ["260 deg", "500 deg"]')
    points = poses(CRANK)["P"]
    ends = poses(np.clip(CRANK, *np.radians([260, 500])))["P"]
    untimed = with_targets(tmp_path, 'at = "P"', written, x=points.real[:7], y=points.imag[:7])
    assert errors(untimed)["path_error"][0] == pytest.approx(
        np.sqrt(np.mean(abs(ends - points)[:7] ** 2))
    )
    timed = with_targets(tmp_path, 'at = "P"', written, x=points.real, y=points.imag, crank=CRANK)
    assert set(errors(timed)["reason"]) == {"target path lies beyond the crank's angles"}


@pytest.mark.parametrize(
    ("keys", "columns", "message"),
    [
        ('at = "P"', {"x": [1, 2], "angle": [0, 1]}, "t.csv: of the columns .* it has x and angle"),
        ('on = "D-C"', {"crank": [0, 20], "angle": [0, 1]}, r"head the column 'crank \(deg\)'"),
        ('on = "D-C"', {"crank": [0, 2, 1], "angle": [0, 1, 2]}, "turns back at target 3"),
        ('at = "P"', {"crank": [0, 2], "angle": [0, 1]}, "at has no meaning"),
        ('at = "P", start = 0', {"x": [0, 2], "y": [0, 1]}, "start has no meaning"),
        ("start = 0", {"crank": [0, 2], "angle": [0, 1]}, "on is missing"),
    ],
)
def test_a_table_that_asks_for_nothing_clear_is_refused(tmp_path, keys, columns, message):
    with pytest.raises(InputError, match=f"linkage.targets.path.*{message}"):
        with_targets(tmp_path, keys, **columns)


def test_a_column_that_may_be_misspelt_is_named(tmp_path):
    with pytest.warns(UserWarning, match="the columns theta are not read. Only x, y, crank, angle"):
        with_targets(tmp_path, 'at = "P"', x=[0, 1], y=[1, 2], theta=[0, 1])
