import numpy as np
import pytest

from mechopt.mechanisms.common.tracing import (
    Array,
    Kernel,
    Table,
    Variable,
    angle_of,
    cos_and_sin,
    loop,
    when,
)


def test_the_elementary_functions_equal_numpys_to_the_last_digits():
    def functions(design):
        x, y = design.given
        design["cos"], design["sin"] = cos_and_sin(x)
        design["angle"] = angle_of(x, y)

    x, y = np.random.default_rng(1).uniform(-20, 20, (2, 1001))
    x[:4], y[:4] = [0, 0, -1, 1], [0, 1, 0, 1]
    results = Kernel(functions, 2)(np.array([x, y]), 0).results
    for name, expected in {"cos": np.cos(x), "sin": np.sin(x), "angle": np.arctan2(y, x)}.items():
        np.testing.assert_allclose(results[name], expected, rtol=0, atol=3e-15)


def test_each_design_takes_its_own_way_through_loops_and_branches():
    def collatz(design):
        number, count, seen = Variable(design.given[0]), Variable(0.0), Array(0, per_step=1)
        for step in loop(design.steps, lambda _: number.value > 1):
            seen[step] = before = number.value
            number.value = before / 2
            with when(number.value > np.floor(number.value)):
                number.value = 3 * before + 1
            count.value += 1
        design["count"], design["middle"] = count.value, seen[count.value / 2]

    def plain(number):
        return (
            [] if number == 1 else [number, *plain(3 * number + 1 if number % 2 else number // 2)]
        )

    starts = np.arange(2, 31)
    results = Kernel(collatz, 1)(starts[None], 200).results
    assert results["count"].tolist() == [len(plain(start)) for start in starts]
    assert results["middle"].tolist() == [plain(n)[len(plain(n)) // 2] for n in starts]


def test_an_index_stays_inside_its_table():
    def look_up(design):
        table = Table([10, 20, 30])
        design["own"], design["shared"] = table[design.given[0]], table[design.steps]

    results = Kernel(look_up, 1)(np.array([[-5, 1.7, 1e300, np.nan]]), 99).results
    assert (results["own"].tolist(), results["shared"][0]) == ([10, 20, 30, 10], 30)


def leaves_its_loop(design):
    total = Variable(0.0)
    for _ in loop(3):
        inside = total.value
    design["result"] = inside


def branches_in_python(design):
    design["result"] = 1 if design.given[0] > 0 else 0


@pytest.mark.parametrize(
    ("function", "remedy"), [(leaves_its_loop, "Variable"), (branches_in_python, "np.where")]
)
def test_what_cannot_be_traced_is_refused(function, remedy):
    with pytest.raises(TypeError, match=remedy):
        Kernel(function, 1)
