"""The user's code as a `Model`, whose work is done by worker processes."""

from __future__ import annotations

import functools
import weakref
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any, Self

import numpy as np

from mechopt.optimize.adapters.pool import Pool, Recipe, as_error
from mechopt.optimize.adapters.worker.returned import Row
from mechopt.optimize.adapters.worker.user_code import HOOKS, Failure, Loaded
from mechopt.optimize.errors import ModelError
from mechopt.optimize.model import Model, Outcome, Rejection
from mechopt.optimize.model.base import digest
from mechopt.optimize.model.isolation import isolating_failures

#: Parameters that the framework adds, under names that no study can use: the trials' numbers,
#: and the folder in which a solver may work.
TRIAL, WORKSPACE = "trial", " workspace"


@dataclass(eq=False, repr=False)
class UserModel(Model):
    """Its fields are plain data, and it has no process until it is called.

    `contents` are the user's files, by their path from the study. `signature` covers other code.
    """

    recipe: Recipe
    contents: Mapping[str, bytes]
    loaded: Loaded = field(default_factory=lambda: Loaded({}, [], False, [], None))
    signature: Mapping[str, str] = field(default_factory=dict)
    vectorized: bool = False

    def __post_init__(self) -> None:
        check = functools.partial(_check_unchanged, self.recipe.folder, self.contents)
        self._pool = Pool(self.recipe, check)
        weakref.finalize(self, self._pool.close)
        vars(self).update(self.loaded.declarations)
        for hook in set(HOOKS).intersection(self.loaded.hooks):
            setattr(self, hook, functools.partial(_call_hook, self._pool, hook))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), tuple(getattr(self, each.name) for each in fields(self))

    def opened(self) -> Self:
        return replace(self)

    def files(self) -> Mapping[str, bytes]:
        return self.contents

    def fingerprint(self) -> dict[str, str]:
        return {**self.signature, **{path: digest(data) for path, data in self.contents.items()}}

    def close(self) -> None:
        self._pool.close()

    def evaluate_batch(self, parameters: Mapping[str, Any], count: int) -> Outcome:
        values = self._own_parameters(parameters)
        if self.loaded.computes or self.vectorized:
            outcome = isolating_failures(self._attempt_batch, self, values, count)
        else:
            calls = [(design, "") for design in one_by_one(values, count)]
            outcome = outcome_of(self._pool.call("row", calls))
        for output in self.outputs:
            if output.kind != "list":
                outcome.outputs.setdefault(output.name, np.full(count, np.nan))
        return outcome

    def _own_parameters(self, parameters: Mapping[str, Any]) -> dict[str, Any]:
        defaults = {item.name: item.default for item in self.inputs if not item.optional}
        return defaults | {k: v for k, v in parameters.items() if k not in (TRIAL, WORKSPACE)}

    def _attempt_batch(self, values: Mapping[str, Any], count: int) -> Outcome:
        call = (
            ("method", ("evaluate_batch", values, count))
            if self.loaded.computes
            else ("arrays", (values, count))
        )
        [answer] = self._pool.call(call[0], [call[1]])
        if isinstance(answer, Failure):
            return Outcome.failure(answer.reason, answer.traceback)
        return answer if self.loaded.computes else _gathered(*answer)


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
