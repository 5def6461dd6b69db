"""The user's code as a `Model`, whose work is done by worker processes."""

from __future__ import annotations

import functools
import weakref
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from mechopt.optimize.adapters.outcomes import outcome_of, outcome_of_arrays
from mechopt.optimize.adapters.pool import Pool, Recipe, as_error
from mechopt.optimize.adapters.study_names import needed_outputs
from mechopt.optimize.adapters.worker.returned import Wanted
from mechopt.optimize.adapters.worker.user_code import HOOKS, Failure, Loaded
from mechopt.optimize.errors import ModelError
from mechopt.optimize.model import Model, Outcome
from mechopt.optimize.model.base import digest
from mechopt.optimize.model.declarations import list_ends
from mechopt.optimize.model.isolation import isolating_failures
from mechopt.optimize.study.study import Study

#: Parameters that the framework adds, under names that no study can use: the trials' numbers,
#: and the folder in which a solver may work.
TRIAL, WORKSPACE = "trial", " workspace"


class Source(NamedTuple):
    """Where an output came from. A solver's also has the line's `text`, and how it was `chosen`."""

    place: str
    chosen: str = ""
    text: str = ""


@dataclass(eq=False, repr=False)
class UserModel(Model):
    """Its fields are plain data, and it has no process until it is called.

    `contents` are the user's files, by their path from the study. `signature` covers other code.
    """

    workers_read_files: ClassVar[bool] = True

    recipe: Recipe
    contents: Mapping[str, bytes]
    loaded: Loaded = field(default_factory=lambda: Loaded({}, [], False, [], None))
    signature: Mapping[str, str] = field(default_factory=dict)
    vectorized: bool = False
    wanted: Wanted = field(default_factory=lambda: Wanted((), {}))

    def __post_init__(self) -> None:
        read = self.contents if self.workers_read_files else {}
        check = functools.partial(_check_unchanged, self.recipe.folder, read)
        self._pool = Pool(self.recipe, check)
        weakref.finalize(self, self._pool.close)
        vars(self).update(self.loaded.declarations)
        for hook in set(HOOKS).intersection(self.loaded.hooks):
            setattr(self, hook, functools.partial(_call_hook, self._pool, hook))

    def __reduce__(self) -> tuple[Any, ...]:
        values = {each.name: getattr(self, each.name) for each in fields(self)}
        return functools.partial(type(self), **values), ()

    def joined(self, study: Study) -> Study:
        """`study`, with a model that knows what is wanted of it. Raises if the two do not fit."""
        units = {name: each.unit for name, each in study.problem.quantities.items() if each.unit}
        wanted = Wanted(needed_outputs(study), units)
        return replace(study, model=replace(self, wanted=wanted))

    def sources(self, folder: Path) -> dict[str, Source]:
        """Of the outputs, in the trial whose files are in `folder`."""
        return {}

    def for_evaluator(self) -> Self:
        return replace(self)

    def files(self) -> Mapping[str, bytes]:
        return self.contents

    def fingerprint(self) -> dict[str, str]:
        return {**self.signature, **{path: digest(data) for path, data in self.contents.items()}}

    def start(self) -> None:
        """Load the model into a worker now, so that the next call does not wait for that."""
        _ = self._pool.loaded

    def close(self) -> None:
        self._pool.close()

    def evaluate_batch(self, parameters: Mapping[str, Any], count: int) -> Outcome:
        values = self._own_parameters(parameters)
        if self.loaded.computes or self.vectorized:
            outcome = isolating_failures(self._attempt_batch, self, values, count)
        else:
            calls = [(design, self.wanted) for design in one_by_one(values, count)]
            outcome = outcome_of(self._pool.call("row", calls))
        for output in self.outputs:
            if output.kind != "list" and list_ends(output.name)[0] not in outcome.outputs:
                outcome.outputs.setdefault(output.name, np.full(count, np.nan))
        return outcome

    def _own_parameters(self, parameters: Mapping[str, Any]) -> dict[str, Any]:
        defaults = {item.name: item.default for item in self.inputs if not item.optional}
        return defaults | {k: v for k, v in parameters.items() if k not in (TRIAL, WORKSPACE)}

    def _attempt_batch(self, values: Mapping[str, Any], count: int) -> Outcome:
        call = (
            ("method", ("evaluate_batch", values, count))
            if self.loaded.computes
            else ("arrays", (values, count, self.wanted))
        )
        [answer] = self._pool.call(call[0], [call[1]])
        if isinstance(answer, Failure):
            return Outcome.failure(answer.reason, answer.traceback)
        return answer if self.loaded.computes else outcome_of_arrays(answer[0], answer[1], count)


def one_by_one(values: Mapping[str, Any], count: int) -> list[dict[str, Any]]:
    """A batch as dictionaries of plain Python values."""
    columns = {n: v.tolist() for n, v in values.items() if isinstance(v, np.ndarray) and v.ndim}
    return [
        {**values, **{name: items[at] for name, items in columns.items()}} for at in range(count)
    ]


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
