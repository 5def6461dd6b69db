"""Ten million `rod-pump` trials beside one million: time, and peak memory."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import Result
from benchmarks.processes import MECHOPT, Cost, cost_of


def measure() -> Iterator[Result]:
    _costs(4096)  # fills the caches
    small, large = _costs(10**6), _costs(10**7)
    for work, one, ten in zip(("run", "select"), small, large, strict=True):
        work = f"{work}, ten million trials"
        yield Result(work, ten.seconds, "s", "one million", one.seconds, at_most=11)
        note = f"One million: {one.megabytes:.0f} MB."
        yield Result(work, ten.megabytes, "MB", at_most=1000, note=note)


def _costs(trials: int) -> tuple[Cost, Cost]:
    run = ("run", "rod-pump", "--evaluations", trials, "--out", "run")
    select = ("select", "run", "--limit", "peak_torque<=28 kN*m")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        return cost_of(*MECHOPT, *run, folder=folder), cost_of(*MECHOPT, *select, folder=folder)
