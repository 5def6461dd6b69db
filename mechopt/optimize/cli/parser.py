"""The commands and their flags. Nothing heavy is imported here, so help comes at once."""

from __future__ import annotations

import argparse
import re
from typing import Any, NoReturn

from mechopt.optimize.errors import InputError, unknown_name

_ARGUMENTS: dict[str, dict[str, Any]] = {
    "study": {"metavar": "STUDY", "help": "a study file, or the name of a shipped study"},
    "run": {"metavar": "RUN", "help": "a run folder"},
    "--evaluations": {"metavar": "N", "type": int, "help": "the budget, in place of the study's"},
    "--seed": {"metavar": "S", "type": int, "help": "the seed, in place of the study's"},
    "--jobs": {"metavar": "J", "type": int, "help": "workers (default: one for each core)"},
    "--scheduler": {"metavar": "ADDRESS", "help": "evaluate on this Dask cluster"},
    "--out": {"metavar": "RUN", "help": "the folder to make (default: a new one in results/)"},
    "--no-report": {"action": "store_true", "help": "skip pareto.png and report.html"},
    "--no-verify": {"action": "store_true", "help": "skip verifying the shortlist"},
    "--seconds": {"metavar": "S", "type": float, "help": "do only what fits into about this time"},
    "--json": {"action": "store_true", "help": "print strict JSON instead of tables"},
    "--sheet": {"metavar": "NAME", "help": "the worksheet to read, if several would do"},
    "--encoding": {"metavar": "NAME", "help": "the table's encoding, such as cp1250"},
    "--decimal": {"metavar": "MARK", "help": "the table's decimal mark: point or comma"},
    "--to": {"metavar": "FILE", "required": True},
    "--limit": {
        "metavar": '"NAME<=VALUE"',
        "action": "append",
        "default": [],
        "help": "replaces the limit on NAME; also >=, with or without a unit; NAME=none drops it",
    },
}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break when a later flag shares its start.
        super().__init__(allow_abbrev=False, **options)
        self.flags: list[str] = []

    def add(self, *names: str, **changes: Any) -> None:
        for name in names:
            self.add_argument(name, **_ARGUMENTS.get(name, {}) | changes)
            self.flags += [name] if name.startswith("-") else []

    def error(self, message: str) -> NoReturn:
        message = re.sub(r"invalid int value: (.*)", r"\1 is not a whole number", message)
        raise InputError(f"{message}. See `{self.prog} --help`.")


def parse_arguments(words: list[str]) -> argparse.Namespace:
    parser = _Parser(
        prog="mechopt",
        description="Multi-criteria design optimization for mechanical engineers.",
        epilog="Start with: mechopt run rod-pump",
    )
    parser.add("--version", action="store_true", help="show the version")
    subparsers = parser.add_subparsers(dest="command", metavar="COMMAND", parser_class=_Parser)
    commands = {}
    for name, add_arguments in _COMMANDS.items():
        purpose = add_arguments.__doc__
        commands[name] = subparsers.add_parser(name, help=purpose, description=purpose)
        add_arguments(commands[name])
    if words and not words[0].startswith("-") and words[0] not in commands:
        raise unknown_name("command", words[0], commands)
    arguments, unknown = parser.parse_known_args(words or ["--help"])
    command = commands.get(arguments.command, parser)
    if "trials" in arguments:  # argparse takes only those that stand before the flags
        arguments.trials += [int(word) for word in unknown if word.isdecimal()]
        unknown = [word for word in unknown if not word.isdecimal()]
    for word in unknown:
        if word.startswith("-"):
            raise unknown_name("option", word.partition("=")[0], command.flags)
        command.error(f"{word!r} is one argument too many; put a value with spaces in quotes")
    return arguments


def picked(arguments: argparse.Namespace, *names: str) -> dict[str, Any]:
    """The flags that the Python API takes under the same names."""
    return {name: getattr(arguments, name) for name in names}


def _run(command: _Parser) -> None:
    """run a study, and show the funnel and the best designs"""
    command.add("study")
    command.add(
        "--method", metavar="M", help="lptau, hybrid, surrogate, nsga2, random or pymoo:NAME"
    )
    command.add(
        "--reuse",
        metavar="RUN",
        action="append",
        default=[],
        help="take over the trials of an earlier or imported run; repeatable",
    )
    command.add(
        "--evaluations",
        "--seed",
        "--jobs",
        "--scheduler",
        "--out",
        "--no-report",
        "--no-verify",
        "--json",
    )


def _resume(command: _Parser) -> None:
    """finish an interrupted run, or extend it"""
    command.add("run")
    command.add("--evaluations", help="the number of trials wanted in all")
    command.add("--jobs", "--scheduler", "--no-report", "--no-verify", "--json")


