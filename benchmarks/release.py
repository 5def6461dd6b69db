"""Release 0.1.0 as a peer: its source, to be run in this environment."""

from __future__ import annotations

import io
import subprocess
import tarfile
import tempfile
from pathlib import Path

RELEASE = "5a29ca0"
PROJECT = Path(__file__).parents[1]


def release_folder() -> Path:
    """A folder to put on PYTHONPATH. It is kept, so that its kernels are compiled only once."""
    folder = Path(tempfile.gettempdir(), f"mechopt-{RELEASE}")
    if not (folder / "mechopt").is_dir():
        command = ["git", "-C", str(PROJECT), "archive", RELEASE, "mechopt"]
        archive = subprocess.run(command, capture_output=True, check=True).stdout
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
    return folder
