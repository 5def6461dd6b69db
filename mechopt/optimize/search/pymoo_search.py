"""Any of pymoo's algorithms as a search, through its ask and tell."""

from __future__ import annotations

import copy
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
from pymoo.core.individual import Individual
from pymoo.core.population import Population as Individuals
from pymoo.core.problem import Problem
from pymoo.problems.static import StaticProblem
from pymoo.termination.max_gen import MaximumGenerationTermination

from mechopt.optimize.arrays import Floats
from mechopt.optimize.errors import InputError, MechoptError
from mechopt.optimize.search.base import Proposal, Scores, Search, Space
from mechopt.optimize.search.population import Population
from mechopt.optimize.search.ranking import merit_order
from mechopt.optimize.search.seen_designs import SeenDesigns

_GENERATIONS = 10_000  # some algorithms need an end to aim at, and a search knows no budget
_MOST_REPEATS = 300
_FAILED = 3.0  # beyond any other infeasibility, but finite


class PymooSearch(Search):
    """The algorithm sees the unit cube, and one constraint: the infeasibility.

    A design that it repeats is answered from memory. Where it only repeats, it gets new designs at
    random, and where it ends, it starts again. Trials that were learnt join its first population.
    """

    def __init__(self, space: Space, seed: int, algorithm: Any, name: str) -> None:
        super().__init__(space, seed)
        self._original, self._name = algorithm, name
        self._generator = np.random.default_rng(seed)
        self._seen = SeenDesigns(space)
        self._answers: dict[bytes, Floats] = {}
        self._worst = np.full(space.criteria, -np.inf)
        self._learnt = Population.empty(space)
        self._starts = self._count = self._repeats = 0
        self._proposed = self._learnt.points
        self._individuals = Individuals.empty()
        with self._blaming_pymoo():
            self._start()
            self._breed()
        if (np.abs(self._individuals.get("X") - 0.5) > 0.5).any():
            raise InputError(
                f"{name}: its sampling leaves the unit cube, in which it searches here. "
                "Give each coordinate as a share of its variable's range, from 0 to 1."
            )
        self._sample_size = len(self._individuals)

    @property
    def first_sample(self) -> int:
        return self._sample_size - len(self._learnt)

    def learn(self, points: Floats, scores: Scores) -> None:
        self._seen.enter(points)
        trials = Population.learnt(self.space, points, scores)
        self._remember(trials[np.flatnonzero(self.space.contains(trials.points))])
        # One from outside the cube stands at its edge, and is infeasible there.
        trials = self._learnt + replace(trials, points=np.clip(trials.points, 0, 1))
        with np.errstate(all="ignore"):
            order, _ = merit_order(trials, self._generator)
        self._learnt = trials[order[trials.answered[order]][: self._sample_size]]
        self._joining = self._learnt
        self._individuals[: len(self._learnt)].set("X", self._learnt.points)

    def ask(self, most: int) -> Proposal:
        while self._seen.left:
            points = self._bred_points()
            self._proposed = points[self._seen.claim(points, len(points))]
            self._repeats = 0 if len(self._proposed) else self._repeats + len(points)
            if self._repeats > _MOST_REPEATS:
                self._proposed = self._seen.claim_random(len(points), self._generator)
                bred = self._individuals[len(self._joining) :]
                bred[: len(self._proposed)].set("X", self._proposed)
            if len(points := self._proposed[:most]):
                self._count += len(points)
                return Proposal.ending_at(self._count, points)
            self._advance()
        return Proposal.ending_at(self._count, self._proposed[:0])

    def tell(self, scores: Scores) -> None:
        self._remember(Population.scored(self._proposed, scores))
        self._advance()

    def _start(self) -> None:
        def set_up(constraints: int) -> Any:
            sizes = {"n_var": len(self.space.levels), "n_obj": self.space.criteria}
            problem = _UnitCube(**sizes, n_ieq_constr=constraints, xl=0.0, xu=1.0)
            algorithm = copy.deepcopy(self._original)
            ending = algorithm.termination if self._ends_by_itself() else None
            return algorithm.setup(
                problem,
                seed=int(self._generator.integers(2**32)) if self._starts else self.seed,
                termination=ending or MaximumGenerationTermination(_GENERATIONS),
            )

        try:
            self._algorithm = set_up(1)
        except AssertionError:  # it takes no constraints, so a design that fails is merely bad
            if self.space.restrictions:
                raise
            self._algorithm = set_up(0)
        self._starts += 1

    def _ends_by_itself(self) -> bool:
        """pymoo's default endings are left out: the budget ends a run."""
        return not type(self._original.termination).__name__.startswith("Default")

    def _breed(self) -> None:
        """Take the algorithm's next individuals."""
        self._joining = Population.empty(self.space)
        while True:
            if self._algorithm.is_initialized and not self._algorithm.has_next():
                self._start()
            self._asked = self._algorithm.ask()
            if isinstance(self._asked, Individual):
                self._individuals = Individuals.create(self._asked)
                return
            if self._asked is not None and len(self._asked):
                self._individuals = self._asked
                return
            self._algorithm.tell()

    def _bred_points(self) -> Floats:
        """The designs of the individuals, but for those that were learnt."""
        points = self._individuals.get("X").astype(float)[len(self._joining) :]
        return self._seen.snap(np.nan_to_num(points, nan=0.5))

    def _advance(self) -> None:
        """Tell the algorithm what its individuals are worth, and take its next ones."""
        known = [self._answers[point.tobytes()] for point in self._bred_points()]
        answers = np.vstack([self._answers_of(self._joining), *known])
        objectives, infeasibility = answers[:, :-1], answers[:, -1:]
        worst = np.where(np.isfinite(self._worst), self._worst, 0.0)
        values = {"F": np.where(np.isfinite(objectives), objectives, worst + np.abs(worst) + 1)}
        problem = self._algorithm.problem
        if problem.n_ieq_constr:
            values["G"] = infeasibility
        with self._blaming_pymoo():
            self._algorithm.evaluator.eval(
                StaticProblem(problem, **values), self._individuals, skip_already_evaluated=False
            )
            self._algorithm.tell(infills=self._asked)
            self._breed()

    def _remember(self, trials: Population) -> None:
        keys = (point.tobytes() for point in self._seen.snap(trials.points))
        self._answers.update(zip(keys, self._answers_of(trials), strict=True))
        finite = np.where(np.isfinite(trials.objectives), trials.objectives, -np.inf)
        self._worst = np.vstack([self._worst, finite]).max(axis=0)

    @staticmethod
    def _answers_of(trials: Population) -> Floats:
        return np.column_stack([trials.objectives, np.minimum(trials.infeasibility, _FAILED)])

    @contextmanager
    def _blaming_pymoo(self) -> Iterator[None]:
        """Its arithmetic warns of ties and constant criteria, which are no news to the user."""
        try:
            with np.errstate(all="ignore"), warnings.catch_warnings():
                warnings.simplefilter("ignore", RuntimeWarning)
                yield
        except MemoryError:
            raise
        except Exception as error:
            kind = MechoptError if self._count else InputError
            raise kind(
                f"{self._name} cannot search this study ({type(error).__name__}: {error}). "
                "Choose another method; --reuse takes over the trials of a run."
            ) from error


class _UnitCube(Problem):
    def _evaluate(self, *given: Any, **options: Any) -> None:
        raise NotImplementedError("it evaluates designs by itself, and not through ask and tell")
