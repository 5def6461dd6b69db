"""One design as plain numbers, for the charts, drawings and checks of a design sheet."""

from __future__ import annotations

from types import SimpleNamespace

import numpy as np

from mechopt.optimize.model import Designs, Model


class Solved(SimpleNamespace):
    """The numeric inputs and the outputs of one design, as attributes."""

    def __init__(self, model: Model, design: Designs) -> None:
        with np.errstate(all="ignore"):
            outputs = model.compute(design).outputs
        inputs = design.records()
        given = {name: inputs[name][0] for name in inputs.dtype.names or ()}
        super().__init__(**given | {name: values[0] for name, values in outputs.items()})
