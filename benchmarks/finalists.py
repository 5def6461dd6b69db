"""What the pump study finds beside the published finalists, under the same model and limits."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator

import moocore
import numpy as np
import pandas as pd

import mechopt
from benchmarks.measuring import Result

FINALISTS = [264, 383, 492, 628, 1010, 1089, 1157, 1326, 1576, 1723, 2112, 2229, 2626, 2848, 2959]
#: Each criterion's factor to its shown unit, that unit, its sign as a cost, and its limit.
CRITERIA = {
    "peak_torque": (1e-3, "kN·m", 1, 30e3),
    "pivot_reaction": (1e-3, "kN", 1, 180e3),
    "crank_height": (1.0, "m", -1, 0.33),
}
SIGNS = np.array([sign for _, _, sign, _ in CRITERIA.values()])
LIMITS = SIGNS * [limit for *_, limit in CRITERIA.values()]


def measure() -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as folder:
        runs = {
            method: mechopt.run("rod-pump", method=method, out=f"{folder}/{method}", report=False)
            for method in ("lptau", "hybrid")
        }
        feasible = runs["lptau"].feasible()
        theirs = _costs(feasible[feasible["trial"].isin(FINALISTS)])
        yield Result("finalists within the limits", len(theirs), f"of {len(FINALISTS)}")
        for method, run in runs.items():
            yield from _beside(f"{method}, 4,096 trials", _costs(run.pareto()), theirs)


def _beside(work: str, ours: np.ndarray, theirs: np.ndarray) -> Iterator[Result]:
    beaten = sum(((ours <= each).all(axis=1) & (ours < each).any(axis=1)).any() for each in theirs)
    yield Result(f"{work}, Pareto designs", len(ours), "designs")
    yield Result(f"{work}, finalists dominated", beaten, f"of {len(theirs)}")
    for at, (name, (factor, unit, sign, _)) in enumerate(CRITERIA.items()):
        best, published = (sign * factor * costs[:, at].min() for costs in (ours, theirs))
        yield Result(f"{work}, best {name}", best, unit, "finalists", published)
    volume, published = (moocore.hypervolume(costs, ref=LIMITS) / 1e6 for costs in (ours, theirs))
    yield Result(f"{work}, hypervolume within the limits", volume, "kN²·m²", "finalists", published)


def _costs(trials: pd.DataFrame) -> np.ndarray:
    return trials[list(CRITERIA)].to_numpy() * SIGNS
