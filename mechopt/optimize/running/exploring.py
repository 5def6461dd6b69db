"""Ask, evaluate, tell, until the budget is spent."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from mechopt.optimize.evaluation.evaluator import Evaluator
from mechopt.optimize.evaluation.scoring import Scorer
from mechopt.optimize.evaluation.trials import Trials
from mechopt.optimize.running.replay import Replay
from mechopt.optimize.search.base import Proposal
from mechopt.optimize.search.methods import start_search
from mechopt.optimize.study.study import Study


def explore(
    study: Study, evaluator: Evaluator, *, memory: Replay | None = None, shifted: bool = False
) -> Iterator[Trials]:
    """The study's new trials, a chunk at a time.

    A stopped run goes on by starting over with a `memory`: the search is told the old scores
    again, and so arrives in the state that it was in, without that state ever being stored.
    """
    scorer = Scorer(study.problem)
    search = start_search(study.search.method, scorer.space, study.search.seed, shifted=shifted)
    left = study.search.evaluations
    while left and len((proposal := search.ask(left)).numbers):
        left -= len(proposal.numbers)
        batches = memory.recall(proposal) if memory else []
        if batches:
            proposal = _without(proposal, batches)
        for trials in evaluator.stream(proposal):
            yield trials
            if not search.uniform:
                batches.append(trials)
        if left and not search.uniform:
            told = Trials.join(batches)
            search.tell(scorer(told.columns, told.shortfall))


def _without(proposal: Proposal, known: list[Trials]) -> Proposal:
    new = ~np.isin(proposal.numbers, np.concatenate([trials.numbers for trials in known]))
    return Proposal(proposal.numbers[new], proposal.points[new])
