"""A user's function, solver or workbook as a `Model`, run in processes that may hang or die."""
