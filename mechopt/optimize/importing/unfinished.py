"""Rows without a result: those that their program gave up, and those of a plan not yet tried."""

from __future__ import annotations

import re

import numpy as np
import pyarrow.compute as pc

from mechopt.optimize.arrays import Flags, Integers
from mechopt.optimize.errors import InputError
from mechopt.optimize.files.tables import Column, Table
from mechopt.optimize.study.problem import names_of
from mechopt.optimize.study.study import Study

_NOT_DONE = re.compile(
    r"(?:\w+\.)?(?:\w+ )?(?:fail(?:ed|ure)?|error(?:ed)?|pruned|abort(?:ed)?|abandoned|crash(?:ed)?"
    r"|cancell?ed|killed|interrupted|early.stopped|timed?.?out|diverged|running|waiting|pending"
    r"|queued|incomplete|out.of.date|(?:not|non|un).?(?:converged|solved|calculated|run|successful)"
    r"|fehler|fehlgeschlagen|abgebrochen|nicht konvergiert|ошибка|сбой)(?:\s*[:(].*)?"
)
_DONE = re.compile(
    r"(?:\w+\.)?(?:completed?|calculated|converged|solved|success(?:ful)?|succeeded|finished|done"
    r"|up.to.date|berechnet|konvergiert)"
)
_NAME_OF_STATE = re.compile(r"(?:\w+[ _])?(?:state|status|zustand|статус|состояние)")
_NAME_OF_SUCCESS = re.compile(
    r"(?:is[ _])?(?:converged|solved|success(?:ful)?|succeeded|completed)"
)
_NAME_OF_FAILURE = re.compile(
    r"(?:is[ _])?(?:failed|pruned|crashed|diverged|(?:exit|return)[ _]?code)"
)
_NO = re.compile(r"0|false|no|nein|falsch|нет|ложь")
_MOST_STATES = 50


def finished_rows(table: Table, study: Study) -> tuple[Table, Integers]:
    """The rows that have a result, and their places among all, from 1."""
    for name in [*names_of(study.problem.variables), *study.needed_outputs()]:
        table.column(name)
    left_out = _untried(table, study)
    if left_out.any():
        if left_out.all():
            outputs = ", ".join(study.needed_outputs())
            raise InputError(f"no row has a result yet. Fill in {outputs}.")
        table.warn(f"{table.places(left_out)}: left out, with no results filled in.")
    for name, column in table.columns.items():
        states = [] if name in study.problem.quantities else _states_of_failure(name, column)
        if name == "status" and states and _is_whole(table, study):
            states = [state for state in states if state.lower() != "failed"]  # kept, as failed
        if states and name not in study.needed_outputs():
            rows = pc.is_in(column.texts, pc.cast(states, "string")).to_numpy(zero_copy_only=False)
            marks = " or ".join(map(repr, states[:4]))
            table.warn(
                f"{table.places(rows)}: left out, marked as {marks} under "
                f"{column.header.written!r}. Remove that column to keep them."
            )
            left_out |= rows
    if left_out.all():
        raise InputError("every row is marked as failed. Check the column that says so.")
    return table.without(left_out), np.flatnonzero(~left_out) + 1


def _untried(table: Table, study: Study) -> Flags:
    """A plan numbers its trials and has no status. Elsewhere, a row without numbers has failed."""
    outputs = study.needed_outputs()
    if not outputs or "trial" not in table.columns:
        return np.zeros(len(table), bool)
    names = [*outputs, *{"status"}.intersection(table.columns)]
    return np.all([pc.binary_length(table.columns[n].texts).to_numpy() == 0 for n in names], axis=0)


def _is_whole(table: Table, study: Study) -> bool:
    """Whether failed rows too have their variables, and no words in place of results."""
    variables = (table.columns[name].texts for name in names_of(study.problem.variables))
    has_variables = all(pc.min(pc.binary_length(texts)).as_py() for texts in variables)
    return has_variables and all(table.columns[name].is_numeric for name in study.needed_outputs())


def _states_of_failure(name: str, column: Column) -> list[str]:
    """Those cells of a column of states which say that there is no result to trust."""
    is_named = _NAME_OF_STATE.fullmatch(name.lower())
    if not is_named and len(column.texts[:1000].unique()) > _MOST_STATES:
        return []
    states = {text: text.lower() for text in column.texts.unique().to_pylist() if text}
    if _NAME_OF_SUCCESS.fullmatch(name.lower()):
        return [text for text, state in states.items() if _NO.fullmatch(state)]
    if _NAME_OF_FAILURE.fullmatch(name.lower()):
        return [text for text, state in states.items() if not _NO.fullmatch(state)]
    if name == "reason" or not (is_named or any(map(_DONE.fullmatch, states.values()))):
        return []
    return [text for text, state in states.items() if _NOT_DONE.fullmatch(state)]
