"""Which runs a comparison makes, and after how many evaluations it looks at them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Self

from mechopt.optimize.errors import InputError, located
from mechopt.optimize.running.exploring import check_search
from mechopt.optimize.search.methods import METHODS, check_method
from mechopt.optimize.search.pymoo_algorithms import packed
from mechopt.optimize.study.search_settings import check_whole
from mechopt.optimize.study.study import Study

# `surrogate` thinks too long for a usual budget, so it is run only where it is named.
USUAL_METHODS = ("lptau", "nsga2", "hybrid", "random")
_USUAL_SEEDS, _MOST_SEEDS = 10, 1000
# Round numbers that lie about evenly on a logarithmic axis.
_DECADE = (10, 12, 15, 20, 25, 30, 40, 50, 60, 80)


@dataclass(frozen=True)
class Plan:
    """`evaluations` is what each run makes: the budget, or fewer if that covers `every_design`.

    `algorithms` holds a copy of each method that is a pymoo object.
    """

    methods: tuple[str, ...]
    seeds: tuple[int, ...]
    evaluations: int
    every_design: bool = False
    algorithms: Mapping[str, bytes] = field(default_factory=dict)
    from_prototype: bool = False

    @classmethod
    def of(cls, study: Study, methods: object, seeds: int | None) -> Self:
        seeds = _USUAL_SEEDS if seeds is None else seeds
        check_whole("seeds", seeds, 1, _MOST_SEEDS)
        designs = math.prod(each.levels for each in study.problem.variables) or math.inf
        with located("methods"):
            names, copies = _named(USUAL_METHODS if methods is None else methods)
        own = {study.search.method: study.search.algorithm} if study.search.algorithm else {}
        plan = cls(
            tuple(names),
            tuple((study.search.seed + later) % 2**32 for later in range(seeds)),
            int(min(study.search.evaluations, designs)),
            designs <= study.search.evaluations,
            own | copies,
            study.prototype is not None,
        )
        for method in names:
            with located("methods"):
                check_search(plan.study_for(study, method, 0))
        return plan

    def study_for(self, study: Study, method: str, seed: int) -> Study:
        study = study.with_search(method=method, seed=seed)
        return replace(study, search=replace(study.search, algorithm=self.algorithms.get(method)))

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


def _named(methods: object) -> tuple[list[str], dict[str, bytes]]:
    """The name of each method, and a copy of those that are pymoo objects."""
    if isinstance(methods, str):
        methods = methods.split(",")
    given = list(methods) if isinstance(methods, Iterable) else [methods]
    names: list[str] = []
    copies = {}
    for at, method in enumerate(given):
        if isinstance(method, str):
            names += filter(None, [method.strip()])
        else:
            name, copy = packed(method, sum(type(each) is type(method) for each in given[: at + 1]))
            names.append(name)
            copies[name] = copy
    if not names:
        raise InputError(f"none is named. Give some of {','.join(METHODS)}.")
    for name in names:
        check_method(name)
        if names.count(name) > 1:
            raise InputError(f"{name} is named twice. Name it once, and raise the seeds.")
    return names, copies
