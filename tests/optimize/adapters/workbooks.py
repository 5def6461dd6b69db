"""Writing a small workbook for a test, with the results that Excel would have stored."""

import xlsxwriter


def write_workbook(path, sheets, names=(), prepare=lambda book: None):
    """A cell holds a value, a formula, or a formula and its stored result as a pair."""
    with xlsxwriter.Workbook(path) as book:
        for title, cells in sheets.items():
            sheet = book.add_worksheet(title)
            for address, content in cells.items():
                if ":" in address:
                    sheet.write_array_formula(address, content[0], None, content[1])
                elif isinstance(content, tuple):
                    sheet.write_formula(address, content[0], None, content[1])
                else:
                    sheet.write(address, content)
        for name, reference in dict(names).items():
            book.define_name(name, f"={reference}")
        prepare(book)
