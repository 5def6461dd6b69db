"""The design sheet: a few trials, checked again and ready to hand over."""
