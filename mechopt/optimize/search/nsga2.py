"""NSGA-II with the operators and settings of pymoo's, on whole arrays instead of individuals."""

from __future__ import annotations

import numpy as np

from mechopt.optimize.arrays import Floats, Integers
from mechopt.optimize.search.base import Space
from mechopt.optimize.search.evolution import Evolution
from mechopt.optimize.search.population import Population
from mechopt.optimize.search.ranking import merit_order

POPULATION = 100


class Nsga2(Evolution):
    def __init__(self, space: Space, seed: int, population: int = POPULATION) -> None:
        super().__init__(space, seed, population)
        self._size = population
        self._population = Population.empty(space)
        self._crowding = np.empty(0)

    def _sample(self, count: int) -> Floats:
        return self._seen.claim_random(count, self._generator)

    def _generation(self) -> Floats:
        return self._new_designs(self._size, self._breed)

    def _select(self, generation: Population) -> None:
        candidates = self._population + generation
        order, crowding = merit_order(candidates, self._generator)
        survivors = order[candidates.answered[order]][: self._size]
        self._population, self._crowding = candidates[survivors], crowding[survivors]

    def _breed(self, count: int) -> Floats:
        pairs = (count + 1) // 2
        parents = self._population.points.take(self._tournament_winners(2 * pairs), axis=0)
        return self._variation.mutate(self._variation.cross(parents[:pairs], parents[pairs:]))

    def _tournament_winners(self, count: int) -> Integers:
        """Binary tournaments, won by less infeasibility, then by dominance, then by elbow room."""
        population, size = self._population, len(self._population)
        # Each member enters once in every round.
        rounds = self._generator.random((2 * count // size + 1, size)).argsort()
        one, other = rounds.ravel()[: 2 * count].reshape(count, 2).T
        criteria = population.objectives.T
        ours, theirs = criteria.take(one, axis=1), criteria.take(other, axis=1)
        better, worse = (ours < theirs).any(axis=0), (ours > theirs).any(axis=0)
        wins = np.where(better != worse, better, self._crowding[one] >= self._crowding[other])
        our_fault, their_fault = population.infeasibility[one], population.infeasibility[other]
        wins = np.where(our_fault + their_fault > 0, our_fault <= their_fault, wins)
        return np.where(wins, one, other)