def _select(command: _Parser) -> None:
    """apply other limits to a run, without evaluating"""
    command.add("run", "--limit")
    command.add(
        "--weight",
        metavar="NAME=W",
        action="append",
        default=[],
        help="how much a criterion counts in the best compromise (default: 1)",
    )
    command.add("--rows", metavar="N", type=int, default=8, help="rows in each table (default: 8)")
    command.add("--json")


def _refine(command: _Parser) -> None:
    """write a study with the bounds that a run advises"""
    command.add("run", "--limit")
    command.add("--to", help="the study file to write")


def _compare(command: _Parser) -> None:
    """compare search methods at equal budget"""
    command.add("study")
    command.add("--methods", metavar="A,B", help="default: lptau,nsga2,hybrid,random")
    command.add("--seeds", metavar="K", type=int, help="runs of each method (default: 10)")
    command.add("--evaluations", "--jobs")
    command.add("--out", metavar="DIR")
    command.add("--json")


def _evaluate(command: _Parser) -> None:
    """evaluate one design, or one for each row of a table"""
    command.add("model", metavar="MODEL", help="a model, or a study file for its prototype")
    command.add(
        "--set",
        metavar="NAME=VALUE",
        action="append",
        default=[],
        help="an input; VALUE may have a unit, and a list is written as JSON",
    )
    command.add("--table", metavar="FILE", help="a CSV or Excel table with a design in each row")
    command.add("--sheet", "--encoding", "--decimal")
    command.add("--to", required=False, help="with --table: write the results to this CSV file")
    command.add("--picture", metavar="FILE", help="draw the design, as .png, .svg or .pdf")
    command.add("--paths", metavar="FILE", help="write the paths of a linkage's points, as .csv")
    command.add("--keep", metavar="DIR", help="keep a solver's files in this new folder")
    command.add("--curves", metavar="FILE", help="plot its curves, as .png, .svg or .pdf")
    command.add("--json")


def _verify(command: _Parser) -> None:
    """evaluate designs again: alone, finely, rounded and as built"""
    command.add("run")
    command.add("trials", metavar="TRIAL", type=int, nargs="*", help="default: the shortlist")
    command.add("--limit", "--jobs", "--scheduler", "--seconds", "--json")


def _sheet(command: _Parser) -> None:
    """write a design sheet for one trial, or for several side by side"""
    command.add("run")
    command.add("trials", metavar="TRIAL", type=int, nargs="+", help="a trial's number")
    command.add("--limit")
    command.add(
        "--to",
        required=False,
        help="an .html page (default: in the run folder), a .dxf drawing or a .csv of the sizes",
    )
    command.add("--jobs", "--scheduler", "--seconds")


def _export(command: _Parser) -> None:
    """write a run as a workbook or as CSV"""
    command.add("run", "--limit")
    command.add("--to", help="an .xlsx or .csv file")
    command.add("--overwrite", action="store_true", help="replace FILE if it exists")


def _plan(command: _Parser) -> None:
    """write designs to test or solve elsewhere, for `import` to read back"""
    command.add("study")
    command.add("--evaluations", help="the number of designs (default: the study's budget)")
    command.add("--to", help="an .xlsx or .csv file")
    command.add("--overwrite", action="store_true", help="replace FILE if it exists")


def _import(command: _Parser) -> None:
    """make a run of trials that were evaluated elsewhere"""
    command.add("table", metavar="TABLE", help="a CSV or Excel table with a trial in each row")
    command.add("--study", metavar="FILE", required=True, help="what to make of its columns")
    command.add("--sheet", "--encoding", "--decimal", "--out", "--no-report", "--json")


def _synthesize(command: _Parser) -> None:
    """find four-bars for a table of targets, and write a study around the best"""
    command.add("table", metavar="TABLE", help="targets in the columns x, y, crank and angle")
    command.add("--to", metavar="STUDY", help="the study file to write")
    command.add("--min-transmission-angle", metavar="A", default="25 deg", help="default: 25deg")
    command.add("--seed", default=1, help="of the random starts (default: 1)")
    command.add("--json")


def _models(command: _Parser) -> None:
    """list the models and shipped studies, or explain one model"""
    command.add("model", metavar="MODEL", nargs="?", help="a model, or a study file")
    command.add("--json")


def _new(command: _Parser) -> None:
    """copy a shipped study, to edit"""
    command.add("study", help="the name of a shipped study; `mechopt models` lists them")
    command.add("--to", required=False, help="the file to write (default: STUDY.toml)")


_COMMANDS = {
    "run": _run,
    "resume": _resume,
    "select": _select,
    "refine": _refine,
    "compare": _compare,
    "evaluate": _evaluate,
    "verify": _verify,
    "sheet": _sheet,
    "export": _export,
    "plan": _plan,
    "import": _import,
    "synthesize": _synthesize,
    "models": _models,
    "new": _new,
}
