"""LPτ points first, then evolution that looks before it leaps, and gradient polish."""

from __future__ import annotations

import numpy as np

from mechopt.optimize.arrays import Floats, Integers
from mechopt.optimize.search.archive import Archive
from mechopt.optimize.search.base import Space
from mechopt.optimize.search.evolution import Evolution
from mechopt.optimize.search.geometry import leads
from mechopt.optimize.search.lptau import lptau_points
from mechopt.optimize.search.moves import Moves
from mechopt.optimize.search.polish import Polisher
from mechopt.optimize.search.population import Population
from mechopt.optimize.search.surrogate import LocalModels

_SAMPLE = 128
_SMALLEST_GENERATION, _LARGEST_GENERATION = 50, 400
_TRIALS_PER_CHILD = 100
_CANDIDATES = 8
_ROUNDS = 2
_LEAST_SHARE = 0.08
_MEMORY = 20
_BLIND = 0.0


class Hybrid(Evolution):
    def __init__(self, space: Space, seed: int) -> None:
        super().__init__(space, seed)
        self._archive = Archive(space, self._generator)
        self._moves = Moves(self._archive, self._variation, self._generator)
        self._polisher = Polisher(space, self._archive, self._ledger, self._generator)
        self._credit = np.ones(len(self._moves.all))
        self._sampled = 0
        self._moves_used = np.empty(0, dtype=np.int64)
        self._polished = 0

    def _generation(self) -> Floats:
        if self._archive.parents.aimless:
            self._moves_used, self._polished = self._moves_used[:0], 0
            return self._new_designs(_SAMPLE, self._sample)
        size = len(self._ledger) // _TRIALS_PER_CHILD
        size = min(max(size, _SMALLEST_GENERATION), _LARGEST_GENERATION)
        polished = self._polisher.ask()
        moves, children = self._children(size)
        rows = self._ledger.claim(children, size)
        self._moves_used, self._polished = moves[rows], len(polished)
        extra = self._new_designs(max(0, size // 2 - len(rows)), self._unscreened)
        return np.concatenate([polished, children[rows], extra])

    def _learn(self, generation: Population) -> None:
        polished, bred = generation[: self._polished], generation[self._polished :]
        steps = self._polisher.steps(polished)
        worth = self._archive.add(steps + bred)
        of_steps, of_bred = worth[: len(steps)], worth[len(steps) :]
        self._reward(of_bred[: len(self._moves_used)])
        if len(polished):
            advantage = of_steps.sum() - len(polished) * of_bred.sum() / max(len(of_bred), 1)
            self._polisher.tell(polished, advantage)

    def _sample(self, count: int) -> Floats:
        numbers = self._sampled + 1 + np.arange(count)
        self._sampled += count
        return lptau_points(numbers, len(self.space.levels), shift=self.seed)

    def _unscreened(self, count: int) -> Floats:
        return self._moves.crossover(self._archive.draw(count))

    def _children(self, count: int) -> tuple[Integers, Floats]:
        """For each of `count` parents, the move that it got and its most promising child."""
        spare = 1 - _LEAST_SHARE * len(self._credit)
        shares = _LEAST_SHARE + spare * self._credit / self._credit.sum()
        moves = self._generator.choice(len(shares), count, p=shares)
        rows = self._archive.draw(count)
        candidates = np.empty((count, _CANDIDATES, len(self.space.levels)))
        for number, move in enumerate(self._moves.all):
            if (chosen := moves == number).any():
                children = move(np.repeat(rows[chosen], _CANDIDATES))
                candidates[chosen] = children.reshape(-1, *candidates.shape[1:])
        candidates = self._ledger.snap(candidates)
        best = self._screen(self._archive.parents.points[rows], candidates)
        blind = (moves == 0) & (self._generator.random(count) < _BLIND)
        return moves, np.where(blind[:, None], candidates[:, 0], best)

    def _screen(self, parents: Floats, candidates: Floats) -> Floats:
        archive = self._archive
        known = archive.parents + archive.others
        values = np.hstack([archive.scaled(known.objectives), np.clip(known.violations, -1e6, 1e6)])
        usable = (known.infeasibility < 1) & np.isfinite(values).all(axis=1)
        if usable.sum() < 10:
            return candidates[:, 0]
        models = LocalModels(parents, known.points[usable], values[usable])
        each = np.arange(len(parents))
        best = None
        for _ in range(_ROUNDS):
            if best is not None:
                g = self._generator
                mix = np.where(g.random(candidates.shape) < 0.5, candidates, parents[:, None])
                steps = g.uniform(-0.4, 0.8, (*candidates.shape[:2], 1)) * (mix - best[:, None])
                candidates = self._ledger.snap(best[:, None] + steps * ~self._variation.words)
                candidates[:, 0] = best
            promise = self._promise(models(candidates))
            promise[(candidates == parents[:, None]).all(axis=2)] = -np.inf
            best = candidates[each, promise.argmax(axis=1)]
        return best

    def _promise(self, guesses: Floats) -> Floats:
        criteria = self.space.criteria
        broken = np.maximum(guesses[..., criteria:], 0).sum(axis=2)
        promise = -10 - broken
        within = broken == 0
        objectives = np.clip(guesses[within][:, :criteria], -10, 10)
        promise[within] = leads(objectives, self._archive.front) if self._archive.front_size else 0
        return promise

    def _reward(self, worth: Floats) -> None:
        if worth.any():
            rewards = np.sqrt(worth) / np.sqrt(worth).mean()
            uses = np.bincount(self._moves_used, minlength=len(self._credit))
            earned = np.bincount(self._moves_used, rewards, minlength=len(self._credit))
            self._credit = (_MEMORY * self._credit + earned) / (_MEMORY + uses)
