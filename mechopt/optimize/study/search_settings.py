"""The study's [search] table."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass
from typing import Any

from mechopt.optimize.errors import InputError, located, unknown_name
from mechopt.optimize.search.methods import METHODS
from mechopt.optimize.study.document import typed, with_keys

MOST_EVALUATIONS = 10**9
_LARGEST_SEED = 2**32 - 1


@dataclass(frozen=True)
class SearchSettings:
    method: str = "lptau"
    evaluations: int = 1024
    seed: int = 1

    def __post_init__(self) -> None:
        with located("method"):
            if typed(self.method, str) not in METHODS:
                raise unknown_name("method", self.method, METHODS)
        check_whole("evaluations", self.evaluations, 1, MOST_EVALUATIONS)
        check_whole("seed", self.seed, 0, _LARGEST_SEED)


def check_whole(name: str, value: int, least: int, most: int) -> None:
    with located(name):
        if not least <= typed(value, int) <= most:
            raise InputError(f"{value:,} is out of range. Give one from {least} to {most:,}.")


def read_search(table: dict[str, Any]) -> SearchSettings:
    with located("search"):
        keys = [each.name for each in dataclasses.fields(SearchSettings)]
        return SearchSettings(**with_keys(table, keys))
