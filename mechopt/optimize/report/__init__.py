"""Plots, pages and workbooks, drawn from a selection."""
