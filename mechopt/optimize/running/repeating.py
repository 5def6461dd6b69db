"""Whether today's model repeats the results that a run has stored."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from mechopt.optimize.adapters.user_model import UserModel
from mechopt.optimize.arrays import Flags
from mechopt.optimize.evaluation.evaluator import Evaluator
from mechopt.optimize.evaluation.trials import REUSED_FROM, Trials
from mechopt.optimize.storage.folder import RunFolder
from mechopt.optimize.study.problem import names_of
from mechopt.optimize.study.study import Study

_TRIALS_CHECKED = 32
_OWN_TRIALS_CHECKED = 4  # the user's own model may take minutes for each


def is_shipped(study: Study) -> bool:
    """mechopt's own machines are quick, and a new release may correct them."""
    return type(study.model).__module__.startswith("mechopt.mechanisms.")


def changed_parts(run: RunFolder, study: Study) -> list[str]:
    then, now = run.record.fingerprint, study.fingerprint()
    return sorted(name for name in then.keys() | now.keys() if then.get(name) != now.get(name))


def evaluated_again(stored: Trials, evaluator: Evaluator) -> Trials:
    variables = names_of(evaluator.study.problem.variables)
    return evaluator.evaluate(stored.numbers, {name: stored.columns[name] for name in variables})


def sample_of(run: RunFolder, study: Study, most: int | None = None) -> Trials | None:
    """A few trials that the run evaluated itself, spread over those that work, if any do."""
    most = most or (_OWN_TRIALS_CHECKED if isinstance(study.model, UserModel) else _TRIALS_CHECKED)
    for index in run.stored.indices():
        stored = run.stored.read_trials(index)
        own = stored.numbers > run.record.reused_count
        for usable in (stored.shortfall == 0, stored.shortfall > 0):
            if len(rows := np.flatnonzero(own & usable)):
                spread = np.linspace(0, len(rows) - 1, min(most, len(rows)))
                return stored.take(rows[spread.round().astype(int)])
    return None


def noise_floor(study: Study) -> float:
    """A shipped machine works in SI, where no true result is so small."""
    return 1e-12 if is_shipped(study) else 0.0


def difference(
    stored: Trials, fresh: Trials, names: Iterable[str] | None = None, floor: float = 0.0
) -> str | None:
    """The first value that is not the same in both, in words."""
    for name in stored.columns if names is None else names:
        if name != REUSED_FROM:
            old, new = stored.columns[name], fresh.column(name)
            for row in np.flatnonzero(differing(old, new, floor)):
                return (
                    f"trial {stored.numbers[row]} had {name} = {shown(old[row])}, "
                    f"and now has {shown(new[row])}"
                )
    return None


def differing(old: Any, new: Any, floor: float = 0.0) -> Flags:
    """Where two columns differ by more than rounding does, and than `floor`."""
    old, new = np.asarray(old), np.asarray(new)
    if old.dtype.kind in "OU" or new.dtype.kind in "OU":
        return old.astype(str) != new.astype(str)
    sizes = np.abs(old[np.isfinite(old)], dtype=float)
    noise = 1e-9 * np.median(sizes) + 1e-14 * sizes.max() if sizes.size else 0.0
    return ~np.isclose(old, new, rtol=1e-9, atol=noise + floor, equal_nan=True)


def shown(value: Any) -> str:
    return f"{value:.9g}" if isinstance(value, float | int | np.number) else repr(value)
