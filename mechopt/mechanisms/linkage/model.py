"""The model `linkage`: any planar linkage of one crank and dyads, as a study describes it."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import Any

import numpy as np

from mechopt.mechanisms.linkage import example
from mechopt.mechanisms.linkage.charts import load_charts
from mechopt.mechanisms.linkage.description import Description
from mechopt.mechanisms.linkage.dimensions import OwnInputs
from mechopt.mechanisms.linkage.drawing import View
from mechopt.mechanisms.linkage.loads import Spring
from mechopt.mechanisms.linkage.outputs import declare_outputs
from mechopt.mechanisms.linkage.read_targets import target_columns
from mechopt.mechanisms.linkage.scheme import Mechanism, Scheme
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
    Rejection,
    Size,
    Synthesis,
    located,
    one_of,
    whole,
)
from mechopt.optimize.model.figures import Chart, Drawing

_POSITIONS = Input("positions", "", 72, whole(8, 36_000), "steps of the crank", setting=True)
_PEAKS = Input(
    "peaks",
    "",
    "exact",
    one_of("exact", "sampled"),
    "whether extremes are also sought between the positions",
    setting=True,
)


class Linkage(Model):
    """A planar linkage with its forces. Without a description it is an example four-bar."""

    title = "Planar linkage"
    section: str | None = "linkage"
    fine = MappingProxyType({"positions": 720})
    assumptions: Sequence[str] = (
        "The links are rigid and move in one plane, with gravity along −y.",
        "Joints, guides and slots have no friction and no clearance.",
        "The crank turns at constant speed.",
    )

    def __init__(
        self, description: Mapping[str, Any] | None = None, reader: Reader | None = None
    ) -> None:
        reader = reader or OwnInputs(example.INPUTS)
        self.description = Description(
            example.FOUR_BAR if description is None else description, reader
        )
        scheme, dimensions = self.description.scheme, self.description.dimensions
        self.assumptions = (*self.assumptions, *_assumptions_of(scheme))
        declared = [it for it in declare_outputs(scheme) if not (it.added and reader.uses(it.name))]
        outputs = self._named_outputs(declared)
        self.outputs = tuple(outputs.values())
        self._output_names = {source: output.name for source, output in outputs.items()}
        taken = {_POSITIONS.name, *self._output_names.values()}
        for name in sorted(taken & {item.name for item in reader.inputs()}):
            raise InputError(
                f"linkage: {name} is the model's own name, so no dimension can use it. "
                "Rename the variable."
            )
        names = FreeNames(reader, taken)
        peaks = dataclasses.replace(_PEAKS, name=names.take(_PEAKS.name))
        self._peaks, self.former_defaults = peaks.name, {peaks.name: "sampled"}
        self.sizes, made = self._declared_sizes(names)
        adjusted = [
            declare_adjustment(dimensions, place, outputs[source])
            for place, source in dimensions.adjusted.items()
        ]
        self.adjustments = [item.name for item in adjusted]
        inputs = (*reader.inputs(), _POSITIONS, peaks, *made, *adjusted)
        self.inputs = tuple({item.name: item for item in inputs}.values())

    def _named_outputs(self, outputs: Sequence[Output]) -> dict[str, Output]:
        """The outputs that the model gives, by their names in the sweep."""
        return {output.name: output for output in outputs}

    def _declared_sizes(self, names: FreeNames) -> tuple[list[Size], list[Input]]:
        return declare_sizes(self.description.dimensions, names)

    def configured(self, description: Mapping[str, Any], reader: Reader) -> Model:
        return Linkage(description, reader)

    def sweep(self, designs: Designs) -> Sweep:
        return Sweep(self.description, designs, is_exact=designs[self._peaks] == "exact")

    def compute(self, designs: Designs) -> Outcome:
        sweep = self.sweep(designs)
        outputs = {name: sweep.results[source] for source, name in self._output_names.items()}
        overflow = Rejection("the dimensions are out of scale", ~np.isfinite(sum(outputs.values())))
        return Outcome.of(outputs, [*sweep.rejections(), overflow])

    def evaluate(self, parameters: Mapping[str, Any]) -> dict[str, Any]:
        return super().evaluate(self._completed(parameters))

    def measure(self, design: Designs) -> Mapping[str, float]:
        dimensions = self.description.dimensions
        row = dimensions.of(design)[:, 0]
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
        return paths(self.description, self.designs(parameters, 1 if count is None else count))

    def path_table(self, design: Designs) -> dict[str, Floats]:
        """A row for each position: the crank's angle, and then each point's x and y."""
        with np.errstate(all="ignore"):
            size = self.description.dimensions.of(design)[:, 0]
            mechanism = Mechanism(self.description.scheme, list(size), design.positions)
        turned = mechanism.pitch * np.arange(design.positions + 1)
        columns = {"crank": mechanism.start + mechanism.sense * turned}
        for name, path in paths(self.description, design).items():
            columns |= {f"{name}_x": path[0, :, 0], f"{name}_y": path[0, :, 1]}
        return columns

    def synthesize(
        self, table: str, reader: Reader, from_study: str, least_angle: float, seed: int
    ) -> Synthesis:
        """Four-bars for the targets in `table`, and a study that names it as `from_study`."""
        from mechopt.mechanisms.synthesis.synthesizing import synthesize

        columns = target_columns(table, reader)
        with located(table):
            return synthesize(columns, from_study, least_angle, seed)

    def charts(self, design: Designs) -> Sequence[Chart]:
        return load_charts(self.sweep(design))

    def drawings(self, design: Designs) -> Sequence[Drawing]:
        return [View(self.sweep(design)).drawing(self.title)]


def _assumptions_of(scheme: Scheme) -> Iterator[str]:
    if scheme.drive.counterweight:
        yield (
            "A counterweight is sized for the least RMS torque, and its own weight and inertia are "
            "left out of the reactions."
        )
    if scheme.cylinder:
        yield "The cylinder does all the work, and has no mass and no friction."
    if any(isinstance(load.action, Spring) for load in scheme.loads):
        yield "Springs have no mass."
