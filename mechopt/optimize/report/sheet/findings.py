"""What a reader of the sheet must know first, in sentences."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Literal, NamedTuple, TypeAlias

from mechopt.optimize.selection.prototype import breaches
from mechopt.optimize.study.problem import Problem
from mechopt.optimize.verification.rounding import Rounding
from mechopt.optimize.verification.tolerances import CONFIDENCE, FEWEST_MACHINES, Scatter
from mechopt.optimize.verification.variants import Row
from mechopt.optimize.verification.verifying import FINE, ROUNDED, RUN, TODAY, Design, Verification

Mood: TypeAlias = Literal["good", "bad", "warning", ""]

# Below this share of feasible machines, the finding is no longer a mere warning.
_POOR_SHARE = 0.9


class Finding(NamedTuple):
    mood: Mood
    text: str


def findings(verification: Verification, design: Design) -> Iterator[Finding]:
    problem, stages = verification.problem, design.stages
    if fault := _fault(problem, stages[RUN]):
        yield Finding("bad", f"Not feasible: it {fault}.")
    else:
        on_front = design.number in verification.selection.pareto_numbers
        rank = "is in the Pareto set" if on_front else "is not in the Pareto set: another beats it"
        yield Finding("good", f"As run, it meets every constraint and limit, and {rank}.")
    if TODAY in stages:
        verdict = _fault(problem, stages[TODAY]) or "is feasible"
        yield Finding("warning", f"Today's model gives other values than are stored: it {verdict}.")
    if FINE in stages:
        settings = ", ".join(f"{name} = {value}" for name, value in verification.fine.items())
        fault = _fault(problem, stages[FINE])
        verdict = fault or "meets every constraint and limit"
        yield Finding("bad" if fault else "good", f"In the fine sweep ({settings}), it {verdict}.")
    if design.rounding:
        yield from _on_rounding(problem, design.rounding, bool(verification.fine))
    if design.scatter:
        yield _on_scatter(design.scatter, "rounded" if ROUNDED in stages else "unrounded")
    if failed := [check.name for check in design.checks if not check.passed]:
        yield Finding("bad", f"It fails the model's own checks: {'; '.join(failed)}.")
    yield from (Finding("warning", str(note)) for note in design.notes)


def percentage(share: float) -> str:
    """Never 100% or 0% for a share that is not."""
    tenths = round(1000 * share)
    return f"{(min(max(tenths, 1), 999) if 0 < share < 1 else tenths) / 10:g}%"


def interval_text(scatter: Scatter) -> str:
    low, high = scatter.interval
    return f"{math.floor(1000 * low) / 10:g} to {math.ceil(1000 * high) / 10:g}%"


def _fault(problem: Problem, row: Row) -> str:
    """Why a design is not feasible, to follow "it"; or nothing."""
    if row["shortfall"] != 0:
        return f"{'failed' if row['status'] == 'failed' else 'does not work'} ({row['reason']})"
    broken = [
        f"{problem.describe(bound)} (with {problem.display(bound.name).text(value, 6)})"
        for bound in breaches(problem, row)
        for value in [row.get(bound.name, math.nan)]
    ]
    if broken:
        return f"breaks {', '.join(broken)}"
    return "" if row["status"] == "ok" else f"is rejected ({row['reason']})"


def _on_rounding(problem: Problem, rounding: Rounding, has_fine: bool) -> Iterator[Finding]:
    also = ", also in the fine sweep" if has_fine else ""
    nearest = f"The nearest rounded design {_fault(problem, rounding.first)}."
    if not rounding.rows:
        none = f"No feasible rounded design was found among the nearest {rounding.tried:,}."
        yield Finding("bad", f"{none} {nearest} The sizes here are not rounded.")
    elif rounding.tried == 1:
        yield Finding("good", f"Rounded to the nearest workshop sizes, it is feasible{also}.")
    else:
        taken = f"The one given here is the nearest that is feasible{also}"
        yield Finding("good", f"{nearest} {taken} ({rounding.tried:,} tried).")
    if rounding.unrounded:
        names = ", ".join(rounding.unrounded)
        yield Finding("warning", f"Not rounded, for want of a multiple that it may take: {names}.")


def _on_scatter(scatter: Scatter, sizes: str) -> Finding:
    if scatter.machines < FEWEST_MACHINES:
        text = "The model is too slow to sample the tolerances. Allow more time with --seconds."
        return Finding("warning", text)
    share = scatter.good / scatter.machines
    text = (
        f"Built within tolerance of the {sizes} sizes, {percentage(share)} of machines meet every "
        f"constraint and limit ({interval_text(scatter)} at {CONFIDENCE:.0%} confidence)."
    )
    if scatter.effects and scatter.effects[0].used:
        text += f" The tolerance on {scatter.effects[0].name} matters most."
    return Finding("good" if share == 1 else "warning" if share >= _POOR_SHARE else "bad", text)
