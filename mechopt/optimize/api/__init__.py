"""The Python API. The package `mechopt` lists which of its names are public."""
