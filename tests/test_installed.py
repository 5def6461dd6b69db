"""The package as users get it: from a wheel or a git URL, outside the checkout."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

PROJECT = Path(__file__).parents[1]
PIP = [sys.executable, "-m", "pip", "--isolated", "-q"]
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]


def call(*words, **options):
    finished = subprocess.run(
        list(map(str, words)), capture_output=True, text=True, check=False, **options
    )
    assert finished.returncode == 0, finished.stderr
    return finished.stdout


def as_wheel(source):
    call(*PIP, "wheel", *OFFLINE, "-w", source.parent, source)
    return next(source.parent.glob("*.whl"))


def as_git_url(source):
    if shutil.which("git") is None:
        pytest.skip("needs git")
    git = ["git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for words in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Copy"]):
        call(*git, *words)
    return f"git+{source.as_uri()}"


def installed(folder, packed_as):
    source = folder / "source"
    shutil.copytree(
        PROJECT / "mechopt", source / "mechopt", ignore=shutil.ignore_patterns("__pycache__")
    )
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(PROJECT / name, source)
    call(*PIP, "install", *OFFLINE, "--no-compile", "--target", folder / "site", packed_as(source))
    (folder / "empty").mkdir()
    return folder / "site"


def run_pump(site, *words, **environment):
    options = {
        "cwd": site.parent / "empty",
        "env": os.environ | environment | {"PYTHONPATH": str(site)},
    }
    assert str(site) in call(sys.executable, "-c", "import mechopt; print(mechopt)", **options)
    [program] = site.glob("*/mechopt.exe" if os.name == "nt" else "bin/mechopt")
    return json.loads(call(program, "run", "rod-pump", "--json", *words, **options))


def test_from_a_wheel_with_several_workers_on_a_cold_cache(tmp_path):
    site = installed(tmp_path, as_wheel)
    assert len(run_pump(site, "--jobs", 4)["pareto"]) == 48
    written = {path.name for path in (tmp_path / "empty/results/rod-pump").iterdir()}
    assert written >= {
        "study.toml",
        "run.json",
        "trials",
        "pareto.csv",
        "pareto.png",
        "report.html",
    }
    shipped = {path.relative_to(site) for path in site.glob("mechopt/**/*.*")}
    assert shipped >= {
        path.relative_to(tmp_path / "source") for path in tmp_path.glob("source/mechopt/**/*.*")
    }


def test_from_a_git_url_where_no_cache_can_be_written(tmp_path):
    site = installed(tmp_path, as_git_url)
    # A file in each cache folder's place stops even the superuser.
    for package in site.glob("mechopt/**/__init__.py"):
        (package.parent / "__pycache__").touch()
    (blocked := tmp_path / "blocked").touch()
    homes = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(blocked / "home"))
    assert len(run_pump(site, "--no-report", **homes)["pareto"]) == 48
    assert not list(tmp_path.rglob("*.nbi"))
