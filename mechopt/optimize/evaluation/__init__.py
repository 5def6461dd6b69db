"""From designs to judged trials, in chunks, on threads or a cluster."""
