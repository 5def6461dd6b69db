"""Drafting: a model's drawing, laid out on a page as strokes and labels."""
