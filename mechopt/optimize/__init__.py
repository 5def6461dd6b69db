"""The framework and the command line. It knows no mechanism."""
