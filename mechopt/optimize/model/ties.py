"""Comparing numbers that may differ in their last bits only, as 0.1 + 0.2 and 0.3 do."""

from __future__ import annotations

from typing import Any

import numpy as np

from mechopt.optimize.arrays import Floats

#: Numbers that differ by no more than this share of their size are equal. It allows for the
#: digits that are lost where a thin wall is the difference of two large diameters.
LAST_BITS = 1e-12


def at_most(values: Any, bound: Any) -> Any:
    """``values <= bound``, or equal to it but for the last bits. NaN never is."""
    return values <= bound * (1 + LAST_BITS * np.sign(bound))


def at_least(values: Any, bound: Any) -> Any:
    """``values >= bound``, or equal to it but for the last bits. NaN never is."""
    return values >= bound * (1 - LAST_BITS * np.sign(bound))


def equal(values: Any, other: Any) -> Any:
    return at_most(values, other) & at_least(values, other)


def with_ties(values: Floats) -> Floats:
    """`values`, with each that equals the next smaller one but for the last bits made the same."""
    ordered = np.sort(values)
    is_new = ~at_most(ordered[1:], ordered[:-1])
    if (is_new | (ordered[1:] == ordered[:-1]) | np.isnan(ordered[1:])).all():
        return values
    distinct = ordered[np.r_[True, is_new]]
    return distinct[np.searchsorted(distinct, values, side="right") - 1]
