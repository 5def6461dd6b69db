"""Four-bars for a table of targets: a path, the positions of a body, or a function."""
