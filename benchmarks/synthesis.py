"""Recovering random four-bars from their own targets, beside pylinkage's synthesis."""

from __future__ import annotations

import math
import tempfile
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pylinkage import synthesis as peer

from benchmarks.measuring import Result
from benchmarks.processes import MECHOPT, cost_of
from mechopt.mechanisms.synthesis.search import find_four_bars
from mechopt.mechanisms.synthesis.targets import Targets
from tests.mechanisms.synthesis.examples import CLASSIC, KINDS, motion, random_targets

COUNT, LEAST_ANGLE = 100, math.radians(25)
#: A four-bar is recovered if it misses by less than this share of the targets' spread.
RECOVERED = 1e-3
#: pylinkage's methods take no more, so it gets every other one of the first nine.
PEER_ROWS = slice(0, 9, 2)
#: Each of its paths takes seconds.
PEER_PATHS = 10
_TURN = np.linspace(0, math.tau, 7201)


def measure() -> Iterator[Result]:
    best = find_four_bars(Targets.of(CLASSIC), LEAST_ANGLE, 1)[0]
    note = f"Transmission angle {math.degrees(best.transmission_angle):.1f} degrees."
    squares = 1000 * best.misses @ best.misses
    yield Result("the classic path, sum of squares", squares, "/ 1000", at_most=9.04, note=note)
    with tempfile.TemporaryDirectory() as folder:
        pd.DataFrame(CLASSIC).to_csv(Path(folder, "classic.csv"), index=False)
        command = (*MECHOPT, "synthesize", "classic.csv", "--to", "study.toml")
        seconds = cost_of(*command, folder=Path(folder)).seconds
    yield Result("the same, whole process", seconds, "s", at_most=10)
    for kind in KINDS:
        yield _recovery(kind)


def _recovery(kind: str) -> Result:
    generator = np.random.default_rng(2)
    tables = [random_targets(generator, kind) for _ in range(COUNT)]
    started = time.process_time()
    every = (Targets.of(columns) for columns in tables)
    ours = sum(find_four_bars(each, LEAST_ANGLE, 1)[0].error(each) < RECOVERED for each in every)
    note = f"{(time.process_time() - started) / COUNT:.2f} s each."
    work = f"{kind}, recovered of {COUNT}"
    if kind.startswith("timed"):
        return Result(work, ours, "", at_least=95, note=note)
    started = time.process_time()
    tried = tables[:PEER_PATHS] if kind == "path" else tables
    with warnings.catch_warnings(action="ignore"):  # that it will be slow
        theirs = sum(_peer_recovers(kind, columns) for columns in tried)
    seconds = (time.process_time() - started) / len(tried)
    note += f" pylinkage: {theirs} of {len(tried)}, {seconds:.2f} s each."
    return Result(work, ours, "", at_least=95, note=note)


def _peer_recovers(kind: str, columns: dict[str, Any]) -> bool:
    """Whether any of its four-bars meets all the targets, in whatever order."""
    few = {name: values[PEER_ROWS].tolist() for name, values in columns.items()}
    if kind == "function":
        return _peer_recovers_function(columns)
    if kind == "path":
        found = peer.path_generation(list(zip(few["x"], few["y"], strict=True)))
    else:
        poses = zip(few["x"], few["y"], few["angle"], strict=True)
        found = peer.motion_generation([peer.Pose(*pose) for pose in poses])
    points = columns["x"] + 1j * columns["y"]
    for each in found.raw_solutions:
        a, d, b, c = (complex(*place) for place in each[:4])
        point = (
            (complex(*(each.coupler_point or (few["x"][0], few["y"][0]))) - b)
            / (c - b)
            * abs(c - b)
        )
        for side in (1, -1):
            path = motion(a, d, *each[4:7], point, side, _TURN)[0]
            misses = np.nan_to_num(np.abs(path[:, None] - points), nan=np.inf).min(axis=0)
            if np.sqrt(np.mean(misses**2)) < 3 * RECOVERED * points.std():  # allows for the steps
                return True
    return False


def _peer_recovers_function(columns: dict[str, Any]) -> bool:
    """It wants absolute angles, which the targets do not give, so it gets them from 0."""
    crank, angle = columns["crank"], columns["angle"]
    for each in peer.function_generation(list(zip(crank, angle, strict=True))).raw_solutions:
        a, d = (complex(*place) for place in each[:2])
        for side in (1, -1):
            turns = motion(a, d, *each[4:7], 0, side, crank)[2]
            twists = np.angle(np.exp(1j * (turns - turns[0] - angle)))
            if np.sqrt(np.mean(twists**2)) < RECOVERED * angle.std():
                return True
    return False
