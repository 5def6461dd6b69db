"""A table's rows as trials, judged by the study's constraints."""

from __future__ import annotations

from collections import Counter

import numpy as np

from mechopt.optimize.arrays import Integers
from mechopt.optimize.errors import warn
from mechopt.optimize.evaluation.batch import as_columns, derive_outputs
from mechopt.optimize.evaluation.judging import Judge
from mechopt.optimize.evaluation.trials import STATUSES, Columns, Trials
from mechopt.optimize.files.numbers import number_with
from mechopt.optimize.files.tables import Table
from mechopt.optimize.study.names import RESERVED
from mechopt.optimize.study.search_settings import MOST_EVALUATIONS
from mechopt.optimize.study.study import Study
from mechopt.optimize.study.variables import Variable


def expected_columns(study: Study) -> dict[str, str]:
    """Each name that the study knows, with its stored unit."""
    names = [*RESERVED, *study.problem.quantities, *study.needed_outputs()]
    return {name: study.problem.quantity(name).unit for name in names}


def word_columns(study: Study) -> list[str]:
    """Those of the expected columns that hold no amounts."""
    words = [name for name, each in study.problem.quantities.items() if each.kind == "word"]
    return ["trial", "status", "reason", *words]


def trials_from(table: Table, study: Study, places: Integers) -> Trials:
    """`places` count the rows as they stood, before those without a result were left out."""
    problem = study.problem
    columns = {variable.name: _variable(table, study, variable) for variable in problem.variables}
    derived = {*study.before, *study.after}
    for name, column in table.columns.items():
        if name not in columns and name not in derived and name not in RESERVED:
            quantity = problem.quantity(name)
            is_word = quantity.kind == "word"
            columns[name] = (
                np.array(column.words(), object) if is_word else table.numbers(name, quantity.unit)
            )
    trials = _unjudged(study, _trial_numbers(table, places), columns)
    _judge(trials, table, study)
    return trials.take(np.argsort(trials.numbers))


def prototype_from(trials: Trials, study: Study) -> Trials | None:
    """The prototype, with the outputs that the study gives, or else those of its row."""
    if study.prototype is None:
        return None
    columns = as_columns(study.prototype)
    same = np.ones(len(trials), bool)
    for variable in study.problem.variables:
        ours, theirs = columns[variable.name], trials.columns[variable.name]
        same &= ours == theirs if variable.is_word else np.isclose(theirs, ours, rtol=1e-6, atol=0)
    if same.any():
        columns = trials.take(np.flatnonzero(same)[:1]).columns | columns
    prototype = _unjudged(study, np.zeros(1, np.int64), columns)
    Judge(study.problem)(prototype)
    if np.isnan(prototype.shortfall[0]):
        warn(
            f"{study.source}: prototype: it is left out, with {prototype.row()['reason']}. "
            "Give its outputs under [prototype] too, or add it to the table as a row."
        )
        return None
    return prototype


def _unjudged(study: Study, numbers: Integers, columns: Columns) -> Trials:
    count = len(numbers)
    for name, formula in study.before.items():
        columns[name] = formula({**study.constants, **columns}, count)
    for name in set(study.problem.judged_names).intersection(study.constants) - set(columns):
        columns[name] = np.full(count, study.constants[name], float)
    trials = Trials(numbers, columns, np.zeros(count, np.int64), [""], np.zeros(count))
    derive_outputs(study, trials, study.constants)
    return trials


def _variable(table: Table, study: Study, variable: Variable) -> np.ndarray:
    column = table.column(variable.name)
    if variable.is_word:
        values = _as_listed(column.words(), variable.values)
        outside = variable.places(values) < 0
    else:
        values = table.numbers(
            variable.name, study.problem.quantity(variable.name).unit, filled=True
        )
        low, high = variable.bounds
        slack = 1e-6 * max(abs(low), abs(high))
        outside = (values < low - slack) | (values > high + slack)
        if variable.whole and (values == np.round(values)).all():
            values = values.astype(np.int64)
    if outside.any():
        warn(
            f"{table.source}: {column.cell(int(outside.argmax()))} is outside what the study gives "
            f"for it, in {outside.sum():,} of {len(values):,} rows. They are kept; check the units."
        )
    return values


