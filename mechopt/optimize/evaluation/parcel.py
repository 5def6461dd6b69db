"""A study packed with the user's files, for a process that shares no disk with this one."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from mechopt.optimize.errors import ModelError
from mechopt.optimize.files.copies import write_copies
from mechopt.optimize.study.reading import parse_study
from mechopt.optimize.study.study import Study


@dataclass(frozen=True)
class Parcel:
    name: str
    source: str
    text: str
    files: dict[str, bytes]
    fingerprint: dict[str, str]
    live_model: Any

    @classmethod
    def of(cls, study: Study) -> Self:
        fingerprint = study.fingerprint() if study.live_model is None else {}
        return cls(
            study.name, study.source, study.text, study.files(), fingerprint, study.live_model
        )

    def unpack(self, root: Path) -> Study:
        folder = write_copies(root, self.files)
        folder.mkdir(parents=True, exist_ok=True)
        study = parse_study(
            self.text, folder, name=self.name, source=self.source, model=self.live_model
        )
        here = set(study.fingerprint().values())  # a library may lie at another path from here
        if other := [name for name, mark in self.fingerprint.items() if mark not in here]:
            raise ModelError(
                f"{self.source}: a worker has another version of the model ({', '.join(other)}). "
                "Install the same versions everywhere."
            )
        return study
