"""How a model reads a table of its own in the study file, such as ``[linkage]``."""

from __future__ import annotations

from collections.abc import Container, Mapping
from typing import Protocol

from mechopt.optimize.arrays import Floats
from mechopt.optimize.model.batch import Designs
from mechopt.optimize.model.declarations import Input


class Dimension(Protocol):
    """A number of the description: a constant, a study variable or a formula of them."""

    @property
    def constant(self) -> float | None:
        """Its value if it is the same for every design."""

    @property
    def names(self) -> tuple[str, ...]:
        """The study's names that it is worked out from."""

    @property
    def same_as(self) -> str | None:
        """The study's name, if it is just that and no formula."""

    def __call__(self, designs: Designs) -> Floats:
        """Its value for each design."""


class Reader(Protocol):
    """Turns what the user wrote into numbers. Wrap calls in `located` to name the part."""

    def dimension(self, written: object, unit: str) -> Dimension:
        """Read ``0.3``, ``"300 mm"``, ``"crank"`` or ``"2 * crank"`` as a number in `unit`."""

    def table(
        self, path: str, units: Mapping[str, str], optional: Container[str] = ()
    ) -> dict[str, Floats]:
        """Read the named columns, in the given units, of a table file beside the study.

        It may lack those that are `optional`.
        """

    def uses(self, name: str) -> bool:
        """Whether the study gives `name` a meaning of its own, which the model must leave it."""

    def inputs(self) -> tuple[Input, ...]:
        """The study's names that the dimensions read so far use. Declare them as inputs."""
