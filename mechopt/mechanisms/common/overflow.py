"""The last guard of a machine whose inputs have open-ended ranges."""

from __future__ import annotations

from collections.abc import Collection, Mapping

import numpy as np

from mechopt.optimize.model import Floats, Rejection


def overflow(outputs: Mapping[str, Floats], *, unbounded: Collection[str] = ()) -> Rejection:
    """Reject the designs with an output that is not finite. The `unbounded` may be infinite."""
    sound = [
        ~np.isnan(values) if name in unbounded else np.isfinite(values)
        for name, values in outputs.items()
    ]
    return Rejection("an input is too large or too small to compute with", ~np.all(sound, axis=0))
