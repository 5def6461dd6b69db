"""The user's code as a `Model`, whose work is done by worker processes."""

from __future__ import annotations

import functools
import weakref
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from mechopt.optimize.errors import ModelError
from mechopt.optimize.model import Model, Outcome, Rejection
from mechopt.optimize.model.base import digest
from mechopt.optimize.model.isolation import isolating_failures
from mechopt.optimize.own.inside.returned import Row
from mechopt.optimize.own.inside.subject import HOOKS, Failure, Loaded
from mechopt.optimize.own.pool import Pool, as_error

#: Parameters that the framework adds, under names that no study can use: the trials' numbers,
#: and the folder in which a solver may work.
TRIAL, WORKSPACE = "trial", " workspace"


class OwnModel(Model):
    """`files` are the user's, by their path from `folder`. `signature` covers other code."""

    def __init__(
        self,
        pool: Pool,
        loaded: Loaded,
        folder: Path,
        files: Mapping[str, bytes],
        *,
        signature: Mapping[str, str],
        vectorized: bool = False,
    ) -> None:
        self._pool = pool
        self._computes = loaded.computes
        self._vectorized = vectorized
        self._files = files
        self._signature = signature
        vars(self).update(loaded.declarations)
        for hook in set(HOOKS).intersection(loaded.hooks):
            setattr(self, hook, functools.partial(_call_hook, pool, hook))
        pool.check = functools.partial(_check_unchanged, folder, files)
        weakref.finalize(self, pool.close)

    def files(self) -> Mapping[str, bytes]:
        return self._files

    def fingerprint(self) -> dict[str, str]:
        return {**self._signature, **{path: digest(data) for path, data in self._files.items()}}

    def close(self) -> None:
        self._pool.close()

    def evaluate_batch(self, parameters: Mapping[str, Any], count: int) -> Outcome:
        values = self._own_parameters(parameters)
        if self._computes or self._vectorized:
            outcome = isolating_failures(self._attempt_batch, self, values, count)
        else:
            calls = [(design, "") for design in one_by_one(values, count)]
            outcome = outcome_of(self._pool.call("row", calls))
        for output in self.outputs:
            if output.kind != "list":
                outcome.outputs.setdefault(output.name, np.full(count, np.nan))
        return outcome

    def _own_parameters(self, parameters: Mapping[str, Any]) -> dict[str, Any]:
        defaults = {item.name: item.default for item in self.inputs}
        return defaults | {k: v for k, v in parameters.items() if k not in (TRIAL, WORKSPACE)}

    def _attempt_batch(self, values: Mapping[str, Any], count: int) -> Outcome:
        call = (
            ("method", ("evaluate_batch", values, count))
            if self._computes
            else ("arrays", (values, count))
        )
        [answer] = self._pool.call(call[0], [call[1]])
        if isinstance(answer, Failure):
            return Outcome.failure(answer.reason, answer.traceback)
        return answer if self._computes else _gathered(*answer)


def one_by_one(values: Mapping[str, Any], count: int) -> list[dict[str, Any]]:
    """A batch as dictionaries of plain Python values."""
    columns = {n: v.tolist() for n, v in values.items() if isinstance(v, np.ndarray) and v.ndim}
    return [
        {**values, **{name: items[at] for name, items in columns.items()}} for at in range(count)
    ]


def outcome_of(answers: list[Row | Failure]) -> Outcome:
    rows = [Row({}, each.reason, 1.0) if isinstance(each, Failure) else each for each in answers]
    names = dict.fromkeys(name for row in rows for name in row.outputs)
    outcome = _gathered(
        {name: np.array([row.outputs.get(name, np.nan) for row in rows]) for name in names},
        np.array([row.reason for row in rows], object),
        np.array([row.shortfall for row in rows]),
    )
    failures = {at: each for at, each in enumerate(answers) if isinstance(each, Failure)}
    outcome.shortfall[list(failures)] = np.nan
    outcome.traceback = next((each.traceback for each in failures.values() if each.traceback), "")
    return outcome


def _gathered(outputs: dict[str, np.ndarray], reasons: np.ndarray, by: np.ndarray) -> Outcome:
    """Like `Outcome.of`, but for reasons that may differ from each design to the next."""
    count = len(reasons)
    outcome = Outcome({}, np.zeros(count, np.int64), np.zeros(count))
    outcome.reject(Rejection("", reasons != "", by))
    places = {"": 0}
    outcome.cause[:] = [places.setdefault(reason, len(places)) for reason in reasons]
    outcome.reasons = list(places)
    outcome.outputs = {n: np.where(outcome.cause > 0, np.nan, v) for n, v in outputs.items()}
    return outcome


def _call_hook(pool: Pool, hook: str, *arguments: Any) -> Any:
    [answer] = pool.call("method", [(hook, *arguments)])
    if isinstance(answer, Failure):
        raise as_error(answer, f"the model's method {hook} failed")
    return answer


def _check_unchanged(folder: Path, files: Mapping[str, bytes]) -> None:
    """A new worker reads the files afresh, and one table must not hold the trials of two models."""
    for path, content in files.items():
        if not (folder / path).is_file() or (folder / path).read_bytes() != content:
            raise ModelError(
                f"{folder / path}: it has changed since the study was loaded. "
                "Undo that and resume, or load the study again for a new run."
            )
