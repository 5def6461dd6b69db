"""Small studies for tests, whose outputs are formulas of their variables."""

import numpy as np

import mechopt
from mechopt.optimize.model import Model, Outcome, Output


class Blank(Model):
    """Takes any variables and computes nothing, so that [derived] does all the work."""

    outputs = (Output("nothing", "", "always zero"),)

    def compute(self, designs):
        return Outcome.of({"nothing": np.zeros(len(designs))})


def study_of(**tables):
    """A study of x and y from 0 to 1 with two conflicting criteria, but for the `tables` given."""
    usual = {
        "model": Blank,
        "variables": {"x": {"range": [0, 1]}, "y": {"range": [0, 1]}},
        "derived": {"cost": "x + y", "sag": "1 - x + y"},
        "criteria": {"cost": "min", "sag": "min"},
        "search": {"evaluations": 64},
    }
    return mechopt.build_study(usual | tables)


def run_of(folder, **tables):
    """A finished run of `study_of(**tables)`, in `folder`/run."""
    return mechopt.run(study_of(**tables), out=folder / "run", report=False, jobs=1)
