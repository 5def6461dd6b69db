"""The pumping unit's kernel on one core, through `Model.evaluate_batch`, beside NumPy."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from benchmarks.measuring import Result, best_seconds
from benchmarks.numpy_pump import BOX, designs_at, numpy_pump
from mechopt.mechanisms.rod_pump import RodPump
from mechopt.optimize.search.lptau import lptau_points

CHUNK, CHUNKS = 8192, 4
GENERATION, GENERATIONS = 64, 100
FIRST_CALL = """
import time
from mechopt.mechanisms.rod_pump import RodPump
start = time.process_time()
RodPump().evaluate({})
print(time.process_time() - start)
"""


def measure() -> Iterator[Result]:
    # Until malloc has freed one large array, it maps fresh pages for each of the peer's
    # temporaries, which would halve the peer's speed and flatter ours.
    np.empty(2**21)
    model = RodPump()

    def ours(count: int, balance: str, **designs: object) -> None:
        model.evaluate_batch({**designs, "balance": balance}, count)

    fitted, combined, peer = best_seconds(
        _on_chunks(partial(ours, CHUNK, "least-squares"), CHUNK, CHUNKS),
        _on_chunks(partial(ours, CHUNK, "combined"), CHUNK, CHUNKS),
        _on_chunks(numpy_pump, CHUNK, CHUNKS),
        repeats=25,
        clock=time.thread_time,
    )
    count = CHUNK * CHUNKS
    rate, cost = count / fitted, 1e6 / count
    yield Result("least-squares", rate, "designs/s", "NumPy", count / peer, at_least=8)
    yield Result(
        "combined", combined * cost, "µs a design", "least-squares", fitted * cost, at_most=15
    )

    seconds = best_seconds(
        _on_chunks(partial(ours, GENERATION, "least-squares"), GENERATION, GENERATIONS),
        _on_chunks(numpy_pump, GENERATION, GENERATIONS),
        repeats=25,
        clock=time.thread_time,
    )
    call, peer_call = (1e6 * each / GENERATIONS for each in seconds)
    yield Result(f"one call of {GENERATION} designs", call, "µs", "NumPy", peer_call)

    with tempfile.TemporaryDirectory() as cache:
        compiled, cached = _first_call(cache), _first_call(cache)
    yield Result("first call, from the cache", cached, "s", "compiling", compiled)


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
