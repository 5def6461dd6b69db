"""A study, ready to run."""

from __future__ import annotations

import dataclasses
import difflib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from mechopt.optimize.errors import InputError
from mechopt.optimize.model import Designs, Model, Outcome
from mechopt.optimize.model.base import digest
from mechopt.optimize.study.formulas import Formula
from mechopt.optimize.study.problem import Bound, Problem, names_of
from mechopt.optimize.study.search_settings import SearchSettings
from mechopt.optimize.study.sizes import Build


class FormulasAlone(Model):
    """Stands in for the model of a study whose formulas do all the work."""

    title = "Formulas of the study"

    def compute(self, designs: Designs) -> Outcome:
        return Outcome.merge(len(designs), [])


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """What `load_study` and `build_study` return, and `run` takes. It is plain data.

    `model` is public: the study's model, or None if it names none. The other fields are internal.
    `constants` holds the fixed inputs and the model's defaults. `before` are the formulas that
    need no output, and `after` the others. `text` is the study as TOML, `source` what messages
    call it, and `tables` the content of the table files that it names. `live_model` is a model
    that was passed in from Python. `whole` are those of `before` that give whole numbers.
    """

    name: str
    problem: Problem
    model: Model | None
    model_name: str
    source: str
    constants: Mapping[str, Any]
    before: Mapping[str, Formula] = field(default_factory=dict)
    after: Mapping[str, Formula] = field(default_factory=dict)
    prototype: Mapping[str, Any] | None = None
    search: SearchSettings = field(default_factory=SearchSettings)
    build: Build = field(default_factory=Build)
    text: str = ""
    folder: Path = Path()
    tables: Mapping[str, bytes] = field(default_factory=dict)
    live_model: Any = None
    whole: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<Study {self.problem.title!r} from {self.source}>"

    @property
    def can_evaluate(self) -> bool:
        """Whether it has a model, or formulas that give all that it needs."""
        return self.model is not None or not self.needed_outputs()

    def required_model(self) -> Model:
        if not self.can_evaluate:
            missing = self.needed_outputs()[0]
            known = [*self.constants, *self.before, *self.after, *names_of(self.problem.variables)]
            nearest = difflib.get_close_matches(missing, known, n=1, cutoff=0.75)
            raise InputError(
                f"{self.source}: the study names no model, and no formula gives {missing!r}. "
                + "".join(f"Did you mean {name!r}? " for name in nearest)
                + 'Add it under [derived], add model = "...", or bring in trials made elsewhere '
                "with `mechopt import`."
            )
        return self.model or FormulasAlone()

    def needed_outputs(self) -> list[str]:
        """The names that formulas, constraints and criteria expect from the model."""
        known = {*self.constants, *self.before, *self.after, *names_of(self.problem.variables)}
        used = [name for formula in self.after.values() for name in formula.uses]
        return [n for n in dict.fromkeys([*self.problem.judged_names, *used]) if n not in known]

    def on_variables(self, bounds: Iterable[Bound]) -> tuple[Bound, ...]:
        """Those of `bounds` that the variables settle alone, without the model."""
        known = {*self.before, *names_of(self.problem.variables)}
        return tuple(bound for bound in bounds if bound.name in known)

    def files(self) -> dict[str, bytes]:
        """The user's files that the study needs, by their path from its folder."""
        return {**self.tables, **(self.model.files() if self.model else {})}

    def fingerprint(self) -> dict[str, str]:
        tables = {path: digest(content) for path, content in self.tables.items()}
        return tables | (self.model.fingerprint() if self.model else {})

    def with_search(self, **settings: Any) -> Study:
        """The same study with other search settings. Those that are None stay."""
        changes: dict[str, Any] = {
            key: int(value) if isinstance(value, np.integer) else value
            for key, value in settings.items()
            if value is not None
        }
        search = dataclasses.replace(self.search, **changes)
        if search == self.search:
            return self
        import tomlkit

        document = tomlkit.parse(self.text)
        document.setdefault("search", tomlkit.table()).update(changes)
        return dataclasses.replace(self, search=search, text=tomlkit.dumps(document))
