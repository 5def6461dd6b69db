"""A run as a workbook or as CSV, for colleagues and for other programs."""
