"""LPτ points first, then evolution that looks before it leaps, with gradient polish beside it."""

from __future__ import annotations

import numpy as np

from mechopt.optimize.arrays import Floats, Integers
from mechopt.optimize.search.archive import Archive
from mechopt.optimize.search.base import Space
from mechopt.optimize.search.evolution import Evolution
from mechopt.optimize.search.moves import Moves
from mechopt.optimize.search.permitted import PermittedDesigns
from mechopt.optimize.search.polish import Polisher
from mechopt.optimize.search.population import Population
from mechopt.optimize.search.screening import Screening

_SAMPLE = 128
# Long runs get larger generations, which cost less for each trial.
_FEWEST_CHILDREN, _MOST_CHILDREN, _TRIALS_PER_CHILD = 64, 400, 100
_CANDIDATES = 8
_LEAST_SHARE = 0.05
_MOST_NEAR_MISSES = 24
_FORBIDDEN = 10.0  # more than all promises span
_MEMORY = 30  # how many children a move's old credit counts for


class Hybrid(Evolution):
    """Each generation is the polish points, then the children of the moves, then any filling.

    Near misses of an equality, moved closer to it, stand before the filling.
    """

    def __init__(self, space: Space, seed: int) -> None:
        super().__init__(space, seed, _SAMPLE)
        self._permitted = PermittedDesigns(space, seed, self._seen)
        self._archive = Archive(space, self._generator)
        self._screening = Screening(space, self._archive)
        self._near_misses = self._earlier_misses = Population.empty(space)
        self._polisher = Polisher(space, self._archive, self._seen, self._generator)
        moves = Moves(self._archive, self._variation, self._generator)
        self._crossover = moves.crossover
        # Each move with its candidates for one child. The first trusts no guess, as they may err.
        self._moves = [(moves.crossover, 1)] + [
            (move, _CANDIDATES)
            for move in (moves.crossover, moves.difference, moves.along_front, moves.nearby)
        ]
        self._credit = np.ones(len(self._moves))
        self._polished = 0
        self._moves_used = np.empty(0, dtype=np.int64)

    def _sample(self, count: int) -> Floats:
        if not len(points := self._permitted.sample(count)):
            return self._seen.claim_random(count, self._generator)
        return points[self._seen.claim(points, count)]

    def _generation(self) -> Floats:
        count = min(max(len(self._seen) // _TRIALS_PER_CHILD, _FEWEST_CHILDREN), _MOST_CHILDREN)
        polished = self._polisher.ask()
        # A miss and the one that it came from give the slope towards the equality.
        self._screening.update(self._near_misses + self._earlier_misses)
        self._earlier_misses = self._near_misses
        moves, children = self._children(count)
        rows = self._seen.claim(children, count)
        self._polished, self._moves_used = len(polished), moves[rows]
        parts = [polished, children[rows]]
        if len(self._near_misses):
            closer, _ = self._screening.repaired(self._near_misses.points)
            parts.append(closer[self._seen.claim(closer, len(closer))])
        if (missing := count // 2 - len(rows)) > 0:
            parts.append(self._new_designs(missing, self._unscreened))
        return np.concatenate(parts)

    def _select(self, generation: Population) -> None:
        worth = np.zeros(len(generation))
        rows = np.delete(np.arange(len(generation)), self._polisher.probes())
        worth[rows] = self._archive.add(generation[rows])
        of_polish, of_children = worth[: self._polished], worth[self._polished :]
        self._reward(of_children[: len(self._moves_used)])
        self._polisher.tell(generation, of_polish - of_children.mean())
        self._near_misses = self._screening.near_misses(generation[rows], _MOST_NEAR_MISSES)

    def _unscreened(self, count: int) -> Floats:
        children = self._crossover(self._archive.draw(count))
        return self._screening.repaired(children)[0] if self.space.known else children

    def _children(self, count: int) -> tuple[Integers, Floats]:
        """For each of `count` parents, the move that it got and its most promising candidate."""
        spare = 1 - _LEAST_SHARE * len(self._moves)
        shares = _LEAST_SHARE + spare * self._credit / self._credit.sum()
        moves = self._generator.choice(len(shares), count, p=shares)
        parents = self._archive.draw(count)
        broods = np.empty((count, _CANDIDATES, len(self.space.levels)))
        for number, (move, size) in enumerate(self._moves):
            if len(rows := parents[moves == number]):
                broods[moves == number] = move(np.repeat(rows, size)).reshape(len(rows), size, -1)
        candidates, permitted = self._screening.repaired(broods.reshape(count * _CANDIDATES, -1))
        promises = self._screening.promise(candidates) - _FORBIDDEN * ~permitted
        promises[~self._seen.unseen(candidates)] = -np.inf
        best = promises.reshape(count, _CANDIDATES).argmax(axis=1)
        return moves, candidates[np.arange(count) * _CANDIDATES + best]

    def _reward(self, worth: Floats) -> None:
        """Credit each move with its children's worth, tempered so that one lucky hit fades."""
        if worth.any():
            rewards = np.sqrt(worth) / np.sqrt(worth).mean()
            uses = np.bincount(self._moves_used, minlength=len(self._moves))
            earned = np.bincount(self._moves_used, rewards, minlength=len(self._moves))
            self._credit = (_MEMORY * self._credit + earned) / (_MEMORY + uses)
