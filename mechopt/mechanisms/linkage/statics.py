"""All that is known of a loaded linkage at one position."""

from __future__ import annotations

from collections.abc import Mapping

from mechopt.mechanisms.common.tracing import Number, larger, smaller
from mechopt.mechanisms.linkage.bodies import FreeBodies, Pose
from mechopt.mechanisms.linkage.loads import Load
from mechopt.mechanisms.linkage.parts import Ground
from mechopt.mechanisms.linkage.scheme import Curve, Mechanism

TORQUE: Curve = ("torque", "")
CYLINDER_FORCE: Curve = ("force", "cylinder")
CYLINDER_LENGTH: Curve = ("length", "cylinder")


def force_curves(
    mechanism: Mechanism, pose: Pose, amounts: Mapping[Load, Number]
) -> dict[Curve, Number]:
    """The drive's effort, and the square of the force on each body in each bearing."""
    scheme = mechanism.scheme
    bodies, torque = _solve(mechanism, pose, amounts)
    curves = {TORQUE: torque}
    if scheme.cylinder:
        # By virtual work, it does what a torque on the crank would have had to do.
        force = torque / pose.line(*scheme.cylinder.ends).stretching().rate
        bodies, _ = _solve(mechanism, pose, amounts, force)
        curves = {CYLINDER_FORCE: force}
    for bearing in scheme.bearings:
        for number, reaction in enumerate(bodies.reactions(bearing)):
            curves[f"reaction {number}", bearing] = reaction.squared
    return curves | {("load", load.name): amount for load, amount in amounts.items()}


def is_reaction(curve: Curve, bearing: str) -> bool:
    return curve[0].startswith("reaction") and curve[1] == bearing


def _solve(
    mechanism: Mechanism, pose: Pose, amounts: Mapping[Load, Number], push: Number = None
) -> tuple[FreeBodies, Number]:
    """The pins' forces from the last dyad back to the crank, and the torque that it needs."""
    scheme, size = mechanism.scheme, mechanism.size
    bodies = FreeBodies(pose, dict(scheme.carriers))
    for mass in scheme.masses:
        mass.apply(bodies, mechanism.first, size[scheme.drive.speed], size[scheme.drive.gravity])
    for load, amount in amounts.items():
        load.action.apply(bodies, amount)
    if scheme.cylinder and push is not None:
        bodies.push_apart(scheme.cylinder.ends, push)
    for dyad in reversed(scheme.dyads):
        dyad.hold(bodies)
    return bodies, scheme.crank.hold(bodies)


def motion_curves(mechanism: Mechanism, pose: Pose) -> dict[Curve, Number]:
    """The outermost moving points, the cylinder's length, and the traces' rates, squared."""
    scheme = mechanism.scheme
    curves: dict[Curve, Number] = {}
    places = [pose[part.name].position for part in scheme.parts if not isinstance(part, Ground)]
    for axis in "xy":
        coordinates = [getattr(place, axis) for place in places]
        curves |= {("least", axis): smaller(*coordinates), ("most", axis): larger(*coordinates)}
    if scheme.cylinder:
        curves[CYLINDER_LENGTH] = pose.line(*scheme.cylinder.ends).position.length
    for trace in scheme.traces:
        motion = pose[trace.point]
        for name, rate in (("speed", motion.velocity), ("acceleration", motion.acceleration)):
            curves[name, trace.name] = mechanism.within(trace.window, pose.turned, rate.squared)
    return curves
