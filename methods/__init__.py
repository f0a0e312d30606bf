"""The compared methods, one to a file."""
