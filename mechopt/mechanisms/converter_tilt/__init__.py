"""The tilting drive of a converter that hangs on two trunnions."""

from mechopt.mechanisms.converter_tilt.model import ConverterTilt

__all__ = ["ConverterTilt"]
