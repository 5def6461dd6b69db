"""Every shipped study recommends designs that hold."""

import pytest

import mechopt
from mechopt.optimize.study.document import shipped_names
from mechopt.optimize.verification import building
from mechopt.optimize.verification.effort import Effort

#: These start a solver or open a workbook for each trial, and the adapters' tests run them.
TOO_SLOW = {"external-solver", "calculix-bracket", "workbook-spring"}
#: Enough for `hybrid` to polish its designs right up to the constraints.
MOST_FOR_HYBRID = 5000


def cases():
    for name in sorted(set(shipped_names()) - TOO_SLOW):
        for method in dict.fromkeys([mechopt.load_study(name).search.method, "hybrid"]):
            yield name, method


@pytest.mark.parametrize(("name", "method"), list(cases()))
def test_the_shortlist_holds_and_the_best_compromise_can_be_built(
    name, method, tmp_path, monkeypatch
):
    search = mechopt.load_study(name).search
    budget = (
        search.evaluations if method == search.method else min(search.evaluations, MOST_FOR_HYBRID)
    )
    run = mechopt.run(name, method=method, evaluations=budget, out=tmp_path / "run", report=False)
    best, *others = run.select().shortlist()["trial"]
    designs = run.verify(best)["designs"]
    # Of the others no share is asked, so few of their machines are built.
    monkeypatch.setattr(building, "effort_for", lambda model: Effort(16, 1, 4, 1, 0))
    designs += run.verify(*others)["designs"] if others else []
    verdicts = {d["trial"]: (d["repeats"], d["feasible"], d["failed_checks"]) for d in designs}
    assert verdicts == dict.fromkeys(verdicts, (True, True, []))
    assert designs[0]["sizes"], "no rounded design holds"
    assert designs[0]["share"] is not None, "the study gives no tolerances"
    assert designs[0]["share"] >= 0.99
