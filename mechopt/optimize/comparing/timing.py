"""Making one timed run on one core, with nothing left to import or compile."""

from __future__ import annotations

import os
import re
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from mechopt.optimize.comparing.history import History, follow
from mechopt.optimize.comparing.plan import Plan
from mechopt.optimize.evaluation.evaluator import Evaluator
from mechopt.optimize.evaluation.scoring import Scorer
from mechopt.optimize.evaluation.trials import Trials
from mechopt.optimize.running.early_failures import EarlyFailures
from mechopt.optimize.running.exploring import Exploration, search_for
from mechopt.optimize.search.base import Scores, Search
from mechopt.optimize.search.methods import start_search
from mechopt.optimize.study.study import Study

_MOST_WARMING_TRIALS = 32
_REHEARSED_GENERATIONS = 3


class Timer:
    """Makes runs of `plan`, one at a time. A solver works in folders below `workspace`.

    It starts nothing until its first run, so it can be sent to a worker process.
    """

    def __init__(self, study: Study, plan: Plan, workspace: Path) -> None:
        self._study = study
        self._plan = plan
        self._workspace = workspace.absolute()
        self._evaluator: Evaluator | None = None
        self._prototype: Trials | None = None

    def __call__(self, method: str, seed: int) -> History:
        evaluator = self._evaluator or self._warm_up()
        evaluator.work_in(self._workspace / re.sub(r"\W+", "-", f"{method}-{seed}"))
        study = self._plan.study_for(self._study, method, seed)
        chunks = self._trials(study, evaluator)
        # One run shows a broken model. Of many, some would begin with failures by bad luck.
        if (method, seed) == self._plan.runs[0]:
            chunks = EarlyFailures(study).watching(chunks)
        return History(method, seed, *follow(study.problem, _timed(chunks), self._plan.checkpoints))

    def close(self) -> None:
        if self._evaluator is not None:
            self._evaluator.close()

    def _trials(self, study: Study, evaluator: Evaluator) -> Iterator[Trials]:
        """Every adaptive method starts from the prototype, as it does in a run."""
        yield from Exploration(study, evaluator, prototype=self._prototype, shifted=True)

    def _warm_up(self) -> Evaluator:
        """Evaluate until a design works, since only that one passes through all of the model."""
        self._evaluator = evaluator = Evaluator(self._study)
        evaluator.work_in(self._workspace / f"warm-up-{os.getpid()}")
        space = Scorer(self._study).space
        most = min(_MOST_WARMING_TRIALS, self._plan.evaluations)
        proposal = start_search("lptau", space, 0).ask(most)
        for trials in evaluator.stream(proposal):
            if (trials.shortfall == 0).any():
                break
        if self._study.prototype is not None:
            self._prototype = evaluator.one(self._study.prototype)
        for method in self._plan.methods:
            _rehearse(search_for(self._plan.study_for(self._study, method, 0).search, space))
        return evaluator


def _rehearse(search: Search) -> None:
    """Lead `search` down a made-up bowl, so that it imports whatever it needs on the way."""
    space, sample = search.space, search.first_sample
    left = 0 if search.uniform else _REHEARSED_GENERATIONS
    while left and (count := len(points := search.ask(10**6).points)):
        lowest = np.linspace(0.3, 0.7, space.criteria)
        costs = ((points[:, :, None] - lowest) ** 2).sum(axis=1)
        search.tell(Scores(costs, -np.ones((count, space.restrictions)), np.zeros(count)))
        sample -= count
        left -= sample <= 0


def _timed(chunks: Iterator[Trials]) -> Iterator[tuple[Trials, float]]:
    """The clock stands still while the caller has a chunk."""
    started = time.perf_counter()
    for trials in chunks:
        yield trials, time.perf_counter() - started
        started = time.perf_counter()
