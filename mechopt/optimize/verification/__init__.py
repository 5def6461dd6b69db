"""Chosen designs, evaluated again: alone, in the fine sweep, rounded and as built."""
