"""`mechopt sheet`"""

from __future__ import annotations

from argparse import Namespace

from mechopt.optimize.api.results import open_run
from mechopt.optimize.cli.layout import paragraph
from mechopt.optimize.cli.terminal import say
from mechopt.optimize.report.sheet.page import write_sheet
from mechopt.optimize.verification.verifying import Verification


def main(arguments: Namespace) -> None:
    selection = open_run(arguments.run).select(arguments.limit)
    sheet = write_sheet(Verification(selection, arguments.trials, arguments.seconds), arguments.to)
    for number, findings in sheet.findings.items():
        say(f"Trial {number}", "bold")
        for finding in findings:
            paragraph(finding.text, "red" if finding.mood == "bad" else "", indent=2)
    say(f"Wrote {sheet.path}")
