"""The standard streams, which may be closed from the start or lose their reader in the night."""

from __future__ import annotations

import os
import sys
from typing import TextIO


def prepare_streams() -> None:
    """Fill the place of a closed stream, or else some file or pipe would take its number."""
    while (number := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(number, True)
    os.close(number)
    for number, name in enumerate(("stdout", "stderr"), 1):
        if getattr(sys, name) is None:
            setattr(sys, name, os.fdopen(number, "w", closefd=False))
        if hasattr(stream := getattr(sys, name), "reconfigure"):
            stream.reconfigure(errors="replace")  # for a console that has no ≤ or µ


def remark(text: str) -> None:
    """A line on standard error. The work goes on if nobody reads it any more."""
    try:
        print(text, file=sys.stderr, flush=True)
    except OSError:
        discard(sys.stderr)


def discard(stream: TextIO) -> None:
    """Give up on `stream`, which Python would otherwise try to write again as it ends."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
