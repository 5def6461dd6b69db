"""Sobol's LPτ sequence, in the order and with the numerators of Sobol and Statnikov."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mechopt.optimize.arrays import Floats
from mechopt.optimize.search.base import Proposal, Scores, Search, Space
from mechopt.optimize.search.numerators import TABULATED_DIMENSIONS, numerators
from mechopt.optimize.search.seen_designs import SeenDesigns

# A coordinate is built as the 52 fraction bits of a float between 1 and 2.
_BITS = 52
_ONE = np.float64(1.0).view(np.uint64)
_BITS_PER_TABLE = 12
_ROWS_IN_CACHE = 4096
_LARGEST_PROPOSAL = 2**18


def lptau_points(numbers: ArrayLike, dimensions: int, *, shift: int | None = None) -> Floats:
    """The points with these numbers, one per row. Point 1 is the centre of the unit cube.

    Past 40 dimensions they are SciPy's unscrambled Sobol points, in SciPy's order. `shift` seeds
    a random digital shift, which moves the points and keeps their uniformity.

    >>> (lptau_points([2, 4], 5) * 8).tolist()
    [[2.0, 6.0, 2.0, 6.0, 2.0], [1.0, 5.0, 7.0, 7.0, 5.0]]
    """
    wanted = np.asarray(numbers, dtype=np.int64)
    if wanted.min(initial=0) < 0 or wanted.max(initial=0) >= 2**_BITS:
        raise ValueError(f"point numbers run from 0 to 2**{_BITS} - 1")
    tables = _tables(dimensions, int(wanted.max(initial=1)).bit_length())
    origin = np.full(dimensions, _ONE)
    if shift is not None:
        origin |= np.random.default_rng(shift).integers(2**_BITS, size=dimensions, dtype=np.uint64)
    lowest_table = tables[0] ^ origin
    mask = 2**_BITS_PER_TABLE - 1
    points = np.empty((len(wanted), dimensions))
    for start in range(0, len(wanted), _ROWS_IN_CACHE):
        block = wanted[start : start + _ROWS_IN_CACHE]
        bits = lowest_table.take(block & mask, axis=0)
        for table in tables[1:]:
            block = block >> _BITS_PER_TABLE
            bits ^= table.take(block & mask, axis=0)
        np.subtract(bits.view(np.float64), 1.0, out=points[start : start + _ROWS_IN_CACHE])
    return points


@lru_cache(maxsize=4)
def _tables(dimensions: int, bits: int) -> list[NDArray[np.uint64]]:
    """For each group of a number's bits, the exclusive-or that every setting of them gives."""
    directions = _directions(dimensions, bits)
    tables = []
    for start in range(0, bits, _BITS_PER_TABLE):
        table = np.zeros((1, dimensions), dtype=np.uint64)
        for direction in directions[start : start + _BITS_PER_TABLE]:
            table = np.concatenate([table, table ^ direction])
        tables.append(table)
    return tables


def _directions(dimensions: int, bits: int) -> NDArray[np.uint64]:
    """Points 1, 2, 4, … as fraction bits. Every other point is an exclusive-or of these."""
    if dimensions <= TABULATED_DIMENSIONS:
        columns = [numerators(coordinate, bits) for coordinate in range(dimensions)]
        rows = [[column[k] << (_BITS - 1 - k) for column in columns] for k in range(bits)]
        return np.array(rows, dtype=np.uint64)
    from scipy.stats import qmc

    sobol = qmc.Sobol(dimensions, scramble=False, bits=32)
    sobol.random(1)
    points = []
    for k in range(bits):
        sobol.fast_forward(2**k - sobol.num_generated)
        points.append(sobol.random(1)[0])
    return (np.array(points) * 2.0**_BITS).astype(np.uint64)


class LpTau(Search):
    """The points in order. A trial's number is its point's, so a known design leaves a gap."""

    uniform = True

    def __init__(self, space: Space, seed: int, *, shifted: bool = False) -> None:
        super().__init__(space, seed)
        self._shift = seed if shifted else None
        self._next_number = 1
        # No two points share a coordinate, so one continuous variable keeps all designs apart.
        self._seen = SeenDesigns(space) if all(space.levels) else None

    def learn(self, points: Floats, scores: Scores) -> None:
        if self._seen is None:
            self._seen = SeenDesigns(self.space)
        self._seen.enter(points)

    def ask(self, most: int) -> Proposal:
        count = min(most, _LARGEST_PROPOSAL)
        if self._seen is None:
            proposal = self._following(count)
            self._next_number += count
            return proposal
        return self._new_designs(self._seen, min(count, self._seen.left))

    def tell(self, scores: Scores) -> None:
        """The sequence does not depend on the scores."""

    def _following(self, count: int) -> Proposal:
        numbers = np.arange(self._next_number, self._next_number + count, dtype=np.int64)
        return Proposal(numbers, lptau_points(numbers, len(self.space.levels), shift=self._shift))

    def _new_designs(self, seen: SeenDesigns, count: int) -> Proposal:
        found = [self._following(0)]
        while count:
            block = self._following(max(count, _ROWS_IN_CACHE))
            rows = seen.claim(block.points, count)
            found.append(Proposal(block.numbers[rows], block.points[rows]))
            count -= len(rows)
            self._next_number = 1 + int(block.numbers[-1 if count else rows[-1]])
        return Proposal(
            np.concatenate([part.numbers for part in found]),
            np.concatenate([part.points for part in found]),
        )
