"""Writing a user's script and study into a test's folder."""

import signal
import textwrap
import time

import psutil

import mechopt

TABLES = """
[variables]
x = { range = [0, 1] }
[criteria]
mass = "min"
[search]
evaluations = 7
"""
#: The values of x in the seven trials.
POINTS = [0.5, 0.25, 0.75, 0.125, 0.625, 0.375, 0.875]


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(textwrap.dedent(text), "utf-8")


def study_with(folder, script, keys='model = "beam.py:evaluate"', **others):
    files = {f"{name}.py": text for name, text in others.items()}
    write(folder, {"beam.py": script, "study.toml": textwrap.dedent(keys) + TABLES, **files})
    return folder / "study.toml"


def run_with(folder, *arguments, jobs=1, **others):
    study = study_with(folder, *arguments, **others)
    return mechopt.run(study, out=folder / "run", report=False, jobs=jobs)


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


def has_ended(process_id):
    try:
        return psutil.Process(process_id).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def heed_ctrl_c():
    """For a child process, which would ignore it if the tests run as a background job."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
