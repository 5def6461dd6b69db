from typing import NamedTuple

import numpy as np
from numpy.testing import assert_array_equal

from mechopt.mechanisms.rod_pump import lanes
from mechopt.optimize.model.kernels import formula, kernel


class Pair(NamedTuple):
    a: float
    b: float


@formula
def everything(a, b):
    choices = lanes.larger(a, b), lanes.smaller(a, b), lanes.if_less(a, 0, b, 2)
    return (a + b, 1 - a, a * 3.0, a / b, -abs(a), lanes.sqrt(a), lanes.square(b), *choices)


@kernel
def through_memory(table, columns, memory, results):
    for start in range(0, len(columns), lanes.LANES):
        lanes.store(lanes.gather(Pair, table, columns, start), memory, 1)
        a, b = lanes.load(Pair, memory, 1)
        lanes.scatter(everything(a, b), results, columns, start)


def test_lanes_equal_numpy_on_the_chosen_columns_and_touch_no_others():
    values = [0.0, 2.0, -3.5, 1e-300, np.inf, -np.inf, np.nan]
    table = np.array(np.meshgrid(values, values)).reshape(2, -1)
    columns = np.arange(len(values) ** 2)[::-1][3:].copy()
    results = np.full((10, table.shape[1]), 7.0)
    expected = results.copy()
    with np.errstate(all="ignore"):
        expected[:, columns] = everything(*table[:, columns])
    through_memory(table, columns, lanes.scratch(2), results)
    assert_array_equal(results, expected)


def test_scratch_memory_starts_on_a_cache_line():
    memories = [lanes.scratch(places) for places in range(1, 20)]
    assert {memory.ctypes.data % 64 for memory in memories} == {0}
