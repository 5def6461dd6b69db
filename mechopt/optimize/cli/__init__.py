"""The command line: a thin layer over the Python API, with one module for each command."""

from __future__ import annotations

import importlib
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from mechopt.optimize.cli.parser import parse_arguments
from mechopt.optimize.cli.streams import discard, prepare_streams, remark
from mechopt.optimize.errors import InputError, MechoptError, MechoptWarning, printable


def main(words: Sequence[str] | None = None) -> int:
    """Run one command. The status is 0 if the work was done, 2 for bad input, and otherwise 1."""
    prepare_streams()
    try:
        with warnings.catch_warnings(), _ending_gently():
            warnings.simplefilter("always", MechoptWarning)
            warnings.showwarning = _show_warning
            _carry_out(list(sys.argv[1:] if words is None else words))
            sys.stdout.flush()
    except MechoptError as error:
        _tell(f"error: {error}", error)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt as stop:
        _tell("interrupted.", stop)
        return 1
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        discard(sys.stdout)
    except OSError as error:
        _tell(f"error: {_system_fault(error)}", error)
        try:
            sys.stdout.flush()
        except OSError:
            discard(sys.stdout)
        return 1
    return 0


def _system_fault(error: OSError) -> str:
    cause = error.strerror or error
    if error.filename is None:
        return f"reading or writing failed: {cause}. Check the disk and its free space."
    return f"{error.filename}: {cause}. Check the name and your access."


@contextmanager
def _ending_gently() -> Iterator[None]:
    """Treat a request to terminate, as from a batch system, like Ctrl-C."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    usual = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, usual)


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
