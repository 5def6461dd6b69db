"""Saving trials as the run goes."""

from __future__ import annotations

import contextlib
import threading
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from types import TracebackType
from typing import Self

import numpy as np

from mechopt.optimize.evaluation.trials import Trials
from mechopt.optimize.files.saving import FileInUse
from mechopt.optimize.storage.parts import PART_SIZE, Parts, part_of
from mechopt.optimize.study.names import RESERVED

_SAVE_SECONDS = 1.0
_PATIENCE_SECONDS = 0.2  # with a reader, before the part is left for the next save
_MOST_UNSAVED = 4 * PART_SIZE


class TrialWriter:
    """Saves each trial within about a second, and all of them on leaving its `with` block.

    A thread does it, because the caller may wait an hour for the next trial. Whatever a reader
    of the parts keeps from being saved waits for the next save.
    """

    def __init__(self, parts: Parts) -> None:
        self._parts = parts
        self._names = {name for at in parts.indices() for name in parts.names(at)} - set(RESERVED)
        self._arrived: list[Trials] = []
        self._arrived_count = 0
        self._unsaved: dict[int, list[Trials]] = defaultdict(list)
        self._staged = set(parts.staged())
        self._closing = False
        self._error: BaseException | None = None
        self._change = threading.Condition()
        self._thread = threading.Thread(target=self._keep_saving, daemon=True)

    def __enter__(self) -> Self:
        for leftover in self._parts.folder.glob(".*part-*"):  # of a process that was killed
            with contextlib.suppress(OSError):
                leftover.unlink()
        self._thread.start()
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        with self._change:
            self._closing = True
            self._change.notify_all()
        self._thread.join()
        if self._error is not None and error is None:
            raise self._error

    def add(self, trials: Trials) -> None:
        """Waits while the disk lags, so that memory stays flat."""
        with self._change:
            self._arrived.append(trials)
            self._arrived_count += len(trials)
            if self._arrived_count >= PART_SIZE:
                self._change.notify_all()
                self._change.wait_for(lambda: self._arrived_count < _MOST_UNSAVED or self._error)
        if self._error is not None:
            raise self._error

    def _keep_saving(self) -> None:
        due = time.monotonic() + _SAVE_SECONDS
        try:
            while True:
                with self._change:
                    self._change.wait_for(
                        lambda: self._closing or self._arrived_count >= PART_SIZE,
                        due - time.monotonic(),
                    )
                    arrived, closing = self._arrived, self._closing
                    self._arrived, self._arrived_count = [], 0
                    self._change.notify_all()
                everything = closing or time.monotonic() >= due
                if closing:
                    self._save(arrived, everything, None)
                    return
                with contextlib.suppress(FileInUse):
                    self._save(arrived, everything, _PATIENCE_SECONDS)
                if everything:
                    due = time.monotonic() + _SAVE_SECONDS
        except BaseException as error:
            with self._change:
                self._error = error
                self._change.notify_all()

    def _save(self, arrived: list[Trials], everything: bool, patience: float | None) -> None:
        """Short of `everything`, the newest part waits for more, so that it is written once."""
        self._widen({name for trials in arrived for name in trials.columns})
        for trials in arrived:
            self._sort_into_parts(trials)
        indices = sorted(self._unsaved)[: None if everything else -1]
        if len(indices) > 1:  # side by side, since half of a part's time is waiting for the disk
            with ThreadPoolExecutor(_MOST_UNSAVED // PART_SIZE) as pool:
                list(pool.map(self._stage, indices))
        elif indices:
            self._stage(indices[0])
        for index in sorted(self._staged):
            self._parts.publish(index, patience)
            self._staged.remove(index)

    def _sort_into_parts(self, trials: Trials) -> None:
        first, last = part_of(trials.numbers[[0, -1]]).tolist()
        if first == last:
            self._unsaved[first].append(trials)
            return
        indices, starts = np.unique(part_of(trials.numbers), return_index=True)
        for index, start, stop in zip(indices.tolist(), starts, [*starts[1:], None], strict=True):
            self._unsaved[index].append(trials.take(slice(start, stop)))

    def _widen(self, names: set[str]) -> None:
        """A plain function may return a new output late, and all parts must share their columns."""
        if not names <= self._names:
            self._names |= names
            for index in self._parts.indices():
                self._unsaved.setdefault(index, [])

    def _stage(self, index: int) -> None:
        batches = self._unsaved[index]
        if index in self._staged or self._parts.path(index).exists():
            batches = [self._parts.read_trials(index), *batches]
        filled = [trials for trials in batches if len(trials)]
        self._parts.stage(index, Trials.join(filled or batches), self._names)
        self._staged.add(index)
        del self._unsaved[index]
