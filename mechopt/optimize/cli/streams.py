"""The standard streams, which may be closed, lose their reader, or lack a character."""

from __future__ import annotations

import codecs
import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from mechopt.optimize.files.commands import code_of

_SPELLED_OUT = {
    **{"≤": "<=", "≥": ">=", "≈": "~", "±": "+/-", "∞": "inf", "→": "->", "←": "<-", "…": "..."},
    **{"×": "x", "·": "*", "°": "deg", "µ": "u", "μ": "u", "Ω": "ohm", "⌀": "dia ", "•": "*"},
    **{"τ": "tau", "π": "pi", "ω": "omega", "η": "eta", "δ": "delta", "φ": "phi", "χ": "chi"},
    **dict.fromkeys("−–—⁻", "-"),
    **dict.fromkeys("\u00a0\u202f", " "),
    **dict(zip("⁰¹²³⁴⁵⁶⁷⁸⁹₁₂", "012345678912", strict=True)),
    **dict(zip("▁▂▃▄▅▆▇█", "_.:-=+*#", strict=True)),
}


def prepare_streams() -> None:
    """Fill the place of a closed stream, or else some file or pipe would take its number."""
    while (number := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(number, True)
    os.close(number)
    codecs.register_error("spell_out", _spell_out)
    for number, name in enumerate(("stdout", "stderr"), 1):
        if getattr(sys, name) is None:
            setattr(sys, name, os.fdopen(number, "w", closefd=False))
        if hasattr(stream := getattr(sys, name), "reconfigure"):
            stream.reconfigure(errors="spell_out")


@contextmanager
def writing_output() -> Iterator[None]:
    """Raise `BrokenPipeError` when the reader has gone, which Windows calls an invalid argument."""
    try:
        yield
        sys.stdout.flush()
    except OSError as error:
        if error.errno == errno.EINVAL and error.filename is None and _output_is_lost():
            raise BrokenPipeError from None
        raise


def finish_streams() -> None:
    """Give up on a stream that fails, which Python would try to write again as it ends."""
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _output_is_lost() -> bool:
    try:
        print(flush=True)
    except OSError:
        return True
    return False


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """For an encoding that lacks ≤ or a user's letters, as that of a pipe on Windows does."""
    assert isinstance(error, UnicodeEncodeError)
    lacking = error.object[error.start : error.end]
    return "".join(_SPELLED_OUT.get(each) or code_of(each) for each in lacking), error.end
