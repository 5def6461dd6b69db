"""Ask, evaluate, tell, until the budget is spent."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future
from dataclasses import dataclass

import numpy as np

from mechopt.optimize.arrays import Floats
from mechopt.optimize.evaluation.batch import encode
from mechopt.optimize.evaluation.evaluator import Evaluator
from mechopt.optimize.evaluation.scoring import Scorer
from mechopt.optimize.evaluation.trials import Trials
from mechopt.optimize.evaluation.workers import finished
from mechopt.optimize.running.replay import Replay
from mechopt.optimize.search.base import Proposal, Scores, Search, Space
from mechopt.optimize.search.methods import METHODS, start_search
from mechopt.optimize.study.search_settings import SearchSettings
from mechopt.optimize.study.study import Study


def search_for(settings: SearchSettings, space: Space, *, shifted: bool = False) -> Search:
    return start_search(
        settings.method,
        space,
        settings.seed,
        shifted=shifted,
        population=settings.population,
        under_way=settings.under_way,
        algorithm=settings.algorithm,
    )


def check_search(study: Study) -> None:
    """Raise `InputError` if the method cannot take this study, as some of pymoo's cannot."""
    if study.search.method not in METHODS:
        search_for(study.search, Scorer(study).space)


@dataclass(eq=False)
class _UnderWay:
    """A proposal: the trials that it `has`, and the rest, until that is handed to the workers."""

    has: list[Trials]
    rest: Proposal | None


class Exploration:
    """The study's new trials, a chunk at a time. An adaptive search starts from the `prototype`.

    A stopped run goes on by starting over with a `memory`: the search is told the old scores
    again, and so arrives in the state that it was in, without that state ever being stored.
    """

    def __init__(
        self,
        study: Study,
        evaluator: Evaluator,
        *,
        prototype: Trials | None = None,
        memory: Replay | None = None,
        shifted: bool = False,
    ) -> None:
        self._problem, self._evaluator, self._memory = study.problem, evaluator, memory
        self._scorer = Scorer(study)
        self._search = search_for(study.search, self._scorer.space, shifted=shifted)
        self._left = study.search.evaluations + (memory.reused if memory else 0)
        self._last_number = memory.search_after if memory else 0
        self._keeps_numbers = self._search.uniform and not self._last_number
        self._queue: deque[_UnderWay] = deque()
        self._futures: dict[Future[Trials], _UnderWay] = {}
        self._first_design: Floats | None = None
        self._take_in(prototype)
        #: Whether the budget ends before any score steers the search.
        self.only_samples = 0 < self._left <= self._search.first_sample

    def __iter__(self) -> Iterator[Trials]:
        if self._first_design is not None and self._left:
            self._enqueue(Proposal.ending_at(1, self._first_design))
            yield from self._finish_oldest()
            self._queue.clear()
        while True:
            while self._left and len(self._queue) < self._search.under_way and self._ask():
                pass
            if not self._queue:
                return
            yield from self._finish_oldest()
            # Oldest first, whichever ended first: so timing never changes what the search knows.
            oldest = self._queue.popleft()
            if self._left and not self._search.uniform:
                self._search.tell(self._scores(Trials.join(oldest.has)))

    def _take_in(self, prototype: Trials | None) -> None:
        """Let the search learn the trials that were given to it, and the prototype."""
        start = None
        if prototype is not None and not self._search.uniform:
            start = encode(self._problem, prototype.columns)
        for trials in self._memory.given() if self._memory else ():
            points = encode(self._problem, trials.columns)
            self._search.learn(points, self._scores(trials))
            self._left = max(self._left - len(trials), 0)
            if start is not None and (np.abs(points - start) < 1e-9).all(axis=1).any():
                start = None
        if prototype is not None and start is not None:
            self._search.learn(start, self._scores(prototype))
            space = self._scorer.space
            # The search will not propose it, yet among listed designs it may be the one best.
            if all(space.levels) and space.contains(start).all():
                self._first_design = start

    def _ask(self) -> bool:
        proposal = self._search.ask(self._left)
        if len(proposal.numbers):
            self._enqueue(proposal)
        return len(proposal.numbers) > 0

    def _enqueue(self, proposal: Proposal) -> None:
        self._left -= len(proposal.numbers)
        self._last_number += len(proposal.numbers)
        if not self._keeps_numbers:
            proposal = Proposal.ending_at(self._last_number, proposal.points)
        recalled = self._memory.recall(proposal) if self._memory else []
        self._queue.append(_UnderWay(recalled, _without(proposal, recalled)))

    def _finish_oldest(self) -> Iterator[Trials]:
        """Every trial that ends until the oldest proposal has all of its own."""
        oldest = self._queue[0]
        if self._search.under_way == 1:
            for trials in self._evaluator.stream(oldest.rest) if oldest.rest else ():
                yield trials
                if not self._search.uniform:
                    oldest.has.append(trials)
            return
        # A replay that has not caught up starts nothing, since the search may yet turn out changed.
        for each in self._queue if oldest.rest or self._futures else ():
            if each.rest:
                self._futures[self._evaluator.submit(each.rest)], each.rest = each, None
        while oldest in self._futures.values():
            for future in finished(self._futures):
                yield future.result()
                self._futures.pop(future).has.append(future.result())

    def _scores(self, trials: Trials) -> Scores:
        return self._scorer(trials.columns, trials.shortfall)


def _without(proposal: Proposal, known: list[Trials]) -> Proposal | None:
    if not known:
        return proposal
    new = ~np.isin(proposal.numbers, np.concatenate([trials.numbers for trials in known]))
    return Proposal(proposal.numbers[new], proposal.points[new]) if new.any() else None
