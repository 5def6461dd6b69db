"""A verification as Python sees it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import pandas as pd

from mechopt.optimize.report.hand_over import sizes_table
from mechopt.optimize.report.verdicts import verdict
from mechopt.optimize.verification.results import VerifiedDesigns

if TYPE_CHECKING:
    pass


class Verification(dict[str, Any]):
    """What `Run.verify` found: the dictionary that `mechopt verify --json` prints."""

    def __init__(self, verified: VerifiedDesigns) -> None:
        super().__init__(verified.as_data())
        self._verified = verified

    def __repr__(self) -> str:
        found = self._verified
        lines = (f"Trial {d.number} {verdict(found.problem, d).text}." for d in found.designs)
        return "\n".join(lines) or "No design is feasible, so none was verified."

    def _repr_html_(self) -> str:
        from mechopt.optimize.report.notebook import verification_html

        return verification_html(self._verified)

    @property
    def designs(self) -> list[dict[str, Any]]:
        """For each: `trial`, `repeats`, `feasible`, `sizes`, `share`, `failed_checks`, `holds`."""
        return self["designs"]

    def sizes(self) -> pd.DataFrame:
        """The sizes to make, in the workshop's units: a row for each size of each `trial`."""
        return sizes_table(self._verified)
