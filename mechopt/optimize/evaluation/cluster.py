"""Evaluating on a Dask cluster, through joblib's backend for it."""

from __future__ import annotations

import contextlib
import functools
import logging
import uuid
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from mechopt.optimize.errors import InputError, MechoptError
from mechopt.optimize.evaluation import remote
from mechopt.optimize.evaluation.batch import Batch
from mechopt.optimize.evaluation.remote import PackedStudy
from mechopt.optimize.evaluation.trials import Trials
from mechopt.optimize.files.copies import write_copies
from mechopt.optimize.study.study import Study

_CONNECT_SECONDS = 4
_WORKER_SECONDS = 30


class DaskWorkers:
    """Every batch carries the study, so a worker may join, leave or die at any time."""

    batch_seconds = (0.15, 1.5)  # Dask spends about 18 ms on a task

    def __init__(self, study: Study, address: str) -> None:
        self._address = address
        self._client = _connect(address)
        self._in_flight: Any = None
        self._key = uuid.uuid4().hex
        self._task = functools.partial(remote.evaluate_batch, self._key, PackedStudy.of(study))

    def close(self) -> None:
        if self._in_flight is not None:
            with warnings.catch_warnings(action="ignore"):  # joblib's, about abandoned chunks
                self._in_flight.close()
        with contextlib.suppress(Exception):  # the cluster may be what ended the run
            if self._client.status == "running":
                self._client.run(
                    remote.forget, self._key, on_error="ignore", callback_timeout=_CONNECT_SECONDS
                )
        with contextlib.suppress(Exception):
            self._client.close(timeout=_CONNECT_SECONDS)

    def count_for(self, seconds: float) -> int:
        with self._reporting():
            return max(sum(self._client.nthreads().values()), 2)

    def results(self, batches: Iterator[Batch], workers: int) -> Iterator[tuple[Trials, float]]:
        self._in_flight = self._remotely(batches, workers)
        return self._in_flight

    def _remotely(self, batches: Iterable[Batch], workers: int) -> Iterator[tuple[Trials, float]]:
        from joblib import Parallel, delayed, parallel_config

        with self._reporting():
            with parallel_config("dask", client=self._client) as settings:
                # Where the cluster has one thread, joblib would do the work here.
                backend = settings["backend"]
                counted = backend.effective_n_jobs
                backend.effective_n_jobs = lambda n_jobs: max(counted(n_jobs), 2)
                parallel = Parallel(workers, return_as="generator_unordered", batch_size=1)
            # Arrays as arguments would be scattered to one worker, and be lost with it.
            tasks = (delayed(functools.partial(self._task, batch))() for batch in batches)
            for trials, seconds, files in parallel(tasks):
                for workspace, contents in files.items():
                    write_copies(Path(workspace), contents)
                yield trials, seconds

    @contextlib.contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except MechoptError:
            raise
        except Exception as error:
            raise MechoptError(
                f"{self._address}: the cluster failed: {type(error).__name__}: {error}. Check that "
                "it is up, and that its workers have this version of mechopt."
            ) from None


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
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception as error:
        raise InputError(
            f"--scheduler {address}: no Dask scheduler answers there ({error}). Start one with "
            "`dask scheduler`, and give the address that it prints, like tcp://127.0.0.1:8786."
        ) from None
    try:
        client.wait_for_workers(1, timeout=_WORKER_SECONDS)
    except TimeoutError:
        client.close()
        raise MechoptError(
            f"{address}: the scheduler has no workers. Start some with `dask worker {address}`."
        ) from None
    return client
