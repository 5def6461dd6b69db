"""`mechopt run rod-pump` as a whole process, beside the script that an engineer would write."""

from __future__ import annotations

import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import Result
from benchmarks.processes import MECHOPT, cost_of
from benchmarks.release import release_folder

SCRIPT = (sys.executable, "-m", "benchmarks.engineers_script")
RUN = (*MECHOPT, "run", "rod-pump")
BARE = (*RUN, "--no-report", "--no-verify")
REPEATS = 5


def measure() -> Iterator[Result]:
    million, everyday = 2**20, 4096
    ours, theirs = _best((*BARE, "--evaluations", million), (*SCRIPT, million))
    yield Result("1,048,576 trials", ours, "s", "the script", theirs, theirs / ours, at_least=2)

    released = ("env", f"PYTHONPATH={release_folder()}", *RUN)
    bare, reported, theirs, before = _best(BARE, RUN, (*SCRIPT, everyday), released)
    yield Result("4,096 trials, no report", bare, "s", "the script", theirs, theirs / bare)
    work = "4,096 trials, with plot, explorer and verification"
    yield Result(work, reported, "s", "0.1.0, which does not verify", before, at_most=1)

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
