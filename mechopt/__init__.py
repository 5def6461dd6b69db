"""Multi-criteria design optimization for mechanical engineers."""
