"""The walk round a belt with one drive.

Sections are counted from 0 here, and each record of `sections` also describes the pulley that
ends it. A `diagram` has a row for each section in order of travel from the drive, with the tension
at its start and at its end.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from mechopt.optimize.model.kernels import step


class Reduced(NamedTuple):
    """The loop as the drive feels it: tight = bend_factor · slack + resistance + mass · a."""

    bend_factor: float
    resistance: float
    mass: float
    euler_factor: float
    slack_for_sag: float


@step
def load_sections(design: Any, sections: Any, from_geometry: bool, carrying: bool) -> float:
    """Find each section's resistance and each pulley's factor; return the straight coefficient."""
    coefficient = design.straight_coefficient
    if from_geometry:
        friction_arm = design.bearing_friction * design.roller_journal + 2 * design.rolling_arm
        coefficient = design.resistance_reserve * friction_arm / design.roller_diameter
    journal_loss = design.bearing_friction * design.pulley_journal / design.pulley_diameter
    for index in range(len(sections)):
        section = sections[index]
        line_mass = design.belt_mass + carrying * section.loaded * design.load_mass
        weight = line_mass * design.gravity
        span = design.idler_spacing if section.loaded else design.return_idler_spacing
        idlers = design.idlers_per_metre if section.loaded else design.return_idlers_per_metre
        at_loading = carrying * section.loading * (design.feed_resistance + design.skirt_resistance)
        section.at_start = at_loading + section.discharged * design.cleaner_force
        section.resistance = (
            weight * section.length * (coefficient * section.cos + section.sin)
            + idlers * design.gravity * section.length * coefficient
            + section.at_start
        )
        section.own_mass = (line_mass + idlers) * section.length
        section.sag_force = weight * span * section.cos / 8
        bend_loss = design.bend_coefficient
        if from_geometry:
            bend_loss = design.belt_bending_coefficient + 2 * journal_loss * section.half_wrap_sin
        section.bend_factor = 1 + bend_loss
    return coefficient


@step
def after(drive: int, place: int, count: int) -> int:
    """The section that the belt reaches `place` sections after the one that leaves the drive."""
    index = drive + 1 + place
    return index - count if index >= count else index


@step
def moving_mass(design: Any, section: Any, place: int) -> float:
    """The mass of a section and of the pulley before it, unless the motor turns that one."""
    pulley_mass = 4 * design.pulley_inertia / design.pulley_diameter**2
    return section.own_mass + (pulley_mass if place > 0 else 0.0)


@step
def reduce_to_drive(design: Any, sections: Any, drive: int) -> Reduced:
    """Sum up the loop for a drive at the pulley `drive`."""
    gain, resistance, mass, slack_for_sag = 1.0, 0.0, 0.0, 0.0
    for place in range(len(sections)):
        index = after(drive, place, len(sections))
        section = sections[index]
        # The section's lower end carries gain · slack + lower_end.
        lower_end = resistance + min(section.resistance, 0.0)
        least_tension = section.sag_force / design.sag_limit
        slack_for_sag = max(slack_for_sag, (least_tension - lower_end) / gain)
        factor = 1.0 if index == drive else section.bend_factor
        resistance = (resistance + section.resistance) * factor
        mass = (mass + moving_mass(design, section, place)) * factor
        gain *= factor
    euler_factor = math.exp(design.drive_friction * sections[drive].wrap)
    return Reduced(gain, resistance, mass, euler_factor, slack_for_sag)


@step
def least_slack(loop: Reduced, acceleration: float) -> float:
    """The slack tension at which the belt is about to slip, whether the drive pulls or brakes."""
    if loop.euler_factor <= loop.bend_factor:
        return math.inf
    force = loop.resistance + loop.mass * acceleration
    pulling = force / (loop.euler_factor - loop.bend_factor)
    braking = -force / (loop.bend_factor - 1 / loop.euler_factor)
    return max(pulling, braking)


@step
def start_slack_drop(design: Any, sections: Any, drive: int, takeup: int) -> float:
    """How far the slack tension falls while the take-up weight holds its own tension."""
    gain, mass = 1.0, 0.0
    for place in range(len(sections)):
        index = after(drive, place, len(sections))
        mass += moving_mass(design, sections[index], place) / gain
        if index == takeup:
            break
        gain *= sections[index].bend_factor
    return mass * design.start_acceleration


@step
def walk(
    design: Any, sections: Any, drive: int, slack: float, acceleration: float, diagram: Any
) -> tuple[float, float]:
    """Fill `diagram`, and return its least and its greatest tension."""
    tension = lowest = highest = slack
    for place in range(len(sections)):
        section = sections[after(drive, place, len(sections))]
        end = tension + section.resistance + moving_mass(design, section, place) * acceleration
        diagram[place].start = tension
        diagram[place].end = end
        lowest, highest = min(lowest, tension, end), max(highest, tension + section.at_start, end)
        tension = end * section.bend_factor
    return lowest, highest


@step
def slip_margin(euler_factor: float, slack: float, tight: float) -> float:
    """Euler's limit over the ratio of the two tensions at the drive."""
    smaller, larger = min(slack, tight), max(slack, tight)
    return euler_factor * smaller / larger if smaller > 0 else 0.0


@step
def greatest_sag(sections: Any, drive: int, diagram: Any) -> float:
    """Sag over span of the parabola between two idlers, at the slackest end of any section."""
    greatest = 0.0
    for place in range(len(sections)):
        tension = min(diagram[place].start, diagram[place].end)
        if tension <= 0:
            return math.inf
        greatest = max(greatest, sections[after(drive, place, len(sections))].sag_force / tension)
    return greatest


@step
def pulley_load(tension: float, section: Any) -> float:
    """The resultant on a pulley of the belt that arrives with `tension` and the one that leaves."""
    factor = section.bend_factor
    # The law of cosines, in a form that cannot go negative at a small wrap.
    return tension * math.sqrt((factor - 1) ** 2 + 4 * factor * section.half_wrap_sin**2)
