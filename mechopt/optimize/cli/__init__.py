"""The command line: a thin layer over the Python API, with one module for each command."""

from __future__ import annotations

import importlib
import math
import signal
import sys
import threading
import time
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from mechopt.optimize.cli.parser import parse_arguments
from mechopt.optimize.cli.streams import finish_streams, prepare_streams, writing_output
from mechopt.optimize.errors import InputError, MechoptError, MechoptWarning, printable
from mechopt.optimize.files.commands import as_meant
from mechopt.optimize.files.memory import is_lack_of_memory
from mechopt.optimize.files.remarks import remark

# From a batch queue, a terminal that is closed, and Ctrl-Break on Windows.
_REQUESTS_TO_END = ("SIGTERM", "SIGHUP", "SIGBREAK")
_SAVING_SECONDS = 10.0


def main(words: Sequence[str] | None = None) -> int:
    """Run one command. The status is 0 if the work was done, 2 for bad input, and otherwise 1."""
    prepare_streams()
    try:
        with warnings.catch_warnings(), _ending_gently(), writing_output():
            warnings.simplefilter("always", MechoptWarning)
            warnings.showwarning = _show_warning
            _carry_out([as_meant(word) for word in (sys.argv[1:] if words is None else words)])
    except MechoptError as error:
        _tell(f"error: {error}", error)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt as stop:
        _tell("interrupted.", stop)
        return 1
    except BrokenPipeError:
        pass  # the reader, such as `head`, has seen enough
    except Exception as error:
        if is_lack_of_memory(error):
            error.__traceback__ = None  # frees what the work held, to have room for the message
            _tell(f"error: {_memory_fault(error)}", error)
        elif isinstance(error, OSError):
            _tell(f"error: {_system_fault(error)}", error)
        else:
            raise
        return 1
    finally:
        finish_streams()
    return 0


def _memory_fault(error: Exception) -> str:
    detail = "".join(f" ({line})" for line in str(error).strip().splitlines()[-1:])
    remedy = "Close other programs, or use fewer --jobs or less data."
    return f"there is not enough memory{detail}. {remedy}"


def _system_fault(error: OSError) -> str:
    cause = error.strerror or error
    if error.filename is None:
        return f"reading or writing failed: {cause}. Check the disk and its free space."
    return f"{error.filename}: {cause}. Check the name and your access."


@contextmanager
def _ending_gently() -> Iterator[None]:
    """Treat a request to end like Ctrl-C. One that is repeated must not cut the saving short."""
    requests = [getattr(signal, name) for name in _REQUESTS_TO_END if hasattr(signal, name)]
    heeded = [each for each in requests if signal.getsignal(each) == signal.SIG_DFL]  # not nohup
    if threading.current_thread() is not threading.main_thread():
        heeded = []
    heard_at = -math.inf

    def handle_with(handler: Any) -> None:
        for request in heeded:
            signal.signal(request, handler)

    def interrupt(*details: object) -> None:
        nonlocal heard_at
        if time.monotonic() > heard_at + _SAVING_SECONDS:
            heard_at = time.monotonic()
            raise KeyboardInterrupt

    handle_with(interrupt)
    try:
        yield
    finally:
        handle_with(signal.SIG_DFL)


def _carry_out(words: list[str]) -> None:
    arguments = parse_arguments(words)
    if arguments.version:
        from importlib.metadata import version

        print("mechopt", version("mechopt"))
        return
    module = "import_" if arguments.command == "import" else arguments.command
    importlib.import_module(f"mechopt.optimize.cli.commands.{module}").main(arguments)


def _show_warning(message: Warning | str, *details: Any, **more: Any) -> None:
    _tell(f"warning: {message}")


def _tell(message: str, error: BaseException | None = None) -> None:
    message = " ".join([message, *getattr(error, "__notes__", [])])
    remark(f"mechopt: {printable(message)}")
