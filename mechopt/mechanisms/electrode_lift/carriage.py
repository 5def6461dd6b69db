"""The carriage in equilibrium on its two rollers."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Self

from mechopt.optimize.model import Designs, Floats

LIFTING, LOWERING = 1, -1


def resistance_factor(designs: Designs) -> Floats:
    """Axle friction and rolling resistance of a roller, over its load."""
    losses = designs.axle_friction * designs.axle_diameter + 2 * designs.rolling_arm
    return designs.flange_factor * losses / designs.roller_diameter


@dataclass(frozen=True)
class Carriage:
    """The forces at steady speed. The rollers' reaction is `tipping_moment` over `lever`."""

    counterweight_pull: Floats
    tipping_moment: Floats
    lever: Floats
    roller_reaction: Floats
    rope_pull: Floats

    @classmethod
    def moving(cls, direction: int, designs: Designs, counterweight: Floats) -> Self:
        """Friction opposes `direction`, which is `LIFTING` or `LOWERING`."""
        efficiency = designs.sheave_efficiency * designs.guide_efficiency
        pull = counterweight * efficiency**direction
        resistance = direction * resistance_factor(designs)
        # Moments about the point where the winch rope's line passes the lower roller's level.
        moment = designs.carriage_weight * (designs.load_arm - designs.rope_arm)
        moment = moment + pull * (designs.rope_arm - designs.counterweight_arm)
        lever = designs.roller_span + resistance * (designs.roller_offset + 2 * designs.rope_arm)
        reaction = moment / lever
        rope_pull = designs.carriage_weight - pull + 2 * resistance * reaction
        return cls(pull, moment, lever, reaction, rope_pull)
