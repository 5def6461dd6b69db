"""Runs that are killed or sent SIGTERM at random moments must resume to the very same table.

Each run is stopped and resumed through the command line until it finishes. After every stop its
folder must open, and hold only trials of the run that was never stopped. To cost little, the
commands are forked from a process that has done the imports, and the models sleep.
"""

from __future__ import annotations

import contextlib
import itertools
import multiprocessing
import os
import random
import signal
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from multiprocessing.connection import wait
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import psutil

import mechopt
from benchmarks.measuring import Result
from mechopt.optimize.cli import main
from mechopt.optimize.model import Designs, Input, Model, Outcome, Output, Rejection, above

STOPS = 200
_SIDE_BY_SIDE = 4
_STOPS_OF_A_RUN = 5
_RUN_SECONDS = 6.0  # of sleep, shared by the workers
_OWN_IMPORTS = "cli.commands.run cli.commands.resume search.hybrid search.surrogate.search"
_IMPORTS = [
    *(__name__, "joblib", "pint", "tomlkit", "pymoo.algorithms.moo.nsga3", "pymoo.util.ref_dirs"),
    *(f"mechopt.optimize.{name}" for name in _OWN_IMPORTS.split()),
]
_POLLING = threading.Lock()  # starting a process polls the others, and two polls lose an exit code

_STUDY = """
[variables]
width = { range = [1, 5] }
depth = { range = [1, 5] }
ribs = { range = [1, 6], step = 1 }
[constraints]
sag = { max = 0.2 }
[criteria]
mass = "min"
sag = "min"
[prototype]
width = 3
depth = 3
ribs = 2
[search]
population = 20
"""
_SOLVER = """
[solver]
command = ["sh", "solve.sh"]
template = "solve.template"
input = "solve.sh"
[solver.patterns]
mass = 'mass (\\S+)'
sag = 'sag (\\S+)'
"""
_TEMPLATE = """sleep {{pause}}
awk 'BEGIN { w = {{width}}; d = {{depth}}; r = {{ribs}}
print "mass", w * d + r; print "sag", 9 / (w * d ^ 3 * r) }'
"""


class Bracket(Model):
    inputs = tuple(
        Input(name, "", 1.0, above(0), "") for name in ("width", "depth", "ribs", "pause")
    )
    outputs = (Output("mass", "", ""), Output("sag", "", ""))

    def compute(self, designs: Designs) -> Outcome:
        time.sleep(designs.pause.sum())
        width, depth, ribs = designs.width, designs.depth, designs.ribs
        outputs = {"mass": width * depth + ribs, "sag": 9 / (width * depth**3 * ribs)}
        return Outcome.of(outputs, [Rejection("it buckles", depth > 3 * width)])


class Case(NamedTuple):
    method: str
    evaluations: int
    solver: bool = False

    @property
    def name(self) -> str:
        return self.method.replace(":", "-") + "-solver" * self.solver


CASES = [
    Case("lptau", 140_000),  # of three parts
    Case("random", 2000),
    Case("nsga2", 1000),
    Case("hybrid", 500),
    Case("surrogate", 30),
    Case("pymoo:nsga3", 200),
    Case("nsga2", 50, solver=True),
    Case("surrogate", 20, solver=True),
]


