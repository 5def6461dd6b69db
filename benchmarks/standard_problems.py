"""Standard multi-criteria problems: pymoo's, and engineering ones from their usual formulas."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from pymoo.core.problem import Problem
from pymoo.problems import get_problem
from pymoo.problems.multi.wrm import WRM

from mechopt.optimize.arrays import Floats
from mechopt.optimize.search.base import Scores, Space

#: From one array per variable to the criteria, and the constraints as ratios of at most 1.
Formulas = Callable[..., tuple[list[Floats], list[Floats]]]


@dataclass(frozen=True)
class Task:
    """A problem as a search sees it."""

    name: str
    space: Space
    score: Callable[[Floats], Scores]


def _scores(objectives: Floats, violations: Floats) -> Scores:
    total = np.maximum(violations, 0).sum(axis=1)
    usable = np.isfinite(objectives).all(axis=1) & np.isfinite(total)
    return Scores(objectives, violations, np.where(usable, total / (1 + total), np.inf))


def _from_pymoo(name: str, problem: Problem) -> Task:
    def score(points: Floats) -> Scores:
        designs = problem.xl + points * (problem.xu - problem.xl)
        with np.errstate(all="ignore"):
            return _scores(*problem.evaluate(designs, return_values_of=["F", "G"]))

    count = problem.n_var
    return Task(name, Space((0,) * count, (True,) * count, problem.n_obj, problem.n_constr), score)


def _from_formulas(name: str, formulas: Formulas, *ranges: tuple[float, float] | range) -> Task:
    def value(span: tuple[float, float] | range, share: Floats) -> Floats:
        if isinstance(span, range):
            return span.start + np.minimum(np.floor(share * len(span)), len(span) - 1)
        return span[0] + share * (span[1] - span[0])

    def score(points: Floats) -> Scores:
        with np.errstate(all="ignore"):
            criteria, ratios = formulas(*map(value, ranges, points.T))
            violations = np.reshape(ratios, (len(ratios), len(points))).T - 1
            return _scores(np.column_stack(criteria), violations)

    levels = tuple(len(span) if isinstance(span, range) else 0 for span in ranges)
    centre = score(np.full((1, len(ranges)), 0.5))
    widths = centre.objectives.shape[1], centre.violations.shape[1]
    return Task(name, Space(levels, (True,) * len(ranges), *widths), score)


def _speed_reducer(face, module, teeth, span1, span2, shaft1, shaft2):
    pitch = module * teeth
    volume = (
        0.7854 * face * module**2 * (10 * teeth**2 / 3 + 14.933 * teeth - 43.0934)
        - 1.508 * face * (shaft1**2 + shaft2**2)
        + 7.477 * (shaft1**3 + shaft2**3)
        + 0.7854 * (span1 * shaft1**2 + span2 * shaft2**2)
    )
    stress1 = np.sqrt((745 * span1 / pitch) ** 2 + 1.69e7) / (0.1 * shaft1**3)
    stress2 = np.sqrt((745 * span2 / pitch) ** 2 + 1.575e8) / (0.1 * shaft2**3)
    return [volume, stress1], [
        27 / (face * module * pitch),
        397.5 / (face * pitch**2),
        1.93 * span1**3 / (pitch * shaft1**4),
        1.93 * span2**3 / (pitch * shaft2**4),
        pitch / 40,
        face / (12 * module),
        5 * module / face,
        (1.5 * shaft1 + 1.9) / span1,
        (1.1 * shaft2 + 1.9) / span2,
        stress1 / 1300,
        stress2 / 1100,
    ]


def _disc_brake(inner, outer, force, surfaces):
    squares, cubes = outer**2 - inner**2, outer**3 - inner**3
    mass = 4.9e-5 * squares * (surfaces - 1)
    stopping_time = 9.82e6 * squares / (force * surfaces * cubes)
    return [mass, stopping_time], [
        (inner + 20) / outer,
        2.5 * (surfaces + 1) / 30,
        force / (3.14 * squares) / 0.4,
        2.22e-3 * force * cubes / squares**2,
        900 * squares / (2.66e-2 * force * surfaces * cubes),
    ]


def _four_bar_truss(area1, area2, area3, area4):
    root = np.sqrt(2)
    volume = 200 * (2 * area1 + root * area2 + root * area3 + area4)
    displacement = 0.02 * (1 / area1 + root / area2 - root / area3 + 1 / area4)
    return [volume, displacement], []


def _i_beam(height, width, web, flange):
    clear = height - 2 * flange
    strong_inertia = (width * height**3 - (width - web) * clear**3) / 12
    weak_inertia = (clear * web**3 + 2 * flange * width**3) / 12
    stress = 15000 * height / strong_inertia + 1250 * width / weak_inertia
    return [2 * width * flange + web * clear, 5000 / strong_inertia], [stress / 16]


def engineering_problems() -> list[Task]:
    reducer = (2.6, 3.6), (0.7, 0.8), range(17, 29), (7.3, 8.3), (7.3, 8.3), (2.9, 3.9), (5, 5.5)
    root = np.sqrt(2)
    return [
        _from_pymoo("welded beam", get_problem("welded_beam")),
        _from_pymoo("two-bar truss", get_problem("truss2d")),
        _from_pymoo("car side impact", get_problem("carside")),
        _from_pymoo("storm drainage", WRM()),
        _from_formulas("speed reducer", _speed_reducer, *reducer),
        _from_formulas("disc brake", _disc_brake, (55, 80), (75, 110), (1e3, 3e3), range(2, 21)),
        _from_formulas("four-bar truss", _four_bar_truss, (1, 3), (root, 3), (root, 3), (1, 3)),
        _from_formulas("I-beam", _i_beam, (10, 80), (10, 50), (0.9, 5), (0.9, 5)),
    ]


def academic_problems() -> list[Task]:
    return [_from_pymoo(name, get_problem(name.lower())) for name in ("ZDT1", "DTLZ2", "OSY")]


def mw10() -> Task:
    """Its violations have a local minimum, far from any feasible design."""
    return _from_pymoo("MW10", get_problem("mw10"))


def many_bowls(variables: int, criteria: int, restrictions: int) -> Task:
    """Squared distances from points near the middle, as large a problem as one likes."""
    centres = np.random.default_rng(1).uniform(0.2, 0.8, (criteria + restrictions, variables))

    def score(points: Floats) -> Scores:
        squares = ((points[:, None] - centres) ** 2).mean(axis=2)
        return _scores(squares[:, :criteria], squares[:, criteria:] / 0.15 - 1)

    space = Space((0,) * variables, (True,) * variables, criteria, restrictions)
    return Task(f"{variables} variables and {criteria} criteria", space, score)
