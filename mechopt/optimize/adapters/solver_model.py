"""An external solver as a `Model`: a folder for each trial, retries, and keeping what failed."""

from __future__ import annotations

import errno
import math
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from mechopt.optimize.adapters.user_model import TRIAL, WORKSPACE, UserModel, one_by_one, outcome_of
from mechopt.optimize.adapters.worker.returned import Row
from mechopt.optimize.adapters.worker.solver import PLACEHOLDER
from mechopt.optimize.adapters.worker.user_code import Failure
from mechopt.optimize.errors import InputError
from mechopt.optimize.files.saving import cannot_write
from mechopt.optimize.model import Outcome

_LEAST_FREE_BYTES = 2**20


@dataclass(eq=False, repr=False)
class SolverModel(UserModel):
    """`needed` are the outputs without which a trial has failed. `keep` spares every folder."""

    program: str = ""
    retries: int = 0
    keep: bool = False
    needed: Sequence[str] = ()

    def check_ready(self) -> None:
        if not PLACEHOLDER.search(self.program) and shutil.which(self.program) is None:
            raise InputError(
                f"solver: command: there is no program {self.program!r} that can be run. Check "
                'its name and rights; start a Python script as ["{{python}}", "script.py"].'
            )

    def evaluate_batch(self, parameters: Mapping[str, Any], count: int) -> Outcome:
        self.check_ready()
        workspace = Path(parameters.get(WORKSPACE) or tempfile.mkdtemp(prefix="mechopt-solver-"))
        numbers = np.broadcast_to(parameters.get(TRIAL, np.arange(1, count + 1)), count).tolist()
        designs = one_by_one(self._own_parameters(parameters), count)
        folders = [trial_folder(workspace, number) for number in numbers]
        outcome = outcome_of(list(map(self._solve, designs, folders)))
        if WORKSPACE not in parameters and not any(workspace.iterdir()):
            workspace.rmdir()
        return outcome

    def _solve(self, design: dict[str, Any], folder: Path) -> Row | Failure:
        for _ in range(self.retries + 1):
            [answer] = self._pool.call("row", [(design, str(folder))])
            if isinstance(answer, Row) and self._is_usable(answer):
                if not self.keep:
                    shutil.rmtree(folder, ignore_errors=True)
                return answer
        _check_space(folder)
        if isinstance(answer, Row):  # the study's judge says which number is lacking
            return answer
        return answer._replace(traceback=f"{answer.traceback}\nIts files are in {folder}".strip())

    def _is_usable(self, row: Row) -> bool:
        numbers = (row.outputs.get(name, math.nan) for name in self.needed)
        return bool(row.reason) or all(map(math.isfinite, numbers))


def _check_space(folder: Path) -> None:
    """A full disk is no fault of the design: stored as a failure, it would never be tried again."""
    place = next(path for path in (folder, *folder.parents) if path.exists())
    if shutil.disk_usage(place).free < _LEAST_FREE_BYTES:
        shutil.rmtree(folder, ignore_errors=True)  # makes room to save the other trials
        raise cannot_write(folder, OSError(errno.ENOSPC, ""))


def trial_folder(workspace: Path, number: int) -> Path:
    return workspace / (f"trial-{number}" if number else "prototype")
