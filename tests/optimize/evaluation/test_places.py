"""What holds wherever trials run, and then what only a cluster has to cope with."""

import threading

import numpy as np
import pytest

import mechopt
from mechopt.optimize.errors import MechoptError, MechoptWarning
from mechopt.optimize.evaluation import cluster
from mechopt.optimize.evaluation.evaluator import Evaluator
from mechopt.optimize.evaluation.trials import Trials
from mechopt.optimize.evaluation.workers import finished
from mechopt.optimize.model import Input, Model, Outcome, Output, between
from mechopt.optimize.search.base import Proposal
from tests.optimize.adapters.scripts import wait_until

#: What the model does before it computes a design with that x. Workers share this process.
ACTIONS = {}


class Lever(Model):
    inputs = (
        Input("x", "", 0.5, between(0, 1), "place of the load"),
        Input("load", "", 2.0, between(0, 10), "the load"),
    )
    outputs = (Output("moment", "", "about the pivot"),)

    def compute(self, designs):
        for x in designs.x:
            ACTIONS.get(x, lambda: None)()
        return Outcome.of({"moment": designs.x * designs.load})


@pytest.fixture
def study():
    tables = {"variables": {"x": {"range": [0, 1]}}, "criteria": {"moment": "min"}}
    yield mechopt.build_study({"model": Lever, **tables})
    ACTIONS.clear()


@pytest.fixture(params=["one thread", "two threads", "dask"])
def evaluator(request, study):
    place = {"jobs": 1 if request.param == "one thread" else 2}
    if request.param == "dask":
        dask_cluster = request.getfixturevalue("dask_cluster")
        dask_cluster.scale(2)
        dask_cluster.wait_for_workers(2)
        place = {"scheduler": dask_cluster.scheduler_address}
    with Evaluator(study, **place) as evaluator:
        evaluator.side_by_side = request.param != "one thread"
        yield evaluator


def proposal(*places, first=1):
    return Proposal(first + np.arange(len(places)), np.array(places)[:, None])


def test_every_design_comes_back_once_and_a_failure_costs_only_its_own(evaluator):
    ACTIONS[0.25] = lambda: 1 / 0
    places = np.arange(64) / 64
    trials = Trials.join(list(evaluator.stream(proposal(*places))))
    assert trials.numbers.tolist() == list(range(1, 65))
    np.testing.assert_equal(trials.columns["moment"], np.where(places == 0.25, np.nan, 2 * places))
    assert trials.row(16)["reason"] == "ZeroDivisionError: division by zero"
    assert evaluator.one({"x": 0.5}, {"load": 6.0}).row()["moment"] == 3


def test_a_submitted_trial_holds_up_neither_the_caller_nor_another_worker(evaluator):
    go_on = threading.Event()
    ACTIONS[0.25] = lambda: go_on.wait(60)
    slow, quick = evaluator.submit(proposal(0.25)), evaluator.submit(proposal(0.5, first=2))
    if evaluator.side_by_side:
        assert finished([slow, quick]) == [quick]
    assert finished([slow], 0.01) == []
    go_on.set()
    assert [each.result(60).row()["moment"] for each in (slow, quick)] == [0.5, 1]


def test_an_error_for_the_user_ends_the_work_and_so_does_closing(evaluator):
    def refuse():
        raise mechopt.ModelError("no licence")

    ACTIONS[0.25] = refuse
    with pytest.raises(mechopt.ModelError, match="no licence"):
        list(evaluator.stream(proposal(0.5, 0.25, 0.75)))
    assert "no licence" in str(evaluator.submit(proposal(0.25)).exception(60))
    evaluator.close()
    with pytest.raises(MechoptError):
        evaluator.one({"x": 0.5})


def test_a_cluster_is_waited_for_and_workers_that_join_late_get_work(
    dask_cluster, study, monkeypatch, recwarn
):
    monkeypatch.setattr(cluster, "_COUNTING_SECONDS", 0.02)
    places = [0.125, 0.25, 0.375, 0.5, 0.625, 0.75]
    all_at_work = threading.Barrier(len(places), timeout=60)
    ACTIONS.update(dict.fromkeys(places, all_at_work.wait))

    def add_workers():
        wait_until(lambda: dask_cluster.scheduler.tasks)
        dask_cluster.new_spec["options"]["nthreads"] = len(places)
        dask_cluster.scale(1)

    with Evaluator(study, scheduler=dask_cluster.scheduler_address) as evaluator:
        threading.Thread(target=add_workers).start()
        trials = Trials.join(list(evaluator.stream(proposal(*places))))
    assert trials.reasons == [""]
    assert "has no workers, so the run waits" in str(recwarn.pop(MechoptWarning).message)


@pytest.mark.filterwarnings("ignore:.*has no workers")
def test_a_trial_that_kills_its_workers_fails_and_no_other_does(dask_cluster, study, monkeypatch):
    from distributed import get_worker

    def die():
        worker = get_worker()
        wait_until(lambda: len(dask_cluster.scheduler.tasks) > 1 or deaths)
        deaths.append(worker)
        worker.loop.add_callback(worker.batched_stream.comm.abort)
        wait_until(lambda: worker.address not in dask_cluster.scheduler.workers)
        dask_cluster.scale(len(deaths) + 1)

    deaths, ACTIONS[0.25] = [], die
    monkeypatch.setattr(cluster, "_COUNTING_SECONDS", 0.02)
    dask_cluster.scheduler.allowed_failures = 1
    dask_cluster.scheduler.WORKER_SATURATION = float("inf")  # so that it holds both batches
    dask_cluster.scale(1)
    with Evaluator(study, scheduler=dask_cluster.scheduler_address) as evaluator:
        futures = evaluator.submit(proposal(0.25, 0.125)), evaluator.submit(proposal(0.5, first=3))
        trials = Trials.join([each.result(60) for each in futures])
    assert [trials.row(at)["reason"] for at in range(3)] == [cluster.WORKERS_DIED, "", ""]
    np.testing.assert_equal(trials.columns["moment"], [np.nan, 0.25, 1])
    assert len(deaths) == 3  # the two that Dask allows here, and one to tell which trial it is
