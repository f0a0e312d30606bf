"""Figures of the workflow's results."""
