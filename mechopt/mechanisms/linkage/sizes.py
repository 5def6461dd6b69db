"""A linkage's sizes and adjustments, as optional inputs that win over its description."""

from __future__ import annotations

from collections.abc import Iterable

from mechopt.mechanisms.linkage.dimensions import Dimensions
from mechopt.optimize.model import ANY, Input, Output, Reader, Size, above, at_least


class FreeNames:
    """Gives out the model's names. One that the study has for itself gets "linkage_" in front."""

    def __init__(self, reader: Reader, taken: Iterable[str]) -> None:
        self._reader, self._taken = reader, set(taken)

    def take(self, name: str) -> str:
        while name in self._taken or self._reader.uses(name):
            name = f"linkage_{name}"
        self._taken.add(name)
        return name


def declare_sizes(dimensions: Dimensions, names: FreeNames) -> tuple[list[Size], list[Input]]:
    """The sizes, and their inputs. A size that the study calls by its own name is that input."""
    sizes, inputs = [], []
    for place, made in dimensions.made.items():
        written = made.dimension
        name = made.name if written.same_as == made.name else names.take(made.name)
        valid = above(0) if "-" in name else ANY
        if name == written.same_as:
            sizes.append(Size(name))
            inputs.append(Input(name, made.unit, None, ANY, made.meaning))
        else:
            dimensions.overrides[place] = name
            sizes.append(Size(name, replaces=written.names, same_as=written.same_as))
            inputs.append(Input(name, made.unit, None, valid, made.meaning, optional=True))
    return sizes, inputs


def declare_adjustment(dimensions: Dimensions, place: int, output: Output) -> Input:
    """The input of the same name as the output that gives an adjustment."""
    dimensions.overrides[place] = output.name
    valid = {"": above(0), "N*m": at_least(0)}.get(output.unit, ANY)
    return Input(output.name, output.unit, None, valid, output.meaning, optional=True)
