"""The filter drive as a model."""

from __future__ import annotations

from collections.abc import Sequence

from mechopt.mechanisms.common.overflow import overflow
from mechopt.mechanisms.common.solved import Solved
from mechopt.mechanisms.filter_drive import charts, checks, core, cylinder, transmission
from mechopt.mechanisms.filter_drive.drawing import plan_drawing
from mechopt.mechanisms.filter_drive.inputs import INPUTS
from mechopt.mechanisms.filter_drive.outputs import OUTPUTS
from mechopt.optimize.model import Check, Designs, Floats, Model, Outcome
from mechopt.optimize.model.figures import Chart, Drawing


class FilterDrive(Model):
    """Water pistons that step a filter core through racks, a pinion and an overrunning clutch."""

    title = "Water-hydraulic rack drive of a self-cleaning filter"
    inputs = INPUTS
    outputs = OUTPUTS
    assumptions = (
        "Every part is sized for design_torque; a check compares it with the resisting torque.",
        "The racks share the load equally, and the teeth and the clutch lose nothing.",
        "The working stroke takes stroke_time, at the full supply pressure.",
        "The seal's friction does not depend on pressure or speed.",
        "The water returns through one sharp orifice, with no back pressure and no inertia.",
        "Stresses are static. The spring has flat, parallel seats, and the bore does not guide it.",
    )

    def compute(self, designs: Designs) -> Outcome:
        found = _size(designs)
        rejections = [
            *checks.contradictions(designs, found["spring_index"]),
            overflow(found, unbounded=("return_time", "cycle_time")),
        ]
        return Outcome.of({output.name: found[output.name] for output in OUTPUTS}, rejections)

    def charts(self, design: Designs) -> Sequence[Chart]:
        found = _size(design)
        return (
            charts.torque_breakdown(design, found),
            charts.spring_diagram(design, found),
            charts.torque_along_stroke(design, found),
            charts.torque_against_bore(design, found),
            charts.angle_over_cycle(design, found),
        )

    def drawings(self, design: Designs) -> Sequence[Drawing]:
        return (plan_drawing(design, _size(design)),)

    def checks(self, design: Designs) -> Sequence[Check]:
        return checks.strength_and_function(Solved(self, design))

    def notes(self, design: Designs) -> Sequence[str]:
        return checks.warnings(Solved(self, design))


def _size(designs: Designs) -> dict[str, Floats]:
    found = {
        **core.resisting_torque(designs),
        **transmission.key(designs),
        **transmission.bolt(designs),
        **transmission.pinion(designs),
        **transmission.clutch(designs),
        **cylinder.spring(designs),
    }
    return {**found, **cylinder.forces(designs, found), **cylinder.cycle(designs, found)}
