import numpy as np
import pytest

from mechopt.mechanisms.common import beams


def test_section_properties_equal_sums_over_thin_strips():
    diameter, moment = 0.04, 300.0
    edges = np.linspace(-diameter / 2, diameter / 2, 100_001)
    heights = (edges[1:] + edges[:-1]) / 2
    strips = 2 * np.sqrt(diameter**2 / 4 - heights**2) * np.diff(edges)
    second_moment = (strips * heights**2).sum()
    stress = moment * diameter / 2 / second_moment
    assert beams.round_area(diameter) == pytest.approx(strips.sum(), rel=1e-6)
    assert beams.round_second_moment(diameter) == pytest.approx(second_moment, rel=1e-6)
    assert beams.round_bending_stress(moment, diameter) == pytest.approx(stress, rel=1e-6)
    assert beams.round_diameter_for(moment, stress) == pytest.approx(diameter, rel=1e-6)


def test_buckling_load_is_the_lowest_eigenvalue_of_the_bent_column():
    modulus, diameter, length, nodes = 2.1e11, 0.05, 2.0, 200
    curvature = 2 * np.eye(nodes) - np.eye(nodes, k=1) - np.eye(nodes, k=-1)
    lowest = np.linalg.eigvalsh(curvature)[0] * ((nodes + 1) / length) ** 2
    load = modulus * beams.round_second_moment(diameter) * lowest
    assert beams.buckling_load(modulus, diameter, length) == pytest.approx(load, rel=1e-4)
