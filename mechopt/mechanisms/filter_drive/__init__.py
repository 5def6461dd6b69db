"""The water-hydraulic rack drive of a self-cleaning filter."""

from mechopt.mechanisms.filter_drive.model import FilterDrive

__all__ = ["FilterDrive"]
