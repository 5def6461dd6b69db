"""Catalogues and formulas that several machines share."""