def _as_listed(words: list[str], listed: tuple[str, ...]) -> np.ndarray:
    """In the study's spelling. A spreadsheet may have made 7 of 007, and 1,057 of 1.0570."""

    def key(word: str) -> object:
        number = number_with(".", word.replace(",", "."))
        return word.casefold() if number is None else number

    keys = Counter(map(key, listed))
    spelt = {key(word): word for word in listed if keys[key(word)] == 1}
    known = set(listed)
    meant = {word: word if word in known else spelt.get(key(word), word) for word in set(words)}
    return np.array([meant[word] for word in words], object)


def _trial_numbers(table: Table, places: Integers) -> Integers:
    """The table's own numbers, where they can serve, and otherwise the rows' places."""
    if "trial" in table.columns:
        numbers = _own_numbers(table)
        usable = (numbers >= 1) & (numbers <= MOST_EVALUATIONS) & (numbers == np.round(numbers))
        if usable.all() and len(np.unique(numbers)) == len(numbers):
            return numbers.astype(np.int64)
    return places


def _own_numbers(table: Table) -> np.ndarray:
    """Those of the column `trial`, or NaN if it holds anything but bare numbers."""
    column = table.columns["trial"]
    if not column.is_numeric or column.written_unit:
        return np.full(len(table), np.nan)
    return column.as_written(table.mark)


def _judge(trials: Trials, table: Table, study: Study) -> None:
    """A table's own verdicts stand, but for a broken constraint, which the study judges afresh."""
    count = len(table)
    stated = _words(table, "status", lower=True)
    reasons = _words(table, "reason")
    shortfall = table.numbers("shortfall", "") if "shortfall" in table.columns else np.ones(count)
    outputs = np.array([trials.column(name) for name in study.problem.judged_names])
    cannot_work = (stated == "infeasible") & (shortfall > 0)

    def keep_verdict(rows: np.ndarray, otherwise: str, *, failed: bool = False) -> None:
        rows = rows & (trials.cause == 0)
        texts, places = np.unique(reasons[rows], return_inverse=True)
        trials.cause[rows] = len(trials.reasons) + places
        trials.reasons += [text or otherwise for text in texts]
        trials.shortfall[rows] = np.nan if failed else shortfall[rows]

    keep_verdict(stated == "failed", "failed in the imported table", failed=True)
    keep_verdict(cannot_work & np.isnan(outputs).any(axis=0), "infeasible in the imported table")
    Judge(study.problem)(trials)
    keep_verdict(cannot_work, "infeasible in the imported table")
    _keep_foreign(
        trials,
        table,
        "status",
        ~np.isin(stated, ["", *STATUSES]),
        "only ok, infeasible and failed are understood",
    )
    if "trial" in table.columns:
        _keep_foreign(
            trials,
            table,
            "trial",
            _own_numbers(table) != trials.numbers,
            "trials need distinct whole numbers from 1, so they are numbered by row",
        )


def _keep_foreign(trials: Trials, table: Table, name: str, foreign: np.ndarray, why: str) -> None:
    """Save a column that has one of our names, but not our meaning, under another."""
    if foreign.any():
        trials.columns[f"imported_{name}"] = _words(table, name)
        warn(f"{table.source}: column {name!r}: {why}. It is kept as imported_{name}.")


def _words(table: Table, name: str, *, lower: bool = False) -> np.ndarray:
    if name not in table.columns:
        return np.full(len(table), "", object)
    words = table.columns[name].words()
    return np.array([word.lower() for word in words] if lower else words, object)
