"""`run.json`: how a run was made, and all that it takes to read its table."""

from __future__ import annotations

import dataclasses
import json
import math
import platform
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cache
from importlib import metadata
from typing import Any, Literal, Self

from mechopt.optimize.errors import InputError
from mechopt.optimize.evaluation.trials import REUSED_FROM
from mechopt.optimize.files.strict_json import strict_json
from mechopt.optimize.search.methods import sequence_name
from mechopt.optimize.study.problem import Problem, Quantity
from mechopt.optimize.study.study import Study

FORMAT = 2
#: The method of a run whose trials were made elsewhere.
IMPORTED = "import"

_PACKAGES = ("mechopt", "numpy", "numba", "scipy", "pymoo", "moocore")


@dataclass(frozen=True)
class Record:
    """`evaluations` is the budget. `prototype` is a row like a trial's, with the number 0.

    `study` is the text of the study as it was run, and `origin` the folder that its paths start
    from, where it names any. `files` lists those paths.

    `reused` counts the trials taken over from each earlier run; they come first in the table. The
    search was given the trials up to `search_after`, and proposed the rest. `release` is the
    mechopt whose results the table is known to hold. With `former_defaults`, the model's inputs
    default to what they did in release 0.1.0. `designs_from` names a folder in the run whose
    designs are being evaluated anew.
    """

    state: Literal["running", "interrupted", "failed", "complete"]
    name: str
    model: str
    method: str
    sequence: str | None
    seed: int
    evaluations: int
    created: str
    versions: dict[str, str]
    fingerprint: dict[str, str]
    origin: str | None
    files: list[str]
    problem: Problem
    study: str
    counts: dict[str, int] = field(default_factory=dict)
    prototype: dict[str, Any] | None = None
    reused: dict[str, int] = field(default_factory=dict)
    search_after: int = 0
    release: str | None = None
    former_defaults: bool = False
    designs_from: str | None = None

    @classmethod
    def start(cls, study: Study) -> Self:
        search, files = study.search, list(study.files())
        dimensions = len(study.problem.variables)
        return cls(
            state="running",
            name=study.name,
            model=study.model_name,
            method=search.method,
            sequence=sequence_name(dimensions) if search.method == "lptau" else None,
            seed=search.seed,
            evaluations=search.evaluations,
            created=datetime.now(UTC).isoformat(timespec="seconds"),
            versions=dict(package_versions()),
            fingerprint=study.fingerprint(),
            origin=str(study.folder) if files else None,
            files=files,
            problem=study.problem,
            study=study.text,
            release=package_versions()["mechopt"],
        )

    @property
    def reused_count(self) -> int:
        return sum(self.reused.values())

    @property
    def planned(self) -> int:
        """How many trials the finished table holds, unless the designs run out first."""
        return self.reused_count + self.evaluations

    @property
    def from_another_release(self) -> bool:
        return self.release != package_versions()["mechopt"]

    @property
    def uniform(self) -> bool:
        """Whether the trials are a uniform sample of the variables' ranges."""
        return self.method in ("lptau", "random") and not self.reused

    def as_json(self) -> str:
        fields = {item.name: getattr(self, item.name) for item in dataclasses.fields(self)}
        fields |= {"problem": self.problem.as_data(), "prototype": self._stored_prototype()}
        return strict_json({"format": FORMAT, **fields}) + "\n"

    @classmethod
    def from_json(cls, text: str) -> Self:
        try:
            data = json.loads(text)
            if (version := data.pop("format")) > FORMAT:
                raise InputError(
                    f"the run is in format {version}, and this mechopt reads up to {FORMAT}. "
                    "Upgrade mechopt."
                )
            if version == 1:
                data["former_defaults"] = True
            problem = Problem.from_data(data["problem"])
            prototype = _restored(data["prototype"], problem)
            return cls(**data | {"problem": problem, "prototype": prototype})
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
            raise InputError(
                f"the file is damaged ({type(error).__name__}: {error}). Restore it from a copy. "
                "The trials are safe in trials/, and study.toml runs the study again."
            ) from None

    def _stored_prototype(self) -> dict[str, Any] | None:
        """Infinity is spelt out, since strict JSON has no number for it."""
        return self.prototype and {
            name: str(value) if value in (math.inf, -math.inf) else value
            for name, value in self.prototype.items()
        }


def with_sources(problem: Problem, reuses: bool) -> Problem:
    """`problem` with the column that a run has if it `reuses` trials."""
    source = Quantity(REUSED_FROM, meaning="the run and trial that it came from", kind="word")
    quantities = {**problem.quantities, REUSED_FROM: source}
    return dataclasses.replace(problem, quantities=quantities) if reuses else problem


@cache
def package_versions() -> dict[str, str]:
    return {"python": platform.python_version()} | {n: metadata.version(n) for n in _PACKAGES}


def _restored(row: dict[str, Any] | None, problem: Problem) -> dict[str, Any] | None:
    def restored(name: str, value: Any) -> Any:
        if name in ("status", "reason") or problem.quantity(name).kind == "word":
            return value
        return math.nan if value is None else float(value) if isinstance(value, str) else value

    return row and {name: restored(name, value) for name, value in row.items()}
