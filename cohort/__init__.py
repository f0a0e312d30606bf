"""The cohort type, expression preprocessing and file readers."""
