"""The run folder: the trial table, and the record of how it was made."""
