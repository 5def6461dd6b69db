"""`mechopt synthesize`"""

from __future__ import annotations

import math
import os
from argparse import Namespace
from pathlib import Path
from typing import Any

from mechopt.optimize.api.studies import load_model
from mechopt.optimize.cli.layout import paragraph, print_columns
from mechopt.optimize.cli.terminal import print_json, say
from mechopt.optimize.errors import InputError, located, warn
from mechopt.optimize.files.commands import command_line
from mechopt.optimize.files.display import display_for
from mechopt.optimize.files.saving import save_text
from mechopt.optimize.files.units import read_quantity
from mechopt.optimize.model import Synthesis
from mechopt.optimize.study.description import DescriptionReader
from mechopt.optimize.study.search_settings import SearchSettings

_DEGREES = 1, 80


def main(arguments: Namespace) -> None:
    table, study = Path(arguments.table), Path(arguments.to)
    if study.suffix.lower() != ".toml":
        raise InputError(f"--to {study}: a study is a TOML file. End the name in .toml.")
    if study.exists():
        raise InputError(f"{study}: it exists, and nothing is overwritten. Choose another name.")
    with located("--min-transmission-angle"):
        least_angle = _angle(arguments.min_transmission_angle)
    linkage: Any = load_model("linkage")
    found: Synthesis = linkage.synthesize(
        str(table),
        DescriptionReader((), Path()),
        _from_study(table, study),
        least_angle,
        SearchSettings(seed=arguments.seed).seed,
    )
    save_text(study, found.study)
    for text in found.warnings:
        warn(f"{table}: {text}")
    if arguments.json:
        print_json({"study": str(study), "units": found.units, "four_bars": found.designs})
    else:
        _show(found, study)


def _angle(text: str) -> float:
    """A bare number is in degrees, unless it is so small that only radians make sense."""
    written = read_quantity(text)
    is_radians = written.unit is None and written.number < _DEGREES[0]
    degrees = math.degrees(written.number) if is_radians else written.to("deg")
    if not _DEGREES[0] <= degrees <= _DEGREES[1]:
        raise InputError(
            f"{degrees:g}° is out of range. Give {_DEGREES[0]} to {_DEGREES[1]}, like 30deg."
        )
    return math.radians(degrees)


def _from_study(table: Path, study: Path) -> str:
    try:
        return Path(os.path.relpath(table.resolve(), study.resolve().parent)).as_posix()
    except ValueError:  # it is on another drive
        return table.resolve().as_posix()


def _show(found: Synthesis, study: Path) -> None:
    names = list(found.designs[0])
    shown = {"m": "mm", "rad": "deg"}
    displays = {
        n: display_for(found.units.get(n, ""), shown=shown.get(found.units.get(n, "")))
        for n in names
    }
    columns = [["four-bar", *(displays[name].heading(name) for name in names)]]
    for place, design in enumerate(found.designs, 1):
        columns.append([str(place), *(displays[name].number(design[name]) for name in names)])
    print_columns(columns)
    say()
    for note in found.notes:
        paragraph(note)
    say(f"Wrote {study}, with the first as its prototype.")
    say(f"Look at it: {command_line('evaluate', study, '--picture', study.with_suffix('.png'))}")
    say(f"Add loads and masses, then: {command_line('run', study)}")
