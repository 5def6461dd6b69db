"""A study of formulas alone, beside the same formulas written in NumPy."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

import mechopt
from benchmarks.measuring import Result, best_seconds
from mechopt.optimize.arrays import Flags, Floats
from mechopt.optimize.evaluation.evaluator import Evaluator
from mechopt.optimize.evaluation.trials import OK

DESIGNS = 2**20
SPRING = {
    "variables": {
        "wire": {"range": ["2 mm", "8 mm"]},
        "coil": {"range": ["20 mm", "80 mm"]},
        "turns": {"range": [4, 20]},
    },
    "derived": {
        "index": "coil / wire",
        "wahl": "(4 * index - 1) / (4 * index - 4) + 0.615 / index",
        "stress": "wahl * 8 * 500 * coil / (pi * wire^3)",
        "rate": "81.5e9 * wire^4 / (8 * coil^3 * turns)",
        "mass": "7850 * pi^2 / 4 * wire^2 * coil * (turns + 2)",
        "surge": "0.5 * sqrt(rate / mass)",
    },
    "constraints": {"stress": {"max": 7e8}, "index": {"min": 4, "max": 12}},
    "criteria": {"mass": "min", "surge": "max"},
}


def in_numpy(wire: Floats, coil: Floats, turns: Floats) -> tuple[Flags, Floats]:
    index = coil / wire
    wahl = (4 * index - 1) / (4 * index - 4) + 0.615 / index
    stress = wahl * 8 * 500 * coil / (np.pi * wire**3)
    rate = 81.5e9 * wire**4 / (8 * coil**3 * turns)
    mass = 7850 * np.pi**2 / 4 * wire**2 * coil * (turns + 2)
    return (stress <= 7e8) & (index >= 4) & (index <= 12), 0.5 * np.sqrt(rate / mass)


def measure() -> Iterator[Result]:
    study, random = mechopt.build_study(SPRING), np.random.default_rng(1)
    designs = {each.name: each.decode(random.random(DESIGNS)) for each in study.problem.variables}
    numbers = np.arange(DESIGNS) + 1
    with Evaluator(study) as evaluator:
        trials, (ok, surge) = evaluator.evaluate(numbers, designs), in_numpy(**designs)
        np.testing.assert_allclose(trials.columns["surge"], surge)
        np.testing.assert_array_equal(trials.status == OK, ok)
        ours, theirs = best_seconds(
            lambda: evaluator.evaluate(numbers, designs), lambda: in_numpy(**designs)
        )
    note = "Ours also keeps every formula's column, and gives each trial its reason."
    rate, peer_rate = DESIGNS / ours, DESIGNS / theirs
    yield Result("a spring of six formulas", rate, "designs/s", "NumPy", peer_rate, note=note)
