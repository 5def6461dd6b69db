"""What a stopped run has evaluated already."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from mechopt.optimize.evaluation.batch import decode
from mechopt.optimize.evaluation.trials import Trials
from mechopt.optimize.search.base import Proposal
from mechopt.optimize.storage.folder import RunFolder
from mechopt.optimize.storage.parts import PART_SIZE, part_of


class SearchChanged(Exception):
    """The search proposes another design than the one that is stored as `trial`."""

    def __init__(self, trial: int) -> None:
        self.trial = trial


class Replay:
    """Hands back stored trials, with one part in memory at a time."""

    def __init__(self, run: RunFolder) -> None:
        self._run = run
        self.reused, self.search_after = run.record.reused_count, run.record.search_after
        self._indices = run.stored.indices()
        self._unread = set(self._indices)
        self._loaded: dict[int, Trials] = {}

    def given(self) -> Iterator[Trials]:
        """The trials that the search starts from, as it did not propose them."""
        for index in self._indices:
            if index * PART_SIZE < self.search_after:
                stored = self._run.stored.read_trials(index)
                if len(given := stored.take(stored.numbers <= self.search_after)):
                    yield given

    def recall(self, proposal: Proposal) -> list[Trials]:
        """The stored trials among those of `proposal`. Raises `SearchChanged`."""
        recalled = []
        for index in np.unique(part_of(proposal.numbers)).tolist():
            if index in self._unread:
                self._unread.remove(index)
                self._loaded = {index: self._run.stored.read_trials(index)}
            if (stored := self._loaded.get(index)) is not None:
                start, stop = np.searchsorted(stored.numbers, proposal.numbers[[0, -1]] + [0, 1])
                if stop > start:
                    recalled.append(self._checked(stored.take(slice(start, stop)), proposal))
        return recalled

    def _checked(self, trials: Trials, proposal: Proposal) -> Trials:
        rows = np.searchsorted(proposal.numbers, trials.numbers)
        differs = proposal.numbers[rows] != trials.numbers
        for name, values in decode(self._run.problem, proposal.points[rows]).items():
            differs |= values != trials.columns[name]
        if differs.any():
            raise SearchChanged(int(trials.numbers[differs][0]))
        return trials
