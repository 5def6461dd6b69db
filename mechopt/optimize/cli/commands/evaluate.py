"""`mechopt evaluate`"""

from __future__ import annotations

import difflib
import sys
from argparse import Namespace
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from mechopt.optimize.api.arguments import as_path
from mechopt.optimize.cli.design import show_design
from mechopt.optimize.cli.given_inputs import GivenInputs, study_for
from mechopt.optimize.cli.solver_files import SolverFiles, solver_files
from mechopt.optimize.cli.terminal import print_json, say
from mechopt.optimize.errors import InputError, located, printable, warn
from mechopt.optimize.evaluation.evaluator import Evaluator
from mechopt.optimize.evaluation.trials import STATUSES, Trials
from mechopt.optimize.files.csv_writing import save_csv, write_csv
from mechopt.optimize.files.strict_json import strict_json
from mechopt.optimize.files.tables import Table, read_table
from mechopt.optimize.study.study import Study

_TABLE_FLAGS = ("sheet", "encoding", "decimal")


def main(arguments: Namespace) -> None:
    for flag in ("table", "to", "paths", "picture", "curves", "keep"):
        if (path := getattr(arguments, flag)) is not None:
            setattr(arguments, flag, str(as_path(path, f"--{flag}")))
    _check_flags(arguments)
    study = study_for(arguments.model)
    _check_not_overwritten(study, arguments.to or arguments.paths)
    with (
        solver_files(study, arguments.keep, one=arguments.table is None) as files,
        Evaluator(files.study) as evaluator,
    ):
        if files.workspace is not None:
            evaluator.work_in(files.workspace)
        given = GivenInputs(evaluator)
        for setting in arguments.set:
            with located(f"--set {setting[:60]}"):
                name, equals, text = setting.partition("=")
                if not equals:
                    raise InputError("there is no value. Write --set NAME=VALUE.")
                given.set(name.strip(), text)
        if arguments.table is None:
            _evaluate_one(given, files, arguments)
        else:
            _evaluate_table(given, arguments)


def _check_flags(arguments: Namespace) -> None:
    has_table = arguments.table is not None
    for flag in ("picture", "curves", "paths") if has_table else ():
        if getattr(arguments, flag) is not None:
            raise InputError(f"--{flag} shows one design. Use it without --table.")
    for flag in () if has_table else ("to", *_TABLE_FLAGS):
        if getattr(arguments, flag) is not None:
            raise InputError(f"--{flag} belongs to a table. Add --table FILE, or leave it out.")
    for flag, path in (("--to", arguments.to), ("--paths", arguments.paths)):
        if path is not None and Path(path).suffix.lower() != ".csv":
            raise InputError(f"{flag} {path}: the results are CSV. End the name in .csv.")
    if arguments.to is not None and Path(arguments.to).resolve() == Path(arguments.table).resolve():
        raise InputError(f"--to {arguments.to}: that is the table itself. Name another file.")


def _check_not_overwritten(study: Study, target: str | None) -> None:
    own = {(study.folder / path).resolve() for path in study.files()}
    if target is not None and Path(target).resolve() in own:
        raise InputError(f"{target}: the study reads this file. Name another.")


def _evaluate_one(given: GivenInputs, files: SolverFiles, arguments: Namespace) -> None:
    with located(arguments.model):
        trials = given.evaluate()
    row = trials.row()
    sources = files.sources(has_failed=row["status"] == "failed")
    if trials.traceback:
        print(printable(trials.traceback), file=sys.stderr)
    if arguments.picture or arguments.curves:
        _draw(given, row, arguments)
    if arguments.paths is not None:
        _write_paths(given, row, arguments)
    if arguments.json:
        found = {name: source._asdict() for name, source in sources.items()}
        print_json(_as_json(given, row) | ({"sources": found} if found else {}))
    else:
        show_design(given, row, sources)
        if files.is_kept and files.workspace and not trials.traceback:
            say()
            say(f"The solver's files are in {files.folder}")


