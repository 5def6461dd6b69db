"""The progress bar of the commands."""

from mechopt.optimize.api.progress import progress_bar

__all__ = ["progress_bar"]
