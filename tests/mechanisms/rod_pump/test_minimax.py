"""The minimax balances against SciPy's linear programming."""

import numpy as np
import pytest
from scipy.optimize import linprog

from tests.mechanisms.rod_pump.samples import (
    BALANCES,
    DEFAULTS,
    PUMP,
    SAMPLED,
    by_the_book,
    trials,
    working,
)

MINIMAX = BALANCES[2:]
WEIGHTLESS = dict.fromkeys(("head_weight", "tail_weight", "pitman_weight"), 0.0)
DEGENERATE = {
    "no load at all": {**WEIGHTLESS, "load_up": 0, "load_down": 0},
    "nothing to balance with": {"max_beam_counterweight": 0},
    "a limit that never binds": {"max_beam_counterweight": 1e8},
    "equal loads": {"load_down": 58800},
    "only the pitman's weight": {**WEIGHTLESS, "load_up": 0, "load_down": 0, "pitman_weight": 9},
    "a perfect balance exists": {**WEIGHTLESS, "load_up": 0, "load_down": 0, "head_across": 0}
    | {"head_weight": 5000},
    "too heavy a tail": {"tail_weight": 2e5},
    "the rods drive the motor": {"load_up": 1000},
    "fewest positions": {"positions": 12},
    "no opposite positions": {"positions": 13},
    "crowded positions": {"positions": 1000},
    "a nearly harmonic beam": {"swing": 0.01, "lowest_angle": -0.005, "crank_height": -100},
    "a nearly locking linkage": {name: values[0] for name, values in trials([1833]).items()},
}


def optimum(balance, **design):
    """The least peak torque, in units that suit the solver's tolerances."""
    angle, torque, relief = by_the_book(**design)
    unit = abs(torque).max() / 1e3 or 1.0
    effects = np.column_stack([np.cos(angle), np.sin(angle), relief])
    heaviest = {**DEFAULTS, **design}["max_beam_counterweight"] / unit
    free = MINIMAX.index(balance) + 1
    solution = linprog(
        [0, 0, 0, 1],
        A_ub=np.column_stack([np.vstack([-effects, effects]), -np.ones(2 * len(angle))]),
        b_ub=np.concatenate([-torque, torque]) / unit,
        bounds=[(0, None), (None, None), (0, heaviest)][:free]
        + [(0, 0)] * (3 - free)
        + [(0, None)],
    )
    assert solution.success
    return pytest.approx(solution.fun * unit, rel=1e-9, abs=1e-6 * unit)


def random_designs(count, seed):
    random = np.random.default_rng(seed)
    loads = {
        name: DEFAULTS[name] * random.uniform(0, 3, count)
        for name in ("load_up", "load_down", "tail_weight", "max_beam_counterweight")
    }
    return working({**trials(random.integers(1, 2**20, count)), **loads})


@pytest.mark.parametrize("balance", MINIMAX)
def test_random_designs_reach_the_optimum(balance):
    for design in random_designs(60, seed=1):
        result = PUMP.evaluate({**design, **SAMPLED, "balance": balance})
        assert result["peak_torque"] == optimum(balance, **design)
        assert 0 <= result["beam_counterweight"] <= design["max_beam_counterweight"]
        assert abs(result["counterweight_phase"]) <= np.pi / 2


@pytest.mark.parametrize("balance", MINIMAX)
@pytest.mark.parametrize("design", DEGENERATE.values(), ids=DEGENERATE)
def test_degenerate_designs_reach_the_optimum(design, balance):
    result = PUMP.evaluate({**design, **SAMPLED, "balance": balance})
    assert result["peak_torque"] == optimum(balance, **design)


def test_each_freedom_can_only_lower_the_peak():
    designs = trials(np.arange(1, 4097))
    results = [PUMP.evaluate({**designs, **SAMPLED, "balance": balance}) for balance in BALANCES]
    works = results[0]["reason"] == ""
    none, fitted, rotary, phased, combined = (each["peak_torque"][works] for each in results)
    for better, worse in ((rotary, none), (rotary, fitted), (phased, rotary), (combined, phased)):
        assert (better <= worse * (1 + 1e-9)).all()


def test_the_default_design_under_each_balance():
    results = [PUMP.evaluate({**SAMPLED, "balance": balance}) for balance in BALANCES]
    assert [round(each["peak_torque"]) for each in results] == [67302, 25043, 24997, 22823, 12814]
    names = ("beam_counterweight", "crank_pin_reaction", "pivot_reaction")
    assert [round(results[-1][name]) for name in names] == [40000, 42571, 150217]
