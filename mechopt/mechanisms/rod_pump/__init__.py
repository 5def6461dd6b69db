"""The sucker-rod pumping unit."""

from mechopt.mechanisms.rod_pump.model import RodPump

__all__ = ["RodPump"]
