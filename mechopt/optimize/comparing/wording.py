"""A comparison in words: the verdict, the small print, and the tables as people read them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from mechopt.optimize.comparing.indicators import DIRECTIONS, MOST_TARGETS, REFERENCE
from mechopt.optimize.comparing.scores import MethodScores
from mechopt.optimize.comparing.statistics import LEVEL, fewest_seeds
from mechopt.optimize.files.display import Display
from mechopt.optimize.files.numbers import figures, shortest


def verdict(scores: MethodScores) -> list[str]:
    """Sentences that name one method as better than another only where the test agrees."""
    plan = scores.plan
    if not len(scores.fronts):
        remedy = (
            "Loosen the limits or widen the ranges; `mechopt run` shows what stands in the way."
        )
        return [f"No run found a feasible design, so there is nothing to compare. {remedy}"]
    if plan.every_design:
        return [
            f"Every run evaluated the whole space of {plan.evaluations:,}, so all end with the "
            "same front. Give fewer evaluations to compare the methods."
        ]
    return [*_judgement(scores), *_empty_handed(scores)]


def setting(scores: MethodScores) -> str:
    seeds, evaluations = scores.plan.seeds, scores.plan.evaluations
    runs = f"medians over {len(seeds)} seeds" if len(seeds) > 1 else f"seed {seeds[0]} alone"
    return f"{evaluations:,} evaluation{'s' * (evaluations > 1)} a run, {runs}"


def normalisation(scores: MethodScores) -> str:
    text = (
        "Each criterion is scaled from 0 at its best to 1 at its worst on the runs' final fronts, "
        f"and the reference point is {REFERENCE} in each, so the ends of every front count. "
        "Hypervolume is a share of the joint front's."
    )
    if not scores.indicators.exact:
        text += f" With this many criteria it is approximated, along {DIRECTIONS:,} directions."
    if len(scores.indicators.joint) > MOST_TARGETS:
        text += f" IGD+ is taken to {MOST_TARGETS:,} points spread through the joint front."
    return text


def displays(scores: MethodScores) -> dict[str, Display]:
    """How people see each criterion."""
    problem = scores.problem
    return {
        each.name: problem.display(each.name, scores.fronts[each.name].to_numpy(float))
        for each in problem.objectives
    }


def summary_table(scores: MethodScores) -> list[list[str]]:
    """The header, and then the rows; as for the other tables."""
    return [["method", "hypervolume", "quartiles", "IGD+", "feasible", "front", "seconds"]] + [
        [
            row.method,
            f"{row.hypervolume:.4f}",
            f"{row.hypervolume_q1:.4f} to {row.hypervolume_q3:.4f}",
            figures(row.igd_plus, 3),
            f"{shortest(100 * row.feasible_share, 3)}%",
            f"{row.front_size:,.0f}",
            figures(row.seconds, 2),
        ]
        for row in scores.summary.itertuples()
    ]


def tests_table(scores: MethodScores) -> list[list[str]]:
    return [["pair", "effect A", "p", "p, corrected", "told apart", "evaluations to match"]] + [
        [
            f"{test.method} against {test.rival}",
            f"{test.effect:.2f}",
            figures(test.p, 2),
            figures(test.p_corrected, 2),
            "yes" if test.significant else "no",
            "–" if pd.isna(test.evaluations_to_match) else f"{test.evaluations_to_match:,}",
        ]
        for test in scores.tests.itertuples()
    ]


def scales_table(scores: MethodScores) -> list[list[str]]:
    shown = displays(scores)
    return [["criterion", "goal", "best, scaled to 0", "worst, scaled to 1"]] + [
        [each.name, each.goal, *(shown[each.name].text(end, 5) for end in ends)]
        for each, ends in zip(scores.problem.objectives, scales(scores).values(), strict=True)
    ]


def scales(scores: MethodScores) -> dict[str, tuple[float, float]]:
    """The values of each criterion that are scaled to 0 and to 1, in its stored unit."""
    indicators = scores.indicators
    return {
        each.name: (each.sign * indicators.best[at], each.sign * indicators.worst[at])
        for at, each in enumerate(scores.problem.objectives)
    }


def _judgement(scores: MethodScores) -> Iterator[str]:
    plan, (leader, *others) = scores.plan, scores.ranking
    if not others:
        yield f"Only {leader} was run, so there is no method to compare it with."
        return
    if len(plan.seeds) < (needed := fewest_seeds(len(scores.tests))):
        yield (
            f"The seeds cannot tell the methods apart: among {len(plan.methods)} methods, no "
            f"result can be significant at {LEVEL:.0%} with fewer than {needed} seeds."
        )
        return
    wins = scores.tests[scores.tests["significant"]]
    if wins.empty:
        yield "The seeds cannot tell the methods apart. More seeds may, if they differ at all."
        return
    # The pairs are in the order of the ranking, so this keeps the best that beats each rival.
    for test in wins.drop_duplicates("rival").itertuples():
        yield _win(test, plan.evaluations)
    beaten = set(wins.loc[wins["method"] == leader, "rival"])
    if level := [method for method in others if method not in beaten]:
        yield f"The seeds cannot tell {leader} from {_either(level)}."


def _win(test: Any, budget: int) -> str:
    match = test.evaluations_to_match
    if pd.isna(match) or match == budget:
        return f"{test.method} ends ahead of {test.rival} after {budget:,} evaluations."
    return (
        f"{test.method} reaches with {match:,} evaluations "
        f"what {test.rival} reaches with {budget:,}."
    )


def _empty_handed(scores: MethodScores) -> Iterator[str]:
    seeds = len(scores.plan.seeds)
    for row in scores.summary.itertuples():
        if not row.feasible_runs:
            yield f"{row.method} found no feasible design."
        elif missed := seeds - row.feasible_runs:
            yield f"{row.method} found no feasible design in {missed} of its {seeds} runs."


def _either(names: Sequence[str]) -> str:
    return " or ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
