"""One module for each command, with a function `main(arguments)`."""
