"""The explorer: one page on which limits are moved and designs are compared."""
