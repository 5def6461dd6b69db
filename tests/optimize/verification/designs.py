"""Verifying one chosen design of a small study."""

import tempfile
from pathlib import Path

import mechopt
from mechopt.optimize.verification import verifying
from mechopt.optimize.verification.results import RUN
from tests.support import study_of


def run_of_study(folder, **tables):
    out = Path(tempfile.mkdtemp(dir=folder), "run")
    return mechopt.run(study_of(**tables), evaluations=8, out=out, report=False, jobs=1)


def verified_at(run, design, monkeypatch, **options):
    """The verification of `design`, which stands in for the run's first trial."""
    study = run._folder.study()
    with verifying.Evaluator(study) as evaluator:
        row = evaluator.one(design).row() | {"trial": 1}
    monkeypatch.setattr(verifying, "_stored_rows", lambda selection, numbers: [row])
    [found] = verifying.verify(run.select(), [1], **options).designs
    assert found.stages[RUN] is row
    return found


def sizes_of(found):
    return {size.name: size.value for size in found.sizes}
