import numpy as np
import pytest

from mechopt.mechanisms.common import drive_train
from mechopt.optimize.model.kernels import kernel


def test_the_gearbox_loses_power_whichever_way_it_flows():
    load = np.array([1000.0, -1000.0, 0.0])
    assert drive_train.torque_at_motor(load, 10.0, 0.8) == pytest.approx([125, -80, 0])
    assert drive_train.power_at_motor(load, 0.8) == pytest.approx([1250, -800, 0])


def test_a_lossless_gearbox_keeps_the_kinetic_energy():
    inertia, ratio, motor_speed = 500.0, 40.0, 100.0
    at_motor = drive_train.inertia_at_motor(inertia, ratio, 1.0) * motor_speed**2
    assert at_motor == pytest.approx(inertia * (motor_speed / ratio) ** 2)


def test_a_kernel_can_use_a_formula():
    assert kernel(drive_train.torque_at_motor)(-1000.0, 10.0, 0.8) == pytest.approx(-80)
