"""From the trial table to a choice: limits, the Pareto set, and what the trials teach."""
