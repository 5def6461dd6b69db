"""Resolving a formula's references, so that the library sees only plain addresses.

On its own it misreads sheet names such as 'Load-1', knows neither tables nor a sheet's own names,
and opens the other workbooks that a formula mentions.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from mechopt.optimize.adapters.workbook.book import Area, Book, Table, area_of
from mechopt.optimize.errors import InputError, unknown_name

#: With a sheet's number, what the library knows it as.
SHEET = "SHEET_"

_CELLS = re.compile(
    r"(?i)\$?[A-Z]{1,3}\$?[1-9][0-9]{0,6}(?::\$?[A-Z]{1,3}\$?[1-9][0-9]{0,6})?"
    r"|\$?[A-Z]{1,3}:\$?[A-Z]{1,3}|\$?[1-9][0-9]{0,6}:\$?[1-9][0-9]{0,6}"
)
_IN_TABLE = re.compile(r"([^\[\]]+)\[(.*)\]", re.DOTALL)
_DEEPEST_NAME = 20


def area_named(book: Book, reference: str, at: Area | None = None) -> Area | None:
    """The cells that `reference` means in the cell `at`. None for a name that is a formula."""
    for _ in range(_DEEPEST_NAME):
        meaning = _meaning(book, reference, at)
        if isinstance(meaning, Area):
            return meaning
        if [kind for kind, _ in _tokens(meaning)] != ["OPERAND RANGE"]:
            return None
        reference = meaning.removeprefix("=")
    return None


def with_plain_addresses(book: Book, formula: str, at: Area) -> tuple[str, list[str]]:
    """The formula in the cell `at`, rewritten, and the functions that it calls."""
    functions: list[str] = []
    return "=" + "".join(_rewritten(book, formula, at, functions, 0)), functions


def _tokens(formula: str) -> list[tuple[str, str]]:
    """The kind and the text of each, without the blanks that mean nothing."""
    from openpyxl.formula.tokenizer import Tokenizer, TokenizerError

    try:
        found = Tokenizer("=" + formula.removeprefix("=")).items
    except (TokenizerError, IndexError):
        raise InputError("its formula cannot be read. Write it more simply.") from None
    kinds = [f"{each.type} {each.subtype}".strip() for each in found]
    return [
        (kind, " " if kind == "WHITE-SPACE" else each.value)
        for at, (kind, each) in enumerate(zip(kinds, found, strict=True))
        if kind != "WHITE-SPACE" or kinds[at - 1 : at + 2 : 2] == ["OPERAND RANGE"] * 2
    ]


def _with_signs_in_brackets(tokens: list[tuple[str, str]]) -> Iterator[tuple[str, str]]:
    """The library merges a run of signs into one, which spoils ``1+-x^2`` and ``--(x>1)``."""
    depth, before = 0, ""
    open_at: list[int] = []
    for kind, text in tokens:
        if kind == "OPERATOR-PREFIX" and before.startswith("OPERATOR"):
            open_at.append(depth)
            yield "PAREN OPEN", "("
        yield kind, text
        depth, before = depth + kind.endswith("OPEN") - kind.endswith("CLOSE"), kind
        while open_at[-1:] == [depth] and (kind.startswith("OPERAND") or kind.endswith("CLOSE")):
            open_at.pop()
            yield "PAREN CLOSE", ")"


def _rewritten(book: Book, formula: str, at: Area, called: list[str], depth: int) -> Iterator[str]:
    if depth > _DEEPEST_NAME:
        raise InputError("it uses a name that refers to itself. Correct that name.")
    for kind, text in _with_signs_in_brackets(_tokens(formula)):
        if ":" in text[:1] or (kind == "FUNC OPEN" and ":" in text):
            raise InputError("it makes a range of a function's result. Name the cells instead.")
        if kind == "FUNC OPEN" and not text.lower().startswith("_xlpm."):
            called.append(text.removesuffix("(").upper())
        if kind == "OPERAND RANGE" and text.endswith("#REF!"):
            yield "#REF!"
        elif kind == "OPERAND RANGE" and not text.lower().startswith(("_xlpm.", "_xleta.")):
            meaning = _meaning(book, text, at)
            if isinstance(meaning, Area):
                yield f"{SHEET}{meaning.sheet}!{meaning.cells_text}"
            else:
                yield f"({''.join(_rewritten(book, meaning, at, called, depth + 1))})"
        else:
            yield repr(float(text)) if kind == "OPERAND NUMBER" and not text.isdigit() else text


def _meaning(book: Book, reference: str, at: Area | None) -> Area | str:
    """The cells, or the text for which a name stands."""
    if re.match(r"'?[^\[\]!]*\[[^\[\]]+\][^\[\]]*!", reference):
        raise InputError(f"{reference} is in another workbook. Copy its values into this one.")
    if (found := _IN_TABLE.fullmatch(reference)) and found[1].lower() in book.tables:
        return _part_of(book.tables[found[1].lower()], found[2], at)
    title, _, rest = reference.rpartition("!")
    sheet = _sheet_number(book, title) if title else at.sheet if at else None
    if _CELLS.fullmatch(rest):
        if sheet is None and len(book.sheets) > 1:
            raise InputError(f'{rest} is on no sheet. Write it like "{book.sheets[0]}!{rest}".')
        return _within_sheet(book, area_of(sheet or 0, rest))
    if name := book.names.get((sheet, rest.lower())) or book.names.get((None, rest.lower())):
        return name.text
    if rest.lower() in book.tables:
        return book.tables[rest.lower()].body
    raise unknown_name("cell or name", rest, (name.spelling for name in book.names.values()))


def _sheet_number(book: Book, written: str) -> int:
    title = written[1:-1].replace("''", "'") if written.startswith("'") else written
    titles = [each.lower() for each in book.sheets]
    if ":" in title:
        raise InputError(f"{written} spans several sheets. Name the cells sheet by sheet.")
    if title.lower() not in titles:
        raise unknown_name("sheet", title, book.sheets)
    return titles.index(title.lower())


def _within_sheet(book: Book, area: Area) -> Area:
    """Whole rows and columns end where the sheet's content does."""
    rows, columns = book.ends[area.sheet]
    sheet, top, left, bottom, right = area
    return Area(sheet, top or 1, left or 1, bottom or rows, right or columns)


def _part_of(table: Table, selectors: str, at: Area | None) -> Area:
    """``Steels[yield]``, ``Steels[[#This Row],[yield]]``, ``Steels[[#All],[a]:[c]]``"""
    parts = re.findall(r"(?<!')\[((?:'.|[^\[\]])*)\]", selectors) or [selectors]
    whole, body = table.whole, table.body
    rows = {
        "#all": (whole.top, whole.bottom),
        "#data": (body.top, body.bottom),
        "#headers": (whole.top, whole.top),
        "#totals": (whole.bottom, whole.bottom),
        "#this row": (at.top, at.top) if at else (body.top, body.bottom),
    }
    spans = [rows[part.lower()] for part in parts if part.lower() in rows] or [rows["#data"]]
    columns = []
    for part in parts:
        if part and part.lower() not in rows:
            name = re.sub("'(.)", r"\1", part).lower()
            if name not in table.columns:
                raise unknown_name("column of a table", name, table.columns)
            columns.append(whole.left + table.columns.index(name))
    left, right = min(columns, default=whole.left), max(columns, default=whole.right)
    return Area(whole.sheet, min(spans)[0], left, max(end for _, end in spans), right)
