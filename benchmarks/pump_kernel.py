"""The pumping unit's kernel on one core, through `Model.evaluate_batch`, beside NumPy.

On a processor with AVX-512, a second process measures again with both sides held to AVX2.
"""

from __future__ import annotations

import dataclasses
import os
import pickle
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product

import numpy as np

from benchmarks.measuring import Result, best_seconds
from benchmarks.numpy_pump import BOX, designs_at, numpy_pump
from mechopt.mechanisms.rod_pump import RodPump
from mechopt.mechanisms.rod_pump.lanes import LANES
from mechopt.optimize.search.lptau import lptau_points

PUMP = RodPump()
CHUNK, CHUNKS = 8192, 4
GENERATION, GENERATIONS = 64, 100
FIRST_CALL = """
import time
from mechopt.mechanisms.rod_pump import RodPump
start = time.process_time()
RodPump().evaluate({})
print(time.process_time() - start)
"""
SWEEPS = """
import pickle, sys
from benchmarks.pump_kernel import sweeps
pickle.dump(list(sweeps()), sys.stdout.buffer)
"""
AVX2_ONLY = {
    "NUMBA_CPU_NAME": "haswell",
    "NUMBA_CPU_FEATURES": "+avx2,+fma",
    "NPY_DISABLE_CPU_FEATURES": "X86_V4 AVX512_ICL AVX512_SPR",
    "OPENBLAS_CORETYPE": "Haswell",
}


def measure() -> Iterator[Result]:
    yield from sweeps()
    if LANES == 8:
        output = subprocess.check_output([sys.executable, "-c", SWEEPS], env=os.environ | AVX2_ONLY)
        for result in pickle.loads(output):
            yield dataclasses.replace(result, work=f"AVX2 only, {result.work}")

    seconds = best_seconds(
        _on_chunks(partial(_ours, GENERATION, "least-squares", "exact"), GENERATION, GENERATIONS),
        _on_chunks(numpy_pump, GENERATION, GENERATIONS),
        repeats=25,
        clock=time.thread_time,
    )
    call, peer_call = (1e6 * each / GENERATIONS for each in seconds)
    yield Result(f"one call of {GENERATION} designs", call, "µs", "NumPy", peer_call)

    with tempfile.TemporaryDirectory() as cache:
        compiled, cached = _first_call(cache), _first_call(cache)
    yield Result("first call, from the cache", cached, "s", "compiling", compiled)


def sweeps() -> Iterator[Result]:
    # Until malloc has freed one large array, it maps fresh pages for each of the peer's
    # temporaries, which would halve the peer's speed and flatter ours.
    np.empty(2**21)
    ways = product(("least-squares", "combined"), ("sampled", "exact"))
    works = [*(partial(_ours, CHUNK, *way) for way in ways), numpy_pump]
    seconds = best_seconds(
        *(_on_chunks(work, CHUNK, CHUNKS) for work in works), repeats=25, clock=time.thread_time
    )
    fitted, exact, combined, exact_combined, peer = (1e6 * s / (CHUNK * CHUNKS) for s in seconds)
    cost = "µs a design"
    yield Result("sampled peaks", 1e6 / fitted, "designs/s", "NumPy", 1e6 / peer, at_least=8)
    yield Result("exact peaks", exact, cost, "sampled", fitted, at_most=1.3)
    yield Result("combined balance, sampled", combined, cost, "least-squares", fitted, at_most=15)
    yield Result("combined balance, exact", exact_combined, cost, "sampled", combined, at_most=1.3)


def _ours(count: int, balance: str, peaks: str, **designs: object) -> None:
    PUMP.evaluate_batch({**designs, "balance": balance, "peaks": peaks}, count)


def _on_chunks(evaluate: Callable[..., object], size: int, count: int) -> Callable[[], None]:
    """The work of evaluating the study's first LPτ trials, chunk by chunk."""
    points = lptau_points(np.arange(1, size * count + 1), len(BOX))
    chunks = [designs_at(part) for part in np.split(points, count)]

    def work() -> None:
        for chunk in chunks:
            evaluate(**chunk)

    return work


def _first_call(cache: str) -> float:
    environment = {**os.environ, "NUMBA_CACHE_DIR": cache}
    return float(subprocess.check_output([sys.executable, "-c", FIRST_CALL], env=environment))
