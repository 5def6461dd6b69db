"""`mechopt compare`"""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path
from typing import Any

from mechopt.optimize.api.comparisons import compare
from mechopt.optimize.cli.layout import paragraph, print_columns
from mechopt.optimize.cli.terminal import print_json, say
from mechopt.optimize.comparing import wording
from mechopt.optimize.comparing.folder import PAGE
from mechopt.optimize.comparing.indicators import REFERENCE
from mechopt.optimize.comparing.scores import MethodScores


def main(arguments: Namespace) -> None:
    options = ("methods", "seeds", "evaluations", "jobs", "out")
    given = {name: getattr(arguments, name) for name in options}
    found = compare(arguments.study, progress=True, **given)
    if arguments.json:
        print_json({"folder": str(found.path), "verdict": found.verdict} | _data(found._scores))
    else:
        _show(found._scores, found.path)


def _show(scores: MethodScores, folder: Path) -> None:
    paragraph(f"{scores.problem.title}: {wording.setting(scores)}", "bold")
    say()
    print_columns(list(zip(*wording.summary_table(scores), strict=True)))
    say()
    if len(scores.fronts):
        paragraph(wording.normalisation(scores), "dim")
    say(f"Tests, plots and tables: {folder / PAGE}")
    say()
    for sentence in wording.verdict(scores):
        paragraph(sentence, "bold")


def _data(scores: MethodScores) -> dict[str, Any]:
    problem = scores.problem
    return {
        "evaluations": scores.plan.evaluations,
        "seeds": scores.plan.seeds,
        "reference": REFERENCE,
        "approximate": not scores.indicators.exact,
        "scales": {
            name: {"best": best, "worst": worst, "unit": problem.quantity(name).unit}
            for name, (best, worst) in wording.scales(scores).items()
        },
        "summary": scores.summary.to_dict("records"),
        "tests": scores.tests.to_dict("records"),
        "runs": scores.runs.to_dict("records"),
    }
