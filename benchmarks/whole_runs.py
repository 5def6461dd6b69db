"""`mechopt run rod-pump` as a whole process, beside the script that an engineer would write."""

from __future__ import annotations

import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import Result
from benchmarks.processes import MECHOPT, cost_of

SCRIPT = (sys.executable, "-m", "benchmarks.engineers_script")
RUN = (*MECHOPT, "run", "rod-pump")
REPEATS = 5


def measure() -> Iterator[Result]:
    million, everyday = 2**20, 4096
    ours, theirs = _best((*RUN, "--evaluations", million, "--no-report"), (*SCRIPT, million))
    yield Result("1,048,576 trials", ours, "s", "the script", theirs, theirs / ours, at_least=2)

    bare, reported, theirs = _best((*RUN, "--no-report"), RUN, (*SCRIPT, everyday))
    yield Result("4,096 trials, no report", bare, "s", "the script", theirs, theirs / bare)
    yield Result("4,096 trials, with plot and explorer", reported, "s", "no report", bare)

    with tempfile.TemporaryDirectory() as folder:
        caches = {"NUMBA_CACHE_DIR": f"{folder}/numba", "MPLCONFIGDIR": f"{folder}/matplotlib"}
        first = cost_of(*RUN, folder=Path(folder), environment=caches).seconds
    yield Result("the first run after installing", first, "s", "later ones", reported)


def _best(*commands: tuple[object, ...]) -> list[float]:
    """The least time of each command, taking turns, after one turn that fills the caches."""
    times: list[list[float]] = [[] for _ in commands]
    for _ in range(REPEATS + 1):
        for command, taken in zip(commands, times, strict=True):
            folder = Path(tempfile.mkdtemp())
            taken.append(cost_of(*command, folder=folder).seconds)
            shutil.rmtree(folder)
    return [min(taken[1:]) for taken in times]
