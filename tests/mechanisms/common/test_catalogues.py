import numpy as np

from mechopt.mechanisms.common.catalogues import STANDARD_MOTORS, next_size


def test_the_last_bit_does_not_call_for_the_next_size():
    required = np.array([1500, np.nextafter(1500, 2000), 1500.001])
    assert next_size(STANDARD_MOTORS, required).tolist() == [1500, 1500, 2200]
