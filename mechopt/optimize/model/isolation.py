"""Finding the few designs of a batch on which a model fails, so that the others are not lost."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from mechopt.optimize.model.base import Model
from mechopt.optimize.model.batch import Outcome

#: Gives a batch's outcome, or one `Outcome.failure` if the batch fails as a whole.
Attempt = Callable[[Mapping[str, Any], int], Outcome]


def isolating_failures(
    attempt: Attempt, model: Model, parameters: Mapping[str, Any], count: int
) -> Outcome:
    """Halve a batch that fails, down to single designs."""
    outcome = attempt(parameters, count)
    if len(outcome.cause) == count:
        return outcome
    halves = [(slice(0, count // 2), count // 2), (slice(count // 2, count), count - count // 2)]
    return Outcome.merge(
        count,
        (
            (rows, isolating_failures(attempt, model, model.pick(parameters, rows), size))
            for rows, size in halves
        ),
    )
