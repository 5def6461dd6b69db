"""Telling two methods apart by the ranks of their runs."""

from __future__ import annotations

import itertools
import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from mechopt.optimize.arrays import Floats

LEVEL = 0.05

_MOST_SEEDS_TESTED_EXACTLY = 30


def rank_test(ours: Floats, theirs: Floats) -> tuple[float, float]:
    """Vargha and Delaney's A, and the two-sided p of the Mann–Whitney test.

    A is the chance that a value of `ours` is above one of `theirs`, with a tie as a half.
    """
    both = np.concatenate([ours, theirs])
    distinct = len(np.unique(both))
    if distinct == 1:
        return 0.5, 1.0
    method: object = "exact"
    if len(ours) > _MOST_SEEDS_TESTED_EXACTLY:
        method = "asymptotic"
    elif distinct < len(both):  # the exact distribution holds only without ties
        method = stats.PermutationMethod(rng=np.random.default_rng(0))
    result = stats.mannwhitneyu(ours, theirs, method=method)
    return float(result.statistic) / (len(ours) * len(theirs)), float(result.pvalue)


def holm(p_values: ArrayLike) -> Floats:
    """`p_values`, raised so that the chance of any false claim among them stays at the level."""
    raw = np.asarray(p_values, float)
    order = np.argsort(raw)
    corrected = np.empty(len(raw))
    corrected[order] = np.maximum.accumulate(raw[order] * np.arange(len(raw), 0, -1))
    return np.minimum(corrected, 1.0)


def fewest_seeds(pairs: int) -> int:
    """With fewer, no pair is significant even if all runs of one method beat all of the other."""
    return next(n for n in itertools.count(1) if pairs * 2 / math.comb(2 * n, n) < LEVEL)
