"""The worksheets of a workbook as grids, with the units that their number formats show.

calamine reads values fast, but no number formats and no errors. So it reads an .ods, which holds
the shown text of each cell, and a large .xlsx that has neither; openpyxl and xlrd read the rest.
"""

from __future__ import annotations

import io
import itertools
import math
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from typing import Any, TypeAlias
from xml.etree import ElementTree

from mechopt.optimize.errors import InputError
from mechopt.optimize.files.tables.grids import LARGEST_TABLE, Formatted, Grid, Row
from mechopt.optimize.files.tables.spellings import spelling_of
from mechopt.optimize.files.units import is_common_unit

#: The cells, by row and column from 0, that show more than their value.
Shown: TypeAlias = dict[tuple[int, int], Any]

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ERROR = "#VALUE!"
_LARGE_SHEET = 2**20  # bytes of XML
_MOST_CELLS = 10**8
# A formula without a result, and an error.
_ODD_CELL = re.compile(rb'f>(?:<v ?/>|<v></v>)?</c>|t="e"')
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND))


def worksheets(content: bytes) -> dict[str, Grid]:
    with _reading():
        if content.startswith(_COMPOUND):
            sheets = _xls(content)
        else:
            archive = zipfile.ZipFile(io.BytesIO(content))
            if sum(item.file_size for item in archive.infolist()) > LARGEST_TABLE:
                raise InputError(f"it unpacks to over {LARGEST_TABLE >> 20:,} MB. Save it as CSV.")
            sheets = (_ods if "content.xml" in archive.namelist() else _xlsx)(content, archive)
    if not sheets:
        raise InputError("the workbook has no worksheet. Put the table on one.")
    return {name: Grid(partial(_filled, rows)) for name, rows in sheets.items()}


def formatted(value: float, number_format: str) -> float:
    """`value` as the format shows it: in percent, in a unit, in thousands of one, or as 007."""
    unit, factor = _unit_of(number_format)
    if unit:
        return Formatted(value if factor == 1 else float(f"{value * factor:.15g}"), unit)
    if re.fullmatch("00+", number_format) and value.is_integer():
        return Formatted(value, text=f"{value:0{len(number_format)}.0f}")
    return value


@cache
def _unit_of(number_format: str) -> tuple[str, float]:
    """The unit that a format shows, and the factor by which it shows the number."""
    tokens = re.findall(r'"[^"]*"|\[[^\]]*\]|[\\_*].|General|.', number_format)
    digits = words = ""
    for token in itertools.takewhile(lambda token: token != ";", tokens):
        if token[0] in '"\\' or token.startswith("[$"):
            words += re.sub(r'^["\\]|"$|^\[\$|(-\w+)?\]$', "", token)
        elif token in "0#?.,%" or token == "General":
            digits += token
        elif token[0] not in "[_*Ee+-":
            words += token
    if "%" in digits:
        return "%", 100.0
    unit = words.strip()
    is_unit = digits and unit.strip("-") and is_common_unit(unit)
    return (unit, 1000.0 ** (len(digits.rstrip(",")) - len(digits))) if is_unit else ("", 1.0)


def _filled(rows: Callable[[], Iterator[list[Any]]]) -> Iterator[Row]:
    with _reading():
        for line, cells in enumerate(rows(), 1):
            if cells.count("") < len(cells):
                yield line, cells


def _cell(value: Any) -> float | str:
    if type(value) in (float, int):
        return float(value)
    return "" if value is None else str(value).strip()


def _values(content: bytes, name: str, shown: Callable[[], Shown] = dict) -> Any:
    """The rows of a sheet by calamine, which are read when they are first asked for."""
    from python_calamine import CalamineWorkbook

    @cache
    def rows() -> list[list[Any]]:
        changes = shown()
        sheet = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_name(name)
        cells = sheet.to_python(skip_empty_area=False)
        for row in cells:
            row[:] = [value if type(value) is float else _cell(value) for value in row]
        for (line, column), cell in changes.items():
            if line < len(cells) and column < len(cells[line]):
                cells[line][column] = cell
        return cells

    return lambda: iter(rows())


def _xlsx(content: bytes, archive: zipfile.ZipFile) -> dict[str, Any]:
    import openpyxl

    @cache
    def book(*, data_only: bool) -> Any:
        with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
            return openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=data_only)

    def rows_of(name: str, *, data_only: bool) -> Iterator[Any]:
        sheet = book(data_only=data_only)[name]
        sheet.reset_dimensions()  # some programs state them wrongly
        yield from sheet.iter_rows()

    def rows(name: str) -> Iterator[list[Any]]:
        written, read = rows_of(name, data_only=False), 0
        for line, row in enumerate(rows_of(name, data_only=True), 1):
            if any(cell.value is None and hasattr(cell, "row") for cell in row):
                _check_computed(row, next(itertools.islice(written, line - read - 1, None)))
                read = line
            cells = [_cell(cell.value) for cell in row]
            yield [
                formatted(cell, own.number_format or "") if isinstance(cell, float) else cell
                for cell, own in zip(cells, row, strict=True)
            ]

    if not _is_large_and_plain(archive):
        return {sheet.title: partial(rows, sheet.title) for sheet in book(data_only=True)}
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    sheets = CalamineWorkbook.from_filelike(io.BytesIO(content)).sheets_metadata
    return {s.name: _values(content, s.name) for s in sheets if s.typ == SheetTypeEnum.WorkSheet}


