"""Where `Column` used to be."""

from mechopt.optimize.files.tables import Column

__all__ = ["Column"]
