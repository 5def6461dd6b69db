import numpy as np
import pytest

from mechopt.mechanisms.common import springs

WIRE, INDEX, RIGIDITY, DENSITY, FORCE = 0.005, 8.0, 8e10, 7850.0, 300.0
TORQUE = FORCE * INDEX * WIRE / 2
POLAR_MOMENT = np.pi * WIRE**4 / 32
COIL_LENGTH = np.pi * INDEX * WIRE
TORSION_STRESS = TORQUE * WIRE / 2 / POLAR_MOMENT


def test_a_coil_stores_the_energy_of_its_twisted_wire():
    twist_energy = TORQUE**2 * COIL_LENGTH / (2 * RIGIDITY * POLAR_MOMENT)
    rate = springs.coil_rate(WIRE, INDEX, RIGIDITY)
    assert FORCE**2 / (2 * rate) == pytest.approx(twist_energy)


def test_the_stress_agrees_with_goehners_series_for_a_curved_bar():
    factor = 1 + 5 / (4 * INDEX) + 7 / (8 * INDEX**2) + 1 / INDEX**3
    stress = springs.coil_stress(FORCE, WIRE, INDEX)
    assert stress == pytest.approx(factor * TORSION_STRESS, rel=0.015)


def test_the_clash_speed_is_the_force_reserve_over_the_wave_impedance():
    coil_mass = DENSITY * np.pi * WIRE**2 / 4 * COIL_LENGTH
    impedance = np.sqrt(springs.coil_rate(WIRE, INDEX, RIGIDITY) * coil_mass)
    speed = springs.clash_speed(TORSION_STRESS, RIGIDITY, DENSITY)
    assert speed == pytest.approx(FORCE / impedance)


def test_a_steel_spring_between_plates_never_buckles_below_the_handbook_slenderness():
    assert springs.buckling_slenderness(np.array(1.0), 0.3) == pytest.approx(2.63 / 0.5, rel=0.005)


@pytest.mark.parametrize("compression", [0.1, 0.4, 0.7])
def test_at_its_buckling_slenderness_a_spring_carries_the_load_of_a_column_that_shears(compression):
    modulus, wire, diameter, coils = 2e11, 0.004, 0.04, 12
    free = diameter * springs.buckling_slenderness(np.array(compression), 0.3)
    rigidity, length = modulus / 2.6, free * (1 - compression)
    load = springs.coil_rate(wire, diameter / wire, rigidity) / coils * (free - length)
    per_coil = length * wire**4 / (coils * diameter)
    bending = per_coil * modulus * rigidity / (16 * (2 * rigidity + modulus))
    shear = per_coil * modulus / (8 * diameter**2)
    euler = np.pi**2 * bending / (length / 2) ** 2
    assert load * (1 + load / shear) == pytest.approx(euler)
