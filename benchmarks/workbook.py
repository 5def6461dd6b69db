"""Designs a second for the shipped workbook on one core, beside the library's own model of it."""

from __future__ import annotations

import contextlib
import io
import time
from collections.abc import Iterator

import numpy as np

import mechopt
from benchmarks.measuring import Result, best_seconds
from mechopt.optimize.evaluation.batch import decode
from mechopt.optimize.evaluation.evaluator import Evaluator
from mechopt.optimize.search.lptau import lptau_points

DESIGNS = 128


def measure() -> Iterator[Result]:
    import formulas

    study, numbers = mechopt.load_study("workbook-spring"), np.arange(1, DESIGNS + 1)
    designs = decode(study.problem, lptau_points(numbers, len(study.problem.variables)))
    names = [*designs, *(name for name in study.model.cells if name not in study.model.given)]
    keys = [f"'[spring.xlsx]'!{name.upper()}" for name in names]
    with contextlib.redirect_stderr(io.StringIO()):  # its progress bar
        book = formulas.ExcelModel().loads(str(study.folder / "spring.xlsx")).finish()
    compiled = book.compile(keys[: len(designs)], keys[len(designs) :])
    rows = list(zip(*(column.tolist() for column in designs.values()), strict=True))
    with Evaluator(study) as evaluator:
        mass = evaluator.evaluate(numbers, designs).columns["mass"][-1]
        theirs = compiled(*rows[-1])[names.index("mass") - len(designs)].value.item()
        assert abs(theirs / mass - 1) < 1e-12, "the two do not calculate the same"
        ours, stock = best_seconds(
            lambda: evaluator.evaluate(numbers, designs),
            lambda: [compiled(*row) for row in rows],
            repeats=3,
            clock=time.perf_counter,  # ours is calculated in a worker process
        )
    yield Result(
        "workbook-spring, 13 formulas",
        DESIGNS / ours,
        "designs/s",
        "formulas' ExcelModel.compile",
        DESIGNS / stock,
        at_least=1,
    )
