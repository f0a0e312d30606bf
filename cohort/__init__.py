"""The cohort: its type, how it is loaded and joined, and its folder."""
