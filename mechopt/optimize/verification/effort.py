"""How many evaluations a verification spends, and keeping count of them."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from time import perf_counter

import numpy as np

from mechopt.optimize.adapters.solver_model import SolverModel
from mechopt.optimize.errors import MechoptWarning
from mechopt.optimize.evaluation.evaluator import Evaluator
from mechopt.optimize.evaluation.trials import Columns, Trials
from mechopt.optimize.model import Model
from mechopt.optimize.verification.results import Row

_GROWTH = 4


@dataclass(frozen=True)
class Effort:
    """It depends on the kind of model and never on its speed, so that a result repeats anywhere.

    `machines` are scattered for a share, for at most `samples` rounded designs. `neighbours`
    are tried nearest first, and then `steered` ones in each round of steering by the slopes.
    Once one holds, `refinements` more rounds look for a nearer one.
    """

    machines: int = 2048
    samples: int = 16
    neighbours: int = 1331
    steered: int = 16
    refinements: int = 2


def effort_for(model: Model) -> Effort:
    # 300 machines without a failure are the fewest that show 99% with a confidence of 95%.
    return Effort(300, 6, 12, 3, 0) if isinstance(model, SolverModel) else Effort()


class CountedEvaluator:
    """Counts its evaluations in `used`. `pace` is the seconds that each of the latest took.

    With `one_at_a_time` no two designs are ever evaluated side by side. A quiet one keeps
    back the model's warnings, which a run has just given.
    """

    def __init__(self, evaluator: Evaluator, *, is_quiet: bool) -> None:
        self._is_quiet = is_quiet
        self.evaluator = evaluator
        self.one_at_a_time = False
        self.used = 0
        self.pace = 0.0
        self.was_cut = False
        self._deadline = math.inf

    def allow(self, seconds: float) -> None:
        self._deadline = perf_counter() + seconds

    def has_time_for(self, count: int) -> bool:
        fits = perf_counter() + count * self.pace <= self._deadline
        self.was_cut |= not fits
        return fits

    def __call__(self, designs: Columns, overrides: Row) -> Trials:
        """All of `designs`, however long that takes."""
        count = _count(designs)
        size = 1 if self.one_at_a_time else count
        pieces = (slice(start, start + size) for start in range(0, count, size))
        return Trials.join([self._evaluate(designs, rows, overrides) for rows in pieces])

    def in_time(self, designs: Columns, overrides: Row) -> Trials:
        """As many of the first `designs` as there is time for, but at least one."""
        if self._deadline == math.inf:
            return self(designs, overrides)
        pieces = (_taken(designs, rows) for rows in self._pieces(_count(designs)))
        return Trials.join([self(piece, overrides) for piece in pieces])

    def _pieces(self, count: int) -> Iterator[slice]:
        done, size = 0, 1
        while size > 0:
            yield slice(done, done + size)
            done += size
            affordable = (self._deadline - perf_counter()) / max(self.pace, 1e-9)
            size = int(min(_GROWTH * size, count - done, affordable))
        self.was_cut |= done < count

    def _evaluate(self, designs: Columns, rows: slice, overrides: Row) -> Trials:
        piece, started = _taken(designs, rows), perf_counter()
        numbers = np.arange(_count(piece)) + self.used + 1
        with warnings.catch_warnings():
            if self._is_quiet:
                warnings.simplefilter("ignore", MechoptWarning)
            trials = self.evaluator.evaluate(numbers, piece, overrides)
        self.pace = (perf_counter() - started) / len(numbers)
        self.used += len(numbers)
        return trials


def _count(designs: Columns) -> int:
    return max(map(len, designs.values()))


def _taken(designs: Columns, rows: slice) -> Columns:
    return {name: values[rows] for name, values in designs.items()}
