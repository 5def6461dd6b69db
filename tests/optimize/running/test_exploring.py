import shutil
import threading

import numpy as np
import pandas as pd
import pytest

import mechopt
from mechopt.optimize.errors import MechoptWarning
from mechopt.optimize.model import Input, Model, Outcome, Output, Rejection, above
from mechopt.optimize.running import exploring
from mechopt.optimize.search.base import Proposal, Search
from tests.optimize.adapters.scripts import wait_until
from tests.support import run_of, study_of

SLOTS = (0.30, 0.37, 0.44, 0.51, 0.58, 0.65)
NAMES = [f"x{place}" for place in range(6)]


class Chain(Search):
    """Each point follows from all that it was told, and from the order of that."""

    under_way = 3

    def __init__(self, space):
        super().__init__(space, 0)
        self.count, self.state = 0, 0.0

    def learn(self, points, scores):
        pass

    def ask(self, most):
        self.count += 1
        return Proposal.ending_at(self.count, np.array([[self.count / 100, self.state]]))

    def tell(self, scores):
        self.state = (3 * self.state + scores.objectives[0, 0]) % 1


class Held(Model):
    """Trial 4 lasts until it is `released`."""

    inputs = (Input("x", "", 1.0, above(-1), "x"), Input("y", "", 1.0, above(-1), "y"))
    outputs = (Output("nothing", "", "always zero"),)

    def __init__(self):
        self.released, self.begun = threading.Event(), []

    def compute(self, designs):
        self.begun.append(number := round(100 * designs.x[0]))
        assert number != 4 or self.released.wait(60)
        return Outcome.of({"nothing": np.zeros(len(designs))})


def test_a_new_trial_starts_when_the_oldest_ends_and_timing_changes_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(exploring, "search_for", lambda settings, space, shifted: Chain(space))
    study = study_of(model=(model := Held()), search={"method": "hybrid", "evaluations": 12})
    options = {"report": False, "jobs": 3}
    running = threading.Thread(
        target=mechopt.run, args=[study], kwargs={"out": tmp_path / "held", **options}
    )
    running.start()
    try:
        wait_until(lambda: (tmp_path / "held/run.json").exists())
        wait_until(lambda: len(mechopt.open_run(tmp_path / "held").trials()) == 5)
        assert sorted(model.begun) == [1, 2, 3, 4, 5, 6]
        shutil.copytree(tmp_path / "held", tmp_path / "killed")
    finally:
        model.released.set()
        running.join()
    assert mechopt.open_run(tmp_path / "killed").trials()["trial"].tolist() == [1, 2, 3, 5, 6]
    alone = mechopt.run(study, out=tmp_path / "alone", report=False, jobs=1).trials()
    resumed = mechopt.resume(tmp_path / "killed", study=study, **options)
    for run in (mechopt.open_run(tmp_path / "held"), resumed):
        pd.testing.assert_frame_equal(run.trials(), alone, check_exact=True)


class Slots(Model):
    """Nothing works but near the slots, and nothing tells how far off a design is."""

    inputs = tuple(Input(name, "", 0.5, above(-1), name) for name in NAMES)
    outputs = (Output("length", "", "length"),)

    def compute(self, designs):
        places = np.array([designs[name] for name in NAMES]).T
        collide = Rejection("parts collide", (np.abs(places - SLOTS) > 0.08).any(axis=1))
        return Outcome.of({"length": places.sum(axis=1)}, [collide])


KNOWN_DESIGN = {
    "model": Slots,
    "variables": {name: {"range": [0, 1]} for name in NAMES},
    "criteria": {"length": "min"},
    "prototype": dict(zip(NAMES, SLOTS, strict=True)),
}


@pytest.mark.parametrize(("method", "most"), [("hybrid", 2.45), ("nsga2", 2.7)])
def test_an_adaptive_search_starts_from_the_prototype(tmp_path, method, most):
    run = mechopt.run(KNOWN_DESIGN, method=method, evaluations=2000, out=tmp_path, report=False)
    assert 2.37 <= run.pareto()["length"].min() + 1e-9 < most


def test_a_prototype_among_listed_designs_is_one_of_the_trials(tmp_path):
    steps = {"range": [0, 4], "step": 1}
    tables = {"variables": {"x": steps, "y": steps}, "prototype": {"x": 2, "y": 0}}
    trials = run_of(tmp_path, **tables, search={"method": "nsga2"}).trials()
    assert (len(trials), trials.duplicated(["x", "y"]).any()) == (25, False)
    assert trials.loc[0, ["trial", "x", "y"]].tolist() == [1, 2, 0]


def test_a_budget_that_ends_inside_the_first_sample_names_the_surrogate(tmp_path, recwarn):
    search = {"method": "nsga2", "population": 20}
    run_of(tmp_path / "long", search=search | {"evaluations": 21})
    assert not recwarn
    with pytest.warns(MechoptWarning, match="20 ended inside the first sample of nsga2.*surrogate"):
        run_of(tmp_path / "short", search=search | {"evaluations": 20})


def test_designs_that_break_a_constraint_do_not_hide_a_model_that_always_fails(tmp_path):
    with pytest.raises(mechopt.ModelError, match="all failed"):
        run_of(tmp_path, model=Broken, constraints={"x": {"max": 0.6}})


class Broken(Model):
    def compute(self, designs):
        raise ValueError("no licence")
