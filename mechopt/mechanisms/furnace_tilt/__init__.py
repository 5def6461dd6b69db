"""The tilting mechanism of an arc furnace that rolls on two segments."""

from mechopt.mechanisms.furnace_tilt.model import FurnaceTilt

__all__ = ["FurnaceTilt"]
