"""Cutting a proposal into chunks, and spreading those over the workers."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Self

import numpy as np

from mechopt.optimize.errors import MechoptError, located
from mechopt.optimize.evaluation.evaluator import Evaluator, decode
from mechopt.optimize.evaluation.threads import Threads
from mechopt.optimize.evaluation.trials import Trials
from mechopt.optimize.own.model import WORKSPACE
from mechopt.optimize.search.base import Proposal
from mechopt.optimize.study.study import Study

_WORTH_SHARING_SECONDS = 0.01  # a generation of a fast kernel stays on this thread
_LARGEST_CHUNK = 2**14  # its columns still fit in the processor's cache
_MEMORY = 0.7  # how much of the pace survives each chunk, so that compiling is soon forgotten


class Pace:
    """How long a design has taken lately. Time decides the chunks, and never a result.

    A chunk takes about `longest` seconds, which an interruption may lose on each worker. Below
    `shortest`, handing one over costs more than it saves.
    """

    def __init__(self, shortest: float = 0.002, longest: float = 0.25) -> None:
        self._shortest, self._longest = shortest, longest
        self._seconds = self._designs = 0.0
        self._seen = 0

    def record(self, designs: int, seconds: float) -> None:
        self._seconds = _MEMORY * self._seconds + seconds
        self._designs = _MEMORY * self._designs + designs
        self._seen += designs

    def seconds_for(self, designs: int) -> float:
        return designs * self._seconds / self._designs if self._seen else math.inf

    def chunk_size(self, left: int, workers: int) -> int:
        """No more than were timed so far, and smaller near the end, so that none waits."""
        each = max(self.seconds_for(1), 1e-9)
        share = left if workers == 1 else max(left / (2 * workers), self._shortest / each)
        return max(1, int(min(self._longest / each, share, self._seen, _LARGEST_CHUNK)))


class Dispatcher:
    """Evaluates on `jobs` threads. Kernels release the GIL; plain Python has its own processes."""

    def __init__(self, study: Study, jobs: int) -> None:
        self.study = study
        self._evaluator = Evaluator(study)
        self._jobs = jobs
        self._pace = Pace()
        self._workspace: Path | None = None
        self._threads: Threads | None = None
        self._closed = False
        self._check_model()
        _keep_freed_memory()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def close(self) -> None:
        self._closed = True
        self._evaluator.model.close()
        if self._threads is not None:
            self._threads.close()
            self._threads = None

    def work_in(self, folder: Path) -> None:
        """Give an external solver `folder` for its trials."""
        self._workspace = folder
        self._evaluator = Evaluator(self.study, {WORKSPACE: str(folder)})

    def prototype(self) -> Trials | None:
        design = self.study.prototype
        return None if design is None else self._evaluator.one(design)

    def evaluate(self, proposal: Proposal) -> Iterator[Trials]:
        """The trials of `proposal`, chunk by chunk as they finish, in any order."""
        if len(proposal.numbers):
            for trials, seconds in self._timed_chunks(proposal):
                self._pace.record(len(trials), seconds)
                yield trials

    def _check_model(self) -> None:
        with located(self.study.source):
            self._evaluator.model.check_ready()

    def _timed_chunks(self, proposal: Proposal) -> Iterator[tuple[Trials, float]]:
        seconds = self._pace.seconds_for(len(proposal.numbers))
        if self._jobs == 1 or seconds < _WORTH_SHARING_SECONDS:
            return (self._timed(chunk) for chunk in self._chunks(proposal, 1))
        if self._threads is None:
            self._threads = Threads(self._jobs)
        return self._threads.results(self._timed, self._chunks(proposal, self._jobs))

    def _chunks(self, proposal: Proposal, workers: int) -> Iterator[Proposal]:
        start, count = 0, len(proposal.numbers)
        while start < count and not self._closed:
            rows = slice(start, start + self._pace.chunk_size(count - start, workers))
            yield Proposal(proposal.numbers[rows], proposal.points[rows])
            start = rows.stop

    def _timed(self, chunk: Proposal) -> tuple[Trials, float]:
        if self._closed:  # a chunk drawn just before must not start the model again
            raise MechoptError("the run has ended")
        started = time.perf_counter()
        trials = self._evaluator(chunk.numbers, decode(self.study.problem, chunk.points))
        return trials, time.perf_counter() - started


def _keep_freed_memory() -> None:
    """Until it has freed one large block, glibc hands each chunk's arrays back to the system.

    Fetching those pages again costs a fast kernel a third of its speed on two threads.
    """
    np.empty(31 * 2**20, np.uint8)
