import pytest
from scipy.stats import spearmanr

from mechopt.optimize.errors import MechoptWarning
from mechopt.optimize.selection import thinning
from mechopt.optimize.selection.influence import Influence
from tests.support import run_of

FORMULAS = {
    "slope": "x",
    "bowl": "(y - 0.5)**2",
    "mass": "y / 10 + (3 if metal == 'steel' else 1 if metal == 'alloy' else 2)",
    "twin": "exp(3 * x) + y / 100",
    "rival": "x + y / 2",
    "flat": "1 + 0 * x",
}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    variables = {name: {"range": [0, 1]} for name in ("x", "y", "idle")}
    return run_of(
        tmp_path_factory.mktemp("influence"),
        variables=variables | {"metal": {"values": ["steel", "alloy", "brass"]}},
        derived=FORMULAS,
        criteria=dict.fromkeys(FORMULAS, "min") | {"rival": "max"},
        search={"evaluations": 1024},
    )


@pytest.mark.parametrize(
    ("criterion", "variable", "share", "trend"),
    [
        ("slope", "x", 1, "rises"),
        ("bowl", "y", 1, "dips"),
        ("mass", "metal", 8 / 9, "least with alloy, most with steel"),
        ("mass", "y", 1 / 9, "rises"),
        ("bowl", "idle", 0, ""),
        ("flat", "x", 0, ""),
    ],
)
def test_drivers_have_the_share_that_theory_gives(run, criterion, variable, share, trend):
    effect = run.select().drivers().set_index(["criterion", "variable"]).loc[criterion, variable]
    assert (effect["share"], effect["trend"]) == (pytest.approx(share, abs=0.02), trend)


def test_correlations_are_spearmans_with_the_sign_of_the_goals(run):
    pairs, trials = run.select().correlations().set_index(["first", "second"]), run.trials()
    expected = spearmanr(trials["slope"], -trials["rival"]).statistic
    assert pairs.loc[("slope", "rival"), "overall"] == pytest.approx(expected)
    verdicts = [
        pairs.loc[("slope", other), "verdict"] for other in ("rival", "twin", "bowl", "flat")
    ]
    assert verdicts == ["conflict", "repeat", "", ""]


def test_criteria_may_conflict_on_the_front_alone(tmp_path):
    [pair] = run_of(tmp_path, search={"evaluations": 512}).select().correlations().itertuples()
    assert (pair.verdict, pair.pareto) == ("conflict on the front", pytest.approx(-1))


def test_a_long_run_is_analysed_on_a_sample(run, monkeypatch):
    monkeypatch.setattr(thinning, "SAMPLE_SIZE", 256)
    influence = Influence(run.select())
    assert len(influence.sample) == pytest.approx(256, abs=3)
    assert influence.drivers().iloc[0].tolist()[:3] == ["slope", "x", pytest.approx(1, abs=0.02)]


def test_a_few_trials_give_no_statistics(tmp_path):
    selection = run_of(tmp_path, search={"evaluations": 8}).select()
    assert selection.drivers().empty
    assert selection.correlations().empty


def test_trials_that_are_no_uniform_sample_come_with_a_warning(tmp_path):
    selection = run_of(tmp_path, search={"method": "nsga2", "evaluations": 100}).select()
    with pytest.warns(MechoptWarning, match="nsga2 are not a uniform sample"):
        selection.drivers()
