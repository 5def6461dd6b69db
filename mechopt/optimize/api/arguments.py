"""The arguments of the public functions, checked: a wrong one gets an `InputError`."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import numpy as np

from mechopt.optimize.errors import InputError
from mechopt.optimize.study.search_settings import check_whole

MOST_JOBS = 1024


def wrong_type(name: str, value: object, wanted: str) -> InputError:
    return InputError(f"{name}: {repr(value)[:60]} is a {type(value).__name__}. Give {wanted}.")


def as_path(value: object, name: str, wanted: str = "a path") -> Path:
    """With ``~`` for the home folder, which a shell leaves in ``--out=~/run`` and Python always."""
    text = os.fspath(value) if isinstance(value, os.PathLike) else value
    if not isinstance(text, str):
        raise wrong_type(name, value, wanted)
    if "\0" in text:
        raise InputError(f"{name}: {text[:60]!r} is no path. Write it with forward slashes.")
    return Path(os.path.expanduser(text))  # noqa: PTH111 (leaves the name of an unknown user)


def optional_path(value: object, name: str) -> Path | None:
    return None if value is None else as_path(value, name)


def as_flag(value: object, name: str) -> bool:
    if not isinstance(value, int | np.bool_ | None):
        raise wrong_type(name, value, "True or False")
    return bool(value)


def as_address(value: object) -> str | None:
    if not isinstance(value, str | None):
        raise wrong_type("scheduler", value, 'an address, such as "tcp://127.0.0.1:8786"')
    return value


def plain_number(value: Any) -> Any:
    return int(value) if isinstance(value, np.integer) else value


def worker_count(jobs: int | None) -> int:
    """`jobs`, checked; or the cores that this process may use."""
    if jobs is not None:
        check_whole("jobs", jobs := plain_number(jobs), 1, MOST_JOBS)
        return jobs
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
