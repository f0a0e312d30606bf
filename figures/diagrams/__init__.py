"""Figures that show no result."""
