"""An external solver as a `Model`: a folder for each trial, retries, and keeping what failed."""

from __future__ import annotations

import contextlib
import errno
import math
import pickle
import shutil
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from mechopt.optimize.adapters.outcomes import outcome_of
from mechopt.optimize.adapters.solver_checks import check_programs, fitted
from mechopt.optimize.adapters.user_model import TRIAL, WORKSPACE, Source, UserModel, one_by_one
from mechopt.optimize.adapters.worker.results import Found, json_lines, text_of
from mechopt.optimize.adapters.worker.returned import Ends, NoNumberError, Row
from mechopt.optimize.adapters.worker.solver import Solver, last_lines
from mechopt.optimize.adapters.worker.user_code import Failure
from mechopt.optimize.files.saving import cannot_write
from mechopt.optimize.model import Outcome
from mechopt.optimize.study.study import Study

_LEAST_FREE_BYTES = 2**20


@dataclass(eq=False, repr=False)
class SolverModel(UserModel):
    """`keep` spares every trial's folder, and not only those of the failed."""

    solver: Solver = field(kw_only=True)
    retries: int = 0
    keep: bool = False

    def joined(self, study: Study) -> Study:
        solver, study = fitted(self.solver, study)
        recipe = replace(self.recipe, source=pickle.dumps(solver))
        return UserModel.joined(replace(self, solver=solver, recipe=recipe), study)

    def check_ready(self) -> None:
        check_programs(self.solver)

    def sources(self, folder: Path) -> dict[str, Source]:
        solver, sources = self.solver, {}
        for name, found in solver.found(folder):
            file = solver.readings[name].file
            if isinstance(found, Found):
                line = text_of(folder, file).split("\n")[found.cell.line - 1]
                sources[name] = Source(f"{file}:{found.cell.line}", found.among, line.strip())
            elif not isinstance(found, str):
                sources[name] = Source("", text=str(found))
        with contextlib.suppress(NoNumberError):
            for name, number in () if solver.readings else json_lines(folder, solver.json_file):
                sources.setdefault(name, Source(f"{solver.json_file}:{number}"))
        return sources

    def evaluate_batch(self, parameters: Mapping[str, Any], count: int) -> Outcome:
        self.check_ready()
        workspace = Path(parameters.get(WORKSPACE) or tempfile.mkdtemp(prefix="mechopt-solver-"))
        numbers = np.broadcast_to(parameters.get(TRIAL, np.arange(1, count + 1)), count).tolist()
        designs = one_by_one(self._own_parameters(parameters), count)
        folders = [trial_folder(workspace.absolute(), number) for number in numbers]
        outcome = outcome_of(list(map(self._solve, designs, folders)))
        if WORKSPACE not in parameters and not any(workspace.iterdir()):
            workspace.rmdir()
        return outcome

    def _solve(self, design: dict[str, Any], folder: Path) -> Row | Failure:
        for _ in range(self.retries + 1):
            [answer] = self._pool.call("row", [(design, self.wanted, str(folder))])
            if isinstance(answer, Row) and self._is_usable(answer):
                if not self.keep:
                    shutil.rmtree(folder, ignore_errors=True)
                return answer
        _check_space(folder)
        if isinstance(answer, Row) and not answer.reason:
            return answer  # the study's judge says which number is lacking
        return self._explained(answer, folder)

    def _is_usable(self, row: Row) -> bool:
        if row.reason:
            return not math.isnan(row.shortfall)
        values = (row.outputs.get(name, math.nan) for name in self.wanted.needed)
        return all(math.isfinite(sum(v) if isinstance(v, Ends) else v) for v in values)

    def _explained(self, answer: Row | Failure, folder: Path) -> Failure:
        """The failure, with the last lines of the step that it came to."""
        reason, lines = answer.reason, [getattr(answer, "traceback", "").rstrip()]
        if step := self.solver.last_step(folder):
            if reason.startswith("timed out") and step.title.startswith("step"):
                reason = f"{reason} in {step.title}"
            if printed := last_lines(step, folder):
                lines += [f"The last lines of {step.title}:", *(f"  {line}" for line in printed)]
        return Failure(reason, "\n".join([*lines, f"Its files are in {folder}"]).strip())


def _check_space(folder: Path) -> None:
    """A full disk is no fault of the design: stored as a failure, it would never be tried again."""
    place = next(path for path in (folder, *folder.parents) if path.exists())
    if shutil.disk_usage(place).free < _LEAST_FREE_BYTES:
        shutil.rmtree(folder, ignore_errors=True)  # makes room to save the other trials
        raise cannot_write(folder, OSError(errno.ENOSPC, ""))


def trial_folder(workspace: Path, number: int) -> Path:
    return workspace / (f"trial-{number}" if number else "prototype")
