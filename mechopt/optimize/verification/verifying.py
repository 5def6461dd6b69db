"""All that a sheet knows of its trials: what the run stored, and what the model says now."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mechopt.optimize.errors import InputError, MechoptError, warn
from mechopt.optimize.evaluation.evaluator import Evaluator
from mechopt.optimize.model import Check, Model
from mechopt.optimize.model.figures import Chart, Drawing
from mechopt.optimize.running.resuming import model_change
from mechopt.optimize.selection.selecting import Selection
from mechopt.optimize.study.study import Study
from mechopt.optimize.verification.rounding import Rounding, nearest_rounded
from mechopt.optimize.verification.tolerances import Scatter, scatter
from mechopt.optimize.verification.variants import Row, Variants, fine_settings

#: The stages of a design, as the sheet heads them.
RUN, TODAY, FINE = "as run", "today's model", "fine sweep"
ROUNDED, ROUNDED_FINE = "rounded", "rounded, fine sweep"
STAGES = (RUN, TODAY, FINE, ROUNDED, ROUNDED_FINE)

#: The time for rounding and tolerances, which only a slow model uses up.
USUAL_SECONDS = 60.0

_SAME = 1e-6
_LONGEST_CAUSE = 300


@dataclass
class Design:
    """One trial. The figures, checks, notes and lists are those of its `final` stage."""

    number: int
    stages: dict[str, Row]
    rounding: Rounding | None = None
    scatter: Scatter | None = None
    drawings: Sequence[Drawing] = ()
    charts: Sequence[Chart] = ()
    checks: Sequence[Check] = ()
    notes: Sequence[str] = ()
    lists: Row = field(default_factory=dict)

    @property
    def final(self) -> str:
        """The last stage at which it works, or else the run's."""
        return [RUN, *(stage for stage, row in self.stages.items() if row["shortfall"] == 0)][-1]

    @property
    def name(self) -> str:
        return f"Trial {self.number}" + ", rounded" * (ROUNDED in self.stages)


class Verification:
    """`study` is None where it cannot be loaded. `sweeps` is empty where nothing can be evaluated,
    and otherwise has the run's resolution and then the fine one, if there is one."""

    def __init__(self, selection: Selection, numbers: Sequence[int], seconds: float | None) -> None:
        seconds = USUAL_SECONDS if seconds is None else seconds
        if not (isinstance(seconds, int | float) and 0 < seconds < math.inf):
            raise InputError(f"seconds: {seconds!r:.60} is no time. Give a number above zero.")
        self.selection, self.problem, self.run = selection, selection.problem, selection.run
        self.designs = [Design(row["trial"], {RUN: row}) for row in self._stored(numbers)]
        self.warnings: list[str] = []
        self.study: Study | None = None
        self.sweeps: list[Variants] = []
        with self.surviving("The model cannot be loaded, so these are the stored values only"):
            self._load()
        for sweep in self.sweeps[:1]:
            with sweep.evaluator:
                for design in self.designs:
                    with self.surviving(f"Trial {design.number} could not be evaluated again"):
                        self._examine(design, seconds / len(self.designs))

    @property
    def model(self) -> Model:
        return self.sweeps[0].evaluator.model if self.sweeps else Model()

    @property
    def fine(self) -> Row:
        return self.sweeps[-1].overrides if self.sweeps else {}

    def _stored(self, numbers: Sequence[int]) -> list[Row]:
        if not numbers:
            raise InputError("no trial is named. Give the number of at least one.")
        for number in numbers:
            if isinstance(number, bool) or not isinstance(number, int | np.integer):
                raise InputError(f"{number!r:.60} is not a trial's number. Give a whole number.")
        table = self.run.rows([number for number in numbers if 0 < number < 2**62])
        rows = {row["trial"]: row for row in table.to_dict("records")}
        if missing := [str(number) for number in numbers if number not in rows]:
            best = ", ".join(map(str, self.selection.pareto_numbers[:6]))
            raise InputError(
                f"{self.run.path}: there is no trial {', '.join(missing)}. The run has "
                f"{self.selection.counts['trials']:,}, numbered from 1. "
                + (
                    f"Its Pareto set includes {best}."
                    if best
                    else "`mechopt select` shows the best."
                )
            )
        return [rows[number] for number in dict.fromkeys(numbers)]

    def _load(self) -> None:
        self.study = study = self.run.study()
        if study.model is None:
            return
        evaluator, fine = Evaluator(study), fine_settings(study)
        if change := model_change(self.run, study):
            self._warn(f"Since the run, {change}. What is evaluated here uses today's model.")
        self.sweeps = [
            Variants(evaluator, self.problem, each) for each in [{}, fine][: 1 + bool(fine)]
        ]

    def _examine(self, design: Design, seconds: float) -> None:
        stored = design.stages[RUN]
        if stored["shortfall"] != 0:
            return
        today = self.sweeps[0].one(stored)
        if not all(_agree(stored[name], today.get(name)) for name in self.problem.judged_names):
            design.stages[TODAY] = today
        if today["shortfall"] != 0:
            return
        if self.fine:
            design.stages[FINE] = self.sweeps[-1].one(stored)
        design.rounding = rounding = nearest_rounded(self.sweeps, stored, seconds / 3)
        if rounding:
            design.stages |= zip((ROUNDED, ROUNDED_FINE), rounding.rows, strict=False)
        design.scatter = scatter(self.sweeps, design.stages[design.final], 2 * seconds / 3)
        self._describe(design)

    def _describe(self, design: Design) -> None:
        sweep = self.sweeps[-1 if design.final in (FINE, ROUNDED_FINE) else 0]
        evaluator = sweep.evaluator
        variables = self.sweeps[0].variables_of(design.stages[design.final])
        batch = evaluator.for_hooks(variables, sweep.overrides)
        for hook in ("drawings", "charts", "checks", "notes", "lists"):
            # A user's hook may raise anything, and the rest of the sheet is still worth having.
            what = f"The model's {hook} for trial {design.number} are left out"
            with self.surviving(what, Exception), np.errstate(all="ignore"):
                found = getattr(evaluator.model, hook)(batch)
                setattr(design, hook, dict(found) if hook == "lists" else list(found))

    @contextmanager
    def surviving(self, what: str, kind: type[Exception] = MechoptError) -> Iterator[None]:
        """Turn an error into a warning, on the sheet too, that starts with `what`."""
        try:
            yield
        except kind as error:
            lines = str(error).strip().splitlines() or [type(error).__name__]
            cause = " … ".join(dict.fromkeys([lines[0], lines[-1]]))
            self._warn(f"{what}: {cause[:_LONGEST_CAUSE]}")

    def _warn(self, text: str) -> None:
        self.warnings.append(text)
        warn(text)


def _agree(stored: Any, fresh: Any) -> bool:
    return fresh is not None and math.isclose(stored, fresh, rel_tol=_SAME, abs_tol=1e-12)
