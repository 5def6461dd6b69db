"""What runs inside a worker process. It imports only the standard library, to start quickly."""
