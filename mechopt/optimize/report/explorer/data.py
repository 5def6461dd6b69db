"""What the page's scripts know of a run."""

from __future__ import annotations

import base64
import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mechopt.optimize.files.commands import command_line
from mechopt.optimize.files.strict_json import strict_json
from mechopt.optimize.files.units import scale_between
from mechopt.optimize.model.ties import LAST_BITS
from mechopt.optimize.report.explorer.page_trials import TABLE_HEAD, PageTrials
from mechopt.optimize.selection.dominance import non_dominated
from mechopt.optimize.selection.funnel import costs, is_ok
from mechopt.optimize.selection.limits import value_text
from mechopt.optimize.selection.prototype import prototype_of
from mechopt.optimize.selection.selecting import Selection
from mechopt.optimize.study.problem import Problem, names_of

#: With the plotting library's 5 MB, this keeps the page under 15 MB.
MOST_BYTES = 9_000_000
#: More would slow the sliders down.
MOST_TRIALS = 40_000

# Outputs that the study does not mention give way, rather than leave fewer trials than this.
_FEWEST_TRIALS = 10_000
_BYTES_PER_NUMBER = 8 * 4 / 3
_BOOKKEEPING = ("trial", "status", "reason", "shortfall")
_LONGEST_REASON = 300


@dataclasses.dataclass(frozen=True)
class PageData:
    """`text` is JSON that may stand inside a script element."""

    text: str
    page_trials: PageTrials
    columns_left_out: list[str]


def page_data(selection: Selection) -> PageData:
    columns = _columns(selection)
    room = min(MOST_TRIALS, int(MOST_BYTES / _BYTES_PER_NUMBER / (len(columns) + 3)))
    while True:
        page_trials = PageTrials(selection, columns, room)
        text = strict_json(_data(selection, page_trials), indent=None).replace("<", r"\u003c")
        if len(text) <= MOST_BYTES or room == 0:
            left_out = [name for name in selection.run.columns if name not in columns]
            return PageData(text, page_trials, left_out)
        # Long words take more than was reckoned.
        room = int(0.9 * min(room, len(page_trials.table)) * MOST_BYTES / len(text))


def _columns(selection: Selection) -> list[str]:
    problem, columns = selection.problem, selection.run.columns
    groups = (problem.variables, problem.criteria, problem.constraints, problem.limits)
    needed = {*_BOOKKEEPING, *names_of(*groups)}
    trials = min(selection.counts["trials"], _FEWEST_TRIALS)
    spare = int(MOST_BYTES / _BYTES_PER_NUMBER / max(trials, 1)) - len(needed)
    others = [name for name in columns if name not in needed]
    trials_fit = selection.counts["ok"] * len(columns) * _BYTES_PER_NUMBER < 0.8 * MOST_BYTES
    dropped = () if trials_fit else others[max(spare, 0) :]
    return [name for name in columns if name not in dropped]


def _data(selection: Selection, page_trials: PageTrials) -> dict[str, Any]:
    problem, run, table = selection.problem, selection.run, page_trials.table
    ok = is_ok(table)
    unbeaten = np.zeros(len(table))
    unbeaten[ok] = non_dominated(costs(table, problem.objectives)[ok])
    return {
        "name": run.record.name,
        "lastBits": LAST_BITS,
        "commands": {word: command_line(word, run.path) for word in ("select", "sheet")},
        "columns": [_column(problem, name, table[name], run.prototype) for name in table],
        "variables": [
            {"name": each.name, "levels": each.levels, "values": each.values}
            | ({} if each.is_word else {"bounds": each.bounds})
            for each in problem.variables
        ],
        "criteria": _plain(problem.criteria),
        "constraints": _plain(problem.constraints),
        "limits": [
            dataclasses.asdict(each) | {"text": value_text(problem, each.name, each.value)}
            for each in problem.limits
        ],
        "studyLimits": _plain(run.problem.limits),
        "counts": selection.counts | {"working": selection.working},
        "funnel": selection.funnel().to_dict("records"),
        "hasPrototype": run.prototype is not None,
        "comparable": prototype_of(selection) is not None,
        "prototypePlaces": {
            name: places["place"][places["trial"] == 0].max()
            for name, places in selection.test_tables(1).items()
        },
        "weights": _packed(page_trials.weights),
        "unbeaten": _packed(unbeaten),
        "whole": page_trials.whole,
        "families": [
            {"free": names_of(each.free), "fixed": _plain(each.fixed)}
            for each in page_trials.families
        ],
        "tableHead": TABLE_HEAD,
        "misses": page_trials.misses,
    }


def _column(
    problem: Problem, name: str, values: pd.Series, prototype: dict[str, Any] | None
) -> dict[str, Any]:
    """The prototype's value comes last. Words are stored as their places in `words`."""
    quantity = problem.quantity(name)
    own = [] if prototype is None else [prototype.get(name)]
    column: dict[str, Any] = {"name": name, "meaning": quantity.meaning}
    if values.dtype.kind not in "biuf":
        texts = pd.Series([*values, *own], dtype=object).fillna("").astype(str)
        texts = texts.str[:_LONGEST_REASON] if name == "reason" else texts
        known = [word for each in problem.variables if each.name == name for word in each.values]
        places, words = pd.factorize(np.array([*known, *texts], object))
        return column | {"words": words, "values": _packed(places[len(known) :])}
    display = problem.display(name)
    back = None if display.unit == quantity.unit else scale_between(display.unit, quantity.unit)
    return column | {
        "values": _packed(np.append(values.to_numpy(float), np.array(own, float))),
        "unit": display.unit,
        "scale": problem.scale_of(name),
        "label": display.label,
        "log": any(each.name == name and each.scale == "log" for each in problem.variables),
        "whole": display.whole or name == "trial",
        "toShown": dataclasses.asdict(display.scale),
        "toStored": back and dataclasses.asdict(back),
    }


def _packed(values: ArrayLike) -> str:
    """Every bit of each number, since limits and dominance can turn on the last one."""
    return base64.b64encode(np.asarray(values, "<f8").tobytes()).decode("ascii")


def _plain(items: Sequence[Any]) -> list[dict[str, Any]]:
    return [dataclasses.asdict(item) for item in items]
