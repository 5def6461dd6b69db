"""Restrictions on the variables alone, equalities, and designs that are known to work."""

from dataclasses import replace

import moocore
import numpy as np
import pytest

import mechopt
from mechopt.optimize.model import Input, Model, Outcome, Output, Rejection, above
from mechopt.optimize.search.lptau import lptau_points
from mechopt.optimize.search.repair import repair_of_known
from tests.optimize.search.toys import bowl, bowl_scores, explore, scores_of, space_of

pytestmark = pytest.mark.filterwarnings("error")
SLOTS = np.array([0.30, 0.37, 0.44, 0.51, 0.58, 0.65])


def lengths(*names):
    return tuple(Input(name, "m", 1.0, above(-1, up_to=3), name) for name in names)


class Beam(Model):
    inputs = lengths("x1", "x2", "x3", "x4", "x5")
    outputs = (Output("moment", "N*m", "the largest, between five supports under 3 m"),)

    def compute(self, designs):
        supports = [getattr(designs, f"x{number}") for number in range(1, 6)]
        spans = np.diff(supports, axis=0, prepend=0, append=3)
        if spans.min() <= 0:
            raise ValueError("the mesher needs the supports in order")
        return Outcome.of({"moment": 1e3 * spans.max(axis=0) ** 2 / 8})


class Rack(Model):
    inputs = lengths("x1", "x2", "x3", "x4", "x5", "x6")
    outputs = (Output("length", "m", "of six parts, which fit only near their slots"),)

    def compute(self, designs):
        places = np.column_stack([getattr(designs, f"x{number}") for number in range(1, 7)])
        collide = Rejection("parts collide", (np.abs(places - SLOTS) > 0.08).any(axis=1), 1.0)
        return Outcome.of({"length": places.sum(axis=1)}, [collide])


class Tank(Model):
    inputs = lengths("diameter", "height")
    outputs = (Output("volume", "m^3", "inside"), Output("area", "m^2", "of the sheet"))

    def compute(self, designs):
        across, height = designs.diameter, designs.height
        area = np.pi * across * (height + across / 2)
        return Outcome.of({"volume": np.pi / 4 * across**2 * height, "area": area})


def trials_of(study, method, evaluations, folder):
    study = mechopt.build_study(study)
    options = {"method": method, "evaluations": evaluations, "report": False, "jobs": 1}
    return mechopt.run(study, out=folder / "run", **options).trials()


@pytest.mark.parametrize(
    ("method", "budget", "wasted", "moment"), [("hybrid", 1000, 30, 36), ("surrogate", 20, 0, 110)]
)
def test_supports_are_kept_in_order(method, budget, wasted, moment, tmp_path):
    study = {
        "model": Beam,
        "variables": {f"x{number}": {"range": [0.1, 2.9]} for number in range(1, 6)},
        "derived": {f"gap{number}": f"x{number + 1} - x{number}" for number in range(1, 5)},
        "constraints": {f"gap{number}": {"min": 0.05} for number in range(1, 5)},
        "criteria": {"moment": "min"},
    }
    trials = trials_of(study, method, budget, tmp_path)
    assert (trials["status"] != "ok").sum() <= wasted
    assert 31.25 <= trials["moment"].min() < moment


@pytest.mark.parametrize(
    ("method", "budget", "length"), [("hybrid", 1500, 2.45), ("surrogate", 35, 2.8)]
)
def test_a_prototype_leads_to_the_few_designs_that_work(method, budget, length, tmp_path):
    study = {
        "model": Rack,
        "variables": {f"x{number}": {"range": [0, 1]} for number in range(1, 7)},
        "criteria": {"length": "min"},
        "prototype": {f"x{number}": slot for number, slot in enumerate(SLOTS.tolist(), 1)},
    }
    assert 2.369 < trials_of(study, method, budget, tmp_path)["length"].min() < length


@pytest.mark.parametrize(("method", "budget"), [("hybrid", 600), ("surrogate", 28)])
def test_the_least_area_for_a_volume(method, budget, tmp_path):
    study = {
        "model": Tank,
        "variables": {name: {"range": [0.4, 2]} for name in ("diameter", "height")},
        "constraints": {"volume": {"min": 1, "max": 1}},
        "criteria": {"area": "min"},
    }
    feasible = trials_of(study, method, budget, tmp_path).query("status == 'ok'")
    assert feasible["area"].min() == pytest.approx(3 * (2 * np.pi) ** (1 / 3), rel=3e-4)


def _off_a_curve(points):
    off = points[:, 1] - 0.3 - 0.4 * np.sin(3 * points[:, 0]) * points[:, 2]
    return np.column_stack([-off - 1e-5, off - 1e-5])


@pytest.mark.parametrize(
    ("method", "known", "budget", "share"),
    [("hybrid", (), 1000, 0.95), ("hybrid", (0, 1), 600, 0.95), ("surrogate", (0, 1), 25, 0.8)],
)
def test_a_whole_front_on_an_equality(method, known, budget, share):
    def score(designs):
        return scores_of(bowl(designs[:, ::2]), _off_a_curve(designs).T)

    space = replace(space_of([0] * 3, restrictions=2), equalities=((0, 1),))
    if known:
        space = replace(space, known=known, known_violations=_off_a_curve)
    _, trials = explore(method, space, score, budget)
    assert moocore.hypervolume(trials.objectives[trials.feasible], ref=1) > share * 2 / 3
    assert method == "hybrid" or trials.feasible.all()


def _space_with(violations, levels):
    count = violations(np.zeros((1, len(levels)))).shape[1]
    space = space_of(levels, restrictions=count)
    return replace(space, known=tuple(range(count)), known_violations=violations)


@pytest.mark.parametrize("levels", [0, 200])
def test_repair_sorts_ten_supports_which_sampling_never_would(levels):
    space = _space_with(lambda points: 0.02 - np.diff(points), [levels] * 10)
    points, met = repair_of_known(space)(lptau_points(np.arange(1, 65), 10))
    assert met.mean() > 0.5
    assert (np.diff(points[met]) >= 0.02).all()


def test_repair_makes_two_gears_add_up():
    def off_sixty(points):
        off = np.floor(50 * points).sum(axis=1) - 60
        return np.column_stack([-off, off])

    space = replace(_space_with(off_sixty, [50, 50]), equalities=((0, 1),))
    assert repair_of_known(space)(lptau_points(np.arange(1, 65), 2))[1].all()


def test_surrogate_ends_when_the_permitted_designs_are_used_up():
    def crossed(points):
        return points[:, :1] - points[:, 1:]

    def score(designs):
        return scores_of(bowl(designs), crossed(designs).T)

    _, trials = explore("surrogate", _space_with(crossed, [5, 5]), score, 100)
    assert len(trials) == trials.feasible.sum() == 15


def test_surrogate_says_so_when_no_design_is_permitted():
    with pytest.raises(mechopt.InputError, match="no design within the ranges"):
        explore("surrogate", _space_with(lambda points: 1 + points, [0]), bowl_scores, 10)
