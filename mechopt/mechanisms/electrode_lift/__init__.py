"""The winch that lifts an arc furnace's electrode."""

from mechopt.mechanisms.electrode_lift.model import ElectrodeLift

__all__ = ["ElectrodeLift"]
