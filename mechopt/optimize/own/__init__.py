"""Users' own functions, classes and solvers, run in processes that may hang or die."""
