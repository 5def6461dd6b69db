import numpy as np
import pytest

from mechopt.mechanisms.common.contact import line_contact_pressure


def test_the_elliptic_pressure_on_hertz_strip_carries_the_load():
    load, radius, length, modulus = 5e4, 0.02, 0.03, 2.1e11
    contact_modulus = modulus / (2 * (1 - 0.3**2))
    half_width = np.sqrt(4 * load * radius / (np.pi * length * contact_modulus))
    peak = line_contact_pressure(load, radius, length, modulus)
    # The handbook's 0.418 has three figures.
    assert peak * np.pi / 2 * half_width * length == pytest.approx(load, rel=1e-3)
