"""The built-in machines. They import the model interface and nothing else of the framework."""
