import numpy as np
import pytest
from pymoo.operators.crossover.sbx import cross_sbx
from pymoo.operators.mutation.pm import mut_pm

from mechopt.optimize.search.variation import Variation
from tests.optimize.search.toys import space_of

PARENTS = np.random.default_rng(1).uniform(-0.1, 1.1, (2, 200, 4)).clip(0, 1)
ENDS = np.zeros(4), np.ones(4)


@pytest.fixture
def variation():
    return Variation(space_of([0] * 4), np.random.default_rng(2))


def test_the_crossover_is_pymoos(variation):
    generator, half = np.random.default_rng(2), np.full((200, 1), 0.5)
    crossed = generator.random((200, 1)) < 0.9
    theirs = cross_sbx(PARENTS, *ENDS, 30 * half, half * crossed, half, random_state=generator)
    ours = variation.cross(*PARENTS)
    np.testing.assert_allclose([ours[::2], ours[1::2]], theirs, atol=1e-12)


def test_the_mutation_is_pymoos(variation):
    generator = np.random.default_rng(2)
    rates = 0.25 * (generator.random(200) < 0.9)
    theirs = mut_pm(PARENTS[0], *ENDS, np.full(200, 20.0), rates, False, random_state=generator)
    np.testing.assert_allclose(variation.mutate(PARENTS[0]), theirs, atol=1e-12)
