"""The linkage studies: the cost of exact peaks, and whole runs beside release 0.1.0."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from scipy.stats import qmc

import mechopt
from benchmarks.measuring import Result, best_seconds
from benchmarks.processes import MECHOPT, cost_of
from benchmarks.release import release_folder

STUDIES = ("six-link-drive", "straight-line-drive", "slider-crank-press", "quick-return-shaper")
RUN = (*MECHOPT, "run", "six-link-drive", "--no-report")
DESIGNS = 4096


def measure() -> Iterator[Result]:
    for name in STUDIES:
        study = mechopt.load_study(name)
        works = [
            partial(study.required_model().evaluate_batch, _designs(study) | {"peaks": it}, DESIGNS)
            for it in ("exact", "sampled")
        ]
        exact, sampled = (1e6 * seconds / DESIGNS for seconds in best_seconds(*works))
        yield Result(f"{name}, exact peaks", exact, "µs", "sampled", sampled, at_most=1.3)
    with tempfile.TemporaryDirectory() as cache:
        ours = partial(_seconds, {"NUMBA_CACHE_DIR": cache}, "--no-verify")
        theirs = partial(_seconds, {"NUMBA_CACHE_DIR": cache, "PYTHONPATH": str(release_folder())})
        first = ours(), theirs()
        yield Result("six-link-drive, first run", first[0], "s", "0.1.0", first[1], at_most=1 / 3)
        turns = [[run("--evaluations", 10**6) for run in (ours, theirs)] for _ in range(3)]
    now, then = map(min, zip(*turns, strict=True))
    yield Result(
        "six-link-drive, a million trials", now, "s", "0.1.0", then, then / now, at_least=1.5
    )


def _designs(study: Any) -> dict[str, Any]:
    points = qmc.Sobol(len(study.problem.variables), seed=1).random(DESIGNS).T
    pairs = zip(study.problem.variables, points, strict=True)
    values = dict(study.constants) | {variable.name: variable.decode(u) for variable, u in pairs}
    for name, formula in study.before.items():
        values[name] = formula(values, DESIGNS)
    return values


def _seconds(environment: dict[str, str], *flags: object) -> float:
    with tempfile.TemporaryDirectory() as folder:
        return cost_of(*RUN, *flags, folder=Path(folder), environment=environment).seconds