def _is_large_and_plain(archive: zipfile.ZipFile) -> bool:
    """Whether the values say it all, and are many enough to be worth the faster reader."""
    from openpyxl.styles.numbers import BUILTIN_FORMATS

    sheets = [
        item for item in archive.infolist() if re.match(r"xl/worksheets/\w+\.xml", item.filename)
    ]
    if sum(item.file_size for item in sheets) < _LARGE_SHEET:
        return False
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    formats = [each.get("formatCode", "") for each in styles.iterfind(".//{*}numFmt")]
    used = (int(each.get("numFmtId", 0)) for each in styles.iterfind("{*}cellXfs/*"))
    formats += [BUILTIN_FORMATS.get(number, "") for number in used]
    if any(isinstance(formatted(1.0, each), Formatted) for each in formats):
        return False
    return all(_is_plain(archive.read(item)) for item in sheets)


def _is_plain(sheet: bytes) -> bool:
    """Also that no stray cell lies far out: calamine would make room for all before it."""
    from openpyxl.utils import column_index_from_string

    corner = re.search(rb'<dimension ref="(?:\w+:)?([A-Z]+)([0-9]+)', sheet[:2000])
    area = column_index_from_string(corner[1].decode()) * int(corner[2]) if corner else 0
    return area < len(sheet) and not _ODD_CELL.search(sheet)


def _check_computed(values: Any, written: Any) -> None:
    for value, cell in zip(values, written, strict=True):
        if value.value is None and value.data_type == "n" and cell.data_type == "f":
            raise InputError(
                f"cell {cell.coordinate}: its formula has no stored result. "
                "Open the workbook in a spreadsheet program, and save it."
            )


def _xls(content: bytes) -> dict[str, Any]:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, formatting_info=True, logfile=io.StringIO())

    def rows(sheet: Any) -> Iterator[list[Any]]:
        return ([cell_of(cell) for cell in row] for row in sheet.get_rows())

    def cell_of(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            number_format = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            return formatted(cell.value, number_format.format_str or "" if number_format else "")
        if cell.ctype == xlrd.XL_CELL_DATE:
            return str(xlrd.xldate_as_datetime(cell.value, book.datemode))
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return str(bool(cell.value))
        return _ERROR if cell.ctype == xlrd.XL_CELL_ERROR else _cell(cell.value)

    return {sheet.name: partial(rows, sheet) for sheet in book.sheets()}


def _ods(content: bytes, archive: zipfile.ZipFile) -> dict[str, Any]:
    tables = ElementTree.fromstring(archive.read("content.xml")).iter(f"{_TABLE}table")
    named = {table.get(f"{_TABLE}name", ""): table for table in tables}
    return {name: _values(content, name, partial(_ods_shown, named[name])) for name in named}


def _ods_shown(table: ElementTree.Element) -> Shown:
    shown: Shown = {}
    line = width = 0
    for row in table.iter(f"{_TABLE}table-row"):
        lines, column = range(line, line + int(row.get(f"{_TABLE}number-rows-repeated", 1))), 0
        for cell in row:
            columns = range(column, column + int(cell.get(f"{_TABLE}number-columns-repeated", 1)))
            if cell.get(f"{_OFFICE}value-type"):
                width = max(width, columns.stop)
                if width * lines.stop > _MOST_CELLS:
                    raise InputError(
                        f"line {lines.stop}: a cell lies far from the table. Clear it."
                    )
            if (value := _ods_cell(cell)) is not None:
                shown |= dict.fromkeys(itertools.product(lines, columns), value)
            column = columns.stop
        line = lines.stop
    return shown


def _ods_cell(cell: ElementTree.Element) -> Any:
    kind, paragraph = cell.get(f"{_OFFICE}value-type"), cell.find("{*}p")
    text = "" if paragraph is None else "".join(paragraph.itertext()).strip()
    if "error" in (value for key, value in cell.items() if key.endswith("value-type")):
        return _ERROR
    if kind not in ("float", "percentage", "currency"):
        return None
    value, spelling = float(cell.get(f"{_OFFICE}value", 0)), spelling_of(text)
    if kind == "percentage":
        return formatted(value, "0%")
    if re.fullmatch("0[0-9]+", text):
        return Formatted(value, text=text)
    if not spelling.unit:
        return None
    # 0.0,,"MPa" shows a value in pascals: the shown number tells by how many thousands.
    shown = min(spelling.readings.values(), key=lambda each: abs(each - value))
    thousands = round(math.log10(abs(value / shown)) / 3) if shown and value else 0
    return formatted(value, f'0{"," * thousands}"{spelling.unit}"')


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged file fails in a dozen ways
        raise InputError(
            f"this is not a readable workbook ({error}). If it is an old or protected Excel file, "
            "save it as plain .xlsx or .csv."
        ) from None
