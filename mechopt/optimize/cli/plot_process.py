"""Drawing the Pareto plot on another core.

Importing Matplotlib and drawing take longer than a short run and its verification together.
"""

from __future__ import annotations

import contextlib
import gc
import os
import subprocess
import sys
import threading
from pathlib import Path
from typing import Self

_START = (
    "import sys; sys.path.append(sys.argv[1]);"
    "from mechopt.optimize.cli.plot_process import serve; serve()"
)
# Beside a longer run the saving is nothing, and the memory is better given back.
_PATIENCE_SECONDS = 10.0


class PlotProcess:
    """If it is not `wanted`, or fails in any way, it simply has not `drawn` the plot."""

    def __init__(self, *, wanted: bool) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        if wanted and (cores or 1) > 1:
            command = [sys.executable, "-P", "-c", _START, str(Path(__file__).parents[3])]
            quiet = subprocess.DEVNULL
            with contextlib.suppress(OSError):
                self._process = subprocess.Popen(command, 0, None, subprocess.PIPE, quiet, quiet)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        if self._process is not None:
            with self._process:
                self._process.kill()

    def draw(self, run: Path) -> None:
        if self._process is not None and self._process.stdin is not None:
            with contextlib.suppress(OSError), self._process.stdin as pipe:
                pipe.write(os.fsencode(run.absolute()))

    def drawn(self) -> bool:
        """Waits for it."""
        return self._process is not None and self._process.wait() == 0


def serve() -> None:
    gc.disable()
    (giving_up := threading.Timer(_PATIENCE_SECONDS, os._exit, [1])).daemon = True
    giving_up.start()
    from mechopt.optimize.report.pareto_plot import save_pareto_plot
    from mechopt.optimize.selection.selecting import Selection
    from mechopt.optimize.storage.folder import PARETO_PLOT, RunFolder

    run = os.fsdecode(sys.stdin.buffer.read())
    giving_up.cancel()
    if run:
        save_pareto_plot(Selection.under(RunFolder.open(run)), Path(run, PARETO_PLOT))
    os._exit(0 if run else 1)
