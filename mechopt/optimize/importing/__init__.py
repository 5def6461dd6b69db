"""Turning a table of trials made elsewhere into trials of a study."""
