"""The study's [search] table."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass, field
from typing import Any

from mechopt.optimize.errors import InputError, located
from mechopt.optimize.search.methods import check_method
from mechopt.optimize.study.document import typed, with_keys

MOST_EVALUATIONS = 10**9
_LARGEST_SEED = 2**32 - 1


@dataclass(frozen=True)
class SearchSettings:
    """A method ignores the settings that are not its own, so that `--method` may replace it.

    The last two are no keys of the table. `algorithm` is the pymoo object that `method` stands for,
    pickled. A run that `reuses` trials may do without new ones.
    """

    method: str = "lptau"
    evaluations: int = 1024
    seed: int = 1
    population: int | None = None
    under_way: int | None = None
    skip_infeasible: bool = False
    algorithm: bytes | None = field(default=None, repr=False)
    reuses: bool = False

    def __post_init__(self) -> None:
        with located("method"):
            check_method(typed(self.method, str))
        check_whole("evaluations", self.evaluations, 0 if self.reuses else 1, MOST_EVALUATIONS)
        check_whole("seed", self.seed, 0, _LARGEST_SEED)
        if self.population is not None:
            check_whole("population", self.population, 4, 10_000)
        if self.under_way is not None:
            check_whole("under_way", self.under_way, 1, 64)
        with located("skip_infeasible"):
            typed(self.skip_infeasible, bool)


def check_whole(name: str, value: int, least: int, most: int) -> None:
    with located(name):
        if not least <= typed(value, int) <= most:
            raise InputError(f"{value:,} is out of range. Give one from {least} to {most:,}.")


def read_search(table: dict[str, Any]) -> SearchSettings:
    with located("search"):
        keys = [each.name for each in dataclasses.fields(SearchSettings)][:-2]
        return SearchSettings(**with_keys(table, keys))
