"""A user's function, class or solver as a `Model`, run in processes that may hang or die."""
