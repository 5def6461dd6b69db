"""`mechopt compare`"""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path
from typing import Any

from mechopt.optimize.api.comparisons import compare
from mechopt.optimize.cli.layout import paragraph, print_columns
from mechopt.optimize.cli.progress import progress_bar
from mechopt.optimize.cli.terminal import print_json, say
from mechopt.optimize.comparing import wording
from mechopt.optimize.comparing.folder import PAGE
from mechopt.optimize.comparing.standings import Standings
from mechopt.optimize.comparing.yardstick import REFERENCE


def main(arguments: Namespace) -> None:
    options = ("methods", "seeds", "evaluations", "jobs", "out")
    with progress_bar("runs") as progress:
        given = {name: getattr(arguments, name) for name in options}
        found = compare(arguments.study, progress=progress, **given)
    if arguments.json:
        print_json({"folder": str(found.path), "verdict": found.verdict} | _data(found._standings))
    else:
        _show(found._standings, found.path)


def _show(standings: Standings, folder: Path) -> None:
    paragraph(f"{standings.problem.title}: {wording.setting(standings)}", "bold")
    say()
    print_columns(list(zip(*wording.summary_table(standings), strict=True)))
    say()
    if len(standings.fronts):
        paragraph(wording.normalisation(standings), "dim")
    say(f"Tests, plots and tables: {folder / PAGE}")
    say()
    for sentence in wording.verdict(standings):
        paragraph(sentence, "bold")


def _data(standings: Standings) -> dict[str, Any]:
    problem = standings.problem
    return {
        "evaluations": standings.plan.evaluations,
        "seeds": standings.plan.seeds,
        "reference": REFERENCE,
        "approximate": not standings.yardstick.exact,
        "scales": {
            name: {"best": best, "worst": worst, "unit": problem.quantity(name).unit}
            for name, (best, worst) in wording.scales(standings).items()
        },
        "summary": standings.summary.to_dict("records"),
        "tests": standings.tests.to_dict("records"),
        "runs": standings.runs.to_dict("records"),
    }
