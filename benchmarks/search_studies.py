"""The shipped studies as tasks, evaluated and scored as in a run."""

from __future__ import annotations

import itertools
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path

import numpy as np

import mechopt
from benchmarks.standard_problems import Task
from mechopt.optimize.arrays import Floats
from mechopt.optimize.evaluation.batch import decode
from mechopt.optimize.evaluation.evaluator import Evaluator
from mechopt.optimize.evaluation.scoring import Scorer
from mechopt.optimize.running.exploring import Exploration
from mechopt.optimize.search.base import Scores
from mechopt.optimize.study.document import shipped_names

#: They calculate each design by itself, in another program or a workbook, so
#: the peer's runs would take hours.
TOO_SLOW = ("external-solver", "calculix-bracket", "workbook-spring")


@cache
def _loaded(name: str) -> tuple[Evaluator, Scorer]:
    """Each worker loads a study for itself, since only its name can be sent."""
    study = mechopt.load_study(name)
    return Evaluator(study), Scorer(study)


def _score(name: str, points: Floats) -> Scores:
    evaluator, scorer = _loaded(name)
    trials = evaluator.evaluate(
        np.arange(1, len(points) + 1), decode(evaluator.study.problem, points)
    )
    return scorer(trials.columns, trials.shortfall)


def study_task(name: str) -> Task:
    return Task(name, _loaded(name)[1].space, partial(_score, name))


def shipped_studies() -> list[Task]:
    return [study_task(name) for name in shipped_names() if name not in TOO_SLOW]


@contextmanager
def product_runs(name: str, method: str, budget: int) -> Iterator[tuple[Callable[[], object], ...]]:
    """Two works to time on one core: a run's loop, which keeps its trials, and the whole run."""
    study = mechopt.load_study(name).with_search(method=method, evaluations=budget)

    def in_memory() -> object:
        with Evaluator(study, 1) as evaluator:
            return list(Exploration(study, evaluator))

    def to_disk() -> object:
        return mechopt.run(study, jobs=1, out=Path(folder, str(next(numbers))), report=False)

    numbers = itertools.count()
    with tempfile.TemporaryDirectory() as folder:
        yield in_memory, to_disk
