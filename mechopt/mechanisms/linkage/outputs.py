"""The outputs of a linkage, which are named after its parts."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

import numpy as np

from mechopt.mechanisms.linkage.description import Description
from mechopt.mechanisms.linkage.layout import Results
from mechopt.optimize.model import Floats, InputError, Output, empty_records

_TOTALS = (
    Output("peak_torque", "N*m", "largest torque on the crankshaft, either way"),
    Output("rms_torque", "N*m", "root-mean-square torque, which heats the motor"),
    Output("mean_torque", "N*m", "mean torque, positive where the crank drives"),
    Output("energy_swing", "J", "energy that a flywheel must store and give back in a cycle"),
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
_TRACE = (
    Output("travel", "m", "range of {} along its direction"),
    Output("straightness", "", "range of {} across its direction, over its travel"),
    Output("peak_speed", "m/s", "largest speed of {}"),
    Output("peak_acceleration", "m/s^2", "largest acceleration of {}"),
    Output("time_ratio", "", "time of the stroke of {} in its direction, over the time back"),
)
_LEAST_ANGLE = Output("min_transmission_angle", "rad", "least transmission angle of any dyad")
_MARGIN = Output("assembly_margin", "", "how far the dyads stay from locking, which they do at 0")


def empty_results(description: Description, count: int) -> Results:
    scheme = description.scheme
    points, traces = len(scheme.parts), len(scheme.traces)
    return Results(
        totals=empty_records(count, _TOTALS + _COUNTERWEIGHT),
        traces=empty_records(count * traces, _TRACE).reshape(count, traces),
        closure=np.full((count, points), np.inf),
        transmission_angle=np.full((count, points), np.nan),
        reaction=np.full((count, len(description.structure.bearings)), np.nan),
        load_ratio=np.full((count, len(scheme.loads)), np.nan),
    )


def declare_outputs(description: Description) -> tuple[Output, ...]:
    outputs = tuple(
        output for output, _ in named_results(description, empty_results(description, 0))
    )
    name, count = Counter(output.name for output in outputs).most_common(1)[0]
    if count > 1:
        raise InputError(f"linkage: two parts give an output named {name}. Rename one of them.")
    return outputs


def named_results(description: Description, results: Results) -> Iterator[tuple[Output, Floats]]:
    """Each output, with its column of the results."""
    drive, names = description.drive, description.structure.names
    for output in _TOTALS + (_COUNTERWEIGHT if drive["has_counterweight"] else ()):
        yield output, results.totals[output.name]

    count = len(results.totals)
    least_angle, margin = np.full(count, np.pi / 2), np.ones(count)
    for name, point in description.dyads.items():
        angle = results.transmission_angle[:, point]
        yield (
            Output(f"{name}_transmission_angle", "rad", f"least transmission angle of {name}"),
            angle,
        )
        least_angle = np.minimum(least_angle, angle)
        margin = np.minimum(margin, results.closure[:, point])
    yield _LEAST_ANGLE, least_angle
    yield _MARGIN, margin

    for index, name in enumerate(description.structure.bearings):
        where = f"in the bearing at {name}" if name in names else f"on the {name.replace('_', ' ')}"
        yield Output(f"{name}_reaction", "N", f"peak force {where}"), results.reaction[:, index]

    for index, (name, trace) in enumerate(description.traces.items()):
        for figure in _TRACE[:-1] if drive["is_partial"] else _TRACE:
            meaning = figure.meaning.format(names[trace["point"]])
            if "has_window" in trace and figure.name != "time_ratio":
                meaning += ", between the given crank angles"
            output = Output(f"{name}_{figure.name}", figure.unit, meaning)
            yield output, results.traces[figure.name][:, index]

    for index, (name, load) in enumerate(description.loads.items()):
        if "is_geared" in load:
            meaning = f"stroke of the load {name}, over the travel of the part that drives it"
            yield Output(f"{name}_ratio", "", meaning), results.load_ratio[:, index]
