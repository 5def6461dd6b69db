"""Speed and search quality, each beside its peer."""
