"""Stopping a run whose model fails on every trial, rather than filling a table with failures."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from mechopt.optimize.errors import ModelError, located, unknown_name
from mechopt.optimize.evaluation.judging import is_unevaluated
from mechopt.optimize.evaluation.trials import Trials
from mechopt.optimize.model.declarations import list_ends
from mechopt.optimize.study.study import Study

EARLY_TRIALS = 20


class EarlyFailures:
    """Watches the first `EARLY_TRIALS`, by their place in the run and not by when they finish.

    The trials up to the number `after` were reused, and say nothing of the model today; nor do
    those that break a constraint on the variables.
    """

    def __init__(self, study: Study, after: int = 0) -> None:
        self._study, self._after = study, after
        self._failed: list[Trials] | None = []
        self._unevaluated = 0

    def watching(self, chunks: Iterable[Trials]) -> Iterator[Trials]:
        """Pass `chunks` on, and look at each once the caller has dealt with it."""
        for trials in chunks:
            yield trials
            self.watch(trials)
        self._finish()

    def watch(self, trials: Trials) -> None:
        if self._failed is None:
            return
        unevaluated = is_unevaluated(self._study, trials)
        if not (telling := (trials.numbers > self._after) & ~unevaluated).all():
            self._unevaluated += int(unevaluated.sum())
            kept = trials.take(telling)
            trials = replace(kept, traceback=trials.traceback, returned=trials.returned)
        if not len(trials):
            return
        if not np.isnan(trials.shortfall).all():
            self._failed = None
            return
        self._failed.append(trials)
        numbers = np.concatenate([batch.numbers for batch in self._failed]) - self._after
        # Discrete LPτ designs leave gaps in the numbers, which the second test allows for.
        early = np.count_nonzero(numbers <= EARLY_TRIALS + self._unevaluated)
        if early >= EARLY_TRIALS or len(numbers) >= 3 * EARLY_TRIALS:
            self._finish()

    def _finish(self) -> None:
        """Raise if there were trials, and all of them failed."""
        if not self._failed:
            return
        trials = Trials.join(self._failed)
        if not trials.traceback:
            self._check_output_names({n for batch in self._failed for n in batch.returned})
        first = trials.row()
        design = ", ".join(f"{v.name} = {first[v.name]}" for v in self._study.problem.variables)
        raise ModelError(
            f"{self._study.source}: the first {len(trials)} trials all failed, so the run stops. "
            f"Mend the model or the ranges, and run again.\n"
            f"Trial {first['trial']} ({design}): {first['reason']}\n{trials.traceback}".rstrip()
        )

    def _check_output_names(self, returned: set[str]) -> None:
        """A plain function declares no outputs, so only now does a misspelt one show."""
        study = self._study
        if not returned or study.required_model().outputs:
            return
        places = {
            **{bound.name: f"constraints.{bound.name}" for bound in study.problem.constraints},
            **{item.name: f"criteria.{item.name}" for item in study.problem.criteria},
        }
        for name in study.needed_outputs():
            if not {name, *list_ends(name)} & returned:
                with located(f"{study.source}: {places.get(name, 'derived')}"):
                    raise unknown_name("output", name, sorted(returned))
