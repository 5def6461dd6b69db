"""What a model returns, checked without the processes that it would come from."""

import datetime
import decimal
import math

import numpy as np
import pandas as pd
import pint
import pytest

from mechopt.optimize.adapters.outcomes import outcome_of, outcome_of_arrays
from mechopt.optimize.adapters.worker.returned import Ends, Wanted, as_row, as_rows
from mechopt.optimize.errors import ModelError

Q = pint.get_application_registry().Quantity
STRESS = Wanted(("stress",), {"stress": "MPa"})


def alone(returned, wanted):
    return outcome_of([as_row(returned, wanted)])


def vectorized(returned, wanted, count=1):
    return outcome_of_arrays(*as_rows(returned, count, wanted), count)


both_ways = pytest.mark.parametrize("checked", [alone, vectorized])


@both_ways
@pytest.mark.parametrize(
    ("number", "written", "stored", "expected"),
    [
        (51.4, "mm", "mm", 51.4),
        (51.4, "mm", "", 0.0514),
        (2, "kN/mm**2", "MPa", 2000),
        (60, "rpm", "Hz", 1),
        (1, "Hz", "rad/s", math.tau),
        (5, "1/s", "rad/s", 5),
        (60, "N*m*rpm", "W", math.tau),
        (0.5, "", "deg", math.degrees(0.5)),
        (20, "degC", "K", 293.15),
        (300, "K", "degC", 26.85),
        (9, "delta_degF", "delta_K", 5),
        (3, "mm/m", "%", 0.3),
    ],
)
def test_a_quantity_gets_its_columns_unit(checked, number, written, stored, expected):
    outcome = checked({"y": Q(number, written)}, Wanted(("y",), {"y": stored}))
    assert outcome.outputs["y"] == pytest.approx([expected])


@both_ways
@pytest.mark.parametrize("value", [125, "1,25E+02", decimal.Decimal(125), np.array([[125]]), [125]])
def test_plain_numbers(checked, value):
    assert checked({"stress": value}, STRESS).outputs["stress"] == [125]


@both_ways
@pytest.mark.parametrize(
    "value",
    [
        np.ma.masked, np.ma.array([1], mask=True), False, np.False_, None, pd.NA, 1j, "", "n/a",
        "1,250", "1_0", "12 MPa", {"a": 1}, [], [1, None], [1, "x"], Q(1, "kg"), object(),
        np.timedelta64(0, "ns"), datetime.timedelta(0),
    ],
    ids=lambda value: type(value).__name__,
)  # fmt: skip
def test_what_is_no_number_never_becomes_one(checked, value):
    try:
        outcome = checked({"stress": value}, STRESS)
    except ModelError as error:  # a vectorized call fails as a whole
        outcome = error
    if not isinstance(outcome, ModelError):
        assert outcome.outputs
        assert np.isnan([*outcome.outputs.values()]).all()


def test_a_fault_is_quoted_only_where_the_study_needs_the_number():
    row = as_row({"stress": "diverged", "note": "fine", "curve": [1, 2], "fits": True}, STRESS)
    assert row.reason == "no number for stress: the model returned 'diverged'"
    assert (math.isnan(row.shortfall), list(row.outputs)) == (True, ["stress", "fits"])
    assert "it is in kg, which cannot be" in as_row({"stress": Q(1, "kg")}, STRESS).reason


@both_ways
@pytest.mark.parametrize(
    ("said", "status"),
    [
        *[({"status": s}, "failed") for s in ("failed", "ERROR 7", "NOT_CONVERGED", False, -1)],
        *[({"status": s}, "ok") for s in ("ok", "Converged", "done, no errors", True, 0, None)],
        ({"Status": "completed with errors"}, "failed"),
        ({"status": "infeasible"}, "infeasible"),
        ({"status": "max_iter"}, "unclear"),
        ({"status": 2}, "unclear"),
        ({"status": 2, "success": True}, "ok"),
        ({"success": np.False_}, "failed"),
        ({"converged": 0}, "failed"),
        ({"failed": True}, "failed"),
        ({"error": "singular matrix"}, "failed"),
        *[({"error": nothing}, "ok") for nothing in (None, "", 0.02, False, "none")],
    ],
    ids=str,
)
def test_a_reported_failure_is_a_failure(checked, said, status):
    outcome = checked({"stress": 0.0, **said}, STRESS)
    shortfall = outcome.shortfall[0]
    found = "failed" if np.isnan(shortfall) else "infeasible" if shortfall else "ok"
    assert ("unclear" if outcome.warnings else found) == status
    assert np.isnan(outcome.outputs["stress"][0]) == (found != "ok")


def test_a_flag_that_the_study_constrains_is_left_to_it():
    row = as_row({"converged": False}, Wanted(("converged",), {}))
    assert (row.outputs, row.reason) == ({"converged": 0}, "")


def test_a_list_gives_its_ends():
    row = as_row({"stress": (Q(2, "GPa"), np.array([[-1, 3]]))}, STRESS)
    assert row.outputs == {"stress": pytest.approx(Ends(-1, 2000))}
    mixed = outcome_of([row, as_row({"stress": [5]}, STRESS)]).outputs
    assert (mixed["stress min"].tolist(), "stress" in mixed) == ([-1, 5], False)


@pytest.mark.parametrize("arrange", [list, np.array, np.column_stack])
def test_a_vectorized_list_is_read_along_either_axis_and_never_guessed(arrange):
    def returned(x):
        return {"stress": arrange([k * np.array(x) for k in (1, 2, 3)])}

    assert vectorized(returned([1, 10]), STRESS, 2).outputs["stress max"].tolist() == [3, 30]
    assert vectorized(returned([10]), STRESS).outputs["stress max"].tolist() == [30]
    with pytest.raises(ModelError, match="does not fit 3 designs"):  # so the batch is halved
        vectorized(returned([1, 10, 100]), STRESS, 3)
