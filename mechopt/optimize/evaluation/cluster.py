"""Evaluating on a Dask cluster, through joblib's backend for it."""

from __future__ import annotations

import contextlib
import functools
import logging
import uuid
import warnings
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from mechopt.optimize.errors import InputError, MechoptError
from mechopt.optimize.evaluation import remote
from mechopt.optimize.evaluation.dispatch import Dispatcher, Pace
from mechopt.optimize.evaluation.evaluator import as_columns, decode
from mechopt.optimize.evaluation.parcel import Parcel
from mechopt.optimize.evaluation.trials import Columns, Trials
from mechopt.optimize.files.copies import write_copies
from mechopt.optimize.search.base import Proposal
from mechopt.optimize.study.study import Study

_CONNECT_SECONDS = 4
_WORKER_SECONDS = 30


class ClusterDispatcher(Dispatcher):
    """Every chunk carries the study, so a worker may join, leave or die at any time."""

    def __init__(self, study: Study, address: str) -> None:
        self._address = address
        self._client = _connect(address)
        super().__init__(study, jobs=1)
        self._pace = Pace(shortest=0.15, longest=1.5)  # Dask spends about 18 ms on a task
        self._in_flight: Any = None
        self._key = uuid.uuid4().hex
        self._task = functools.partial(remote.evaluate_chunk, self._key, Parcel.of(study))

    def close(self) -> None:
        super().close()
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

    def prototype(self) -> Trials | None:
        if self.study.prototype is None:
            return None
        [(trials, _)] = self._remotely([(np.zeros(1, np.int64), as_columns(self.study.prototype))])
        return trials

    def _check_model(self) -> None:
        """A solver need only be installed on the workers."""

    def _timed_chunks(self, proposal: Proposal) -> Iterator[tuple[Trials, float]]:
        chunks = self._chunks(proposal, max(self._capacity(), 2))
        designs = ((chunk.numbers, decode(self.study.problem, chunk.points)) for chunk in chunks)
        self._in_flight = self._remotely(designs)
        return self._in_flight

    def _capacity(self) -> int:
        with self._reporting():
            return sum(self._client.nthreads().values())

    def _remotely(self, chunks: Iterable[tuple[Any, Columns]]) -> Iterator[tuple[Trials, float]]:
        from joblib import Parallel, delayed, parallel_config

        with self._reporting():
            with parallel_config("dask", client=self._client) as settings:
                # Where the cluster has one thread, joblib would do the work here.
                backend = settings["backend"]
                counted = backend.effective_n_jobs
                backend.effective_n_jobs = lambda n_jobs: max(counted(n_jobs), 2)
                parallel = Parallel(
                    max(self._capacity(), 2), return_as="generator_unordered", batch_size=1
                )
            # Arrays as arguments would be scattered to one worker, and be lost with it.
            tasks = (delayed(functools.partial(self._task, *chunk))() for chunk in chunks)
            for trials, seconds, files in parallel(tasks):
                if files and self._workspace is not None:
                    write_copies(self._workspace, files)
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
