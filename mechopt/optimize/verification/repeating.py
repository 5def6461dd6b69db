"""Whether a design, evaluated again and alone, gives what it gave before."""

from __future__ import annotations

import math

import numpy as np

from mechopt.optimize.adapters.user_model import UserModel
from mechopt.optimize.storage.folder import RunFolder
from mechopt.optimize.study.problem import Problem, names_of
from mechopt.optimize.study.study import Study
from mechopt.optimize.verification.results import Row

SPOT_CHECKS = 8

_SAME = 1e-6
# Relative to a bound: what is zero but for rounding need not repeat.
_NEGLIGIBLE = 1e-9
_MOST_NAMED = 3


def is_users(study: Study) -> bool:
    """Whether the model is the user's own code, of which nothing may be taken on trust."""
    model = study.required_model()
    return isinstance(model, UserModel) or not type(model).__module__.startswith("mechopt.")


def differences(problem: Problem, before: Row, now: Row) -> list[str]:
    """A phrase for each criterion, constraint or limit whose value is not what it was."""
    if (before["shortfall"] == 0) != (now["shortfall"] == 0):
        return [f"it {_outcome(before)}, and now {_outcome(now)}"]
    found = []
    for name in names_of(problem.criteria, problem.bounds) if now["shortfall"] == 0 else ():
        old, new = before.get(name, math.nan), now.get(name, math.nan)
        sizes = [abs(bound.value) for bound in problem.bounds if bound.name == name]
        noise = _NEGLIGIBLE * max(sizes, default=0) or 1e-15
        if not np.isclose(old, new, _SAME, noise, equal_nan=True):
            display = problem.display(name, old)
            digits = next((d for d in (4, 6) if display.text(old, d) != display.text(new, d)), 8)
            found.append(
                f"{name} was {display.text(old, digits)} and is now {display.text(new, digits)}"
            )
    return found


def spot_checks(run: RunFolder, but: list[int]) -> list[Row]:
    """A few trials that work, from all over the run. Those that it took over are not its own."""
    last = run.stored.read(run.stored.indices()[-1], ["trial"])["trial"].to_numpy().max(initial=1)
    first = run.record.reused_count + 1
    numbers = np.setdiff1d(np.linspace(first, max(first, last), 32 * SPOT_CHECKS).round(), but)
    table = run.rows(numbers)
    table = table[table["shortfall"] == 0]
    # The middles of equal stretches: the very first trials ran alone, and show nothing.
    places = np.unique((np.arange(SPOT_CHECKS) + 0.5) * len(table) // SPOT_CHECKS)
    return list(table.iloc[places[: len(table)].astype(int)].to_dict("records"))


def unrepeated(found: dict[int, list[str]], checked: int) -> str:
    """The warning for the trials, of all that were `checked`, in which differences were `found`."""
    examples = "; ".join(f"trial {n}: {each[0]}" for n, each in list(found.items())[:_MOST_NAMED])
    return (
        f"Evaluated again, alone, {len(found)} of {checked} trials give other values than are "
        f"stored ({examples}). Do not rely on this run's table. {LIKELY_CAUSES}"
    )


LIKELY_CAUSES = (
    "Likely causes: workers that share a file (give each call a folder of its own, or run again "
    "with --jobs 1); a vectorized function that mixes its items; or noise in the model."
)


def _outcome(row: Row) -> str:
    return "works" if row["shortfall"] == 0 else f"does not work ({row['reason']})"
