"""The study's `model`, where that is a workbook, and its `[cells]`."""

from __future__ import annotations

import contextlib
import importlib.util
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mechopt.optimize.adapters.model_keys import ENVIRONMENT, listed_files, read_files
from mechopt.optimize.adapters.pool import Recipe
from mechopt.optimize.adapters.workbook.book import Area, Book, read_book
from mechopt.optimize.adapters.workbook.model import WorkbookModel
from mechopt.optimize.adapters.workbook.references import area_named
from mechopt.optimize.errors import InputError, located
from mechopt.optimize.study.document import entry, typed

_READABLE = (".xlsx", ".xlsm")
_OTHERS = (".xls", ".xlsb", ".ods")


def is_workbook(model: object) -> bool:
    return isinstance(model, str) and model.lower().endswith((*_READABLE, *_OTHERS))


def read_workbook(document: Mapping[str, Any], folder: Path, timeout: float) -> WorkbookModel:
    """A study's model still has to be `joined` to it, which settles the inputs and outputs."""
    path = document["model"]
    if document.get("vectorized"):
        raise InputError("vectorized: it does not go with a workbook. Remove it.")
    listed = listed_files(document, folder)
    with located("model"):
        files = read_files([path, *listed], folder)
        with located(path):
            if path.lower().endswith(_OTHERS):
                raise InputError("the formulas of this format cannot be read. Save it as .xlsx.")
            if importlib.util.find_spec("formulas") is None:
                raise InputError(
                    "a workbook needs the library `formulas`, which is not installed. Install "
                    "mechopt with its extra `workbook`: pip install '.[workbook]' in the "
                    "project's folder."
                )
            book = read_book(files[path])
    own = _listed_cells(entry(document, "cells", dict, {}), book)
    taken = {name.lower() for name in own}
    named = {n: area for n, area in _named_cells(book).items() if n.lower() not in taken}
    recipe = Recipe(ENVIRONMENT, None, folder, timeout)
    model = WorkbookModel(recipe, files, path=path, book=book, cells=own | named, listed=tuple(own))
    return model.alone() if document.keys() == {"model"} else model


def _listed_cells(table: dict[str, Any], book: Book) -> dict[str, Area]:
    cells = {}
    for name, reference in table.items():
        with located(f"cells.{name}"):
            area = area_named(book, typed(reference, str).strip().removeprefix("="))
            if area is None:
                raise InputError(f'{reference} names no cells. Write an address: "Inputs!B2".')
            cells[name] = area
    return cells


def _named_cells(book: Book) -> dict[str, Area]:
    """A sheet's own name counts too, where no other sheet has it."""
    cells = {}
    spellings = [key for _, key in book.names]
    for (sheet, key), name in book.names.items():
        if not key.startswith(("_", "solver_")) and (sheet is None or spellings.count(key) == 1):
            at = None if sheet is None else Area(sheet, 1, 1, 1, 1)
            with contextlib.suppress(InputError):  # workbooks are full of names that lead nowhere
                if area := area_named(book, name.spelling, at):
                    cells[name.spelling] = area
    return dict(sorted(cells.items(), key=lambda item: item[1]))
