"""Simulated populations, diseases and cohorts."""