def measure(stops: int = STOPS) -> Iterator[Result]:
    if os.name != "posix":
        yield Result("kills and SIGTERMs", 0, "stops", note="This needs POSIX signals.")
        return
    multiprocessing.set_forkserver_preload(_IMPORTS)
    counts: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as name, ThreadPoolExecutor(_SIDE_BY_SIDE) as threads:
        _install(folder := Path(name))
        whole = list(threads.map(lambda case: _never_stopped(folder, case), CASES))
        seeds = itertools.count()

        def stopped_often(seed: int) -> Counter[str]:
            at = seed % len(CASES)
            return _stopped_often(folder, CASES[at], *whole[at], seed)

        while (left := stops - counts["SIGKILL"] - counts["SIGTERM"]) > 0:
            runs = itertools.islice(seeds, -(-left // _STOPS_OF_A_RUN))
            counts += sum(threads.map(stopped_often, runs), Counter())
    done = counts["SIGKILL"] + counts["SIGTERM"]
    yield Result(
        f"of {done} kills and SIGTERMs, those that resumed to the identical table",
        done - counts["wrong"],
        "stops",
        ratio=1 - counts["wrong"] / done,
        at_least=1,
        note=f"{counts['SIGKILL']} kills and {counts['SIGTERM']} SIGTERMs in {counts['runs']} "
        f"runs; {counts['partial']} left a part of the table.",
    )


def _install(folder: Path) -> None:
    """Register `Bracket` as a package would, and write the studies."""
    (package := folder / "bracket-1.dist-info").mkdir()
    (package / "METADATA").write_text("Name: bracket\nVersion: 1\n")
    (package / "entry_points.txt").write_text(f"[mechopt.models]\nbracket = {__name__}:Bracket\n")
    (folder / "solve.template").write_text(_TEMPLATE)
    for case in CASES:
        model = _SOLVER if case.solver else 'model = "bracket"\n'
        search = f'method = "{case.method}"\nevaluations = {case.evaluations}\n'
        fixed = f"[fixed]\npause = {_RUN_SECONDS / case.evaluations}\n"
        (folder / f"{case.name}.toml").write_text(model + _STUDY + search + fixed)


def _never_stopped(folder: Path, case: Case) -> tuple[pd.DataFrame, float]:
    """Its table, and the seconds that it took."""
    process = _start(case, run := folder / case.name, jobs=3)
    started = time.monotonic()
    if _exit_code(process):
        raise RuntimeError(run.with_suffix(".log").read_text("utf-8"))
    return mechopt.open_run(run).trials(), time.monotonic() - started


def _stopped_often(
    folder: Path, case: Case, whole: pd.DataFrame, seconds: float, seed: int
) -> Counter[str]:
    chance, run = random.Random(seed), folder / f"{case.name}-{seed}"
    counts, is_right = Counter(runs=1), True
    for stops in range(_STOPS_OF_A_RUN + 1):
        process = _start(case, run, jobs=chance.choice([1, 2, 3]))
        moment = chance.uniform(0, 0.6 * seconds) if stops < _STOPS_OF_A_RUN else None
        if (code := _exit_code(process, moment)) is not None:
            break
        counts[_stop(process.pid, chance).name] += 1
        _exit_code(process)
        if run.exists():
            saved = mechopt.open_run(run).trials()
            same = whole[whole["trial"].isin(saved["trial"])].reset_index(drop=True)
            is_right &= saved.empty or saved.equals(same)
            counts["partial"] += 0 < len(saved) < len(whole)
    log = run.with_suffix(".log").read_text("utf-8")
    is_right &= code == 0 and "no longer proposes" not in log
    if not (is_right and mechopt.open_run(run).trials().equals(whole)):
        counts["wrong"] = max(stops, 1)
        print(f"{run.name} went wrong, and ended with {code}:\n{log[-2000:]}", file=sys.stderr)
    return counts


def _stop(process_id: int, chance: random.Random) -> signal.Signals:
    """The signal goes to mechopt alone, or as from a queue to all of its job, in any order."""
    sent = chance.choice([signal.SIGKILL, signal.SIGTERM])
    job = []
    with contextlib.suppress(psutil.NoSuchProcess):
        job.append(psutil.Process(process_id))
        job += job[0].children(recursive=True) if chance.random() < 0.7 else []
    for process in chance.sample(job, len(job)):
        with contextlib.suppress(psutil.NoSuchProcess):
            process.send_signal(sent)
    return sent


def _start(case: Case, run: Path, jobs: int) -> BaseProcess:
    study = run.parent / f"{case.name}.toml"
    words = ["resume", run] if run.exists() else ["run", study, "--out", run]
    words += ["--jobs", jobs, "--no-report", "--no-verify", "--json"]
    run.with_suffix(".log").touch()
    context = multiprocessing.get_context("forkserver")
    process = context.Process(target=_command, args=[run, list(map(str, words))])
    with _POLLING:
        process.start()
    return process


def _exit_code(process: BaseProcess, seconds: float | None = None) -> int | None:
    """None if it is still running after `seconds`."""
    with _POLLING:
        if process.exitcode is not None:
            return process.exitcode
    wait([process.sentinel], seconds)
    with _POLLING:
        return process.exitcode


def _command(run: Path, words: list[str]) -> None:
    sys.path.append(str(run.parent))
    with run.with_suffix(".log").open("a") as log, Path(os.devnull).open("w") as nowhere:
        os.dup2(nowhere.fileno(), 1)
        os.dup2(log.fileno(), 2)
    sys.exit(main(words))
