"""The factors of the model as published."""
