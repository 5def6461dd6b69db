"""Searches propose points of the unit cube and learn from their scores. They know no units."""
