"""Text, numbers, units and tables, as people write and save them."""
