"""How many workers to use."""

from __future__ import annotations

import os

from mechopt.optimize.study.search_settings import check_whole

MOST_JOBS = 1024


def worker_count(jobs: int | None) -> int:
    """`jobs`, checked; or the cores that this process may use."""
    if jobs is not None:
        check_whole("jobs", jobs, 1, MOST_JOBS)
        return jobs
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
