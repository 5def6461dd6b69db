"""The model `linkage`: any planar linkage of one crank and dyads, as a study describes it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any

from mechopt.mechanisms.linkage import example
from mechopt.mechanisms.linkage.charts import load_charts
from mechopt.mechanisms.linkage.description import Description
from mechopt.mechanisms.linkage.drawing import View
from mechopt.mechanisms.linkage.outputs import declare_outputs
from mechopt.mechanisms.linkage.sizes import OwnInputs
from mechopt.mechanisms.linkage.sweep import Sweep, paths
from mechopt.optimize.model import Designs, Floats, Input, InputError, Model, Outcome, Reader, whole
from mechopt.optimize.model.figures import Chart, Drawing

_POSITIONS = Input("positions", "", 72, whole(8, 36_000), "steps of the crank", setting=True)


class Linkage(Model):
    """A planar linkage with its forces. Without a description it is an example four-bar."""

    title = "Planar linkage"
    section: str | None = "linkage"
    fine = MappingProxyType({"positions": 720})
    assumptions: Sequence[str] = (
        "The links are rigid and move in one plane, with gravity along −y.",
        "Joints, guides and slots have no friction and no clearance.",
        "The crank turns at constant speed.",
        "A counterweight is sized for the least RMS torque, and its own weight and inertia are "
        "left out of the reactions.",
        "Peaks and ranges are those of the sampled positions. Locking and transmission angles "
        "are also found between them.",
    )

    def __init__(
        self, description: Mapping[str, Any] | None = None, reader: Reader | None = None
    ) -> None:
        reader = reader or OwnInputs(example.INPUTS)
        self.description = Description(
            example.FOUR_BAR if description is None else description, reader
        )
        self.inputs = (*reader.inputs(), _POSITIONS)
        self.outputs = declare_outputs(self.description)
        taken = {_POSITIONS.name, *(output.name for output in self.outputs)}
        for name in sorted(taken & {item.name for item in reader.inputs()}):
            raise InputError(
                f"linkage: {name} is the model's own name, so no dimension can use it. "
                "Rename the variable."
            )

    def configured(self, description: Mapping[str, Any], reader: Reader) -> Model:
        return Linkage(description, reader)

    def compute(self, designs: Designs) -> Outcome:
        sweep = Sweep(self.description, designs)
        return Outcome.of(sweep.outputs, list(sweep.rejections()))

    def paths(self, parameters: Mapping[str, Any]) -> dict[str, Floats]:
        """Each point's path as ``[design, position, x or y]``, without forces or a check.

        `parameters` are as for `evaluate`. A path includes both ends of the sweep, and is NaN
        where the linkage does not assemble.
        """
        count = self._count_designs(parameters)
        found = paths(self.description, self.designs(parameters, 1 if count is None else count))
        return dict(zip(self.description.structure.names, found.transpose(2, 0, 3, 1), strict=True))

    def charts(self, design: Designs) -> Sequence[Chart]:
        return load_charts(Sweep(self.description, design))

    def drawings(self, design: Designs) -> Sequence[Drawing]:
        return [View(Sweep(self.description, design)).drawing(self.title)]
