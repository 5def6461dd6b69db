"""The one reader of users' tables: text as programs write it, workbooks and DataFrames.

A source becomes a `Grid` of cells, `layout` finds the table in it, and a `Column` reads numbers.
"""

from mechopt.optimize.files.tables.columns import Column
from mechopt.optimize.files.tables.reading import PREFERRED_SHEET, read_frame, read_table
from mechopt.optimize.files.tables.table import Table

__all__ = ["PREFERRED_SHEET", "Column", "Table", "read_frame", "read_table"]
