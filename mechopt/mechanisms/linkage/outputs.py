"""The outputs of a linkage, which are named after its parts."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from mechopt.mechanisms.linkage.loads import Spring
from mechopt.mechanisms.linkage.scheme import Scheme, Target
from mechopt.optimize.model import InputError, Output

_TORQUES = (
    Output("peak_torque", "N*m", "largest torque on the crankshaft, either way"),
    Output("min_torque", "N*m", "least torque, negative where the crank holds back", added=True),
    Output("max_torque", "N*m", "greatest torque, positive where the crank drives", added=True),
    Output("rms_torque", "N*m", "root-mean-square torque, which heats the motor"),
    Output("mean_torque", "N*m", "mean torque, positive where the crank drives"),
    Output("energy_swing", "J", "energy that a flywheel must store and give back in a cycle"),
)
_CYLINDER = (
    Output("cylinder_force", "N", "peak force of the cylinder, either way"),
    Output("cylinder_push", "N", "peak force with which the cylinder pushes"),
    Output("cylinder_pull", "N", "peak force with which the cylinder pulls"),
    Output("cylinder_closed", "m", "least distance of the cylinder's ends"),
    Output("cylinder_stroke", "m", "range of the distance of the cylinder's ends"),
)
_WHOLE = (
    Output("total_mass", "kg", "mass of the moving parts, without a counterweight"),
    Output("width", "m", "range in x of all points"),
    Output("height", "m", "range in y of all points"),
)
_COUNTERWEIGHT = (
    Output("unbalanced_peak_torque", "N*m", "peak torque without the counterweight"),
    Output("unbalanced_rms_torque", "N*m", "root-mean-square torque without the counterweight"),
    Output("unbalanced_mean_torque", "N*m", "mean torque without the counterweight"),
    Output("counterweight_moment", "N*m", "the counterweight's weight times its radius"),
    Output("counterweight_angle", "rad", "from the crank to the counterweight, anticlockwise"),
)
_SPRING = (
    Output("force", "N", "peak force of the spring {}, either way"),
    Output("closed", "m", "least length of the spring {}"),
    Output("stroke", "m", "range of the length of the spring {}"),
)
_TRACE = (
    Output("travel", "m", "range of {} along its direction"),
    Output("straightness", "", "range of {} across its direction, over its travel"),
    Output("peak_speed", "m/s", "largest speed of {}"),
    Output("peak_acceleration", "m/s^2", "largest acceleration of {}"),
)
_LEAST_ANGLE = Output("min_transmission_angle", "rad", "least transmission angle of any dyad")
_MARGIN = Output("assembly_margin", "", "how far the dyads stay from locking, which they do at 0")


def declare_outputs(scheme: Scheme) -> tuple[Output, ...]:
    outputs = tuple(_outputs(scheme))
    name, count = Counter(output.name for output in outputs).most_common(1)[0]
    if count > 1:
        raise InputError(f"linkage: two parts give an output named {name}. Rename one of them.")
    return outputs


def _outputs(scheme: Scheme) -> Iterator[Output]:
    yield from _CYLINDER if scheme.cylinder else _TORQUES
    yield from _WHOLE
    yield from _COUNTERWEIGHT if scheme.drive.counterweight else ()
    for name in (part.name for part in scheme.lockable):
        yield Output(f"{name}_transmission_angle", "rad", f"least transmission angle of {name}")
    yield from (_LEAST_ANGLE, _MARGIN)

    for name in scheme.bearings:
        is_pin = name in dict(scheme.carriers)
        where = f"in the bearing at {name}" if is_pin else f"on the {name.replace('_', ' ')}"
        is_slot = not is_pin and name.endswith("_slot")
        yield Output(f"{name}_reaction", "N", f"peak force {where}", added=is_slot)

    for trace in scheme.traces:
        where = ", between the given crank angles" if trace.window else ""
        for figure in _TRACE:
            meaning = figure.meaning.format(trace.point) + where
            yield Output(f"{trace.name}_{figure.name}", figure.unit, meaning)
        if not scheme.drive.between:
            meaning = f"time of the stroke of {trace.point} in its direction, over the time back"
            yield Output(f"{trace.name}_time_ratio", "", meaning)

    for load in scheme.loads:
        if load.gear:
            meaning = f"stroke of the load {load.name}, over the travel of the part that drives it"
            yield Output(f"{load.name}_ratio", "", meaning)
        for figure in _SPRING if isinstance(load.action, Spring) else ():
            yield Output(
                f"{load.name}_{figure.name}", figure.unit, figure.meaning.format(load.name)
            )

    for reading in scheme.readings:
        yield Output(reading.name, reading.unit, f"{reading.of} at the given crank angle")
    for target in scheme.targets:
        yield from _errors(target)


def _errors(target: Target) -> Iterator[Output]:
    misses = [("", "m", f"distance of {target.point}")] if target.point else []
    if target.link:
        misses.append(("_angle" if misses else "", "rad", f"angle of {'-'.join(target.link)}"))
    for kind, unit, what in misses:
        yield Output(
            f"{target.name}{kind}_error", unit, f"root-mean-square {what} from its targets"
        )
        yield Output(f"{target.name}_worst{kind}_error", unit, f"greatest {what} from its targets")
    yield Output(f"{target.name}_start", "rad", "the crank's angle at the first target")
