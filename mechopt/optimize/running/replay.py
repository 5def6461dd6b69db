"""What a stopped run has evaluated already."""

from __future__ import annotations

import numpy as np

from mechopt.optimize.errors import InputError
from mechopt.optimize.evaluation.batch import decode
from mechopt.optimize.evaluation.trials import Trials
from mechopt.optimize.search.base import Proposal
from mechopt.optimize.storage.folder import RunFolder
from mechopt.optimize.storage.parts import part_of


class Replay:
    """Hands back stored trials, with one part in memory at a time."""

    def __init__(self, run: RunFolder) -> None:
        self._run = run
        self._unread = set(run.stored.indices())
        self._loaded: dict[int, Trials] = {}

    def recall(self, proposal: Proposal) -> list[Trials]:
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
            versions = ", ".join(" ".join(pair) for pair in self._run.record.versions.items())
            raise InputError(
                f"{self._run.path}: the search no longer proposes trial "
                f"{trials.numbers[differs][0]} as it is stored. Resume with the versions that made "
                f"the run ({versions}), or start a new run."
            )
        return trials