def _as_json(given: GivenInputs, row: Mapping[str, Any]) -> dict[str, Any]:
    inputs = {name: row[name] if name in row else given.values[name] for name in given.given()}
    design = given.design(row)
    checks = () if design is None else given.model.checks(design)
    return {
        "status": row["status"],
        "reason": row["reason"],
        "outputs": given.outputs(row),
        "inputs": inputs,
        "sizes": {} if design is None else given.sizes(design),
        "checks": [vars(check) | {"passed": check.passed} for check in checks],
        "notes": [] if design is None else list(given.model.notes(design)),
    }


def _draw(given: GivenInputs, row: Mapping[str, Any], arguments: Namespace) -> None:
    from mechopt.optimize.report.pictures import save_charts, save_drawings

    design = given.design(row)
    if design is None:
        raise InputError(f"there is nothing to draw: {row['reason']}. Change the inputs.")
    wanted: list[tuple[str | None, Any, Any, str]] = [
        (arguments.picture, given.model.drawings, save_drawings, "--picture"),
        (arguments.curves, given.model.charts, save_charts, "--curves"),
    ]
    for path, figures_of, save, flag in wanted:
        if path is not None:
            if not (figures := figures_of(design)):
                raise InputError(f"{flag}: {arguments.model} gives none. Leave the option out.")
            save(figures, Path(path))


def _write_paths(given: GivenInputs, row: Mapping[str, Any], arguments: Namespace) -> None:
    import pandas as pd

    path_table = getattr(given.model, "path_table", None)
    if path_table is None:
        raise InputError(f"--paths: {arguments.model} is no linkage. Leave the option out.")
    design = given.design(row)
    if design is None:
        raise InputError(f"there are no paths: {row['reason']}. Change the inputs.")
    save_csv([pd.DataFrame(path_table(design))], Path(arguments.paths))


def _evaluate_table(given: GivenInputs, arguments: Namespace) -> None:
    words = [name for name in given.settable if given.quantity(name).kind == "word"]
    flags = {flag: getattr(arguments, flag) for flag in _TABLE_FLAGS}
    table = read_table(Path(arguments.table), given.settable, words=words, **flags)
    carried = _carried(given, table)
    with located(table.source):
        trials = Trials.join(list(given.evaluate_table(table)))
    if arguments.to is not None:
        save_csv([_results(given, trials, carried)], Path(arguments.to), encoding="utf-8-sig")
    if arguments.json:
        print_json(
            [
                _as_json(given, trials.row(at))
                | {"carried": {n: c[at] for n, c in carried.items()}}
                for at in range(len(trials))
            ]
        )
    elif arguments.to is None:
        write_csv([_results(given, trials, carried)], sys.stdout)


def _carried(given: GivenInputs, table: Table) -> dict[str, list[str]]:
    """The columns that are not inputs, as they were written."""
    others = {name: column for name, column in table.columns.items() if name not in given.settable}
    described = []
    for name, column in others.items():
        near = difflib.get_close_matches(name.lower(), given.settable, n=1, cutoff=0.8)
        described.append(column.header.written + (f" (did you mean {near[0]}?)" if near else ""))
    if len(others) == len(table.columns):
        raise InputError(
            f"{table.source}: none of its columns is an input: {', '.join(described)[:300]}. "
            "Name them as `mechopt models MODEL` does."
        )
    if others:
        message = f"{table.source}: not inputs, so carried through: {', '.join(described)}"
        warn(message)
    return {column.header.written: column.words() for column in others.values()}


def _results(given: GivenInputs, trials: Trials, carried: dict[str, list[str]]) -> Any:
    import pandas as pd

    results: dict[str, Any] = {
        "status": np.array(STATUSES)[trials.status],
        "reason": np.array(trials.reasons, object)[trials.cause],
    }
    for name in sorted(trials.columns, key=lambda name: name not in given.settable):
        values, unit = trials.columns[name], given.quantity(name).unit
        if isinstance(values[0], tuple):
            values = np.array([strict_json(items, indent=None) for items in values])
        results[f"{name} [{unit}]" if unit else name] = values
    kept = {f"{name} (given)" if name in results else name: c for name, c in carried.items()}
    return pd.DataFrame(kept | results)
