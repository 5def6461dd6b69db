"""Making one timed run on one core, with nothing left to import or compile."""

from __future__ import annotations

import os
import time
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from mechopt.optimize.comparing.history import History, follow
from mechopt.optimize.comparing.plan import Plan
from mechopt.optimize.errors import MechoptWarning, ModelError
from mechopt.optimize.evaluation.dispatch import Dispatcher
from mechopt.optimize.evaluation.parcel import Parcel
from mechopt.optimize.evaluation.scoring import Scorer
from mechopt.optimize.evaluation.trials import Trials
from mechopt.optimize.running.early_failures import EarlyFailures
from mechopt.optimize.running.exploring import explore
from mechopt.optimize.search.base import Scores, Search
from mechopt.optimize.search.methods import start_search
from mechopt.optimize.study.reading import parse_study
from mechopt.optimize.study.study import Study

_MOST_WARMING_TRIALS = 32
_REHEARSED_GENERATIONS = 3


class Timer:
    """Makes runs of `plan`, one at a time. A solver works in folders below `workspace`."""

    def __init__(self, study: Study, plan: Plan, workspace: Path) -> None:
        self._study = study
        self._plan = plan
        self._workspace = workspace
        self._warm_up()

    def run(self, method: str, seed: int) -> History:
        study = self._study.with_search(method=method, seed=seed)
        chunks = _timed(explore(study, self._dispatcher(f"{method}-{seed}"), shifted=True))
        # One run shows a broken model. Of many, some would begin with failures by bad luck.
        if (method, seed) == self._plan.runs[0]:
            chunks = _watched(chunks, EarlyFailures(study))
        return History(method, seed, *follow(study.problem, chunks, self._plan.checkpoints))

    def _dispatcher(self, folder: str) -> Dispatcher:
        """Left open, as closing it would stop the process of a user's model."""
        dispatcher = Dispatcher(self._study, 1)
        dispatcher.work_in(self._workspace / folder)
        return dispatcher

    def _warm_up(self) -> None:
        """Evaluate until a design works, since only that one passes through all of the model."""
        space = Scorer(self._study.problem).space
        most = min(_MOST_WARMING_TRIALS, self._plan.evaluations)
        proposal = start_search("lptau", space, 0).ask(most)
        for trials in self._dispatcher(f"warm-up-{os.getpid()}").evaluate(proposal):
            if (trials.shortfall == 0).any():
                break
        for method in self._plan.methods:
            _rehearse(start_search(method, space, 0))


class RemoteTimer:
    """A `Timer` to be sent to a worker process, which calls it.

    It reads the study where it lies and not from copies, so the model finds all its data.
    """

    def __init__(self, study: Study, plan: Plan, workspace: Path) -> None:
        self._parcel = Parcel.of(study)
        self._folder = study.folder
        self._plan = plan
        self._workspace = workspace.absolute()
        self._timer: Timer | None = None

    def __call__(self, method: str, seed: int) -> History:
        self._timer = self._timer or Timer(self._read_study(), self._plan, self._workspace)
        return self._timer.run(method, seed)

    def _read_study(self) -> Study:
        sent = self._parcel
        with warnings.catch_warnings(action="ignore", category=MechoptWarning):  # given already
            study = parse_study(
                sent.text, self._folder, name=sent.name, source=sent.source, model=sent.live_model
            )
        if not sent.fingerprint.items() <= study.fingerprint().items():
            raise ModelError(
                f"{sent.source}: the model has changed since the study was loaded. Load it again."
            )
        return study


def _rehearse(search: Search) -> None:
    """Lead `search` down a made-up bowl, so that it imports whatever it needs on the way."""
    space = search.space
    for _ in range(0 if search.uniform else _REHEARSED_GENERATIONS):
        points = search.ask(10**6).points
        if count := len(points):
            lowest = np.linspace(0.3, 0.7, space.criteria)
            costs = ((points[:, :, None] - lowest) ** 2).sum(axis=1)
            search.tell(Scores(costs, -np.ones((count, space.restrictions)), np.zeros(count)))


def _timed(chunks: Iterator[Trials]) -> Iterator[tuple[Trials, float]]:
    """The clock stands still while the caller has a chunk."""
    started = time.perf_counter()
    for trials in chunks:
        yield trials, time.perf_counter() - started
        started = time.perf_counter()


def _watched(
    chunks: Iterator[tuple[Trials, float]], failures: EarlyFailures
) -> Iterator[tuple[Trials, float]]:
    for trials, seconds in chunks:
        failures.watch(trials)
        yield trials, seconds
    failures.finish()
