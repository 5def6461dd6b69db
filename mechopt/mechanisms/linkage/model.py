"""The model `linkage`: any planar linkage of one crank and dyads, as a study describes it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any

from mechopt.mechanisms.linkage import example
from mechopt.mechanisms.linkage.charts import load_charts
from mechopt.mechanisms.linkage.description import Description
from mechopt.mechanisms.linkage.dimensions import OwnInputs
from mechopt.mechanisms.linkage.drawing import View
from mechopt.mechanisms.linkage.outputs import declare_outputs
from mechopt.mechanisms.linkage.sizes import FreeNames, declare_adjustment, declare_sizes
from mechopt.mechanisms.linkage.sweep import Sweep, paths
from mechopt.optimize.model import (
    Designs,
    Floats,
    Input,
    InputError,
    Model,
    Outcome,
    Output,
    Reader,
    Size,
    whole,
)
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
        outputs = self._named_outputs(declare_outputs(self.description))
        self.outputs = tuple(outputs.values())
        self._output_names = {source: output.name for source, output in outputs.items()}
        taken = {_POSITIONS.name, *self._output_names.values()}
        for name in sorted(taken & {item.name for item in reader.inputs()}):
            raise InputError(
                f"linkage: {name} is the model's own name, so no dimension can use it. "
                "Rename the variable."
            )
        names, dimensions = FreeNames(reader), self.description.dimensions
        names.reserve(taken)
        self.sizes, made = self._declared_sizes(names)
        adjusted = [
            declare_adjustment(dimensions, place, outputs[source])
            for place, source in dimensions.adjusted.items()
        ]
        self.adjustments = [item.name for item in adjusted]
        inputs = (*reader.inputs(), _POSITIONS, *made, *adjusted)
        self.inputs = tuple({item.name: item for item in inputs}.values())

    def _named_outputs(self, outputs: Sequence[Output]) -> dict[str, Output]:
        """The outputs that the model gives, by their names in the sweep."""
        return {output.name: output for output in outputs}

    def _declared_sizes(self, names: FreeNames) -> tuple[list[Size], list[Input]]:
        return declare_sizes(self.description.dimensions, names)

    def configured(self, description: Mapping[str, Any], reader: Reader) -> Model:
        return Linkage(description, reader)

    def compute(self, designs: Designs) -> Outcome:
        sweep = Sweep(self.description, designs)
        outputs = {name: sweep.outputs[source] for source, name in self._output_names.items()}
        return Outcome.of(outputs, list(sweep.rejections()))

    def evaluate(self, parameters: Mapping[str, Any]) -> dict[str, Any]:
        return super().evaluate(self._completed(parameters))

    def measure(self, design: Designs) -> Mapping[str, float]:
        dimensions = self.description.dimensions
        row = dimensions.of(design)[0]
        found = {name: row[place] for place, name in dimensions.overrides.items()}
        found |= {it.name: design[it.name][0] for it in self.sizes if it.name not in found}
        if self.adjustments:
            outputs = self.compute(design).outputs
            found |= {name: outputs[name][0] for name in self.adjustments}
        return {name: float(value) for name, value in found.items()}

    def _completed(self, parameters: Mapping[str, Any]) -> dict[str, Any]:
        """A name that only the given sizes would have read need not be given."""
        needed = self.description.dimensions.needed(parameters)
        unread = (it.name for it in self.inputs if it.is_required and it.name not in needed)
        return {**dict.fromkeys(unread, 0.0), **parameters}

    def paths(self, parameters: Mapping[str, Any]) -> dict[str, Floats]:
        """Each point's path as ``[design, position, x or y]``, without forces or a check.

        `parameters` are as for `evaluate`. A path includes both ends of the sweep, and is NaN
        where the linkage does not assemble.
        """
        parameters = self._completed(parameters)
        count = self._count_designs(parameters)
        found = paths(self.description, self.designs(parameters, 1 if count is None else count))
        return dict(zip(self.description.structure.names, found.transpose(2, 0, 3, 1), strict=True))

    def charts(self, design: Designs) -> Sequence[Chart]:
        return load_charts(Sweep(self.description, design))

    def drawings(self, design: Designs) -> Sequence[Drawing]:
        return [View(Sweep(self.description, design)).drawing(self.title)]
