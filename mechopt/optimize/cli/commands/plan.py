"""`mechopt plan`"""

from __future__ import annotations

from argparse import Namespace

from mechopt.optimize.api.arguments import as_path
from mechopt.optimize.api.studies import load_study
from mechopt.optimize.cli.terminal import say
from mechopt.optimize.files.commands import command_line
from mechopt.optimize.importing.plan import plan_for
from mechopt.optimize.report.export.plans import save_plan


def main(arguments: Namespace) -> None:
    path = as_path(arguments.to, "--to")
    plan = plan_for(load_study(arguments.study).with_search(evaluations=arguments.evaluations))
    save_plan(plan, path, overwrite=arguments.overwrite)
    count = len(plan.table)
    say(f"Wrote {count:,} design{'s' * (count != 1)} to {path}")
    step = f"Fill in {', '.join(plan.results)}. Then" if plan.results else "To read them back"
    say(f"{step}: {command_line('import', path, '--study', arguments.study)}")
