"""Telling a lack of memory from a damaged file or a fault of the program."""

from __future__ import annotations

import errno
import re

# Where a queue limits a job's memory, libraries and threads are refused it too.
_WORDS = re.compile(
    "can't start new thread|failed to launch worker thread|failed to map segment"
    "|cannot allocate memory|out of memory|bad_alloc|paging file is too small",
    re.IGNORECASE,
)


def is_lack_of_memory(error: BaseException) -> bool:
    return (
        isinstance(error, MemoryError)
        or getattr(error, "errno", None) == errno.ENOMEM
        or _WORDS.search(str(error)) is not None
        or (error.__cause__ is not None and is_lack_of_memory(error.__cause__))
    )
