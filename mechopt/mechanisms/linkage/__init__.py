"""Any planar linkage of one crank and dyads, with its forces."""

from mechopt.mechanisms.linkage.model import Linkage

__all__ = ["Linkage"]
