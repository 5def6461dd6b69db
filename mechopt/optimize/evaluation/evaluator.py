"""The one way from designs to trials: for a run, one design, a comparison and a verification."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future
from pathlib import Path
from types import MappingProxyType
from typing import Any, Self, TypeAlias

import numpy as np

from mechopt.optimize.adapters.user_model import WORKSPACE
from mechopt.optimize.arrays import Integers
from mechopt.optimize.errors import located, warn
from mechopt.optimize.evaluation.batch import Batch, as_columns, decode, model_inputs
from mechopt.optimize.evaluation.local import LocalWorkers
from mechopt.optimize.evaluation.trials import Columns, Trials
from mechopt.optimize.evaluation.workers import WAKE_SECONDS, Timed, Workers, finished
from mechopt.optimize.model import Designs
from mechopt.optimize.search.base import Proposal
from mechopt.optimize.study.study import Study

Values: TypeAlias = Mapping[str, Any]
_NONE: Values = MappingProxyType({})
_LARGEST_CHUNK = 2**14  # its columns still fit in the processor's cache
_LARGEST_SHARED_CHUNK = 2**16  # threads lose more by waiting for the GIL than by the cache
_LONG_TRIAL_SECONDS = 5.0
_MEMORY = 0.7  # how much of the pace survives each chunk, so that compiling is soon forgotten


class Pace:
    """How long a design has taken lately. Time decides the chunks, and never a result.

    A chunk takes about `longest` seconds, which an interruption may lose on each worker. Below
    `shortest`, handing one over costs more than it saves.
    """

    def __init__(self, shortest: float, longest: float) -> None:
        self._shortest, self._longest = shortest, longest
        self._seconds = self._designs = 0.0
        self._seen = 0

    def record(self, designs: int, seconds: float) -> None:
        self._seconds = _MEMORY * self._seconds + seconds
        self._designs = _MEMORY * self._designs + designs
        self._seen += designs

    def noting(self, timed: Timed) -> Trials:
        trials, seconds = timed
        self.record(len(trials), seconds)
        return trials

    def batches_ahead(self, workers: int) -> int:
        """How many to keep submitted. Behind each short batch waits another, so no worker idles.

        Long trials are not promised to a worker early, since another may be free first.
        """
        return 2 * workers if self.seconds_for(1) < _LONG_TRIAL_SECONDS else workers + 1

    def seconds_for(self, designs: int) -> float:
        return designs * self._seconds / self._designs if self._seen else math.inf

    def chunk_size(self, left: int, workers: int) -> int:
        """No more than were timed so far, and smaller near the end, so that none waits."""
        each = max(self.seconds_for(1), 1e-9)
        share = left if workers == 1 else max(left / (2 * workers), self._shortest / each)
        largest = _LARGEST_CHUNK if workers == 1 else _LARGEST_SHARED_CHUNK
        return max(1, int(min(self._longest / each, share, self._seen, largest)))


class Evaluator:
    """Evaluates on `jobs` threads, or on the Dask cluster at `scheduler`.

    It owns whatever processes the model starts, until it is closed. Wherever a method takes
    `overrides`, they replace fixed inputs, as for a fine sweep.
    """

    def __init__(self, study: Study, jobs: int = 1, scheduler: str | None = None) -> None:
        self.study = study
        self.model = study.required_model().for_evaluator()
        self._workers = self._start_workers(jobs, scheduler)
        self._paces: dict[tuple[str, ...], Pace] = {}
        self._warned: set[str] = set()
        self._warning = threading.Lock()
        self._workspace: dict[str, str] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def close(self) -> None:
        self._workers.close()
        self.model.close()

    def work_in(self, folder: Path) -> None:
        """Give an external solver `folder` for its trials."""
        self._workspace = {WORKSPACE: str(folder)}

    def stream(self, proposal: Proposal) -> Iterator[Trials]:
        """The trials of `proposal`, batch by batch as they finish, in any order."""
        problem = self.study.problem
        return self._stream(proposal.numbers, lambda at: decode(problem, proposal.points[at]), {})

    def submit(self, proposal: Proposal) -> Future[Trials]:
        """Start a small proposal, as one batch, once a worker is free. Wait with `finished`."""
        designs = decode(self.study.problem, proposal.points)
        timed = self._workers.submit(Batch(proposal.numbers, designs, self._workspace))
        trials: Future[Trials] = Future()
        trials.set_running_or_notify_cancel()

        def pass_on(done: Future[Timed]) -> None:
            try:
                trials.set_result(self._heeding(done.result()[0]))
            except BaseException as error:
                trials.set_exception(error)

        timed.add_done_callback(pass_on)
        return trials

    def evaluate(self, numbers: Integers, designs: Columns, overrides: Values = _NONE) -> Trials:
        """`designs` has a column for each variable. There are one or more rising `numbers`."""
        found = self._stream(numbers, lambda at: {n: v[at] for n, v in designs.items()}, overrides)
        return Trials.join(list(found))

    def one(self, design: Values, overrides: Values = _NONE) -> Trials:
        """One design in plain values, as the trial number 0."""
        return self.evaluate(np.zeros(1, np.int64), as_columns(design), overrides)

    def for_hooks(self, design: Values, overrides: Values = _NONE) -> Designs:
        """One design as the model's hooks take it, such as `checks` and `drawings`."""
        batch = Batch(np.zeros(1, np.int64), as_columns(design), overrides)
        values = model_inputs(self.study, batch).items()
        return self.model.designs(
            {n: v.item() if isinstance(v, np.ndarray) else v for n, v in values}
        )

    def _start_workers(self, jobs: int, scheduler: str | None) -> Workers:
        if scheduler is not None:  # a solver need only be installed on the cluster
            from mechopt.optimize.evaluation.cluster import DaskWorkers

            return DaskWorkers(self.study, scheduler)
        with located(self.study.source):
            self.model.check_ready()
        return LocalWorkers(self.study, self.model, jobs)

    def _heeding(self, trials: Trials) -> Trials:
        """Give the warnings that arose where `trials` were evaluated, each topic once."""
        for topic, message in trials.warnings.items():
            with self._warning:
                if topic not in self._warned:
                    self._warned.add(topic)
                    warn(f"{self.study.source}: {message}")
        return trials

    def _stream(
        self,
        numbers: Integers,
        designs_at: Callable[[slice], Columns],
        overrides: Values,
    ) -> Iterator[Trials]:
        count, start = len(numbers), 0
        pace = self._paces.setdefault(tuple(overrides), Pace(*self._workers.batch_seconds))
        overrides = {**overrides, **self._workspace}

        def next_batch(workers: int) -> Callable[[], Batch]:
            nonlocal start
            rows = slice(start, start + pace.chunk_size(count - start, workers))
            start = rows.stop
            return lambda: Batch(numbers[rows], designs_at(rows), overrides)

        if evaluate := self._workers.evaluate_here(pace.seconds_for(count)):
            while start < count:
                yield self._heeding(pace.noting(evaluate(next_batch(1)())))
            return
        pending: list[Future[Timed]] = []
        try:
            while pending or start < count:
                workers = max(self._workers.count, 1)  # a cluster grows and shrinks
                while start < count and len(pending) < pace.batches_ahead(workers):
                    pending.append(self._workers.submit_unmade(next_batch(workers)))
                for future in finished(pending, WAKE_SECONDS):
                    pending.remove(future)
                    yield self._heeding(pace.noting(future.result()))
        finally:
            for future in pending:
                future.cancel()
