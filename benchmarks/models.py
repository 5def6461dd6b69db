"""Designs a second for every model on one core, over its study's box, beside one at a time."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

import mechopt
from benchmarks.measuring import Result, best_seconds
from mechopt.optimize.evaluation.batch import decode
from mechopt.optimize.evaluation.evaluator import Evaluator
from mechopt.optimize.search.lptau import lptau_points
from mechopt.optimize.study.document import shipped_names

BATCH, SINGLES = 4096, 32


def measure() -> Iterator[Result]:
    for name in shipped_names():
        study = mechopt.load_study(name)
        if not study.required_model().files():  # the others are examples of users' own code
            yield _rate(name, study)
    # The converter's study keeps one vessel, whose melt is then worked out once for a batch.
    vessels = {
        "variables": {"vessel_radius": {"range": [1.55, 1.7]}},
        "criteria": {"cycle_time": "min"},
    }
    yield _rate(
        "a new vessel each time", mechopt.build_study({"model": "converter-tilt", **vessels})
    )


def _rate(name: str, study: mechopt.Study) -> Result:
    evaluator, numbers = Evaluator(study), np.arange(1, BATCH + 1)
    designs = decode(study.problem, lptau_points(numbers, len(study.problem.variables)))
    singles = [{key: column.item(at) for key, column in designs.items()} for at in range(SINGLES)]
    batch, loop = best_seconds(
        lambda: evaluator.evaluate(numbers, designs),
        lambda: [evaluator.one(design) for design in singles],
    )
    work = name if name == study.model_name else f"{study.model_name} ({name})"
    return Result(work, BATCH / batch, "designs/s", "one at a time", SINGLES / loop)
