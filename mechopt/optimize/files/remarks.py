"""Standard error, which may lose its reader or its disk in the night."""

from __future__ import annotations

import contextlib
import sys


def remark(text: str, end: str = "\n") -> None:
    """Write on standard error. The work goes on if nobody reads it any more."""
    if sys.stderr is not None:
        with contextlib.suppress(OSError, ValueError):
            sys.stderr.write(text + end)
            sys.stderr.flush()
