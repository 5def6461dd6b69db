"""Evaluating on a Dask cluster."""

from __future__ import annotations

import asyncio
import contextlib
import functools
import logging
import time
import uuid
from collections.abc import Coroutine, Iterator, Mapping
from concurrent.futures import Future
from pathlib import Path
from typing import Any

import numpy as np

from mechopt.optimize.errors import InputError, MechoptError, warn
from mechopt.optimize.evaluation import remote
from mechopt.optimize.evaluation.batch import Batch
from mechopt.optimize.evaluation.pipeline import Pipeline
from mechopt.optimize.evaluation.remote import PackedStudy
from mechopt.optimize.evaluation.trials import Trials
from mechopt.optimize.evaluation.workers import Timed, Workers
from mechopt.optimize.files.copies import write_copies
from mechopt.optimize.model import Model, Outcome
from mechopt.optimize.study.study import Study

WORKERS_DIED = "each Dask worker that took this trial died, as from a crash or a lack of memory"

_CONNECT_SECONDS = 4
_COUNTING_SECONDS = 1.0
_QUIET_SECONDS = 5.0  # time for Dask to replace a worker that has died
_SUSPECT_PIECES = 64


class DaskWorkers(Workers):
    """Every batch carries the study, so a worker may join, leave or die at any time.

    The coroutines run on the client's event loop, and only they touch the state of the batches.
    """

    batch_seconds = (0.15, 1.5)  # Dask spends about 18 ms on a task

    def __init__(self, study: Study, address: str) -> None:
        self._study, self._address = study, address
        self._key = uuid.uuid4().hex
        self._task = functools.partial(remote.evaluate_batch, self._key, PackedStudy.of(study))
        self._client = _connect(address)
        self._unfinished: set[Future[Any]] = set()
        self._on_cluster = self._submitted = 0
        self._given_up = 0
        self._admission = asyncio.Lock()
        self._threads = sum(self._client.nthreads().values())
        self._start(self._follow_size())

    @property
    def count(self) -> int:
        return self._threads

    def submit(self, batch: Batch) -> Future[Timed]:
        return self._start(self._evaluate(batch))

    def close(self) -> None:
        for future in list(self._unfinished):
            future.cancel()
        with contextlib.suppress(Exception):  # the cluster may be what ended the run
            if self._client.status == "running":
                self._client.run(
                    remote.forget, self._key, on_error="ignore", callback_timeout=_CONNECT_SECONDS
                )
        with contextlib.suppress(Exception):
            self._client.close(timeout=_CONNECT_SECONDS)

    def _start(self, work: Coroutine[Any, Any, Any]) -> Future[Any]:
        if self._client.status == "closed":
            work.close()
            raise self._failure("the connection is closed")
        future = asyncio.run_coroutine_threadsafe(work, self._client.loop.asyncio_loop)
        self._unfinished.add(future)
        future.add_done_callback(self._unfinished.discard)
        return future

    async def _follow_size(self) -> None:
        """Count the threads as workers come and go, and say so when there are none."""
        say_at: float | None = 0.0
        while True:
            if self._threads:
                say_at = time.monotonic() + _QUIET_SECONDS
            elif say_at is not None and time.monotonic() >= say_at:
                say_at = None
                warn(
                    f"{self._address}: the scheduler has no workers, so the run waits for some. "
                    f"Start them with `dask worker {self._address}`."
                )
            await asyncio.sleep(_COUNTING_SECONDS)
            with contextlib.suppress(MechoptError):  # the batches report a scheduler that is lost
                self._threads = sum((await self._workers()).values())

    async def _evaluate(self, batch: Batch) -> Timed:
        async with self._admission:
            pass
        given_up_before = self._given_up
        if timed := await self._attempt(batch):
            return timed
        # Dask blames every batch that a dying worker held. So new ones wait until those under
        # way have ended, and if several are blamed, each is tried again alone.
        async with self._admission:
            while self._on_cluster:
                await asyncio.sleep(0.05)
            if len(batch.numbers) == 1 and self._given_up == given_up_before + 1:
                return self._failed(batch)
            return await self._isolate(batch)

    async def _isolate(self, batch: Batch) -> Timed:
        """Try `batch` piece by piece, down to the trials that kill their workers."""
        count = len(batch.numbers)
        results = []
        for rows in np.array_split(np.arange(count), min(count, _SUSPECT_PIECES)):
            designs = {name: values[rows] for name, values in batch.designs.items()}
            piece = Batch(batch.numbers[rows], designs, batch.overrides)
            if timed := await self._attempt_alone(piece):
                results.append(timed)
            elif len(rows) > 1:
                results.append(await self._isolate(piece))
            else:
                results.append(self._failed(piece))
        return Trials.join([trials for trials, _ in results]), sum(took for _, took in results)

    async def _attempt_alone(self, batch: Batch) -> Timed | None:
        """None if its worker dies. It is tied to one, so that Dask feeds no more workers to it."""
        while not (workers := await self._workers()):
            await asyncio.sleep(_COUNTING_SECONDS)
        worker = next(iter(workers))
        attempt = asyncio.ensure_future(self._attempt(batch, worker))
        try:
            while not attempt.done() and worker in await self._workers():
                await asyncio.wait([attempt], timeout=_COUNTING_SECONDS)
            return attempt.result() if attempt.done() else None
        finally:
            attempt.cancel()

    async def _workers(self) -> dict[str, int]:
        """The number of threads at each address."""
        with self._reporting():
            return await self._client.nthreads()

    async def _attempt(self, batch: Batch, worker: str | None = None) -> Timed | None:
        """None if Dask gives the batch up, after as many workers' deaths as it allows."""
        from distributed import KilledWorker

        self._on_cluster += 1
        self._submitted += 1
        with self._reporting():
            try:
                # Inside a partial, Dask does not search the batch for keys and futures.
                trials, seconds, files = await self._client.submit(
                    functools.partial(self._task, batch),
                    key=f"mechopt-{self._key}-{self._submitted}",
                    priority=-self._submitted,
                    workers=worker,
                )
            except KilledWorker:
                self._given_up += 1
                return None
            finally:
                self._on_cluster -= 1
        for workspace, contents in files.items():
            write_copies(Path(workspace), contents)
        return trials, seconds

    def _failed(self, batch: Batch) -> Timed:
        return Pipeline(self._study, _WorkerKiller()).timed(batch)

    @contextlib.contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except (MechoptError, MemoryError):
            raise
        except Exception as error:
            raise self._failure(f"{type(error).__name__}: {error}") from None

    def _failure(self, cause: str) -> MechoptError:
        return MechoptError(
            f"{self._address}: the cluster failed: {cause}. Check that it is up, and that its "
            "workers have this version of mechopt."
        )


class _WorkerKiller(Model):
    """Stands in for the model on a design that no worker survives."""

    def evaluate_batch(self, parameters: Mapping[str, Any], count: int) -> Outcome:
        return Outcome.failure(WORKERS_DIED)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask, which is not installed. Install mechopt with its extra "
            "`cluster`: pip install '.[cluster]' in the project's folder."
        ) from None
    for logger in ("distributed", "distributed.client", "tornado.application"):
        logging.getLogger(logger).setLevel(logging.CRITICAL)  # we report what goes wrong
    try:
        if not address.strip():  # Dask would start a cluster of its own
            raise ValueError("the address is empty")
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception as error:
        raise InputError(
            f"--scheduler {address}: no Dask scheduler answers there ({error}). Start one with "
            "`dask scheduler`, and give the address that it prints, like tcp://127.0.0.1:8786."
        ) from None
