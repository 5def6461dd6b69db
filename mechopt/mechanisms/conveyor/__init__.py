"""A belt conveyor on any route in a vertical plane."""

from mechopt.mechanisms.conveyor.model import Conveyor

__all__ = ["Conveyor"]
