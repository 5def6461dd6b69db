"""The decorators, and a cache that is never stale and never in the way."""

import importlib
import pkgutil
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest
from numba.core.typing.templates import builtin_registry
from numba.extending import overload_method

import mechopt.mechanisms
from mechopt.optimize.model.kernel_cache import KernelCache
from mechopt.optimize.model.kernel_ingredients import ingredients_of
from mechopt.optimize.model.kernels import formula, kernel, step

FILES = {
    "gear_constants.py": "RATIO = 2.0\nOFFSET = 1.0\n",
    "gear_steps.py": """
from typing import NamedTuple
from gear_constants import RATIO
from mechopt.optimize.model.kernels import formula, step

class Speeds(NamedTuple):
    fast: float
    slow: float

@formula
def speeds(speed):
    return Speeds(speed * RATIO, speed / RATIO)

@step
def output(speed, slip=0.0):
    return speeds(speed).fast - slip
""",
    "gear_kernel.py": """
import gear_constants
from gear_steps import output
from mechopt.optimize.model.kernels import kernel

@kernel
def drive(speed):
    return output(speed) + gear_constants.OFFSET
""",
}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A small model in three files, whose cache is in `cache`."""
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    with monkeypatch.context() as patch:
        patch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
        numba.config.reload_config()
        yield tmp_path
    numba.config.reload_config()


def drive():
    """The kernel's answer when imported anew, and whether it came from the cache."""
    for name in FILES:
        sys.modules.pop(Path(name).stem, None)
    function = importlib.import_module("gear_kernel").drive
    return function(10.0), bool(function.stats.cache_hits)


def cached_files(folder):
    return [path for path in (folder / "cache").rglob("*") if path.is_file()]


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_a_kernel_is_compiled_once_even_if_its_comments_change(folder):
    assert drive() == (21, False)
    edit(folder / "gear_kernel.py", "@kernel", "# A remark.\n@kernel")
    assert drive() == (21, True)


@pytest.mark.parametrize(
    ("name", "old", "new", "answer"),
    [
        ("gear_kernel.py", " + gear", " - gear", 19),
        ("gear_steps.py", ".fast - slip", ".slow - slip", 6),
        ("gear_steps.py", "@step", "@formula", 21),
        ("gear_steps.py", "slip=0.0", "slip=0.5", 20.5),
        ("gear_steps.py", "speed * RATIO", "speed + RATIO", 13),
        ("gear_steps.py", "fast: float\n    slow", "slow: float\n    fast", 6),
        ("gear_constants.py", "RATIO = 2.0", "RATIO = 3.0", 31),
        ("gear_constants.py", "OFFSET = 1.0", "OFFSET = 2.0", 22),
    ],
)
def test_a_change_in_anything_that_a_kernel_uses_is_noticed(folder, name, old, new, answer):
    drive()
    edit(folder / name, old, new)
    assert drive() == (answer, False)
    assert drive() == (answer, True)
    assert len(cached_files(folder)) == 1


HELPERS = {
    "vectorize": "@numba.vectorize\ndef output(speed): return speed * 2",
    "cfunc": "@numba.cfunc('f8(f8)')\ndef output(speed): return speed * 2",
    "overload": """
def output(speed): pass
@overload(output)
def compiled(speed): return lambda speed: speed * 2
""",
    "lower_builtin": """
def output(speed): pass
type_callable(output)(lambda context: lambda speed: speed)
@lower_builtin(output, numba.float64)
def lower(context, builder, signature, given): return builder.fmul(given[0], given[0].type(1 * 2))
""",
}


@pytest.mark.parametrize("kind", HELPERS)
def test_a_change_in_numbas_other_kinds_of_helper_is_never_missed(folder, kind):
    head = "import numba\nfrom numba.extending import *\n"
    (folder / "gear_steps.py").write_text(head + HELPERS[kind])
    assert drive() == (21, False)
    edit(folder / "gear_steps.py", "* 2", "* 3")
    assert drive() == (31, False)


def test_an_overloaded_method_counts_though_the_kernel_does_not_name_its_code(monkeypatch):
    for taught in ("functions", "attributes", "globals"):  # numba would never forget it
        monkeypatch.setattr(builtin_registry, taught, [*getattr(builtin_registry, taught)])
    geared = kernel(lambda speed: speed.geared())
    before = ingredients_of(geared)
    overload_method(numba.types.Float, "geared")(lambda speed: lambda speed: 2 * speed)
    assert ingredients_of(geared) != before


def test_every_shipped_kernel_can_be_cached():
    found = pkgutil.walk_packages(mechopt.mechanisms.__path__, "mechopt.mechanisms.")
    values = [
        value for each in found for value in vars(importlib.import_module(each.name)).values()
    ]
    kernels = [each for each in values if isinstance(getattr(each, "_cache", None), KernelCache)]
    assert len(kernels) > 3
    assert all(ingredients_of(each) for each in kernels)


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[: len(content) // 2],
        lambda content: content[:900] + bytes([content[900] ^ 1]) + content[901:],
    ],
    ids=["emptied", "cut short", "one bit wrong"],
)
def test_a_damaged_file_is_replaced(folder, damage):
    drive()
    [path] = cached_files(folder)
    path.write_bytes(damage(path.read_bytes()))
    assert [drive(), drive()] == [(21, False), (21, True)]


def test_a_kernel_runs_where_no_folder_can_hold_the_cache(folder, monkeypatch):
    # Files stand where the folders should go, which stops the superuser too.
    for name in ("cache", "__pycache__"):
        (folder / name).touch()
    monkeypatch.setattr("numba.core.caching.AppDirs.user_cache_dir", str(folder / "cache"))
    assert [drive(), drive()] == [(21, False)] * 2


def test_a_kernel_runs_where_saving_fails_and_leaves_no_litter(folder):
    drive()
    [path] = cached_files(folder)
    path.unlink()
    path.mkdir()
    assert [drive(), drive()] == [(21, False)] * 2
    assert not cached_files(folder)


def test_processes_may_share_a_cold_cache(folder):
    processes = [
        subprocess.Popen(
            [sys.executable, "-c", f"from gear_kernel import drive; print(drive({speed}))"],
            cwd=folder,
            stdout=subprocess.PIPE,
        )
        for speed in ("10.0", "10.0", "7")
    ]
    assert [float(process.communicate()[0]) for process in processes] == [21, 21, 15]
    assert len(cached_files(folder)) == 2
    assert drive() == (21, True)


@pytest.mark.parametrize("decorator", [step, formula])
def test_a_step_serves_arrays_and_kernels_and_both_divide_by_zero(folder, decorator):
    @decorator
    def ratio(a, b):
        return a / b

    @kernel
    def compiled(a, b):
        return ratio(a, b)

    assert ratio(np.array([1.0, 3.0]), 2).tolist() == [0.5, 1.5]
    assert (compiled(3.0, 2.0), compiled(1.0, 0.0)) == (1.5, np.inf)
