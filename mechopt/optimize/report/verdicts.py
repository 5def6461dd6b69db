"""What a verification found, in sentences: for the sheet, the explorer and the terminal."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Literal, NamedTuple, TypeAlias

from mechopt.optimize.selection.prototype import breaches
from mechopt.optimize.selection.selecting import Selection
from mechopt.optimize.study.problem import Problem
from mechopt.optimize.verification.results import (
    AGAIN,
    FINE,
    ROUNDED,
    RUN,
    WANTED_SHARE,
    Rounding,
    Row,
    Scatter,
    VerifiedDesign,
)

Mood: TypeAlias = Literal["good", "bad", "warning", ""]

CONFIDENCE = 0.95

# Below this share of feasible machines, the finding is no longer a mere warning.
_POOR_SHARE = 0.9


class Finding(NamedTuple):
    mood: Mood
    text: str


def verdict(problem: Problem, design: VerifiedDesign) -> Finding:
    """All in one line, to follow the trial's number."""
    if not design.holds(problem):
        return Finding("bad", f"does not hold: {'; '.join(_objections(problem, design))}")
    if design.extent == "stored only":
        return Finding("warning", "is not verified")
    if design.extent == "repeated":
        return Finding("warning", "repeats; the rest is not verified")
    facts = ["it repeats", *["is feasible in the fine sweep"] * (FINE in design.stages)]
    facts += ["passes its checks"] * bool(design.checks)
    if design.share is not None:
        built = f"{percentage(design.share)} of machines as built are feasible"
        built += ", but some sizes have no tolerance" * any(s.lacks_tolerance for s in design.sizes)
    elif design.scatter:
        built = "there was no time for its tolerances"
    else:
        built = "it has no tolerances" + ", and is feasible when rounded" * (
            ROUNDED in design.stages
        )
    return Finding("good", f"holds: {', '.join(facts)}; {built}")


def _objections(problem: Problem, design: VerifiedDesign) -> Iterator[str]:
    if design.is_out_of_range:
        yield design.stages[RUN]["reason"]
    if design.differences:
        yield f"it does not repeat ({design.differences[0]})"
    if fault := _fault(problem, design.finest):
        yield f"{'in the fine sweep ' * (FINE in design.stages)}it {fault}"
    if design.failed_checks:
        yield f"it fails the model's checks ({', '.join(design.failed_checks)})"
    if design.rounding and not design.buildable:
        yield "no rounded design near it is feasible"
    elif design.share is not None and design.share < WANTED_SHARE:
        yield f"only {percentage(design.share)} of machines as built are feasible"
    elif fault and design.buildable:
        yield "but the rounded design on its sheet is feasible"


def findings(selection: Selection, design: VerifiedDesign) -> Iterator[Finding]:
    """What a reader of the sheet must know."""
    problem, stages = selection.problem, design.stages
    if fault := _fault(problem, stages[RUN]):
        yield Finding("bad", f"Not feasible: it {fault}.")
    else:
        on_front = design.number in selection.pareto_numbers
        rank = "is in the Pareto set" if on_front else "is not in the Pareto set: another beats it"
        yield Finding("good", f"As run, it meets every constraint and limit, and {rank}.")
    if AGAIN in stages:
        now = _fault(problem, stages[AGAIN]) or "is feasible"
        changes = "; ".join([*design.differences[:2], *["…"] * (len(design.differences) > 2)])
        yield Finding("bad", f"Evaluated again, it gives other values ({changes}): it {now}.")
    if FINE in stages:
        settings = ", ".join(f"{name} = {value}" for name, value in design.fine.items())
        fault = _fault(problem, stages[FINE])
        now = fault or "meets every constraint and limit"
        yield Finding("bad" if fault else "good", f"In the fine sweep ({settings}), it {now}.")
    if design.rounding:
        yield _on_rounding(problem, design, design.rounding)
    if design.scatter:
        yield from _on_scatter(selection, design, design.scatter)
    if design.failed_checks:
        yield Finding("bad", f"It fails the model's own checks: {'; '.join(design.failed_checks)}.")
    yield from (Finding("warning", str(text)) for text in [*design.warnings, *design.notes])


def percentage(share: float) -> str:
    """Never 100% or 0% for a share that is not."""
    tenths = round(1000 * share)
    return f"{(min(max(tenths, 1), 999) if 0 < share < 1 else tenths) / 10:g}%"


def interval(scatter: Scatter) -> tuple[float, float]:
    """Clopper and Pearson's, which also holds where none fail or all do."""
    from scipy.special import betaincinv

    good, bad, tail = scatter.good, scatter.machines - scatter.good, (1 - CONFIDENCE) / 2
    low = betaincinv(good, bad + 1, tail) if good else 0.0
    return float(low), float(betaincinv(good + 1, bad, 1 - tail) if bad else 1.0)


def interval_text(scatter: Scatter) -> str:
    low, high = interval(scatter)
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


def _on_rounding(problem: Problem, design: VerifiedDesign, rounding: Rounding) -> Finding:
    also = ", also in the fine sweep" if design.fine else ""
    if rounding.nearest is None:
        return Finding("good", f"Rounded to the nearest workshop sizes, it is feasible{also}.")
    fault = _fault(problem, rounding.nearest)
    if not design.buildable:
        text = f"No feasible rounded design was found among {rounding.tried:,} near it."
        text += f" The nearest {fault}." if fault else ""
        text += " An equality needs room for rounding: widen its `within`." * bool(
            problem.equalities
        )
        return Finding("bad", f"{text} The sizes here are not rounded.")
    holds = design.share is None or design.share >= WANTED_SHARE
    which = "nearest found that holds" if holds else "best that was found"
    return Finding(
        "good",
        f"The nearest rounded design {fault or 'leaves too little room'}. The one given here is "
        f"the {which} ({rounding.tried:,} tried), and is feasible{also}.",
    )


def _on_scatter(
    selection: Selection, design: VerifiedDesign, scatter: Scatter
) -> Iterator[Finding]:
    if (share := scatter.share) is None:
        text = "The model is too slow to sample the tolerances. Allow more time with --seconds."
        yield Finding("warning", text)
        return
    sizes = "rounded" if ROUNDED in design.stages else "unrounded"
    text = (
        f"Built within tolerance of the {sizes} sizes, {percentage(share)} of machines meet every "
        f"constraint and limit ({interval_text(scatter)} at {CONFIDENCE:.0%} confidence)."
    )
    if scatter.effects and scatter.effects[0].used:
        text += f" The tolerance on {scatter.effects[0].name} matters most."
    if share < WANTED_SHARE and sizes == "rounded":
        text += f" No rounded design was found near it that reaches {WANTED_SHARE:.0%}."
    elif share < WANTED_SHARE and not design.rounding:
        text += f" With round_to, mechopt seeks sizes that reach {WANTED_SHARE:.0%}."
    yield Finding(
        "good" if share >= WANTED_SHARE else "warning" if share >= _POOR_SHARE else "bad", text
    )
    if selection.problem.limits != selection.run.problem.limits:
        own = scatter.good_for_study / scatter.machines
        yield Finding(
            "good" if own >= WANTED_SHARE else "warning",
            f"Under the study's own constraints and limits, {percentage(own)} of them pass.",
        )
    if exact := [size.name for size in design.sizes if size.lacks_tolerance]:
        text = f"No tolerance is given for {', '.join(exact)}, so the share takes them as exact."
        yield Finding("warning", f"{text} Give them one under [build].")
