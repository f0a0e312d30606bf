"""What a scenario is, how it is found, and what it must return."""
