"""What holds for any batch and any valid input."""

import os
import pickle
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from tests.mechanisms.rod_pump.samples import BALANCES, DEFAULTS, PUMP, trials

NAMES = [output.name for output in PUMP.outputs]
IN_A_NEW_PROCESS = """
import pickle, sys
from mechopt.mechanisms.rod_pump import RodPump, minimax, strokes, sweep
result = RodPump().evaluate(pickle.load(sys.stdin.buffer))
kernels = strokes.sweep_strokes, sweep.sweep_positions, minimax.balance_over_strokes
compiled = [len(each.stats.cache_misses) for each in kernels]
pickle.dump((result, compiled), sys.stdout.buffer)
"""


def table(result):
    return np.array([result[name] for name in (*NAMES, "shortfall")])


@pytest.mark.parametrize(("peaks", "positions"), [("exact", 12), ("exact", 72), ("sampled", 75)])
@pytest.mark.parametrize("balance", BALANCES)
def test_a_design_gives_the_same_bits_at_any_place_in_a_batch(balance, peaks, positions):
    settings = {"balance": balance, "peaks": peaks, "positions": positions}
    numbers = np.arange(1, 301)
    whole = table(PUMP.evaluate({**trials(numbers), **settings}))
    random = np.random.default_rng(1)
    for count in (*range(1, 19), 300):
        chosen = random.permutation(numbers)[:count]
        part = table(PUMP.evaluate({**trials(chosen), **settings}))
        assert_array_equal(part, whole[:, chosen - 1])


def test_a_first_run_compiles_only_what_it_needs_and_the_cache_gives_the_same_bits(tmp_path):
    designs = trials(np.arange(1, 301))
    for expected in ([1, 0, 0], [0, 0, 0]):
        output = subprocess.check_output(
            [sys.executable, "-c", IN_A_NEW_PROCESS],
            input=pickle.dumps(designs),
            env={**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)},
        )
        result, compiled = pickle.loads(output)
        assert compiled == expected
        assert_array_equal(table(result), table(PUMP.evaluate(designs)))


@pytest.mark.parametrize("peaks", ["exact", "sampled"])
@pytest.mark.parametrize("balance", BALANCES)
def test_any_valid_input_gives_numbers_or_a_reason(balance, peaks):
    random, count = np.random.default_rng(2), 10_000
    designs = {"balance": balance, "peaks": peaks}
    for item in PUMP.inputs:
        if not (item.is_word or item.setting or item.optional):
            low, high = item.valid.low, np.nextafter(item.valid.high, 0)
            choices = (
                low,
                high,
                np.clip(0, low, high),
                item.default,
                random.uniform(low, high, count),
            )
            designs[item.name] = np.choose(random.integers(len(choices), size=count), choices)
    result = PUMP.evaluate(designs)
    works, outputs = result["reason"] == "", table(result)[:-1]
    assert works.sum() > count / 20
    assert np.isfinite(outputs[:, works]).all()
    assert np.isnan(outputs[:, ~works]).all()
    assert (result["shortfall"][~works] > 0).all()


def test_the_edge_of_assembly_is_sharp_and_the_shortfall_leads_to_it():
    shaft = complex(DEFAULTS["crank_distance"], DEFAULTS["crank_height"] - 2.5)
    beyond = np.array([0.2, 0.1, 1e-9, -1e-6])
    result = PUMP.evaluate({"lowest_angle": np.angle(shaft) - beyond})
    assert [reason[:17] for reason in result["reason"]] == [*["does not assemble"] * 3, ""]
    assert result["shortfall"] == pytest.approx([*np.sin(beyond[:3]), 0], rel=1e-5)


def test_a_batch_may_be_empty_or_hold_nothing_that_assembles():
    assert PUMP.evaluate({"stroke": np.array([])})["peak_torque"].shape == (0,)
    on_the_pivot = {"crank_distance": 0, "crank_height": 2.5, "balance": "combined"}
    assert PUMP.evaluate(on_the_pivot)["reason"].startswith("does not assemble")
