"""What a model gives when it is asked for designs that meet a table of targets."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Synthesis:
    """`designs` come best first, with numbers in `units`. `study` is a file around the best."""

    designs: Sequence[Mapping[str, float | str]]
    units: Mapping[str, str]
    study: str
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
