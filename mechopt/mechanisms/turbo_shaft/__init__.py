"""The shaft of a turbocharger rotor: strength, deflection and critical speeds."""

from mechopt.mechanisms.turbo_shaft.model import TurboShaft

__all__ = ["TurboShaft"]
