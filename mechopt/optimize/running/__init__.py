"""The loop that joins a search, the evaluation and the run folder."""
