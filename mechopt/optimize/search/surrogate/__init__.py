"""The search for models that take minutes."""
