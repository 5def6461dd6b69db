"""The figures of the crank's torque, before and after a counterweight."""

from __future__ import annotations

import numpy as np

from mechopt.mechanisms.common.tracing import Number, angle_of, remainder
from mechopt.mechanisms.linkage.cycle import COS, SIN, Cycle
from mechopt.mechanisms.linkage.extremes import Extremes
from mechopt.mechanisms.linkage.scheme import TURN
from mechopt.mechanisms.linkage.statics import TORQUE
from mechopt.mechanisms.linkage.vectors import Vector


def counterweight_torque(weight: Vector, crank: Vector, sense: Number) -> Number:
    """What it takes to lift a weight, whose moment is a vector along and across the `crank`."""
    return sense * (weight.x * crank.x - weight.y * crank.y)


def rate_drive(cycle: Cycle, unbalanced: Extremes) -> tuple[dict[str, Number], Vector]:
    """The outputs of the torque, and the counterweight's moment."""
    mechanism, curves = cycle.mechanism, cycle.curves

    def products(at: Number) -> list[Number]:
        torque, cos, sin = curves[TORQUE][at], curves[COS][at], curves[SIN][at]
        return [torque, torque * torque, cos * cos, cos * sin, torque * cos, torque * sin]

    mean, mean_square, *harmonic = cycle.means(products)
    figures, weight, extremes = {}, Vector(), unbalanced

    def balanced(at: Number) -> Number:
        crank = Vector(curves[COS][at], curves[SIN][at])
        return curves[TORQUE][at] + counterweight_torque(weight, crank, mechanism.sense)

    if places := mechanism.scheme.drive.counterweight:
        best = mechanism.sense * _least_squares_weight(*harmonic)
        moment, angle = (mechanism.size[place] for place in places)
        moment = np.where(np.isnan(moment), best.length, moment)
        angle = np.where(np.isnan(angle), remainder(angle_of(best.x, best.y), TURN), angle)
        weight = moment * Vector.at(angle)
        figures = {
            "unbalanced_peak_torque": unbalanced.peak,
            "unbalanced_rms_torque": np.sqrt(mean_square),
            "unbalanced_mean_torque": mean,
            "counterweight_moment": moment,
            "counterweight_angle": angle,
        }
        extremes = cycle.extremes(balanced)
        mean, mean_square = cycle.means(lambda at: [(torque := balanced(at)), torque * torque])
    figures |= {
        "peak_torque": extremes.peak,
        "min_torque": extremes.least,
        "max_torque": extremes.most,
        "rms_torque": np.sqrt(mean_square),
        "mean_torque": mean,
        "energy_swing": cycle.swing(lambda at: mean - balanced(at)),
    }
    return figures, weight


def _least_squares_weight(
    cos_cos: Number, cos_sin: Number, torque_cos: Number, torque_sin: Number
) -> Vector:
    """The moment that leaves the least RMS torque on an anticlockwise crank, from four means.

    Over a full turn it takes off the first harmonic.
    """
    sin_sin = 1 - cos_cos
    determinant = cos_cos * sin_sin - cos_sin * cos_sin
    of_cos = (torque_cos * sin_sin - torque_sin * cos_sin) / determinant
    of_sin = (torque_sin * cos_cos - torque_cos * cos_sin) / determinant
    return Vector(-of_cos, of_sin)
