"""All that a sheet knows of its trials: what the run stored, and what the model says now."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mechopt.optimize.errors import InputError, MechoptError, warn
from mechopt.optimize.model import Check
from mechopt.optimize.model.figures import Chart, Drawing
from mechopt.optimize.report.sheet.rig import Rig, Row, fine_settings
from mechopt.optimize.report.sheet.rounding import Rounding, nearest_rounded
from mechopt.optimize.report.sheet.tolerances import Scatter, scatter
from mechopt.optimize.running.resuming import model_change
from mechopt.optimize.selection.selecting import Selection
from mechopt.optimize.study.study import Study

#: The stages of a design, as the sheet heads them.
RUN, TODAY, FINE = "as run", "today's model", "fine sweep"
ROUNDED, ROUNDED_FINE = "rounded", "rounded, fine sweep"
STAGES = (RUN, TODAY, FINE, ROUNDED, ROUNDED_FINE)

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


class Dossier:
    """`study` is None where it cannot be loaded. `rigs` is empty where nothing can be evaluated,
    and otherwise has the run's resolution and then the fine one, if there is one."""

    def __init__(self, selection: Selection, numbers: Sequence[int], seconds: float) -> None:
        self.selection, self.problem, self.run = selection, selection.problem, selection.run
        self.designs = [Design(row["trial"], {RUN: row}) for row in self._stored(numbers)]
        self.warnings: list[str] = []
        self.study: Study | None = None
        self.rigs: list[Rig] = []
        with self.surviving("The model cannot be loaded, so these are the stored values only"):
            self._load()
        for rig in self.rigs[:1]:
            with closing(rig.evaluator.model):
                for design in self.designs:
                    with self.surviving(f"Trial {design.number} could not be evaluated again"):
                        self._examine(design, seconds / len(self.designs))

    @property
    def fine(self) -> Row:
        return self.rigs[-1].overrides if self.rigs else {}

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
        study.model.check_ready()
        if change := model_change(self.run, study):
            self._warn(f"Since the run, {change}. What is evaluated here uses today's model.")
        fine = fine_settings(study)
        self.rigs = [Rig(study, self.problem, each) for each in ([{}, fine] if fine else [{}])]

    def _examine(self, design: Design, seconds: float) -> None:
        stored = design.stages[RUN]
        if stored["shortfall"] != 0:
            return
        today = self.rigs[0].one(stored)
        if not all(_agree(stored[name], today.get(name)) for name in self.problem.judged_names):
            design.stages[TODAY] = today
        if today["shortfall"] != 0:
            return
        if self.fine:
            design.stages[FINE] = self.rigs[-1].one(stored)
        design.rounding = rounding = nearest_rounded(self.rigs, stored, seconds / 3)
        if rounding:
            design.stages |= zip((ROUNDED, ROUNDED_FINE), rounding.rows, strict=False)
        design.scatter = scatter(self.rigs, design.stages[design.final], 2 * seconds / 3)
        self._describe(design)

    def _describe(self, design: Design) -> None:
        evaluator = self.rigs[-1 if design.final in (FINE, ROUNDED_FINE) else 0].evaluator
        variables = self.rigs[0].variables_of(design.stages[design.final])
        batch = evaluator.model.designs(evaluator.parameters(variables))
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
