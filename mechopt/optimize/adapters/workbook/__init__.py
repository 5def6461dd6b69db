"""An Excel workbook as a model. The library `formulas` calculates it, without Excel."""
