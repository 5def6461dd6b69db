"""The order of merit of a population: feasibility, then dominance, then elbow room."""

from __future__ import annotations

import moocore
import numpy as np

from mechopt.optimize.arrays import Floats, Integers
from mechopt.optimize.search.population import Population


def merit_order(population: Population, generator: np.random.Generator) -> tuple[Integers, Floats]:
    """The rows, best first, and each row's crowding distance. Chance breaks ties."""
    feasible = population.feasible
    fronts = np.zeros(len(population), dtype=np.int64)
    crowding = np.zeros(len(population))
    if feasible.any():
        objectives = population.objectives[feasible]
        fronts[feasible] = front_numbers(objectives)
        crowding[feasible] = crowding_distances(objectives, fronts[feasible])
    chance = generator.random(len(population))
    return np.lexsort((chance, -crowding, fronts, population.infeasibility)), crowding


def front_numbers(objectives: Floats) -> Integers:
    """0 for the non-dominated rows, 1 for those that only they dominate, and so on."""
    if objectives.shape[1] == 1:
        return np.unique(objectives[:, 0], return_inverse=True)[1]
    return moocore.pareto_rank(objectives)


def crowding_distances(objectives: Floats, fronts: Integers) -> Floats:
    """Deb's crowding distance of each row within its front, for all fronts at once."""
    sizes = np.bincount(fronts)
    lasts = np.cumsum(sizes) - 1
    firsts = lasts - sizes + 1
    total = np.zeros(len(objectives))
    for values in objectives.T:
        order = np.lexsort((values, fronts))
        rising = values[order]
        gaps = np.empty(len(rising))
        gaps[1:-1] = rising[2:] - rising[:-2]
        gaps[firsts] = gaps[lasts] = np.inf
        spans = np.repeat(rising[lasts] - rising[firsts], sizes)
        total[order] += np.divide(gaps, spans, out=np.zeros(len(gaps)), where=spans > 0)
    total[sizes[fronts] <= 2] = np.inf
    return total / objectives.shape[1]
