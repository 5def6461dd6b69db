"""Which runs a comparison makes, and after how many evaluations it looks at them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from mechopt.optimize.errors import InputError, located, unknown_name
from mechopt.optimize.search.methods import METHODS
from mechopt.optimize.study.document import typed
from mechopt.optimize.study.search_settings import check_whole
from mechopt.optimize.study.study import Study

_USUAL_SEEDS, _MOST_SEEDS = 10, 1000
# Round numbers that lie about evenly on a logarithmic axis.
_DECADE = (10, 12, 15, 20, 25, 30, 40, 50, 60, 80)


@dataclass(frozen=True)
class Plan:
    """`evaluations` is what each run makes: the budget, or fewer if that covers `every_design`."""

    methods: tuple[str, ...]
    seeds: tuple[int, ...]
    evaluations: int
    every_design: bool = False

    @classmethod
    def of(cls, study: Study, methods: Sequence[str] | None, seeds: int | None) -> Self:
        seeds = _USUAL_SEEDS if seeds is None else seeds
        check_whole("seeds", seeds, 1, _MOST_SEEDS)
        designs = math.prod(each.levels for each in study.problem.variables) or math.inf
        return cls(
            _checked(METHODS if methods is None else methods),
            tuple((study.search.seed + later) % 2**32 for later in range(seeds)),
            int(min(study.search.evaluations, designs)),
            designs <= study.search.evaluations,
        )

    @property
    def runs(self) -> list[tuple[str, int]]:
        """The methods take turns, so that a busy spell of the machine slows them all alike."""
        return [(method, seed) for seed in self.seeds for method in self.methods]

    @property
    def checkpoints(self) -> list[int]:
        decades = range(len(str(self.evaluations)))
        counts = {count * 10**decade // 10 for decade in decades for count in _DECADE}
        last = 0.9 * self.evaluations  # 4,000 would say nothing beside 4,096
        return [*sorted(count for count in counts if count < last), self.evaluations]


def _checked(methods: Sequence[str]) -> tuple[str, ...]:
    with located("methods"):
        given = methods.split(",") if isinstance(methods, str) else methods
        names = [name for each in given if (name := typed(each, str).strip())]
        if not names:
            raise InputError(f"none is named. Give some of {','.join(METHODS)}.")
        for name in names:
            if name not in METHODS:
                raise unknown_name("method", name, METHODS)
            if names.count(name) > 1:
                raise InputError(f"{name} is named twice. Name it once, and raise the seeds.")
    return tuple(names)
