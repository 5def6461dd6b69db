"""A study file around a four-bar that was found, ready for its loads and masses."""

from __future__ import annotations

import json
import math

from mechopt.mechanisms.synthesis.four_bars import FourBar
from mechopt.mechanisms.synthesis.targets import Targets

# Of the targets' spread: how far each dimension may vary, and the error that is still admitted.
_RANGE, _ADMITTED = 0.1, 0.02

_STUDY = """\
title = {title}
model = "linkage"
description = "The prototype is the four-bar that fits the targets best."

[variables]
{variables}

[linkage.ground]
{ground}

[linkage.crank]
pivot = "A"
pin = "B"
length = "crank"
speed = "{speed} rpm"  # negative is clockwise

[linkage.joints]
C = {{ from = ["B", "D"], lengths = ["coupler", "rocker"], side = "{side}" }}
{point}
[linkage.targets.path]
{follower}
table = {table}

# Put in your own masses and loads, and then make peak_torque or a reaction a criterion.
# [linkage.masses]
# B-C = {{ density = "2 kg/m" }}
# [linkage.loads.work]
# at = "{loaded}"
# direction = "down"
# force = "100 N"

[constraints]
min_transmission_angle = {{ min = "{least_angle:g} deg" }}

[criteria]
{errors}
min_transmission_angle = "max"

[build]
round_to = "{step:g} mm"
tolerance = "{step:g} mm"

[prototype]
{prototype}

[search]
method = "hybrid"
evaluations = 4000
"""
_POINT = """
[linkage.points]
P = { on = "B-C", along = "P_along", across = "P_across" }
"""


def dimensions_of(four_bar: FourBar, targets: Targets) -> dict[str, float]:
    """Under the names of the study's variables. A function has no place and no tracing point."""
    links = {"crank": four_bar.crank, "coupler": four_bar.coupler, "rocker": four_bar.rocker}
    if targets.points is None:
        return links
    a, d, p = four_bar.crank_pivot, four_bar.rocker_pivot, four_bar.tracing_point
    pivots = {"A_x": a.real, "A_y": a.imag, "D_x": d.real, "D_y": d.imag}
    return pivots | links | {"P_along": p.real, "P_across": p.imag}


def errors_of(four_bar: FourBar, targets: Targets) -> dict[str, tuple[float, str]]:
    """The root mean squares and their units, under the names of the model's outputs."""
    errors = [(m, unit) for m, unit in ((four_bar.misses, "m"), (four_bar.twists, "rad")) if len(m)]
    return {
        name: (math.sqrt(misses @ misses / len(targets)), unit)
        for name, (misses, unit) in zip(("path_error", "path_angle_error"), errors, strict=False)
    }


def study_text(four_bar: FourBar, targets: Targets, table: str, least_angle: float) -> str:
    """`table` is the path of the targets from the study."""
    has_point, dimensions = targets.points is not None, dimensions_of(four_bar, targets)
    scale = targets.spread if has_point else float(four_bar.lengths.max()) / 2
    reach = min(_RANGE * scale, 0.5 * float(four_bar.lengths.min()))
    step = 10.0 ** math.floor(math.log10(min(scale / 500, reach / 10)))
    grid = 10.0 ** math.floor(math.log10(reach / 2))

    def extent(value: float) -> str:
        low, high = math.floor((value - reach) / grid), math.ceil((value + reach) / grid)
        return f'{{ range = ["{_mm(low * grid)}", "{_mm(high * grid)}"] }}'

    def limit(error: float, unit: str) -> str:
        admitted = max(1.5 * error, _ADMITTED * (scale if unit == "m" else targets.angle_scale))
        text = (
            _mm(admitted, 2) if unit == "m" else f"{float(f'{math.degrees(admitted):.2g}'):g} deg"
        )
        return f'{{ goal = "min", limit = "{text}" }}'

    ground = 'A = ["A_x", "A_y"]\nD = ["D_x", "D_y"]'
    follower = ['at = "P"'] * has_point
    follower += [f'on = "{"B-C" if has_point else "D-C"}"'] * (targets.angle is not None)
    return _STUDY.format(
        title=_quoted(f"Four-bar for {table.rpartition('/')[2]}"),
        variables="\n".join(f"{name} = {extent(value)}" for name, value in dimensions.items()),
        ground=ground if has_point else f'A = [0, 0]\nD = ["{_mm(four_bar.lengths[0])}", 0]',
        speed=60 * four_bar.sense,
        side="left" if four_bar.side > 0 else "right",
        point=_POINT * has_point,
        follower="\n".join(follower),
        table=_quoted(table),
        loaded="P" if has_point else "C",
        least_angle=math.degrees(least_angle),
        errors="\n".join(
            f"{n} = {limit(*each)}" for n, each in errors_of(four_bar, targets).items()
        ),
        step=1000 * step,
        prototype="\n".join(f'{name} = "{_mm(value)}"' for name, value in dimensions.items()),
    )


def _mm(length: float, digits: int = 10) -> str:
    return f"{float(f'{1000 * length:.{digits}g}'):.12g} mm"


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
