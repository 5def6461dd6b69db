"""Search methods against each other, at equal budget and over several seeds."""
